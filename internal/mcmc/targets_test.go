package mcmc

import (
	"math"
	"testing"

	"understory/internal/posterior"
	"understory/internal/testkit"
)

// ridge is a Gaussian with mean i and sd ridgeSD(i) in coordinate i, and
// correlation memory^|i−j|.
func ridge(dim int, memory float64) Target {
	return Func(dim, func(x, grad []float64) float64 {
		z := func(i int) float64 { return (x[i] - float64(i)) / ridgeSD(i) }
		value := -z(0) * z(0) / 2
		grad[0] = -z(0) / ridgeSD(0)
		for i := 1; i < dim; i++ {
			gap := z(i) - memory*z(i-1)
			pull := gap / (1 - memory*memory)
			value -= gap * pull / 2
			grad[i] -= pull / ridgeSD(i)
			grad[i-1] += memory * pull / ridgeSD(i-1)
		}
		return value
	})
}

func ridgeSD(i int) float64 { return []float64{1, 0.01, 30}[i%3] }

// logGammas is the law of the logarithms of Gamma(i+1, 1) variates.
func logGammas(dim int) Target {
	return Func(dim, func(x, grad []float64) (value float64) {
		for i, v := range x {
			value += float64(i+1)*v - math.Exp(v)
			grad[i] = float64(i+1) - math.Exp(v)
		}
		return value
	})
}

func withoutGradient(target Target) func([]float64) float64 {
	grad := make([]float64, target.Dim())
	return func(x []float64) float64 { return evaluate(target, x, grad) }
}

// checkMean requires the mean of f to be within four Monte Carlo errors of want,
// and those errors to come from at least minESS effective draws.
func checkMean(t *testing.T, what string, draws []float64, f func(float64) float64, want, minESS float64) {
	t.Helper()
	values := make([]float64, len(draws))
	for i, x := range draws {
		values[i] = f(x)
	}
	chains := [][]float64{values}
	testkit.Near(t, what, posterior.Describe(values).Mean, want, 4*posterior.MCSE(chains))
	if ess := posterior.ESSMean(chains); !(ess >= minESS) {
		t.Errorf("%s has %.0f effective draws, want %.0f", what, ess, minESS)
	}
}

func checkNormal(t *testing.T, draws []float64, mean, sd, minESS float64) {
	t.Helper()
	checkMean(t, "mean", draws, func(x float64) float64 { return x }, mean, minESS)
	checkMean(t, "variance", draws, func(x float64) float64 { return (x - mean) * (x - mean) }, sd*sd, minESS)
}

func checkLogGamma(t *testing.T, draws []float64, shape, minESS float64) {
	t.Helper()
	checkMean(t, "gamma mean", draws, math.Exp, shape, minESS)
	checkMean(t, "gamma square", draws, func(x float64) float64 { return math.Exp(2 * x) }, shape*(shape+1), minESS)
	checkMean(t, "Laplace transform", draws, func(x float64) float64 { return math.Exp(-math.Exp(x)) }, math.Pow(2, -shape), minESS)
}
