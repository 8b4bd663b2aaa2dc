package field

import (
	"math"
	"slices"
	"testing"

	"understory/internal/dense"
	"understory/internal/geom"
	"understory/internal/mcmc"
	"understory/internal/random"
	"understory/internal/testkit"
)

func TestLadderHasTheExponentialCovarianceBetweenRungs(t *testing.T) {
	points := geom.Rect(0, 0, 100, 100).Sample(random.New(1), 150)
	points[149] = points[0]
	ladder, n := NewLadder(math.Log(3), math.Log(140), points[:100], points[100:]), len(points)
	for _, scale := range []float64{3, 8.8, 31, 140} {
		columns, covariance := dense.New(n, n), dense.New(n, n)
		for j := range n {
			z := make([]float64, n)
			z[j] = 1
			ladder.Apply(math.Log(scale), z, columns.Row(j))
		}
		dense.MulTransposedA(covariance, 1, columns, columns, 0)
		squares := 0.0
		for i, p := range points {
			testkit.Near(t, "variance", covariance.At(i, i), 1, 0.02)
			for j, q := range points {
				squares += math.Pow(covariance.At(i, j)-math.Exp(-p.Distance(q)/scale), 2)
			}
		}
		testkit.Near(t, "root mean square error", math.Sqrt(squares)/float64(n), 0, 0.01)
	}
}

func TestLadderIgnoresLaterPoints(t *testing.T) {
	points := geom.Cover(geom.Box{Max: geom.Point{X: 8, Y: 8}}, 1).Centres()
	z, alone, together := make([]float64, 94), make([]float64, 64), make([]float64, 94)
	random.New(2).Normals(z)
	NewLadder(0, 2, points, nil).Apply(1, z, alone)
	NewLadder(0, 2, points, geom.Rect(0, 0, 8, 8).Sample(random.New(3), 30)).Apply(1, z, together)
	if !slices.EqualFunc(alone, together[:64], func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Error("later points changed the field at the first")
	}
}

func TestLadderGradient(t *testing.T) {
	stream := random.New(4)
	ladder := NewLadder(0, 3, geom.Rect(0, 0, 20, 20).Sample(stream, 40), nil)
	x, values := make([]float64, 41), make([]float64, 40)
	stream.Normals(x)
	x[0] = 1.3
	worst, _ := mcmc.GradientError(mcmc.Func(41, func(x, grad []float64) float64 {
		ladder.Apply(x[0], x[1:], values)
		grad[0] = ladder.Pull(x[1:], values, grad[1:])
		return dense.Dot(values, values) / 2
	}), x)
	testkit.Near(t, "gradient error", worst, 0, 1e-7)
}
