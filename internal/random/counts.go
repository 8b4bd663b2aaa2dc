package random

import (
	"fmt"
	"math"
)

// MaxPoissonMean is the largest mean that Poisson accepts.
const MaxPoissonMean = 1e15

// Bernoulli returns true with probability p.
func (s *Stream) Bernoulli(p float64) bool {
	return s.Float64() < p
}

// Accept makes a Metropolis decision: true with probability min(1, exp(logRatio)).
// NaN is refused.
func (s *Stream) Accept(logRatio float64) bool {
	return logRatio >= 0 || s.ExpFloat64() > -logRatio
}

// Poisson returns a count with the given mean, from 0 to MaxPoissonMean.
func (s *Stream) Poisson(mean float64) int {
	if !(mean >= 0 && mean <= MaxPoissonMean) {
		panic(fmt.Sprintf("random: Poisson mean %g", mean))
	}
	count := 0
	// The rejection test loses its digits at huge means, so skip ahead to the
	// time of an arrival that, ten sd early, is certain to precede the end.
	for mean > 1e8 {
		arrivals := math.Floor(mean - 10*math.Sqrt(mean))
		count += int(arrivals)
		mean = max(0, mean-s.gammaFromOne(arrivals))
	}
	if mean >= 10 {
		return count + s.poissonByRejection(mean)
	}
	u, mass := s.Float64(), math.Exp(-mean)
	for k := 1.0; u >= mass && mass > 0; k++ {
		u -= mass
		mass *= mean / k
		count++
	}
	return count
}

// poissonByRejection is Hörmann's (1993) transformed rejection with squeeze.
func (s *Stream) poissonByRejection(mean float64) int {
	b := 0.931 + 2.53*math.Sqrt(mean)
	a := -0.059 + 0.02483*b
	for {
		u, v := s.Open()-0.5, s.Open()
		edge := 0.5 - math.Abs(u)
		k := math.Floor((2*a/edge+b)*u + mean + 0.43)
		if edge >= 0.07 && v <= 0.9277-3.6224/(b-2) {
			return int(k)
		}
		if k < 0 || edge < 0.013 && v > edge {
			continue
		}
		logFactorial, _ := math.Lgamma(k + 1)
		hat := (1.1239 + 1.1328/(b-3.4)) / (a/(edge*edge) + b)
		if math.Log(v*hat) <= k*math.Log(mean)-mean-logFactorial {
			return int(k)
		}
	}
}

// PositivePoisson returns a Poisson count given that it is at least 1.
func (s *Stream) PositivePoisson(mean float64) int {
	// What is left of the interval after its first arrival.
	left := mean + math.Log1p(s.Float64()*math.Expm1(-mean))
	return 1 + s.Poisson(max(left, 0))
}

// NegativeBinomial returns a count with variance mean + mean²/size.
func (s *Stream) NegativeBinomial(mean, size float64) int {
	return s.Poisson(mean * s.Gamma(size, size))
}

// Binomial returns the number of successes in n trials.
func (s *Stream) Binomial(n int, p float64) int {
	if !(n >= 0 && p >= 0 && p <= 1) {
		panic(fmt.Sprintf("random: binomial with %d trials of probability %g", n, p))
	}
	successes := 0
	// The median of n uniforms settles half of the trials at once.
	for n > 32 {
		rank := (n + 1) / 2
		if median := s.Beta(float64(rank), float64(n+1-rank)); median <= p {
			successes, n, p = successes+rank, n-rank, (p-median)/(1-median)
		} else {
			n, p = rank-1, p/median
		}
	}
	for range n {
		if s.Float64() < p {
			successes++
		}
	}
	return successes
}
