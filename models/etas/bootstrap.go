package etas

import (
	"context"

	"understory/internal/chain"
	"understory/internal/random"
)

// Bootstrap holds p-values found by simulating catalogues and refitting each.
type Bootstrap struct {
	Residuals []float64 // for each of Tests
	// Triggering is for the likelihood ratio against the Poisson process. It has no
	// χ² law, since without offspring α, c and p vanish from the model.
	Triggering float64
	Used       int // catalogues behind Residuals; the rest exploded or had too few events
}

// Bootstrap calibrates the tests of an estimate.
func (m *Model) Bootstrap(ctx context.Context, e Estimate, runs int, seed uint64) (Bootstrap, error) {
	stream, history, poisson := random.New(seed), m.first(m.History), m.Poisson()
	observed := Tests(m.Rescale(e.Parameters))
	result, nulls := Bootstrap{Residuals: make([]float64, len(observed))}, 0
	fitted, null := m.brancher(e.Parameters, history, m.Start, m.End, stream), m.brancher(poisson.Parameters, history, m.Start, m.End, stream)
	for run := range runs {
		chain.Progress(ctx, run, runs)
		if again, p, _ := m.refit(ctx, fitted, e.Parameters.Trigger); again != nil {
			result.Used++
			for k, test := range Tests(again.Rescale(p)) {
				if test.P <= observed[k].P { // unlike the statistic, it allows for the number of events
					result.Residuals[k]++
				}
			}
		}
		if again, _, ratio := m.refit(ctx, null, e.Parameters.Trigger); again != nil {
			if nulls++; ratio >= e.LogLikelihood-poisson.LogLikelihood {
				result.Triggering++
			}
		}
		if err := ctx.Err(); err != nil {
			return Bootstrap{}, err
		}
	}
	for k, count := range result.Residuals {
		result.Residuals[k] = (count + 1) / float64(result.Used+1)
	}
	result.Triggering = (result.Triggering + 1) / float64(nulls+1)
	return result, nil
}

// refit simulates the period and fits it, returning also the gain in log-likelihood
// over the Poisson process. The model is nil if either step fails.
func (m *Model) refit(ctx context.Context, b *brancher, trigger Trigger) (again *Model, p Parameters, ratio float64) {
	events, err := b.run(20 * len(m.Times))
	if err != nil || len(events.Times) < MinEvents {
		return nil, p, 0
	}
	events, all := events.sorted(), m.first(m.History)
	all.Times, all.Points = append(all.Times, events.Times...), append(all.Points, events.Points...)
	if m.Magnitudes != nil {
		all.Magnitudes = append(all.Magnitudes, events.Magnitudes...)
	}
	again = prepare(Catalogue{Data: all, History: m.History, Start: m.Start, End: m.End}, m.config)
	c := again.coordinates(trigger)
	x, surface, _, err := c.climb(ctx)
	if err != nil {
		return nil, p, 0
	}
	p = c.parameters(x)
	p.Surface = surface
	return again, p, again.LogLikelihood(p) - again.Poisson().LogLikelihood
}
