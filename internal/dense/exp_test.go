package dense

import (
	"math"
	"slices"
	"testing"

	"understory/internal/testkit"
)

func TestExp(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		m := newMaker()
		x := []float64{0, -708, 709, 1e-300}
		for range 5000 {
			x = append(x, m.NormFloat64(), 1400*m.Float64()-700)
		}
		got := slices.Clone(x)
		Exp(got, got)
		for i, v := range x {
			testkit.Near(t, "exp ratio", got[i]/math.Exp(v), 1, 0x1p-51)
		}
		ends := []float64{0, -709, -1e300, math.Inf(-1), 710, math.Inf(1), math.NaN()}
		Exp(ends, ends)
		if !slices.Equal(ends[:6], []float64{1, 0, 0, 0, math.Inf(1), math.Inf(1)}) || !math.IsNaN(ends[6]) {
			t.Errorf("at the ends of the range: %v", ends)
		}
	})
}

func TestSumOfGaussians(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		m := newMaker()
		weights, rates := []float64{0.5, -0.2, 3}, []float64{0.1, 2, 5000}
		for _, n := range sizes {
			for _, terms := range []int{0, 1, 3} {
				squared, want := m.vector(n), make([]float64, n)
				for i := range squared {
					squared[i] *= squared[i]
					for j := range terms {
						want[i] += weights[j] * math.Exp(-rates[j]*squared[i])
					}
				}
				SumOfGaussians(squared, squared, weights[:terms], rates[:terms])
				same(t, "sum", column(squared), column(want))
			}
		}
	})
}
