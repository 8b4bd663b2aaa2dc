package rank

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Scalar is a Monte Carlo test of one number.
type Scalar struct {
	Upper, TwoSided float64 // p-values
	Mean, SD        float64 // of the simulations
	Simulations     int     // in which the statistic was defined
}

// Test ranks the first value among the rest, leaving out any that is NaN. A
// tail has p = (1 + simulations at least as far out)/(1 + simulations), and
// TwoSided doubles the smaller. With nothing to compare, all are NaN.
func Test(values []float64) Scalar {
	var defined []float64
	for _, v := range values[1:] {
		if !math.IsNaN(v) {
			defined = append(defined, v)
		}
	}
	if nan := math.NaN(); math.IsNaN(values[0]) || len(defined) == 0 {
		return Scalar{nan, nan, nan, nan, 0}
	}
	s := Scalar{Simulations: len(defined)}
	s.Mean, s.SD = stat.MeanStdDev(defined, nil)
	above, below, rounding := 1.0, 1.0, 1e-12*math.Abs(values[0])
	for _, v := range defined {
		if v >= values[0]-rounding {
			above++
		}
		if v <= values[0]+rounding {
			below++
		}
	}
	n := float64(len(defined) + 1)
	s.Upper, s.TwoSided = above/n, min(1, 2*min(above, below)/n)
	return s
}
