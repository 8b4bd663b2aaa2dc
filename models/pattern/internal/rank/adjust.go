package rank

import (
	"cmp"
	"math"
	"slices"
)

// Adjustment is a way to allow for many tests.
type Adjustment string

// The adjustments.
const (
	BenjaminiHochberg  Adjustment = "bh"   // false discovery rate, for independent or positively dependent tests
	BenjaminiYekutieli Adjustment = "by"   // false discovery rate, under any dependence
	Holm               Adjustment = "holm" // the chance of any false discovery
)

// Adjust returns the adjusted p-values of one family. A NaN stays so, and is not counted.
func (a Adjustment) Adjust(p []float64) []float64 {
	var order []int
	for i, value := range p {
		if !math.IsNaN(value) {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(p[i], p[j]) })
	adjusted, m := slices.Clone(p), float64(len(order))
	if a == Holm {
		highest := 0.0
		for k, i := range order {
			highest = max(highest, min(1, (m-float64(k))*p[i]))
			adjusted[i] = highest
		}
		return adjusted
	}
	factor := 1.0
	for k := 2; k <= len(order) && a == BenjaminiYekutieli; k++ {
		factor += 1 / float64(k)
	}
	lowest := 1.0
	for k, i := range slices.Backward(order) {
		lowest = min(lowest, p[i]*(factor*m/float64(k+1)))
		adjusted[i] = lowest
	}
	return adjusted
}
