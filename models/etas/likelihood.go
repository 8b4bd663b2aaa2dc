package etas

import (
	"math"

	"understory/internal/gauss"
	"understory/internal/geom"
	"understory/models/etas/internal/excite"
	"understory/models/etas/internal/lag"
)

// Positions in a gradient. All but α and γ are derivatives by the logarithm.
const (
	byMu = iota
	byOffspring
	byScale
	byShape
	byAlpha
	bySigmaX
	bySigmaY
	byGamma
	slopeCount
)

type slopes [slopeCount]float64

func (p *Parameters) law() lag.Law { return lag.Law{Family: p.Trigger, Scale: p.Scale, Shape: p.Shape} }

func (p *Parameters) horizon() float64 {
	if p.Horizon == 0 {
		return math.Inf(1)
	}
	return p.Horizon
}

// weight is what multiplies the law's density for an event of p.Magnitude.
func (p *Parameters) weight() float64 { return p.Offspring / p.law().Mass(p.horizon()) }

// scatter is the law of the offspring of an event whose magnitude is p.Magnitude + mark.
func (p *Parameters) scatter(centre geom.Point, mark float64) gauss.Kernel {
	stretch := math.Exp(p.Gamma * mark / 2)
	return gauss.Kernel{Centre: centre, X: p.SigmaX * stretch, Y: p.SigmaY * stretch}
}

func (m *Model) length() float64 { return m.End - m.Start }

// excite sets every event's weight, and the sum of earlier events' influence on it.
func (m *Model) excite(p *Parameters) {
	weight := p.weight()
	for j := range m.weights {
		mark := m.mark(j, p)
		w := weight * math.Exp(p.Alpha*mark)
		m.weights[j] = excite.Weight{Plain: w, Marked: w * mark}
	}
	if m.places != nil {
		m.exciteInSpace(p)
	} else {
		m.past.Densities(m.sums, p.law(), m.weights)
	}
}

// rate is the intensity at an event, after excite.
func (m *Model) rate(event int, p *Parameters) float64 {
	return p.Mu*m.density[event] + m.sums[event].Value
}

// triggered returns the expected number of triggered events in the period and
// window, after excite. Its slopes are at a fixed weight.
func (m *Model) triggered(p *Parameters) (s slopes) {
	law := p.law()
	for j, w := range m.weights {
		mass, scale, shape := law.MassAndSlopes(m.End - m.Times[j])
		if j < m.History {
			before, scaleBefore, shapeBefore := law.MassAndSlopes(m.Start - m.Times[j])
			mass, scale, shape = mass-before, scale-scaleBefore, shape-shapeBefore
		}
		inside := 1.0
		if m.places != nil {
			kernel := p.scatter(m.Points[j], m.mark(j, p))
			byX, byY := m.region.Slopes(kernel)
			inside = m.region.Mass(kernel)
			s[bySigmaX] += w.Plain * mass * byX
			s[bySigmaY] += w.Plain * mass * byY
			s[byGamma] += w.Marked * mass * (byX + byY) / 2
		}
		s[byOffspring] += w.Plain * mass * inside
		s[byAlpha] += w.Marked * mass * inside
		s[byScale] += w.Plain * scale * inside
		s[byShape] += w.Plain * shape * inside
	}
	return s
}

// logLikelihood returns Σ ln λᵢ − Λ over the period, and its gradient, with the
// background that was last given to use. The magnitudes' own law is left out.
func (m *Model) logLikelihood(p *Parameters) (value float64, s slopes) {
	m.excite(p)
	for i := m.History; i < len(m.Times); i++ {
		rate, sum := m.rate(i, p), m.sums[i]
		inverse := 1 / rate
		value += math.Log(rate)
		s[byMu] += p.Mu * m.density[i] * inverse
		s[byOffspring] += sum.Value * inverse
		s[byAlpha] += sum.ByMark * inverse
		s[byScale] += sum.ByScale * inverse
		s[byShape] += sum.ByShape * inverse
		if m.places != nil {
			for k, slope := range m.widths[i] {
				s[bySigmaX+k] += slope * inverse
			}
		}
	}
	expected := m.triggered(p)
	expected[byMu] = p.Mu * m.length()
	for k := range s {
		s[k] -= expected[k]
	}
	mass, scale, shape := p.law().MassAndSlopes(p.horizon()) // the weight depends on the law
	s[byScale] -= s[byOffspring] * scale / mass
	s[byShape] -= s[byOffspring] * shape / mass
	return value - expected[byMu] - expected[byOffspring], s
}

// LogLikelihood returns the log-likelihood of the period's times and places, given their magnitudes.
func (m *Model) LogLikelihood(p Parameters) float64 {
	m.use(p.Surface)
	value, _ := m.logLikelihood(&p)
	return value
}
