// Package indices measures how far counts in areas are from complete randomness.
package indices

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"understory/internal/random"
	"understory/internal/special"
)

// Residuals returns each count's Pearson residual from one rate for all, given the areas'
// positive sizes. For equal sizes they are the counts less their mean, over its square root.
func Residuals(counts, sizes []float64) []float64 {
	rate, residuals := floats.Sum(counts)/floats.Sum(sizes), make([]float64, len(counts))
	for i, count := range counts {
		residuals[i] = (count - rate*sizes[i]) / math.Sqrt(rate*sizes[i])
	}
	return residuals
}

// Dispersion returns Pearson's χ² over its degrees of freedom, which for equal sizes is
// the variance over the mean, and its upper tail under complete randomness.
func Dispersion(residuals []float64) (index, p float64) {
	degrees, pearson := float64(len(residuals)-1), floats.Dot(residuals, residuals)
	if degrees < 1 || math.IsNaN(pearson) {
		return math.NaN(), math.NaN()
	}
	return pearson / degrees, distuv.ChiSquared{K: degrees}.Survival(pearson)
}

// Neighbours lists each area's neighbours in increasing order; the relation is symmetric.
// Each area's weights sum to 1, or to 0 if it has none.
type Neighbours [][]int

// Moran returns Moran's I, which is NaN without neighbours or variation.
func (nb Neighbours) Moran(values []float64) float64 {
	mean, cross, squares, s0 := stat.Mean(values, nil), 0.0, 0.0, 0.0
	for i, around := range nb {
		z, sum := values[i]-mean, 0.0
		for _, j := range around {
			sum += values[j] - mean
		}
		if squares += z * z; len(around) > 0 {
			cross, s0 = cross+z*sum/float64(len(around)), s0+1
		}
	}
	return float64(len(nb)) / s0 * cross / squares
}

// Variances returns the variance of I for independent Gaussian values, and over all arrangements of the given ones.
func (nb Neighbours) Variances(values []float64) (normality, randomisation float64) {
	var s0, s1, s2, squares, fourths float64
	n, mean := float64(len(nb)), stat.Mean(values, nil)
	for i, around := range nb {
		both := 0.0
		for _, j := range around {
			pair := 1/float64(len(around)) + 1/float64(len(nb[j]))
			s0, s1, both = s0+pair/2, s1+pair*pair/2, both+pair
		}
		z := values[i] - mean
		s2, squares, fourths = s2+both*both, squares+z*z, fourths+z*z*z*z
	}
	kurtosis, centre := n*fourths/(squares*squares), 1/((n-1)*(n-1))
	normality = (n*n*s1-n*s2+3*s0*s0)/((n*n-1)*s0*s0) - centre
	randomisation = (n*((n*n-3*n+3)*s1-n*s2+3*s0*s0)-kurtosis*((n*n-n)*s1-2*n*s2+6*s0*s0))/((n-1)*(n-2)*(n-3)*s0*s0) - centre
	return normality, randomisation
}

// GaussianP returns the two-sided p-value of I, given its variance.
func (nb Neighbours) GaussianP(index, variance float64) float64 {
	return 2 * special.NormalCDF(-math.Abs(index+1/float64(len(nb)-1))/math.Sqrt(variance))
}

// PermutationP returns the two-sided p-value of I among random arrangements of the values.
func (nb Neighbours) PermutationP(values []float64, permutations int, stream *random.Stream) float64 {
	observed, shuffled, above, below := nb.Moran(values), slices.Clone(values), 1.0, 1.0
	if math.IsNaN(observed) {
		return observed
	}
	for range permutations {
		stream.Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
		index := nb.Moran(shuffled)
		if index >= observed-1e-12 {
			above++
		}
		if index <= observed+1e-12 {
			below++
		}
	}
	return min(2*min(above, below)/float64(permutations+1), 1)
}
