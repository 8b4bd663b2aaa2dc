package dispersal

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"understory/internal/dense"
	"understory/internal/mcmc"
	"understory/internal/random"
	"understory/models/regeneration/internal/space"
)

// Trait is a covariate of fecundity, standardised over the adults.
type Trait struct {
	Name          string
	Values        []float64
	Centre, Scale float64
}

// Fecundity is the output of seed, or of pollen, of each adult:
//
//	Baseₕ·exp(Σ bₖ·traitₖₕ + uₕ − s²/2),   uₕ ~ N(0, s²)
//
// The effects are space.Centred, with Iₕ about the number of the adult's offspring.
// The sign of s is immaterial.
type Fecundity struct {
	Name string
	Base []float64
	// Typical is the output of an unmapped adult: the mean of the mapped ones',
	// individual effects apart, or with Fixed whatever it was given as.
	Typical    float64
	Fixed      bool
	Traits     []Trait
	Individual bool
	Offspring  []float64 // Iₕ; nil counts as zero

	Slopes  []int
	Spread  int
	Effects space.Centred

	Weights   []float64
	byWeight  []float64
	expected  []float64 // Weights, but for individual effects
	byTypical float64
}

// spreadSD is that of the normal prior on s.
const spreadSD = 1

func (f *Fecundity) declare(s *space.Space) {
	for _, t := range f.Traits {
		f.Slopes = append(f.Slopes, s.Add(f.Name+"["+t.Name+"]", space.Prior{SD: 2}))
	}
	spread := space.Fixed(0)
	if f.Individual {
		spread.SD, f.Effects = spreadSD, s.ReserveCentred(len(f.Base))
	}
	f.Spread = s.Add(f.Name+"_sd", spread)
	f.Weights, f.byWeight, f.expected = make([]float64, len(f.Base)), make([]float64, len(f.Base)), make([]float64, len(f.Base))
}

// plain is the mean output before traits and individual effects.
func (f *Fecundity) plain() float64 { return stat.Mean(f.Base, nil) }

// varies reports whether the weights depend on any parameter.
func (f *Fecundity) varies() bool { return f.Individual || len(f.Traits) > 0 }

func (f *Fecundity) offspring(adult int) float64 {
	if f.Offspring == nil {
		return 0
	}
	return f.Offspring[adult]
}

// standard returns an adult's uₕ/s, and its gain g.
func (f *Fecundity) standard(x []float64, adult int) (z, gain float64) {
	return space.Standard(f.Effects.Of(x)[adult], x[f.Spread], f.offspring(adult), f.Effects.Pulls.Of(x)[adult])
}

// GuessPull returns an adult's pull, as the gradient last taken at x suggests it, and s·g.
func (f *Fecundity) GuessPull(x []float64, adult int) (pull, shift float64) {
	z, gain := f.standard(x, adult)
	return f.byWeight[adult] + f.offspring(adult)*x[f.Spread]*z, x[f.Spread] * gain
}

// set fills Weights, and returns the log prior density of the individual effects.
func (f *Fecundity) set(x []float64) (logPrior float64) {
	clear(f.Weights)
	s, product := x[f.Spread], 1.0
	for h := range f.Effects.Of(x) {
		z, gain := f.standard(x, h)
		f.Weights[h] = s*z - s*s/2
		logPrior -= z * z / 2
		if product *= gain; product < 1e-200 {
			logPrior, product = logPrior+math.Log(product), 1
		}
	}
	clear(f.expected)
	for k, t := range f.Traits {
		dense.Axpy(x[f.Slopes[k]], t.Values, f.expected)
	}
	dense.Exp(f.Weights, f.Weights)
	dense.Exp(f.expected, f.expected)
	for h, base := range f.Base {
		f.expected[h] *= base
		f.Weights[h] *= f.expected[h]
	}
	if !f.Fixed {
		f.Typical = stat.Mean(f.expected, nil)
	}
	return logPrior + math.Log(product)
}

// pull turns byWeight, byTypical and the prior into a gradient. It leaves byWeight as that in the log of each weight.
func (f *Fecundity) pull(x, grad []float64) {
	byLog := f.byWeight
	for h, w := range f.Weights {
		byLog[h] *= w
	}
	for k, t := range f.Traits {
		if grad[f.Slopes[k]] += dense.Dot(byLog, t.Values); !f.Fixed {
			grad[f.Slopes[k]] += f.byTypical * dense.Dot(f.expected, t.Values) / float64(len(f.expected))
		}
	}
	f.byTypical = 0
	s, byEffect, pulls := x[f.Spread], f.Effects.Of(grad), f.Effects.Pulls.Of(x)
	for h, effect := range f.Effects.Of(x) {
		z, gain := f.standard(x, h)
		byZ := byLog[h]*s - z
		byEffect[h] += byZ * gain
		grad[f.Spread] += byLog[h]*(z-s) + space.ByScale(byZ, effect, s, f.offspring(h), pulls[h], gain)
	}
}

// redraw moves each individual effect, and then their spread, by slice sampling. The likelihood must be a sum over
// adults, in the log of the factor by which each output changes. It returns those factors, or nil if there are no effects.
func (f *Fecundity) redraw(x []float64, stream *random.Stream, logLikelihood func(adult int, logChange float64) float64) (changes []float64) {
	if !f.Individual {
		return nil
	}
	s, effects := x[f.Spread], f.Effects.Of(x)
	logFactor := func(s, z float64) float64 { return s*z - s*s/2 }
	before, standard := make([]float64, len(effects)), make([]float64, len(effects))
	for h := range effects {
		z, _ := f.standard(x, h)
		before[h] = logFactor(s, z)
		standard[h] = mcmc.Slice(func(z float64) float64 { return logLikelihood(h, logFactor(s, z)-before[h]) - z*z/2 }, z, 3, stream)
	}
	s = mcmc.Slice(func(s float64) float64 {
		sum := -s * s / (2 * spreadSD * spreadSD)
		for h, z := range standard {
			sum += logLikelihood(h, logFactor(s, z)-before[h])
		}
		return sum
	}, s, 0.5, stream)
	x[f.Spread] = s
	for h, z := range standard {
		old, gain := f.standard(x, h)
		effects[h] += (z - old) / gain
		changes = append(changes, math.Exp(logFactor(s, z)-before[h]))
	}
	return changes
}

// Offset is what standardising the traits took out of log fecundity.
func (f *Fecundity) Offset(x []float64) (offset float64) {
	for k, t := range f.Traits {
		offset += x[f.Slopes[k]] * t.Centre / t.Scale
	}
	return offset
}

// PullOffset adds the gradient of by·Offset.
func (f *Fecundity) PullOffset(by float64, grad []float64) {
	for k, t := range f.Traits {
		grad[f.Slopes[k]] += by * t.Centre / t.Scale
	}
}
