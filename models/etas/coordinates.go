package etas

import (
	"cmp"
	"math"

	"understory/internal/mcmc"
)

// Normal is a Gaussian prior.
type Normal struct{ Mean, SD float64 }

// Priors are independent. All but Alpha and Gamma are on the logarithm of the
// field of Parameters, with the period's length as Horizon.
type Priors struct {
	Magnitude                                        float64 // to which Offspring and Sigma refer
	Mu, Offspring, Scale, Shape, Alpha, Sigma, Gamma Normal
}

func (m *Model) defaultPriors() Priors {
	gap, spread := m.length()/float64(m.Targets()), cmp.Or(m.spread, 1)
	priors := Priors{
		Magnitude: m.pivot,
		Mu:        Normal{-math.Log(2 * gap), 2}, Offspring: Normal{math.Log(0.3), 2},
		Scale: Normal{math.Log(gap), 3}, Shape: Normal{0, 0.75},
		Alpha: Normal{0, 1.5 / spread}, Gamma: Normal{0, 1 / spread},
	}
	if m.places != nil {
		priors.Sigma = Normal{math.Log(math.Sqrt(m.region.Area()) / 30), 2}
	}
	return priors
}

// coordinates lay out the free parameters of one law for the optimiser and the sampler.
// Measuring productivity within the period, at the mean magnitude, removes the
// ridges that A has with the law's tail and with α.
type coordinates struct {
	*Model
	trigger Trigger
	free    []int // positions in slopes
}

func (m *Model) coordinates(trigger Trigger) coordinates {
	free := []int{byMu, byOffspring, byScale, byShape}
	if m.spread > 0 {
		free = append(free, byAlpha)
	}
	if m.places != nil {
		if free = append(free, bySigmaX, bySigmaY); m.spread > 0 {
			free = append(free, byGamma)
		}
	}
	return coordinates{m, trigger, free}
}

// stretch is the length of a coordinate's unit, which frees α and γ of the magnitudes'.
func (c coordinates) stretch(position int) float64 {
	if position == byAlpha || position == byGamma {
		return 1 / c.spread
	}
	return 1
}

func (c coordinates) parameters(x []float64) Parameters {
	var v slopes
	for i, position := range c.free {
		v[position] = x[i] * c.stretch(position)
	}
	return Parameters{
		Trigger: c.trigger, Magnitude: c.pivot, Horizon: c.length(), Marks: c.Marks,
		Mu: math.Exp(v[byMu]), Offspring: math.Exp(v[byOffspring]), Scale: math.Exp(v[byScale]), Shape: math.Exp(v[byShape]),
		Alpha: v[byAlpha], SigmaX: math.Exp(v[bySigmaX]), SigmaY: math.Exp(v[bySigmaY]), Gamma: v[byGamma],
	}
}

func (c coordinates) position(p Parameters) []float64 {
	shift, law := c.pivot-p.Magnitude, p.law()
	v := slopes{
		byMu: math.Log(p.Mu), byOffspring: math.Log(p.weight()*law.Mass(c.length())) + p.Alpha*shift,
		byScale: math.Log(p.Scale), byShape: math.Log(p.Shape), byAlpha: p.Alpha, byGamma: p.Gamma,
		bySigmaX: math.Log(p.SigmaX) + p.Gamma*shift/2, bySigmaY: math.Log(p.SigmaY) + p.Gamma*shift/2,
	}
	x := make([]float64, len(c.free))
	for i, position := range c.free {
		x[i] = v[position] / c.stretch(position)
	}
	return x
}

// computable keeps a search away from laws that cannot be summed accurately, and
// from the spike that the likelihood has at σ = 0 when two events share a place.
func (c coordinates) computable(p *Parameters) bool {
	low, high := c.trigger.Shapes()
	scale := p.Scale / c.length()
	return p.Shape >= low && p.Shape <= high && scale > 1e-14 && scale < 1e8 &&
		(c.places == nil || min(p.SigmaX, p.SigmaY) > 1e-7*c.region.Bounds.Diagonal())
}

func (c coordinates) likelihood() mcmc.Target {
	return mcmc.Func(len(c.free), func(x, grad []float64) float64 {
		p := c.parameters(x)
		if !c.computable(&p) {
			return math.Inf(-1)
		}
		value, s := c.logLikelihood(&p)
		for i, position := range c.free {
			grad[i] = s[position] * c.stretch(position)
		}
		return value
	})
}

func (c coordinates) posterior() mcmc.Target {
	p, likelihood := c.Priors, c.likelihood()
	priors := [slopeCount]Normal{
		byMu: p.Mu, byOffspring: p.Offspring, byScale: p.Scale, byShape: p.Shape,
		byAlpha: p.Alpha, bySigmaX: p.Sigma, bySigmaY: p.Sigma, byGamma: p.Gamma,
	}
	return mcmc.Func(len(c.free), func(x, grad []float64) float64 {
		value := likelihood.LogDensity(x, grad)
		for i, position := range c.free {
			prior, stretch := priors[position], c.stretch(position)
			z := (x[i]*stretch - prior.Mean) / prior.SD
			value -= z * z / 2
			grad[i] -= z * stretch / prior.SD
		}
		return value
	})
}
