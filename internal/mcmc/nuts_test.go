package mcmc

import (
	"context"
	"errors"
	"math"
	"testing"

	"understory/internal/random"
	"understory/internal/testkit"
)

func sample(t *testing.T, target Target, draws int, o Options) Chain {
	t.Helper()
	c, err := Sample(t.Context(), target, make([]float64, target.Dim()), draws, 1, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("step %.3g, %+v", c.StepSize, c.Stats)
	return c
}

func TestNUTSOnBadlyScaledGaussians(t *testing.T) {
	mode, err := FindMode(t.Context(), ridge(30, 0.99), make([]float64, 30))
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		memory  float64
		options Options
	}{
		"diagonal":       {0, Options{Warmup: 150}},
		"dense":          {0.99, Options{Warmup: 500, Dense: true}},
		"from curvature": {0.99, Options{Warmup: 150, Dense: true, Covariance: mode.Covariance}},
	} {
		t.Run(name, func(t *testing.T) {
			chain := sample(t, ridge(30, c.memory), 3000, c.options)
			for i := range 30 {
				checkNormal(t, chain.Coordinate(i), float64(i), ridgeSD(i), 600)
			}
			if s := chain.Stats; s.Gradients > 12*s.Steps || s.Divergences+s.DepthHits > 0 {
				t.Errorf("the metric was not learned: %+v", s)
			}
			testkit.Near(t, "acceptance", chain.Stats.Acceptance, 0.83, 0.1)
		})
	}
}

func TestNUTSOnASkewedLaw(t *testing.T) {
	// A low acceptance makes the weights along a trajectory matter.
	for _, o := range []Options{{Warmup: 300, Acceptance: 0.6}, {Warmup: 300, Dense: true}, {Warmup: 300, MaxDepth: 2}} {
		chain := sample(t, logGammas(3), 60000, o)
		for i := range 3 {
			checkLogGamma(t, chain.Coordinate(i), float64(i+1), 5000)
		}
	}
}

func TestNUTSAsAGibbsBlock(t *testing.T) {
	const correlation = 0.8
	variance := 1 - correlation*correlation
	stream, sampler, x, other := random.New(2), NewNUTS(1, Options{Warmup: 200}), []float64{0}, 0.0
	conditional := Func(1, func(x, grad []float64) float64 {
		grad[0] = (correlation*other - x[0]) / variance
		return -grad[0] * grad[0] * variance / 2
	})
	scan := func() {
		if _, err := sampler.Step(conditional, x, stream); err != nil {
			t.Fatal(err)
		}
		other = stream.Normal(correlation*x[0], math.Sqrt(variance))
	}
	draws := make([]float64, 30000)
	for i := range draws {
		scan()
		draws[i] = x[0]
	}
	checkNormal(t, draws[200:], 0, 1, 1500)
	testkit.Near(t, "allocations", testing.AllocsPerRun(100, scan), 0, 0)
}

func TestNUTSCountsItsTroubles(t *testing.T) {
	wall := Func(1, func(x, grad []float64) float64 {
		if grad[0] = -x[0]; x[0] < 0 {
			return math.NaN()
		}
		return -x[0] * x[0] / 2
	})
	chain := sample(t, wall, 20000, Options{})
	checkMean(t, "half-normal mean", chain.Coordinate(0), math.Abs, math.Sqrt(2/math.Pi), 500)
	if chain.Stats.Divergences == 0 {
		t.Error("a wall caused no divergence")
	}
	if sample(t, ridge(6, 0.999), 100, Options{Warmup: 100, MaxDepth: 3}).Stats.DepthHits == 0 {
		t.Error("a ridge caused no depth hit")
	}
	if _, err := Sample(t.Context(), wall, []float64{-1}, 10, 1, Options{}); !errors.Is(err, ErrNotFinite) {
		t.Errorf("a start with no density gave %v", err)
	}
}

func TestSampleResumes(t *testing.T) {
	for _, dense := range []bool{false, true} {
		testkit.Resumes(t, func(ctx context.Context) (Chain, error) {
			return Sample(ctx, ridge(4, 0.5), make([]float64, 4), 30, 3, Options{Warmup: 100, Dense: dense})
		}, 3, 10, 35, 100, 110)
	}
}
