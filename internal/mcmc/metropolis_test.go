package mcmc

import (
	"context"
	"math"
	"slices"
	"testing"

	"understory/internal/chain"
	"understory/internal/random"
	"understory/internal/testkit"
)

func walk(ctx context.Context, target Target, sampler *Metropolis, draws int) (Chain, error) {
	logDensity := withoutGradient(target)
	state := struct {
		X       []float64
		Stream  *random.Stream
		Sampler *Metropolis
		Kept    Chain
	}{X: slices.Clone(sampler.Centre), Stream: random.New(1), Sampler: sampler}
	err := chain.Run(ctx, sampler.Warmup+draws, &state, func(i int) error {
		state.Sampler.Step(logDensity, state.X, logDensity(state.X), state.Stream)
		if i >= sampler.Warmup {
			state.Kept.Positions = append(state.Kept.Positions, slices.Clone(state.X))
		}
		return nil
	})
	return state.Kept, err
}

func TestMetropolisFromAMode(t *testing.T) {
	mode := findMode(t, logGammas(5), make([]float64, 5)...)
	sampler := NewMetropolis(mode.X, mode.Covariance, 1000)
	kept, err := walk(t.Context(), logGammas(5), sampler, 60000)
	if err != nil {
		t.Fatal(err)
	}
	t.Log(sampler.Walk.Rate(), sampler.Jump.Rate())
	for i := range 5 {
		checkLogGamma(t, kept.Coordinate(i), float64(i+1), 6000) // a walk alone gives about 3000
	}
}

func TestMetropolisWithoutAGuess(t *testing.T) {
	sampler := NewMetropolis([]float64{1, 1, 1}, nil, 4000)
	kept, err := walk(t.Context(), ridge(3, 0.9), sampler, 20000)
	if err != nil {
		t.Fatal(err)
	}
	t.Log(sampler.Walk.Rate(), sampler.Jump.Rate())
	for i := range 3 {
		checkNormal(t, kept.Coordinate(i), float64(i), ridgeSD(i), 4000)
	}
}

func TestMetropolisResumes(t *testing.T) {
	testkit.Resumes(t, func(ctx context.Context) (Chain, error) {
		return walk(ctx, logGammas(2), NewMetropolis([]float64{0, 0}, nil, 300), 50)
	}, 7, 60, 300, 320)
}

func TestSliceAtAnyWidth(t *testing.T) {
	for _, width := range []float64{0.05, 2, 500} {
		stream, draws, x := random.New(1), make([]float64, 20000), 1.0
		for i := range draws {
			x = Slice(func(x float64) float64 { return math.Log(x) - x }, x, width, stream)
			draws[i] = math.Log(x)
		}
		checkLogGamma(t, draws, 2, 1000)
	}
}
