package biomass

import (
	"math"
	"sync"

	"understory/internal/special"
)

// patchSum is log Σₙ exp(nt)/(n! Γ(nα)) over n ≥ 1, with the means of n and of
// n·ψ(nα) under its terms: its slope in t, and minus its slope in α.
type patchSum struct{ log, patches, digamma float64 }

// manyPatches is the likeliest count above which the sum is taken in strides.
const manyPatches = 50

// patchSeries evaluates patchSum for one α, sharing its gamma functions among tows.
type patchSeries struct {
	shape     float64
	threshold float64 // the t at which the likeliest count is manyPatches
	first     float64 // log Γ(α)
	lastLog   float64 // log Γ(nα) for the next entry of steps
	steps     []seriesStep
}

// seriesStep n holds term n+1 over term n, without exp(t); and n·ψ(nα).
type seriesStep struct{ ratio, digamma float64 }

func (s *patchSeries) reset(shape float64) {
	s.shape, s.steps = shape, s.steps[:0]
	s.threshold = (1+shape)*math.Log(manyPatches) + shape*math.Log(shape)
	s.first = special.LogGamma(shape)
	s.lastLog = s.first
}

func (s *patchSeries) extend() {
	n := float64(len(s.steps) + 1)
	next := special.LogGamma((n + 1) * s.shape)
	s.steps = append(s.steps, seriesStep{math.Exp(s.lastLog-next) / (n + 1), n * special.Digamma(n*s.shape)})
	s.lastLog = next
}

func (s *patchSeries) at(t float64) patchSum {
	if !(t < s.threshold) {
		return s.strided(t)
	}
	const huge = 0x1p600
	factor, offset := math.Exp(t), t-s.first
	var term, sum, patches, digamma float64 = 1, 0, 0, 0
	for i := 0; term > 1e-13*sum; i++ {
		if i == len(s.steps) {
			s.extend()
		}
		step := s.steps[i]
		sum += term
		patches += term * float64(i+1)
		digamma += term * step.digamma
		if term *= factor * step.ratio; term > huge {
			term, sum, patches, digamma, offset = term/huge, sum/huge, patches/huge, digamma/huge, offset+math.Log(huge)
		}
	}
	return patchSum{offset + math.Log(sum), patches / sum, digamma / sum}
}

// strided uses that the terms are then a smooth bell in n, so that the
// trapezoid rule at two thirds of its sd is exact to rounding, at a fixed cost.
func (s *patchSeries) strided(t float64) patchSum {
	mode := manyPatches * math.Exp((t-s.threshold)/(1+s.shape))
	if !(mode < 1e10) { // the terms have no digits left
		return patchSum{log: math.Inf(-1)}
	}
	logTerm := func(n float64) float64 { return n*t - special.LogGamma(n+1) - special.LogGamma(n*s.shape) }
	stride, top := math.Sqrt(mode/(1+s.shape))/1.5, logTerm(mode)
	var sum, patches, digamma float64
	for k := -12.0; k <= 14; k++ {
		if n := mode + k*stride; n > 0 {
			term := math.Exp(logTerm(n) - top)
			sum += term
			patches += term * n
			digamma += term * n * special.Digamma(n*s.shape)
		}
	}
	return patchSum{top + math.Log(sum*stride), patches / sum, digamma / sum}
}

// leaksSum is patchSum for α = 1, which is log(√eᵗ I₁(2√eᵗ)), with its slope.
func leaksSum(t float64) (log, patches float64) {
	if t < -40 {
		return t, 1
	}
	z := 2 * math.Exp(t/2)
	if !(z < 1e10) {
		return math.Inf(-1), 0
	}
	scaled := special.LogScaledBesselI(1, z)
	return t/2 + z + scaled, z / 2 * math.Exp(special.LogScaledBesselI(0, z)-scaled)
}

// The table spans from one patch almost surely to about 400, and errs by under 10⁻⁸.
const leaksLow, leaksHigh, leaksDensity = -16, 12, 64

// cubics interpolates leaksSum, and so replaces two Bessel functions a tow by a polynomial.
type cubics [][4]float64

var leaksTable = sync.OnceValue(func() cubics {
	table := make(cubics, (leaksHigh-leaksLow)*leaksDensity)
	for i := range table {
		v0, s0 := leaksSum(leaksLow + float64(i)/leaksDensity)
		v1, s1 := leaksSum(leaksLow + float64(i+1)/leaksDensity)
		s0, s1 = s0/leaksDensity, s1/leaksDensity
		table[i] = [4]float64{v0, s0, 3*(v1-v0) - 2*s0 - s1, s0 + s1 - 2*(v1-v0)}
	}
	return table
})

// sum adds leaksSum over tows, given log μρ.
func (c cubics) sum(logProduct float64, tows []tow) (log, patches float64) {
	for i := range tows {
		t := logProduct + tows[i].logEffort + tows[i].logCatch
		place := (t - leaksLow) * leaksDensity
		if !(place >= 0 && place < float64(len(c))) {
			value, slope := leaksSum(t)
			log, patches = log+value, patches+slope
			continue
		}
		piece := int(place)
		p, u := &c[piece], place-float64(piece)
		log += p[0] + u*(p[1]+u*(p[2]+u*p[3]))
		patches += leaksDensity * (p[1] + u*(2*p[2]+3*u*p[3]))
	}
	return log, patches
}
