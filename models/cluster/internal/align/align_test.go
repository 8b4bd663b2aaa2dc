package align

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"understory/internal/random"
)

func TestBestEqualsExhaustiveSearch(t *testing.T) {
	stream := random.New(1)
	for trial := range 300 {
		k := 1 + trial%6
		gain := make([][]float64, k)
		for row := range gain {
			for range k {
				gain[row] = append(gain[row], float64(stream.IntN(2+trial%20)-3)) // with many ties
			}
		}
		total := func(columns []int) (sum float64) {
			for row, column := range columns {
				sum += gain[row][column]
			}
			return sum
		}
		best, got := math.Inf(-1), Best(gain)
		for _, columns := range combin.Permutations(k, k) {
			best = max(best, total(columns))
		}
		if total(got) != best || len(slices.Compact(slices.Sorted(slices.Values(got)))) != k {
			t.Fatalf("%v gave %v, worth %g; the best is worth %g", gain, got, total(got), best)
		}
	}
}

func TestClustersUndoesARelabelling(t *testing.T) {
	a := [][]float64{{0.9, 0.1, 0}, {0.1, 0.7, 0.2}, {0, 0.2, 0.8}}
	to := []int{2, 0, 1}
	if got := Clusters(a, Permuted(a, to)); !slices.Equal(got, to) {
		t.Errorf("got %v, want %v", got, to)
	}
}
