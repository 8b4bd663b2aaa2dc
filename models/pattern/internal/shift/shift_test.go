package shift

import (
	"math"
	"testing"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/testkit"
	"understory/models/pattern/internal/pairs"
)

// With points at cells' centres nothing is rounded, so the lattice differs from
// the torus only in measuring a disc's area by its cells.
func TestLatticeMatchesTheTorus(t *testing.T) {
	r, stream := []float64{0.31, 1.07, 2.4999}, random.New(1)
	plot := pairs.NewPlot(geom.Rect(3, -1, 10, 4), 2.5)
	l := NewLattice(plot, r)
	draw := func(n int) (points []pairs.Point) {
		for range n {
			points = append(points, pairs.Point{Point: l.Centre(stream.IntN(l.Len())), Weight: stream.Uniform(1, 2)})
		}
		return append(points, points[0])
	}
	a, b, steps := draw(80), draw(50), append(l.Steps(stream, 20), Step{-l.Cols / 2, -l.Rows / 2}, Step{l.Cols - 1 - l.Cols/2, l.Rows - 1 - l.Rows/2})
	curves, _ := l.Curves(a, b, steps)
	torus := pairs.NewTorus(plot.Box, pairs.NewRadii(r, 0), a, b)
	for i, step := range steps {
		for j, want := range torus.K(l.Vector(step)) {
			testkit.Near(t, "K", curves[i][j]*l.cells[j]*l.CellArea()/(math.Pi*r[j]*r[j]), want, 1e-9)
		}
	}
}

var corner = geom.Polygons(geom.Polygon{Outer: geom.Ring{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 1, Y: 0.5}, {X: 0.5, Y: 0.6}, {X: 0.4, Y: 1}, {X: 0, Y: 1}}})

func TestOverlapIsTheSetCovariance(t *testing.T) {
	l, covariance := NewLattice(pairs.NewPlot(corner, 0.25), []float64{0.25}), corner.SetCovariance()
	for _, step := range l.Steps(random.New(2), 200) {
		share := l.overlap.at(step) / l.overlap.at(Step{})
		testkit.Near(t, "share", share, covariance(l.Vector(step))/corner.Area(), 0.005)
		if share < leastOverlap {
			t.Fatalf("%v keeps only %v", step, share)
		}
	}
}

func TestPolygonCurvesAreUnbiasedAndFindTheTrueShift(t *testing.T) {
	r, stream := []float64{0.02, 0.25}, random.New(3)
	l := NewLattice(pairs.NewPlot(corner, 0.25), r)
	a, b, step := pairs.Weigh(corner.Sample(stream, 1500), nil), pairs.Weigh(corner.Sample(stream, 1500), nil), Step{40, -25}
	curves, _ := l.Curves(a, b, l.Steps(stream, 30))
	for _, k := range curves {
		testkit.Near(t, "K/πr²", k[1]/(math.Pi*r[1]*r[1]), 1, 0.015)
	}
	for _, p := range a {
		if q := p.Sub(l.Vector(step)); corner.Contains(q) {
			b = append(b, pairs.Point{Point: q, Weight: 1})
		}
	}
	curves, _ = l.Curves(a, b, []Step{step, {-40, 25}})
	if poisson := math.Pi * r[0] * r[0]; curves[0][0] < 1.1*poisson || curves[1][0] > 1.08*poisson {
		t.Errorf("K is %v at the true shift and %v at its opposite, against %v", curves[0][0], curves[1][0], poisson)
	}
}

func TestInnerRectangle(t *testing.T) {
	tilted := geom.Polygons(geom.Polygon{Outer: geom.Ring{{X: 0, Y: 0}, {X: 400, Y: 300}, {X: 340, Y: 380}, {X: -60, Y: 80}}}).Translate(geom.Point{X: 6e5, Y: 4e6})
	for _, c := range []struct {
		window geom.Window
		share  float64
	}{{tilted, 1}, {geom.Disc(geom.Point{X: 2}, 3), 2 / math.Pi}, {corner, 0.5 / corner.Area()}} {
		in := NewInner(c.window)
		testkit.Near(t, "share of the area", in.Box.Area()/c.window.Area(), c.share, 0.015)
		testkit.Near(t, "share of the points", float64(len(in.Crop(c.window.Sample(random.New(4), 20000))))/20000, c.share, 0.025)
	}
}
