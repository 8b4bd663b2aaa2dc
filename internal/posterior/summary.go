package posterior

import (
	"math"
	"slices"
)

// Summary describes one parameter. The diagnostics are those of Vehtari,
// Gelman, Simpson, Carpenter and Bürkner (2021). They are NaN for a constant,
// for draws that are not all finite, and for chains of under 6 draws.
type Summary struct {
	Mean, SD        float64
	Q025, Q50, Q975 float64
	Rhat            float64 // the larger of the rank-normalised and folded split R̂
	ESSBulk         float64
	ESSTail         float64 // the smaller for the 5% and 95% quantiles; NaN if either is the maximum
}

// Summarise describes the chains of one parameter. Diagnostics use the same
// number of draws from each chain: the last, as many as the shortest has.
func Summarise(chains [][]float64) Summary {
	sorted := slices.Concat(chains...)
	slices.Sort(sorted)
	s := describe(sorted)
	halves := split(chains)
	if !halves.diagnosable() {
		return s
	}
	scores := normalScores(len(halves.values))
	bulk := halves.ranked(scores)
	s.Rhat, s.ESSBulk = bulk.rhat(), bulk.ess()
	folded := halves.mapped(func(x float64) float64 { return math.Abs(x - s.Q50) })
	if folded.diagnosable() {
		s.Rhat = max(s.Rhat, folded.ranked(scores).rhat())
	}
	s.ESSTail = min(halves.below(Quantile(sorted, 0.05)).ess(), halves.below(Quantile(sorted, 0.95)).ess())
	return s
}

// Describe is Summarise without the diagnostics, for draws in any order.
func Describe(draws []float64) Summary {
	sorted := slices.Clone(draws)
	slices.Sort(sorted)
	return describe(sorted)
}

func describe(sorted []float64) Summary {
	nan := math.NaN()
	s := Summary{nan, nan, nan, nan, nan, nan, nan, nan}
	if len(sorted) == 0 || math.IsNaN(sorted[0]) { // NaN sorts first
		return s
	}
	s.Q025, s.Q50, s.Q975 = Quantile(sorted, 0.025), Quantile(sorted, 0.5), Quantile(sorted, 0.975)
	if sorted[0] == sorted[len(sorted)-1] {
		s.Mean, s.SD = sorted[0], 0
		return s
	}
	mean, variance := meanVariance(sorted)
	s.Mean, s.SD = mean, math.Sqrt(variance)
	return s
}

// Quantile interpolates between sorted values, as R does by default (type 7).
func Quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 || !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	whole, share := math.Modf(p * float64(len(sorted)-1))
	low := sorted[int(whole)]
	if share == 0 || low == sorted[int(whole)+1] {
		return low
	}
	return (1-share)*low + share*sorted[int(whole)+1]
}

// ESSMean returns the effective sample size for the mean, without ranking.
func ESSMean(chains [][]float64) float64 {
	return split(chains).ess()
}

// MCSE returns the Monte Carlo standard error of the mean.
func MCSE(chains [][]float64) float64 {
	_, variance := meanVariance(slices.Concat(chains...))
	return math.Sqrt(variance / ESSMean(chains))
}

// RhatBasic returns the split R̂ of the draws as they are, without ranking.
func RhatBasic(chains [][]float64) float64 {
	return split(chains).rhat()
}

func meanVariance(x []float64) (mean, variance float64) {
	for _, v := range x {
		mean += v
	}
	mean /= float64(len(x))
	for _, v := range x {
		variance += (v - mean) * (v - mean)
	}
	return mean, variance / float64(len(x)-1)
}
