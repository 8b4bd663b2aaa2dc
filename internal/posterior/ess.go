package posterior

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// ess sums autocorrelations in pairs while these are positive, and forces them
// to fall (Geyer 1992). Its end rules are those of R's posterior package.
func (h halfChains) ess() float64 {
	if !h.diagnosable() {
		return math.NaN()
	}
	means, within, marginal := h.variances()
	covariance := newAutocovariance(h, means)
	correlation := func(lag int) float64 { return 1 - (within-covariance.at(lag))/marginal }

	even, pair := 1.0, 1+correlation(1)
	time, ceiling, lag := -1.0, math.Inf(1), 0
	for lag < h.length-5 && pair > 0 {
		ceiling = min(ceiling, pair)
		time += 2 * ceiling
		lag += 2
		even = correlation(lag)
		pair = even + correlation(lag+1)
	}
	switch {
	case lag == 0:
		time = 2
	case even > 0 || pair >= 0:
		time += even
	}
	draws := float64(len(h.values))
	return draws / max(time, 1/math.Log10(draws))
}

// directLags is about where one transform becomes cheaper than further sums.
// Chains that mix well stop long before it.
const directLags = 128

// autocovariance gives the mean over half chains of their autocovariances.
type autocovariance struct {
	centred halfChains
	all     []float64 // every lag, once transformed
}

func newAutocovariance(h halfChains, means []float64) autocovariance {
	centred := halfChains{slices.Clone(h.values), h.length}
	for c, mean := range means {
		floats.AddConst(-mean, centred.values[c*h.length:(c+1)*h.length])
	}
	return autocovariance{centred: centred}
}

func (a *autocovariance) at(lag int) float64 {
	if lag > directLags {
		if a.all == nil {
			a.transform()
		}
		return a.all[lag]
	}
	sum := 0.0
	for half := range slices.Chunk(a.centred.values, a.centred.length) {
		sum += floats.Dot(half[lag:], half[:len(half)-lag])
	}
	return sum / float64(len(a.centred.values))
}

func (a *autocovariance) transform() {
	size := 1 << bits.Len(uint(2*a.centred.length-1))
	fft := fourier.NewFFT(size)
	padded := make([]float64, size)
	spectrum, power := make([]complex128, size/2+1), make([]complex128, size/2+1)
	for half := range slices.Chunk(a.centred.values, a.centred.length) {
		copy(padded, half)
		for i, c := range fft.Coefficients(spectrum, padded) {
			power[i] += complex(real(c)*real(c)+imag(c)*imag(c), 0)
		}
	}
	a.all = fft.Sequence(padded, power)
	floats.Scale(1/(float64(size)*float64(len(a.centred.values))), a.all)
}
