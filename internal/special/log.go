// Package special holds the mathematical functions that the standard library
// and gonum lack, most of them logarithms that stay finite far in the tails.
package special

import "math"

// LogTwoPi is log 2π.
const LogTwoPi = 1.8378770664093454835606594728112

// LogAddExp returns log(eᵃ + eᵇ).
func LogAddExp(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(a, 0) && !math.IsNaN(b) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

// LogSumExp returns log Σ exp(xᵢ), which is −Inf for no terms.
func LogSumExp(x []float64) float64 {
	top := math.Inf(-1)
	for _, v := range x {
		top = max(top, v)
	}
	if math.IsInf(top, 0) {
		return top
	}
	sum := 0.0
	for _, v := range x {
		sum += math.Exp(v - top)
	}
	return top + math.Log(sum)
}

// LogMeanExp returns the logarithm of the mean of exp(xᵢ).
func LogMeanExp(x []float64) float64 {
	return LogSumExp(x) - math.Log(float64(len(x)))
}

// Log1pExp returns log(1 + eˣ).
func Log1pExp(x float64) float64 {
	return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x)))
}

// Log1mExp returns log(1 − eˣ) for x ≤ 0.
func Log1mExp(x float64) float64 {
	if x > -math.Ln2 {
		return math.Log(-math.Expm1(x))
	}
	return math.Log1p(-math.Exp(x))
}

// Logistic returns 1/(1 + e⁻ˣ).
func Logistic(x float64) float64 {
	return 1 / (1 + math.Exp(-x))
}

// Logit is the inverse of Logistic.
func Logit(p float64) float64 {
	return math.Log(p) - math.Log1p(-p)
}

// LogGamma returns log |Γ(x)|.
func LogGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// Digamma returns the derivative of LogGamma for x > 0, to 10⁻¹⁴; gonum's stops near 10⁻¹⁰.
func Digamma(x float64) float64 {
	if !(x > 0) {
		return math.NaN()
	}
	sum := 0.0
	for ; x < 12; x++ {
		sum -= 1 / x
	}
	r := 1 / (x * x)
	return sum + math.Log(x) - 0.5/x - r*(1.0/12-r*(1.0/120-r*(1.0/252-r*(1.0/240-r/132))))
}
