// Package kernel holds the dispersal kernels and their integrals over windows.
package kernel

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"understory/internal/random"
	"understory/internal/special"
)

// Family names a kernel. With s = r/a, the densities in the plane are
//
//	gaussian           exp(−s²) / πa²
//	exponential        exp(−s) / 2πa²
//	exponential_power  b·exp(−sᵇ) / 2πa²Γ(2/b)
//	2dt                b·(1 + s²)^(−b−1) / πa²
//	weibull            b·sᵇ·exp(−sᵇ) / 2πr²
//	lognormal          exp(−log²s / 2b²) / (2π)^(3/2)·b·r²
type Family string

// The families.
const (
	Gaussian    Family = "gaussian"
	Exponential Family = "exponential"
	Power       Family = "exponential_power"
	TwoDT       Family = "2dt"
	Weibull     Family = "weibull"
	LogNormal   Family = "lognormal"
)

// Families lists every kernel.
var Families = []Family{Gaussian, Exponential, Power, TwoDT, Weibull, LogNormal}

const eulerGamma = 0.5772156649015329

// HasShape reports whether b is a parameter.
func (f Family) HasShape() bool { return f != Gaussian && f != Exponential }

// FiniteAtZero reports whether the density has a positive limit at r = 0.
func (f Family) FiniteAtZero() bool { return f != Weibull && f != LogNormal }

// LeastShape is the bound that b stays above. A 2Dt kernel has no mean below ½.
func (f Family) LeastShape() float64 {
	if f == TwoDT {
		return 0.5
	}
	return 0
}

// meanLog is the mean of log s.
func (f Family) meanLog(b float64) float64 {
	switch f {
	case Gaussian, Weibull:
		return -eulerGamma / b
	case Exponential, Power:
		return special.Digamma(2/b) / b
	case TwoDT:
		return -(eulerGamma + special.Digamma(b)) / 2
	default:
		return 0
	}
}

// Kernel is one member of a family.
type Kernel struct {
	Family   Family
	LogScale float64 // log a
	Shape    float64 // b

	size, free float64
}

// New takes unconstrained coordinates: size is the mean of log r, which data
// fix almost independently of the shape, and b = LeastShape + exp(free).
func New(f Family, size, free float64) Kernel {
	b := f.LeastShape() + math.Exp(free)
	switch f {
	case Gaussian:
		b = 2
	case Exponential:
		b = 1
	default:
	}
	return Kernel{Family: f, LogScale: size - f.meanLog(b), Shape: b, size: size, free: free}
}

// WithMean returns the kernel of a given mean distance and shape b.
func WithMean(f Family, mean, shape float64) Kernel {
	free := 0.0
	if f.HasShape() {
		free = math.Log(shape - f.LeastShape())
	}
	return New(f, math.Log(mean/New(f, 0, free).Mean()), free)
}

// Coordinates returns the arguments of New.
func (k Kernel) Coordinates() (size, free float64) { return k.size, k.free }

// Widened returns the kernel with every distance multiplied by exp(by).
func (k Kernel) Widened(by float64) Kernel { return New(k.Family, k.size+by, k.free) }

// Mean returns the mean distance.
func (k Kernel) Mean() float64 {
	b, logMean := k.Shape, 0.0
	switch k.Family {
	case Gaussian, Weibull:
		logMean = special.LogGamma(1 + 1/b)
	case Exponential, Power:
		logMean = special.LogGamma(3/b) - special.LogGamma(2/b)
	case TwoDT:
		logMean = special.LogGamma(1.5) + special.LogGamma(b-0.5) - special.LogGamma(b)
	case LogNormal:
		logMean = b * b / 2
	}
	return math.Exp(k.LogScale + logMean)
}

// Quantile returns the distance within which a share p falls.
func (k Kernel) Quantile(p float64) float64 {
	b, logS := k.Shape, 0.0
	switch k.Family {
	case Gaussian, Weibull:
		logS = math.Log(-math.Log1p(-p)) / b
	case Exponential, Power:
		logS = math.Log(mathext.GammaIncRegInv(2/b, p)) / b
	case TwoDT:
		logS = math.Log(math.Expm1(-math.Log1p(-p)/b)) / 2
	case LogNormal:
		logS = b * mathext.NormalQuantile(p)
	}
	return math.Exp(k.LogScale + logS)
}

// Draw returns a random distance.
func (k Kernel) Draw(stream *random.Stream) float64 {
	if k.Family == Exponential || k.Family == Power {
		return math.Exp(k.LogScale + stream.LogGamma(2/k.Shape)/k.Shape)
	}
	return k.Quantile(stream.Open())
}

// Tail returns the share that goes farther than exp(logR).
func (k Kernel) Tail(logR float64) float64 {
	b, t := k.Shape, logR-k.LogScale
	switch k.Family {
	case Gaussian, Weibull:
		return math.Exp(-math.Exp(b * t))
	case Exponential:
		s := math.Exp(t)
		return (1 + s) * math.Exp(-s)
	case Power:
		x := math.Exp(b * t)
		if !(x < 1e6) {
			return 0
		}
		return mathext.GammaIncRegComp(2/b, x)
	case TwoDT:
		return math.Exp(-b * special.Log1pExp(2*t))
	default:
		return special.NormalCDF(-t / b)
	}
}

// Sound reports whether the coordinates are in the range where the formulas
// hold their precision. Everything that data can support is far inside it.
func (k Kernel) Sound() bool { return math.Abs(k.size) < 60 && math.Abs(k.free) < 5 }
