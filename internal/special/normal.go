package special

import "math"

// NormalCDF returns Φ(z), the standard normal distribution function.
func NormalCDF(z float64) float64 {
	return math.Erfc(-z/math.Sqrt2) / 2
}

// LogNormalPDF returns the logarithm of the standard normal density.
func LogNormalPDF(z float64) float64 {
	return -(z*z + LogTwoPi) / 2
}

// LogNormalCDF returns log Φ(z).
func LogNormalCDF(z float64) float64 {
	switch {
	case z > 0:
		return math.Log1p(-NormalCDF(-z))
	case z > -35:
		return math.Log(NormalCDF(z))
	}
	// Φ is about to underflow: use the asymptotic series of Mills's ratio.
	r := 1 / (z * z)
	return LogNormalPDF(z) - math.Log(-z) + math.Log1p(-r*(1-3*r*(1-5*r*(1-7*r*(1-9*r)))))
}

// LogNormalInterval returns log(Φ(high) − Φ(low)); either end may be infinite.
func LogNormalInterval(low, high float64) float64 {
	if low > 0 {
		low, high = -high, -low
	}
	upper := LogNormalCDF(high)
	if math.IsInf(upper, -1) {
		return upper
	}
	return upper + Log1mExp(LogNormalCDF(low)-upper)
}
