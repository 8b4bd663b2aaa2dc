package ingest

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"understory/formats/table"
	"understory/internal/genotype"
)

func TestOrderAgreesWithComparison(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, rows := range []int{0, 1, 30, 3000} {
		words, numbers := make([]string, rows), make([]float64, rows)
		for row := range rows {
			words[row] = fmt.Sprint(strings.Repeat("plot-", r.IntN(4)), r.Int64N(1<<r.IntN(62)), "ab"[:r.IntN(3)])
			numbers[row] = math.Round(100*r.NormFloat64()) + 0.5
		}
		byNumber := func(a, b int) int {
			return cmp.Or(cmp.Compare(numbers[a], numbers[b]), genotype.Compare(words[a], words[b]), a-b)
		}
		byWord := func(a, b int) int { return cmp.Or(genotype.Compare(words[a], words[b]), a-b) }
		check := func(order []int, compare func(a, b int) int) {
			t.Helper()
			if !slices.IsSortedFunc(order, compare) || len(slices.Compact(order)) != rows {
				t.Errorf("%d rows are out of order", rows)
			}
		}
		check(naturalOrder(words), byWord)
		check(valueOrder([]*table.Column{table.Floats("n", numbers), table.Texts("word", words)}, rows), byNumber)
	}
}
