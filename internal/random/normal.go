package random

import "math"

// Normal returns a Gaussian variate.
func (s *Stream) Normal(mean, sd float64) float64 {
	return mean + sd*s.NormFloat64()
}

// Normals fills dst with standard Gaussian variates.
func (s *Stream) Normals(dst []float64) {
	for i := range dst {
		dst[i] = s.NormFloat64()
	}
}

// Uniform returns a variate between low and high.
func (s *Stream) Uniform(low, high float64) float64 {
	return low + (high-low)*s.Float64()
}

// TruncatedNormal returns a Gaussian variate given that it lies in [low, high].
// Either bound may be infinite. It is exact, and takes few trials however
// narrow or far out the interval is (Robert 1995).
func (s *Stream) TruncatedNormal(mean, sd, low, high float64) float64 {
	a, b := (low-mean)/sd, (high-mean)/sd
	var z float64
	switch {
	case !(sd > 0 && a <= b):
		return math.NaN()
	case a == b:
		return low
	case a >= 0:
		z = s.normalTail(a, b)
	case b <= 0:
		z = -s.normalTail(-b, -a)
	default:
		z = s.normalAroundZero(a, b)
	}
	return min(max(mean+sd*z, low), high)
}

func (s *Stream) normalAroundZero(a, b float64) float64 {
	if b-a < 2 {
		return s.normalByUniform(a, b, 0)
	}
	for {
		if z := s.NormFloat64(); a <= z && z <= b {
			return z
		}
	}
}

// normalTail draws from [a, b] with 0 ≤ a.
func (s *Stream) normalTail(a, b float64) float64 {
	if a > 1e100 { // a² might overflow, and the excess over a is far below rounding
		return a
	}
	rate := (a + math.Sqrt(a*a+4)) / 2
	if (b-a)*rate < 1 {
		return s.normalByUniform(a, b, a)
	}
	for {
		z := a + s.ExpFloat64()/rate
		if z <= b && (z-rate)*(z-rate) <= 2*s.ExpFloat64() {
			return z
		}
	}
}

// normalByUniform draws from a short interval whose density is highest at peak.
func (s *Stream) normalByUniform(a, b, peak float64) float64 {
	for {
		if z := s.Uniform(a, b); (z-peak)*(z+peak) <= 2*s.ExpFloat64() {
			return z
		}
	}
}
