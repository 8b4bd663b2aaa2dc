package posterior

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"understory/internal/random"
	"understory/internal/special"
	"understory/internal/testkit"
)

func TestParetoShapeIsRecovered(t *testing.T) {
	for _, k := range []float64{0.2, 0.5, 1} {
		ratios := make([]float64, 40000)
		for i := range ratios {
			ratios[i] = -k * math.Log((float64(i)+0.5)/40000)
		}
		testkit.Near(t, "k", SmoothWeights(ratios), k, 0.015)
		testkit.Near(t, "log total weight", special.LogSumExp(ratios), 0, 1e-12)
	}
	testkit.Near(t, "k of equal weights", SmoothWeights(make([]float64, 100)), 0, 0)
	if k := SmoothWeights([]float64{1, 2, 3}); !math.IsInf(k, 1) {
		t.Errorf("three draws gave k = %g", k)
	}
}

// meanLOO is for y ~ N(mean, 1) under a flat prior.
func meanLOO(y []float64) LOO {
	stream, means, n := random.New(1), make([]float64, 8000), float64(len(y))
	for i := range means {
		means[i] = stream.Normal(floats.Sum(y)/n, 1/math.Sqrt(n))
	}
	var loo LOO
	for _, v := range y {
		logLikelihood := make([]float64, len(means))
		for i, mean := range means {
			logLikelihood[i] = special.LogNormalPDF(v - mean)
		}
		loo.Add(logLikelihood)
	}
	return loo
}

func TestLOOMatchesExactRefits(t *testing.T) {
	y := []float64{-1.2, 0.3, 0.8, -0.4, 2.1, 0, -1.6, 0.9, 0.5, -0.7}
	loo, sd, exact := meanLOO(y), math.Sqrt(1+1.0/9), 0.0
	for i, v := range y {
		want := special.LogNormalPDF((v-(floats.Sum(y)-v)/9)/sd) - math.Log(sd)
		testkit.Near(t, "log predictive density", loo.Pointwise[i], want, 0.03)
		exact += want
	}
	sum, _ := loo.ELPD()
	testkit.Near(t, "ELPD", sum, exact, 0.05)
	testkit.Near(t, "effective parameters", loo.Parameters, 1.1, 0.15)
	if outlier := meanLOO(append(y, 25)); loo.Unreliable != 0 || outlier.ParetoK[10] < 0.7 || outlier.Unreliable == 0 {
		t.Errorf("k is %v, and with an outlier %v", loo.ParetoK, outlier.ParetoK)
	}
}
