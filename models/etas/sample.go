package etas

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"understory/internal/chain"
	"understory/internal/mcmc"
	"understory/internal/posterior"
	"understory/internal/random"
)

// keptProcesses is about the number of draws of a chain that are kept whole.
const keptProcesses = 100

// Chain is a sample from the posterior of one law.
type Chain struct {
	Draws posterior.Draws // of the quantities of Describe
	Stats mcmc.Stats
	// Processes are evenly spaced draws. They have a Surface only if it was sampled.
	Processes []Parameters
	// Background sums, over the Processes, each event's probability of being background.
	Background []float64
}

type chainState struct {
	Chain
	X       []float64
	NUTS    *mcmc.NUTS
	Mixture *mixture
	Stream  *random.Stream
}

// Sample runs one chain from near the mode that an estimate leads to. NUTS moves the
// parameters with the parents summed out, and alternates with a Dirichlet background if there is one.
func (m *Model) Sample(ctx context.Context, from Estimate, warmup, draws int, seed uint64) (Chain, error) {
	c := m.coordinates(from.Parameters.Trigger)
	target := c.posterior()
	s, err := c.startChain(ctx, from.Parameters, warmup, random.New(seed))
	if err != nil {
		return Chain{}, err
	}
	err = chain.Run(ctx, warmup+draws, &s, func(iteration int) error {
		var surface Surface
		if s.Mixture != nil {
			surface = s.Mixture.surface(m.region)
			m.use(surface)
		}
		if _, err := s.NUTS.Step(target, s.X, s.Stream); err != nil {
			return err
		}
		p := c.parameters(s.X)
		p.Surface, p.Marks = surface, m.Marks.given(m.marked, s.Stream)
		keep := iteration >= warmup && (iteration-warmup)%max(draws/keptProcesses, 1) == 0
		if keep || s.Mixture != nil {
			shares := m.backgroundShares(&p)
			if keep {
				s.Processes = append(s.Processes, p)
				floats.Add(s.Background, shares)
			}
			if s.Mixture != nil {
				s.Mixture.update(m.Points[m.History:], shares, m.region, s.Stream)
			}
		}
		if iteration >= warmup {
			s.record(m.Describe(p))
		}
		return nil
	})
	s.Stats = s.NUTS.Stats
	return s.Chain, err
}

func (c *Chain) record(quantities []Quantity) {
	names, values := make([]string, len(quantities)), make([]float64, len(quantities))
	for i, q := range quantities {
		names[i], values[i] = q.Name, q.Value
	}
	if c.Draws.Names == nil {
		c.Draws = posterior.NewDraws(names...)
	}
	c.Draws.Append(values...)
}

func (c coordinates) startChain(ctx context.Context, from Parameters, warmup int, stream *random.Stream) (chainState, error) {
	c.use(from.Surface)
	target := c.posterior()
	mode, err := mcmc.FindMode(ctx, target, c.position(from))
	if err != nil {
		return chainState{}, err
	}
	s := chainState{X: mode.X, Stream: stream, NUTS: mcmc.NewNUTS(len(mode.X), mcmc.Options{Warmup: warmup, Covariance: mode.Covariance, Acceptance: 0.9})}
	s.Background = make([]float64, c.Targets())
	for range 20 {
		if x := mode.Draw(stream, 1.5); target.LogDensity(x, make([]float64, len(x))) > mode.LogDensity-100 {
			s.X = x
			break
		}
	}
	if c.places != nil && c.config.Background == Dirichlet {
		p := c.parameters(s.X)
		s.Mixture = newMixture(c.Points[c.History:], c.backgroundShares(&p), c.region, stream)
	}
	return s, nil
}

// Fitted is what residuals, declustering and forecasts rest on.
type Fitted struct {
	Centre     Parameters   // one process that stands for the fit
	Processes  []Parameters // over which forecasts average
	Background []float64    // each event's probability of being background
}

// Pool joins the chains that started from an estimate. Their centre is the posterior mean of the
// coordinates and of the surface, with μ and productivity then set to expect as many background and
// triggered events as the posterior finds. Without chains it is the estimate, which stands alone.
func (m *Model) Pool(e Estimate, chains []Chain) Fitted {
	if len(chains) == 0 {
		m.use(e.Parameters.Surface)
		return Fitted{e.Parameters, []Parameters{e.Parameters}, m.backgroundShares(&e.Parameters)}
	}
	c, f := m.coordinates(e.Parameters.Trigger), Fitted{Background: make([]float64, m.Targets())}
	for _, chain := range chains {
		f.Processes = append(f.Processes, chain.Processes...)
		floats.Add(f.Background, chain.Background)
	}
	share, mean := 1/float64(len(f.Processes)), make([]float64, len(c.free))
	floats.Scale(share, f.Background)
	var surface Surface
	for i, p := range f.Processes {
		floats.AddScaled(mean, share, c.position(p))
		if surface = append(surface, p.Surface...); len(p.Surface) == 0 {
			f.Processes[i].Surface = e.Parameters.Surface
		}
	}
	f.Centre = c.parameters(mean)
	m.excite(&f.Centre)
	background := floats.Sum(f.Background)
	f.Centre.Mu = background / m.length()
	f.Centre.Offspring *= max(float64(m.Targets())-background, 1e-9) / m.triggered(&f.Centre)[byOffspring]
	if f.Centre.Surface = e.Parameters.Surface; len(surface) > 0 {
		f.Centre.Surface = slices.DeleteFunc(surface.scale(share), func(b Bump) bool { return b.Weight < 1e-8*share })
	}
	return f
}
