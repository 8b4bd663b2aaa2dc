// Package lag holds the four laws of the delay between an event and its offspring.
package lag

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"understory/internal/dense"
	"understory/internal/special"
)

// Family names a law.
type Family string

// The families, with x = t/scale and p the shape. Omori's is not normalised, so
// that p ≤ 1, where its mass is infinite, needs no special case.
const (
	Omori     Family = "omori"     // (1 + x)⁻ᵖ
	Gamma     Family = "gamma"     // xᵖ⁻¹ e⁻ˣ/Γ(p)
	Weibull   Family = "weibull"   // p xᵖ⁻¹ exp(−xᵖ)
	LogNormal Family = "lognormal" // ln x is Gaussian with sd p
)

// Shapes returns the range of shapes over which a family is computed accurately.
func (f Family) Shapes() (low, high float64) {
	switch f {
	case Gamma:
		return 0.02, 400
	case LogNormal:
		return 0.05, 50
	}
	return 0.02, 20
}

// Law is one member of a family. Its slopes are derivatives with respect to the
// logarithms of Scale and Shape.
type Law struct {
	Family       Family
	Scale, Shape float64
}

// Density returns the density at a positive lag.
func (l Law) Density(t float64) float64 {
	x, p := t/l.Scale, l.Shape
	switch l.Family {
	case Omori:
		return math.Exp(-p*math.Log1p(x)) / l.Scale
	case Gamma:
		return math.Exp(p*math.Log(x)-x-special.LogGamma(p)) / t
	case Weibull:
		logZ := p * math.Log(x)
		return p * math.Exp(logZ-math.Exp(logZ)) / t
	}
	return math.Exp(special.LogNormalPDF(math.Log(x)/p)) / (p * t)
}

// Fill sets the density and its two slopes at positive lags, given their logarithms.
func (l Law) Fill(density, byScale, byShape, lags, logLags []float64) {
	n, p, logScale, rate := len(lags), l.Shape, math.Log(l.Scale), 1/l.Scale
	density, byScale, byShape, logLags = density[:n], byScale[:n], byShape[:n], logLags[:n]
	switch l.Family {
	case Omori:
		for i, t := range lags {
			log := p * math.Log(1+t*rate)
			density[i], byScale[i], byShape[i] = -log-logScale, p*t/(l.Scale+t)-1, -log
		}
	case Gamma:
		logGamma, digamma := special.LogGamma(p), special.Digamma(p)
		for i, t := range lags {
			x, logX := t*rate, logLags[i]-logScale
			density[i], byScale[i], byShape[i] = p*logX-x-logGamma-logLags[i], x-p, p*(logX-digamma)
		}
	case Weibull:
		for i, log := range logLags {
			byShape[i] = min(p*(log-logScale), 50) // keeps 0·∞ out of the far tail
		}
		dense.Exp(byScale, byShape)
		logP := math.Log(p)
		for i, logZ := range byShape {
			z := byScale[i]
			density[i], byScale[i], byShape[i] = logP+logZ-z-logLags[i], p*(z-1), 1+(1-z)*logZ
		}
	case LogNormal:
		constant, inverse := math.Log(p)+special.LogTwoPi/2, 1/p
		for i, log := range logLags {
			z := (log - logScale) * inverse
			density[i], byScale[i], byShape[i] = -z*z/2-constant-log, z*inverse, z*z-1
		}
	}
	dense.Exp(density, density)
	for i, g := range density {
		byScale[i] *= g
		byShape[i] *= g
	}
}

// Mode returns the lag beyond which the density only falls.
func (l Law) Mode() float64 {
	switch p := l.Shape; {
	case l.Family == LogNormal:
		return l.Scale * math.Exp(-p*p)
	case l.Family == Omori || p <= 1:
		return 0
	case l.Family == Gamma:
		return l.Scale * (p - 1)
	default:
		return l.Scale * math.Pow(1-1/p, 1/p)
	}
}

// Sharpness returns about the reciprocal of the width of the law's finest feature, in log lag.
func (l Law) Sharpness() float64 {
	switch l.Family {
	case Weibull:
		return l.Shape
	case LogNormal:
		return 1 / l.Shape
	}
	return math.Sqrt(l.Shape)
}

// Quantile reverses Mass.
func (l Law) Quantile(mass float64) float64 {
	switch p := l.Shape; l.Family {
	case Omori:
		if p == 1 {
			return l.Scale * math.Expm1(mass)
		}
		return l.Scale * math.Expm1(math.Log1p(max((1-p)*mass, -1))/(1-p))
	case Gamma:
		// Where the series' first term is exact; gonum's inverse is not, that far down.
		if x := math.Exp((math.Log(mass) + special.LogGamma(p+1)) / p); x < 1e-12 {
			return l.Scale * x
		}
		return l.Scale * mathext.GammaIncRegInv(p, min(mass, 1))
	case Weibull:
		return l.Scale * math.Pow(-math.Log1p(-min(mass, 1)), 1/p)
	default:
		return l.Scale * math.Exp(p*mathext.NormalQuantile(min(mass, 1)))
	}
}
