package random

import (
	"fmt"
	"math"
	"sort"
)

// Categorical returns an index with probability in proportion to its weight.
// Weights are not negative, and their sum is positive and finite.
func (s *Stream) Categorical(weights []float64) int {
	total := 0.0
	for _, w := range weights {
		total += w
	}
	target, running := s.below(total), 0.0
	for i, w := range weights {
		if running += w; target < running {
			return i
		}
	}
	panic("unreachable: the running sum ends at total")
}

// CategoricalLog is Categorical for the logarithms of weights, which it leaves
// unchanged. At least one is finite.
func (s *Stream) CategoricalLog(logWeights []float64) int {
	top := math.Inf(-1)
	for _, w := range logWeights {
		top = max(top, w)
	}
	var onStack [64]float64
	weights := onStack[:0]
	for _, w := range logWeights {
		weights = append(weights, math.Exp(w-top))
	}
	return s.Categorical(weights)
}

// Cumulative is Categorical for running sums of weights, in logarithmic time.
func (s *Stream) Cumulative(sums []float64) int {
	target := s.below(sums[len(sums)-1])
	return sort.Search(len(sums), func(i int) bool { return target < sums[i] })
}

// below returns a uniform variate on [0, total).
func (s *Stream) below(total float64) float64 {
	if !(total > 0 && total <= math.MaxFloat64) {
		panic(fmt.Sprintf("random: weights sum to %g", total))
	}
	for {
		if u := s.Float64() * total; u < total { // subnormal products can round up
			return u
		}
	}
}

// Multinomial fills counts with the outcome of n Categorical draws.
func (s *Stream) Multinomial(counts []int, n int, weights []float64) {
	// Going backwards, each class competes with the sum of those before it.
	sums := make([]float64, len(weights)+1)
	for i, w := range weights {
		sums[i+1] = sums[i] + w
	}
	for i := len(weights) - 1; i >= 0; i-- {
		counts[i] = 0
		if n > 0 {
			counts[i] = s.Binomial(n, weights[i]/sums[i+1])
			n -= counts[i]
		}
	}
}
