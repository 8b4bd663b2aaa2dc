package field

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"understory/internal/dense"
)

// spectra holds the kernels that have no closed-form overlap, each given by its
// shape on the unit disc and prepared on first use.
var spectra = map[Kernel]func() *spectrum{
	Exponential:  lazySpectrum(func(r float64) float64 { return math.Exp(-16 * r) }),
	Spherical:    lazySpectrum(func(r float64) float64 { return 1 - 1.5*r + 0.5*r*r*r }),
	Hemisphere:   lazySpectrum(func(r float64) float64 { return math.Sqrt(1 - r*r) }),
	Epanechnikov: lazySpectrum(func(r float64) float64 { return 1 - r*r }),
	Tricube:      lazySpectrum(func(r float64) float64 { u := 1 - r*r*r; return u * u * u }),
	Cone:         lazySpectrum(func(r float64) float64 { return 1 - r }),
}

const (
	seriesTerms   = 192 // of the Fourier–Bessel series
	seriesPieces  = 256 // between the distances at which it is summed
	frequencyStep = 0.2
)

// spectrum is the Hankel transform of a kernel of unit radius and unit L² norm.
// Kernels of radii a and b overlap only within S = a + b, so their convolution
// is the Fourier–Bessel series
//
//	overlap(r) = Σ_n ab·f̂(a·j_n/S)·f̂(b·j_n/S) · J₀(j_n·r/S) / (π S² J₁(j_n)²)
//
// over the zeros j_n of J₀.
type spectrum struct {
	value, slope []float64 // at multiples of frequencyStep
	radius       float64   // of the kernel whose range is 1
}

func lazySpectrum(shape func(r float64) float64) func() *spectrum {
	return sync.OnceValue(func() *spectrum {
		s := transform(shape)
		s.radius = 1
		s.radius = 1 / reachOf(func(r, value, slope []float64) { s.overlap(1, 1, r, value, slope) })
		return s
	})
}

// transform integrates over r = sin θ, which removes a vertical edge at the rim.
func transform(shape func(r float64) float64) *spectrum {
	const points = 256
	radii, weights := make([]float64, points), make([]float64, points)
	quad.Legendre{}.FixedLocations(radii, weights, 0, math.Pi/2)
	energy := 0.0
	for i, angle := range radii {
		radii[i] = math.Sin(angle)
		weights[i] *= 2 * math.Pi * radii[i] * math.Cos(angle) * shape(radii[i])
		energy += weights[i] * shape(radii[i])
	}
	count := int(math.Ceil(seriesTerms*math.Pi/frequencyStep)) + 1
	s := &spectrum{value: make([]float64, count), slope: make([]float64, count)}
	for i, r := range radii {
		weight := weights[i] / math.Sqrt(energy)
		for n := range count {
			s.value[n] += weight * math.J0(float64(n)*frequencyStep*r)
			s.slope[n] -= weight * r * frequencyStep * math.J1(float64(n)*frequencyStep*r)
		}
	}
	return s
}

func (s *spectrum) overlap(a, b float64, r, value, slope []float64) {
	basis := besselBasis()
	share := a / (a + b)
	var terms [seriesTerms]float64
	for n, zero := range basis.zeros {
		first, _ := hermite(s.value, s.slope, share*zero/frequencyStep)
		second, _ := hermite(s.value, s.slope, (1-share)*zero/frequencyStep)
		terms[n] = share * (1 - share) * first * second
	}
	var sum, sumSlope [seriesPieces + 1]float64
	for i := range sum {
		sum[i] = dense.Dot(basis.value[i][:], terms[:])
		sumSlope[i] = dense.Dot(basis.slope[i][:], terms[:])
	}
	perLength := seriesPieces / ((a + b) * s.radius)
	for i, h := range r {
		value[i], slope[i] = 0, 0
		if h*perLength < seriesPieces {
			value[i], slope[i] = hermite(sum[:], sumSlope[:], h*perLength)
			slope[i] *= perLength
		}
	}
}

// hermite interpolates a function known with its slopes at 0, 1, 2, ….
func hermite(values, slopes []float64, x float64) (value, slope float64) {
	i := int(x)
	t := x - float64(i)
	c := cubic(values[i], values[i+1], slopes[i], slopes[i+1])
	return c[0] + t*(c[1]+t*(c[2]+t*c[3])), c[1] + t*(2*c[2]+3*t*c[3])
}

// basis holds J₀(j_n·t)/(π J₁(j_n)²) at t = i/seriesPieces, and its slope in i.
type basis struct {
	zeros        [seriesTerms]float64
	value, slope [seriesPieces + 1][seriesTerms]float64
}

var besselBasis = sync.OnceValue(func() *basis {
	b := new(basis)
	for n := range b.zeros {
		zero := (float64(n) + 0.75) * math.Pi
		for range 5 {
			zero += math.J0(zero) / math.J1(zero)
		}
		b.zeros[n] = zero
		norm := math.Pi * math.J1(zero) * math.J1(zero)
		for i := range b.value {
			x := zero * float64(i) / seriesPieces
			b.value[i][n] = math.J0(x) / norm
			b.slope[i][n] = -math.J1(x) * zero / seriesPieces / norm
		}
	}
	return b
})
