package special

import "math"

// LogScaledBesselI returns log(e⁻ᶻ I_order(z)) for z ≥ 0, where I is the modified
// Bessel function of the first kind and the order is from 0 to about 5.
func LogScaledBesselI(order, z float64) float64 {
	term, sum := 1.0, 1.0
	if z < 25+order*order {
		for k := 1.0; term > 1e-17*sum; k++ {
			term *= z * z / (4 * k * (k + order))
			sum += term
		}
		if order == 0 {
			return math.Log(sum) - z
		}
		return order*math.Log(z/2) - LogGamma(order+1) + math.Log(sum) - z
	}
	// Hankel's expansion: its terms fall below rounding before they begin to grow.
	for k := 1.0; math.Abs(term) > 1e-17; k++ {
		term *= ((2*k-1)*(2*k-1) - 4*order*order) / (8 * k * z)
		sum += term
	}
	return math.Log(sum) - (LogTwoPi+math.Log(z))/2
}
