package lag

import (
	"math"

	"understory/internal/special"
)

// Mass returns the integral of the density up to t, which may be negative or infinite.
func (l Law) Mass(t float64) float64 {
	mass, _, _ := l.MassAndSlopes(t)
	return mass
}

// MassAndSlopes returns Mass and its slopes.
func (l Law) MassAndSlopes(t float64) (mass, byScale, byShape float64) {
	x, p := t/l.Scale, l.Shape
	switch {
	case !(x > 0):
		return 0, 0, 0
	case math.IsInf(x, 1) && l.Family != Omori:
		return 1, 0, 0
	case math.IsInf(x, 1):
		return 1 / max(p-1, 0), 0, -p / ((p - 1) * (p - 1))
	case l.Family == Omori:
		return omoriMass(x, p)
	case l.Family == Gamma:
		return gammaMass(x, p)
	case l.Family == Weibull:
		logZ := min(p*math.Log(x), 50)
		z := math.Exp(logZ)
		flow := z * math.Exp(-z)
		return -math.Expm1(-z), -p * flow, flow * logZ
	}
	z := math.Log(x) / p
	flow := math.Exp(special.LogNormalPDF(z))
	return special.NormalCDF(z), -flow / p, -z * flow
}

// omoriMass integrates exp(−(p−1)v) over v = ln(1 + x), by series near p = 1.
func omoriMass(x, p float64) (mass, byScale, byShape float64) {
	log := math.Log1p(x)
	z := (p - 1) * log
	left := math.Exp(-z)
	first, second := (1-left)/z, (1-left*(1+z))/(z*z)
	if math.Abs(z) < 0.01 {
		first = 1 - z/2*(1-z/3*(1-z/4*(1-z/5*(1-z/6))))
		second = 1.0/2 - z*(1.0/3-z*(1.0/8-z*(1.0/30-z/144)))
	}
	return log * first, -left * x / (1 + x), -p * log * log * second
}

// gammaMass sums P(p, x) = Σₖ e⁻ˣ xᵖ⁺ᵏ/Γ(p+k+1) and its derivative term by term.
func gammaMass(x, p float64) (mass, byScale, byShape float64) {
	if x > p+38+9*math.Sqrt(p) { // under 10⁻¹⁶ is left
		return 1, 0, 0
	}
	logX := math.Log(x)
	term, score := math.Exp(p*logX-x-special.LogGamma(p+1)), logX-special.Digamma(p+1)
	byScale = -p * term
	for next := p + 1; term > 1e-17*mass; next++ {
		mass += term
		byShape += term * score
		inverse := 1 / next
		term *= x * inverse
		score -= inverse
	}
	return min(mass, 1), byScale, p * byShape
}
