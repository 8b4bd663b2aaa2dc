package excite

import (
	"math"

	"understory/internal/dense"
	"understory/internal/special"
	"understory/models/etas/internal/lag"
)

// mixture is Omori's density as Σₖ weights[k]·exp(−rates[k]·t), with the slopes of the weights.
type mixture struct{ rates, weights, byScale, byShape []float64 }

// expand applies the trapezoidal rule in ln r to
//
//	(1 + t/c)⁻ᵖ = ∫ rᵖ exp(−r(1 + t/c)) d ln r / Γ(p)
//
// for lags from shortest to longest. The rates too slow to matter are summed as one rate of zero.
func expand(law lag.Law, shortest, longest float64) mixture {
	c, p := law.Scale, law.Shape
	step := min(0.33, 0.65/math.Sqrt(p))
	first := -21/(1+p) - math.Log1p(longest/c)
	last := math.Log(25+3*p) - math.Log1p(shortest/c)
	constant, digamma := math.Log(step/c)-special.LogGamma(p), special.Digamma(p)
	var m mixture
	add := func(r, weight, logR float64) {
		m.rates, m.weights = append(m.rates, r/c), append(m.weights, weight)
		m.byScale, m.byShape = append(m.byScale, weight*(p-1-r)), append(m.byShape, weight*p*(logR-digamma))
	}
	add(0, math.Exp(constant+p*first)/math.Expm1(p*step), first+step/math.Expm1(-p*step))
	for logR := first; logR < last+step; logR += step {
		r := math.Exp(logR)
		add(r, math.Exp(constant+p*logR-r), logR)
	}
	return m
}

// byExponentials carries each exponential's sum forward from one time to the next.
func (s *Sums) byExponentials(law lag.Law) {
	shortest := math.Inf(1)
	for i, t := range s.times[1:] {
		shortest = min(shortest, t-s.times[i])
	}
	m := expand(law, shortest, s.times[len(s.times)-1]-s.times[0])
	n := len(m.rates)
	decay, plain, marked := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, t := range s.times[1:] {
		gap, w := t-s.times[i], s.weights[i]
		for k, rate := range m.rates[:n] {
			decay[k] = max(-rate*gap, -200) // subnormal numbers are slow
		}
		dense.Exp(decay, decay)
		for k, d := range decay {
			plain[k] = d * (plain[k] + w.Plain)
			marked[k] = d * (marked[k] + w.Marked)
		}
		s.sums[i+1] = Sum{dense.Dot(m.weights, plain), dense.Dot(m.weights, marked), dense.Dot(m.byScale, plain), dense.Dot(m.byShape, plain)}
	}
}
