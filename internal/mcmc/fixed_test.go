package mcmc

import (
	"math"
	"testing"

	"understory/internal/posterior"
	"understory/internal/random"
	"understory/internal/testkit"
)

// The logarithm of a Gamma(3, 1) variate is skewed, and its exponential has mean and variance 3.
func TestFixedDurationKeepsASkewedTarget(t *testing.T) {
	target := Func(3, func(x, grad []float64) (logDensity float64) {
		for i, v := range x {
			logDensity, grad[i] = logDensity+3*v-math.Exp(v), 3-math.Exp(v)
		}
		return logDensity
	})
	sampler, stream, x := NewNUTS(3, Options{Warmup: 200, Dense: true, Duration: math.Pi / 2}), random.New(1), make([]float64, 3)
	var values, squares []float64
	for i := range 20200 {
		if _, err := sampler.Step(target, x, stream); err != nil {
			t.Fatal(err)
		}
		if i >= 200 {
			values, squares = append(values, math.Exp(x[0])), append(squares, math.Pow(math.Exp(x[0])-3, 2))
		}
	}
	for name, draws := range map[string][]float64{"mean": values, "variance": squares} {
		testkit.Near(t, name, posterior.Describe(draws).Mean, 3, 4*posterior.MCSE([][]float64{draws}))
	}
	if ess := posterior.ESSMean([][]float64{squares}); ess < 8000 {
		t.Errorf("20000 draws are worth only %.0f for the variance", ess)
	}
}
