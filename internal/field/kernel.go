package field

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"understory/internal/dense"
)

// Kernel names the weight function of the moving average.
type Kernel string

// Rough is the kernel whose field has the covariance exp(−h/range). The others
// are named for their own shape, not for that of their covariance.
const (
	Rough        Kernel = "rough"
	Bell         Kernel = "gaussian"
	Exponential  Kernel = "exponential"
	Disc         Kernel = "disc"
	Spherical    Kernel = "spherical"
	Hemisphere   Kernel = "hemisphere"
	Epanechnikov Kernel = "epanechnikov"
	Tricube      Kernel = "tricube"
	Cone         Kernel = "cone"
)

// Kernels lists every kernel.
var Kernels = []Kernel{Rough, Bell, Exponential, Disc, Spherical, Hemisphere, Epanechnikov, Tricube, Cone}

// overlap fills value with the convolution of two kernels of ranges a and b at
// the distances r, and slope with its derivative in r.
func (k Kernel) overlap(a, b float64, r, value, slope []float64) {
	switch k {
	case Rough:
		roughOverlap(a, b, r, value, slope)
	case Bell:
		bellOverlap(a, b, r, value, slope)
	case Disc:
		discOverlap(a*discRadius, b*discRadius, r, value, slope)
	default:
		spectra[k]().overlap(a, b, r, value, slope)
	}
}

// negligible is an exponent below which products would turn subnormal, and slow.
const negligible = -80

// bellOverlap is 2ab/(a² + b²) · exp(−2r²/(a² + b²)).
func bellOverlap(a, b float64, r, value, slope []float64) {
	rate := 2 / (a*a + b*b)
	for i, h := range r {
		value[i] = max(negligible, -rate*h*h)
	}
	dense.Exp(value, value)
	for i, h := range r {
		value[i] *= a * b * rate
		slope[i] = -2 * rate * h * value[i]
	}
}

// roughOverlap convolves kernels of spectra a(1 + a²ω²)^(−3/4). The product of
// two such spectra is a Beta(¾, ¾) mixture of those of exponential covariances,
//
//	overlap(r) = ab · E[exp(−r/s)/s²],   s² = u·a² + (1 − u)·b²,
//
// which is integrated over log s, where it is smooth for any ratio of ranges.
func roughOverlap(a, b float64, r, value, slope []float64) {
	clear(value)
	clear(slope)
	if a == b {
		addExponential(1, a, r, value, slope)
		return
	}
	h := math.Log(a / b)
	nodes, weights := gegenbauer()
	for j, x := range nodes {
		spread := math.Exp(h*x) * sinhc(h*(1+x)/2) * sinhc(h*(1-x)/2)
		weight := weights[j] / math.Sqrt(math.Sqrt(spread)*sinhc(h))
		addExponential(weight, math.Sqrt(a*b)*math.Exp(h*x/2), r, value, slope)
	}
}

func addExponential(weight, scale float64, r, value, slope []float64) {
	var buffer [256]float64
	rate := 1 / scale
	for first := 0; first < len(r); first += len(buffer) {
		term := buffer[:min(len(buffer), len(r)-first)]
		for i, h := range r[first : first+len(term)] {
			if term[i] = -rate * h; term[i] < negligible {
				term[i] = negligible
			}
		}
		dense.Exp(term, term)
		dense.Axpy(weight, term, value[first:first+len(term)])
		dense.Axpy(-weight*rate, term, slope[first:first+len(term)])
	}
}

// gegenbauer is the Gauss rule for the density ∝ (1 − x²)^(−¼) on [−1, 1], from
// the eigenvectors of its Jacobi matrix (Golub and Welsch 1969).
var gegenbauer = sync.OnceValues(func() (nodes, weights []float64) {
	const order, lambda = 10, 0.25
	jacobi := mat.NewSymDense(order, nil)
	for i := 1; i < order; i++ {
		n := float64(i)
		jacobi.SetSym(i-1, i, math.Sqrt(n*(n+2*lambda-1)/(4*(n+lambda)*(n+lambda-1))))
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(jacobi, true)
	eigen.VectorsTo(&vectors)
	for j := range order {
		weights = append(weights, vectors.At(0, j)*vectors.At(0, j))
	}
	return eigen.Values(nil), weights
})

// discRadius is the radius of the disc whose range is 1.
var discRadius = 1 / reachOf(func(r, value, slope []float64) { discOverlap(1, 1, r, value, slope) })

// discOverlap is the area shared by discs of radii a and b, over πab.
func discOverlap(a, b float64, r, value, slope []float64) {
	for i, h := range r {
		switch {
		case h >= a+b:
			value[i], slope[i] = 0, 0
		case h == 0 && a == b:
			value[i], slope[i] = 1, -2/(math.Pi*a)
		case h <= math.Abs(a-b):
			value[i], slope[i] = min(a, b)/max(a, b), 0
		default:
			toChord := (h*h + a*a - b*b) / (2 * h)
			half := math.Sqrt(max(0, a*a-toChord*toChord))
			area := a*a*math.Atan2(half, toChord) + b*b*math.Atan2(half, h-toChord) - h*half
			value[i], slope[i] = area/(math.Pi*a*b), -2*half/(math.Pi*a*b)
		}
	}
}

// reachOf returns the distance, below 2, at which a correlation falls to 1/e.
func reachOf(correlation func(r, value, slope []float64)) float64 {
	low, high := 0.0, 2.0
	value, slope := make([]float64, 1), make([]float64, 1)
	for range 50 {
		middle := (low + high) / 2
		if correlation([]float64{middle}, value, slope); value[0] > 1/math.E {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
