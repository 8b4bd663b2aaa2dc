package random

import "math"

// smallestNormal is the least float64 with full precision.
const smallestNormal = 0x1p-1022

// Gamma returns a variate with mean shape/rate. It is never 0: with a tiny
// shape, values that underflow come back as 2.2e-308, and LogGamma keeps them.
func (s *Stream) Gamma(shape, rate float64) float64 {
	switch {
	case !(shape > 0 && rate > 0):
		return math.NaN()
	case shape < 1:
		return max(s.gammaFromOne(shape+1)*math.Exp(-s.ExpFloat64()/shape)/rate, smallestNormal)
	}
	return s.gammaFromOne(shape) / rate
}

// LogGamma returns the logarithm of a gamma variate of rate 1.
func (s *Stream) LogGamma(shape float64) float64 {
	switch {
	case !(shape > 0):
		return math.NaN()
	case shape < 1:
		// Gamma(a) has the law of Gamma(a+1)·U^(1/a).
		return math.Log(s.gammaFromOne(shape+1)) - s.ExpFloat64()/shape
	}
	return math.Log(s.gammaFromOne(shape))
}

// gammaFromOne is Marsaglia and Tsang's (2000) method, for shape ≥ 1.
func (s *Stream) gammaFromOne(shape float64) float64 {
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		z := s.NormFloat64()
		v := 1 + c*z
		if v <= 0 {
			continue
		}
		v *= v * v
		u, zz := s.Open(), z*z
		if u < 1-0.0331*zz*zz || math.Log(u) < zz/2+d*(1-v+math.Log(v)) {
			return d * v
		}
	}
}

// InverseGamma returns a variate whose reciprocal is Gamma(shape, rate = scale).
func (s *Stream) InverseGamma(shape, scale float64) float64 {
	return 1 / s.Gamma(shape, scale)
}

// ChiSquared returns a χ² variate.
func (s *Stream) ChiSquared(degrees float64) float64 {
	return s.Gamma(degrees/2, 0.5)
}

// StudentT returns a standard t variate.
func (s *Stream) StudentT(degrees float64) float64 {
	return s.NormFloat64() * math.Sqrt(degrees/s.ChiSquared(degrees))
}

// Beta returns a variate with mean a/(a+b), strictly between 0 and 1.
func (s *Stream) Beta(a, b float64) float64 {
	var odds float64 // against
	if a >= 1 && b >= 1 {
		odds = s.gammaFromOne(b) / s.gammaFromOne(a)
	} else {
		odds = math.Exp(s.LogGamma(b) - s.LogGamma(a))
	}
	return min(max(1/(1+odds), smallestNormal), 1-0x1p-53)
}

// Dirichlet fills dst with positive shares that sum to 1, with means in
// proportion to alpha. The two slices may be the same.
func (s *Stream) Dirichlet(dst, alpha []float64) {
	dst = dst[:len(alpha)]
	largest := 0.0
	for _, a := range alpha {
		largest = max(largest, a)
	}
	if largest >= 0.5 {
		for i, a := range alpha {
			dst[i] = s.Gamma(a, 1)
		}
	} else {
		s.scaledTinyGammas(dst, alpha)
	}
	total := 0.0
	for _, g := range dst {
		total += g
	}
	for i, g := range dst {
		dst[i] = max(g/total, smallestNormal)
	}
}

// scaledTinyGammas divides gamma variates by their largest, as all might underflow.
func (s *Stream) scaledTinyGammas(dst, alpha []float64) {
	top := math.Inf(-1)
	for i, a := range alpha {
		dst[i] = s.LogGamma(a)
		top = max(top, dst[i])
	}
	for i, g := range dst {
		dst[i] = math.Exp(g - top)
	}
}
