package etas

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"understory/internal/mcmc"
)

// climb comes close to the maximum, and leaves the background that goes with it in use.
func (c coordinates) climb(ctx context.Context) (x []float64, surface Surface, settled bool, err error) {
	c.use(c.Poisson().Parameters.Surface)
	if x, err = c.search(ctx); err != nil || !c.smoothed() {
		return x, nil, true, err
	}
	return c.settle(ctx, x)
}

// search climbs from the best few of a ladder of scales in time and space.
func (c coordinates) search(ctx context.Context) (best []float64, err error) {
	const climbs, iterations = 3, 100
	type start struct {
		p     Parameters
		value float64
	}
	var starts []start
	for _, p := range c.ladder() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if value := c.balance(&p); !math.IsNaN(value) {
			starts = append(starts, start{p, value})
		}
	}
	slices.SortStableFunc(starts, func(a, b start) int { return cmp.Compare(b.value, a.value) })
	highest := math.Inf(-1)
	for _, s := range starts[:min(climbs, len(starts))] {
		x, reached, err := mcmc.Maximise(ctx, c.likelihood(), c.position(s.p), iterations)
		if err != nil && !errors.Is(err, mcmc.ErrNotFinite) {
			return nil, err
		}
		if err == nil && reached > highest {
			best, highest = x, reached
		}
	}
	if best == nil {
		return nil, mcmc.ErrNotFinite
	}
	return best, nil
}

func (c coordinates) ladder() (starts []Parameters) {
	p := c.parameters(make([]float64, len(c.free)))
	n := float64(c.Targets())
	p.Mu, p.Offspring = n/(2*c.length()), 0.3
	p.Shape = map[Trigger]float64{Omori: 1.3, Gamma: 0.7, Weibull: 0.7, LogNormal: 1.5}[c.trigger]
	if c.spread > 0 {
		p.Alpha = 0.5 / c.spread
	}
	sigmas := []float64{1}
	if c.places != nil {
		spacing := math.Sqrt(c.region.Area() / n)
		sigmas = []float64{spacing / 25, spacing / 5, spacing}
	}
	for p.Scale = 1e-3 * c.length() / n; p.Scale < c.length()/4; p.Scale *= 8 {
		for _, sigma := range sigmas {
			p.SigmaX, p.SigmaY = sigma, sigma
			starts = append(starts, p)
		}
	}
	return starts
}

// balance shares the events out between background and offspring by a few rounds
// of EM, which need only one sum over the past, and returns the log-likelihood.
func (m *Model) balance(p *Parameters) float64 {
	m.excite(p)
	n, expected, gain := float64(m.Targets()), m.triggered(p)[byOffspring], 1.0
	for range 5 {
		background := 0.0
		for i := m.History; i < len(m.Times); i++ {
			background += p.Mu * m.density[i] / (p.Mu*m.density[i] + gain*m.sums[i].Value)
		}
		background = min(max(background, n/100), n*0.99) // a start on the boundary would stay there
		p.Mu, gain = background/m.length(), (n-background)/expected
	}
	p.Offspring *= gain
	value := -n
	for i := m.History; i < len(m.Times); i++ {
		value += math.Log(p.Mu*m.density[i] + gain*m.sums[i].Value)
	}
	return value
}

// settle alternates the parameters with a kernel estimate that weights each event
// by its probability of being background, until those probabilities stop moving.
func (c coordinates) settle(ctx context.Context, x []float64) (_ []float64, surface Surface, settled bool, err error) {
	smoother, last := c.smoother(), make([]float64, c.Targets())
	for round := 0; round < 60 && !settled; round++ {
		p := c.parameters(x)
		shares := c.backgroundShares(&p)
		settled, last = floats.Distance(shares, last, math.Inf(1)) < 2e-3, shares
		surface = smoother.weighted(shares)
		c.use(surface)
		if x, _, err = mcmc.Maximise(ctx, c.likelihood(), x, 15); err != nil {
			return nil, nil, false, err
		}
	}
	return x, surface, settled, nil
}
