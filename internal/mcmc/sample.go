package mcmc

import (
	"context"
	"slices"

	"understory/internal/chain"
	"understory/internal/random"
)

// Chain is what Sample kept after warm-up.
type Chain struct {
	Positions  [][]float64 // [draw][coordinate]
	LogDensity []float64
	Stats      Stats
	StepSize   float64
}

// Sample runs NUTS from start for o.Warmup steps, then keeps the next draws.
// It runs under chain.Run, so it reports progress, stops and resumes.
func Sample(ctx context.Context, target Target, start []float64, draws int, seed uint64, o Options) (Chain, error) {
	state := struct {
		X       []float64
		Stream  *random.Stream
		Sampler *NUTS
		Kept    Chain
	}{X: slices.Clone(start), Stream: random.New(seed), Sampler: NewNUTS(target.Dim(), o)}
	err := chain.Run(ctx, o.Warmup+draws, &state, func(iteration int) error {
		logDensity, err := state.Sampler.Step(target, state.X, state.Stream)
		if err == nil && iteration >= o.Warmup {
			state.Kept.Positions = append(state.Kept.Positions, slices.Clone(state.X))
			state.Kept.LogDensity = append(state.Kept.LogDensity, logDensity)
		}
		return err
	})
	state.Kept.Stats, state.Kept.StepSize = state.Sampler.Stats, state.Sampler.StepSize
	return state.Kept, err
}

// Coordinate returns the draws of one coordinate.
func (c Chain) Coordinate(i int) []float64 {
	values := make([]float64, len(c.Positions))
	for draw, x := range c.Positions {
		values[draw] = x[i]
	}
	return values
}
