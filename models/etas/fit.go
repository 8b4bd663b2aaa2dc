package etas

import (
	"cmp"
	"context"
	"math"
	"slices"

	"understory/internal/mcmc"
)

// Estimate is a maximum of the likelihood.
type Estimate struct {
	Parameters    Parameters
	LogLikelihood float64
	Free          int // the number of parameters, without those of a kernel background
	Quantities    []Quantity
	// Regular is false if the search ended on a ridge or at a limit, or if a kernel
	// background did not settle. The quantities then have no errors.
	Regular bool
}

// AIC returns Akaike's criterion.
func (e Estimate) AIC() float64 { return 2*float64(e.Free) - 2*e.LogLikelihood }

func (m *Model) smoothed() bool {
	return m.places != nil && cmp.Or(m.config.Background, Uniform) != Uniform
}

// Fit maximises the likelihood of one law, from several starts.
func (m *Model) Fit(ctx context.Context, trigger Trigger) (Estimate, error) {
	c := m.coordinates(trigger)
	x, surface, settled, err := c.climb(ctx)
	if err != nil {
		return Estimate{}, err
	}
	mode, err := mcmc.FindMode(ctx, c.likelihood(), x)
	if err != nil {
		return Estimate{}, err
	}
	e := Estimate{Parameters: c.parameters(mode.X), LogLikelihood: mode.LogDensity, Free: len(x), Regular: mode.Converged && mode.Definite && settled}
	// A ridge can rise towards infinity so gently that it passes for a maximum.
	e.Regular = e.Regular && slices.Max(mode.SE[byOffspring:]) < 10
	e.Parameters.Surface, e.Quantities = surface, c.quantities(mode, e.Regular)
	return e, nil
}

// Poisson fits the background alone.
func (m *Model) Poisson() Estimate {
	n := float64(m.Targets())
	p := Parameters{Trigger: Weibull, Mu: n / m.length(), Scale: m.length(), Shape: 1, Magnitude: m.pivot, Marks: m.Marks}
	if m.places != nil {
		p.SigmaX = 1e-6 * m.region.Bounds.Diagonal() // any width does, and a small one is quick
		p.SigmaY = p.SigmaX
	}
	if m.smoothed() {
		p.Surface = m.smoother().scale(1 / n)
	}
	m.use(p.Surface)
	e := Estimate{Parameters: p, LogLikelihood: -n, Free: 1, Regular: true}
	for _, density := range m.density[m.History:] {
		e.LogLikelihood += math.Log(p.Mu * density)
	}
	return e
}

// HeldOut fits a law without the last share of the period, and returns the log-likelihood
// of that share given all before it. An empty trigger stands for the Poisson process.
func (m *Model) HeldOut(ctx context.Context, trigger Trigger, share float64) (float64, error) {
	cut := m.End - share*m.length()
	split := len(m.Times)
	for split > 0 && m.Times[split-1] > cut {
		split--
	}
	if split-m.History < MinEvents {
		return math.NaN(), nil
	}
	early := prepare(Catalogue{Data: m.first(split), History: m.History, Start: m.Start, End: cut}, m.config)
	e := early.Poisson()
	if trigger != "" {
		var err error
		if e, err = early.Fit(ctx, trigger); err != nil {
			return 0, err
		}
	}
	return m.LogLikelihood(e.Parameters) - e.LogLikelihood, nil
}
