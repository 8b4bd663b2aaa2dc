package regeneration

import (
	"math"
	"slices"

	"understory/internal/dense"
	"understory/internal/mcmc"
	"understory/internal/special"
	"understory/models/regeneration/internal/dispersal"
)

// expose tells the seed rain of the survival last set.
func (m *model) expose() {
	if m.parents != nil {
		m.ground.census.Gather(m.cells, m.survival.Values)
		m.parents.Rain.Expose(m.cells)
	}
}

// shed tells survival of the seed rain at x.
func (m *model) shed(x []float64) {
	if m.parents != nil {
		m.parents.Shed(x, m.parents.Rain, m.cells)
		m.ground.census.Scatter(m.rain, m.cells)
	}
}

// state is the likelihood at one point.
type state struct {
	logLikelihood float64
	survivors     float64 // Λ: the integral of rain times survival
	logScale      float64 // log c
}

// evaluate sets both halves to x. Unless it is nil, grad gains the gradient of
// the log-likelihood, in all but individual effects and fields.
func (m *model) evaluate(x, grad []float64) (s state) {
	if m.hasSurvival() {
		s.logLikelihood, _ = m.survival.Set(x)
		m.expose()
	}
	if m.parents == nil {
		s.survivors = dense.Dot(m.rain, m.survival.Values[:len(m.rain)])
	} else {
		v := m.parents.Set(x, dispersal.All)
		s.logLikelihood, s.survivors = s.logLikelihood+v.LogRain, v.Survivors
	}
	bySurvivors := 0.0
	if !m.Conditional {
		bySurvivors = m.scale(&s, x, grad)
	}
	if grad == nil || !special.Finite(s.logLikelihood) {
		return s
	}
	if m.parents != nil {
		m.parents.Pull(x, grad, dispersal.All, bySurvivors)
	}
	if m.hasSurvival() {
		m.shed(x)
		m.survival.Pull(x, grad, m.rain, bySurvivors)
	}
	return s
}

// scale adds n·log c − c·Λ to the log-likelihood, and returns its derivative in Λ.
func (m *model) scale(s *state, x, grad []float64) (bySurvivors float64) {
	n, fixed := float64(len(m.census)), m.FecundityScale > 0
	if s.logScale = x[m.logCount] - math.Log(s.survivors); fixed {
		s.logScale = math.Log(m.FecundityScale) + m.parents.Female.Offset(x)
	}
	expected := math.Exp(s.logScale) * s.survivors
	s.logLikelihood += n*s.logScale - expected
	switch {
	case grad == nil:
	case fixed:
		m.parents.Female.PullOffset(n-expected, grad)
		return -expected / s.survivors
	default:
		grad[m.logCount] += n - expected
	}
	return -n / s.survivors
}

// pointwise returns each juvenile's log density at the point last evaluated:
// of its genotype given its position, or of both given the size of the census.
func (m *model) pointwise(s state) []float64 {
	terms := make([]float64, len(m.data.Juveniles.Positions))
	for i := 0; m.parents != nil && i < len(terms); i++ {
		terms[i] = m.parents.LogRain(i)
	}
	for k, habitat := range m.ground.habitatOf {
		terms[m.census[k]] += math.Log(m.survival.Values[habitat] / s.survivors)
	}
	return terms
}

// block is some coordinates that move together while the others stay.
type block struct {
	coordinates []int
	withPrior   []int // those of them whose prior the space holds
	logDensity  func(x, grad []float64) float64
	centring
}

func (m *model) newBlock(own, reserved []int, logDensity func(x, grad []float64) float64) block {
	free := m.space.Free(own...)
	return block{coordinates: slices.Concat(free, reserved), withPrior: free, logDensity: logDensity}
}

func (b block) gather(x []float64) []float64 {
	part := make([]float64, len(b.coordinates))
	for k, i := range b.coordinates {
		part[k] = x[i]
	}
	return part
}

func (b block) scatter(x, part []float64) {
	for k, i := range b.coordinates {
		x[i] = part[k]
	}
}

// target is the block's log density given the rest of x, which it copies.
func (m *model) target(b block, x []float64) mcmc.Target {
	x, grad := slices.Clone(x), make([]float64, len(x))
	return mcmc.Func(len(b.coordinates), func(part, byPart []float64) float64 {
		b.scatter(x, part)
		clear(grad)
		value := b.logDensity(x, grad) + m.space.LogPrior(b.withPrior, x, grad)
		for k, i := range b.coordinates {
			byPart[k] = grad[i]
		}
		return value
	})
}

// jointBlock is every parameter but individual effects and fields, which must be zero or held.
func (m *model) jointBlock() block {
	var own, reserved []int
	if p := m.parents; p != nil {
		own = slices.Concat(p.Kernels(), p.Female.Slopes, p.Male.Slopes)
	}
	if !m.Conditional {
		if own = append(own, m.survival.Slopes()...); m.FecundityScale == 0 {
			reserved = []int{m.logCount}
		}
	}
	return m.newBlock(own, reserved, func(x, grad []float64) float64 { return m.evaluate(x, grad).logLikelihood })
}

// parentsBlock is one part of the dispersal model, given the survival last
// exposed. Unless it is All, the other parts must be set to x.
func (m *model) parentsBlock(part dispersal.Part) block {
	p, n := m.parents, float64(len(m.census))
	logDensity := func(x, grad []float64) float64 {
		v, bySurvivors := p.Set(x, part), 0.0
		if !m.Conditional {
			v.LogRain, bySurvivors = v.LogRain-n*math.Log(v.Survivors), -n/v.Survivors
		}
		if special.Finite(v.LogRain) {
			p.Pull(x, grad, part, bySurvivors)
		}
		return v.LogRain + v.LogPrior
	}
	f := &p.Female
	switch part {
	case dispersal.All:
		return m.newBlock(p.Kernels(), nil, logDensity)
	case dispersal.Fathers:
		f = &p.Male
	default:
	}
	b := m.newBlock(append(slices.Clone(f.Slopes), f.Spread), f.Effects.All(), logDensity)
	b.centring = centring{f.Effects, f.GuessPull}
	return b
}

// survivalBlock is the coefficients and fields, given the rain last shed.
func (m *model) survivalBlock(withMap bool) block {
	s, n := m.survival, float64(len(m.census))
	fields := s.Waves.All()
	if withMap {
		fields = append(fields, s.Noise.All()...)
	}
	b := m.newBlock(append(s.Slopes(), s.ResidualSD, s.ResidualRange, s.ResidualNoise), fields, func(x, grad []float64) float64 {
		logSurvival, logPrior := s.Set(x)
		survivors := dense.Dot(m.rain, s.Values[:len(m.rain)])
		s.Pull(x, grad, m.rain, -n/survivors)
		return logSurvival + logPrior - n*math.Log(survivors)
	})
	b.centring = centring{s.Waves, s.GuessPull}
	return b
}
