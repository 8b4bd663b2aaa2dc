package indices

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/testkit"
)

func rook(cols, rows int) Neighbours {
	grid := geom.Grid{CellX: 1, CellY: 1, Cols: cols, Rows: rows}
	cells := make([]geom.Window, grid.Len())
	for i := range cells {
		cells[i] = grid.Cell(i).Window()
	}
	return geom.Adjacent(cells, geom.Rook)
}

// Valmy (2012), table 4.1.
func TestPublishedIndices(t *testing.T) {
	d := math.Sqrt(1234 * 3.0 / 4)
	index, p := Dispersion(Residuals([]float64{185 - d, 185 - d, 185 + d, 185 + d}, []float64{7, 7, 7, 7}))
	testkit.Near(t, "dispersion", index, 6.67027, 1e-5)
	testkit.Near(t, "its p", p, 0.000169, 1e-6)
	grid := rook(16, 16)
	variance, _ := grid.Variances(make([]float64, 256))
	testkit.Near(t, "variance of I", variance, 0.002086, 1e-6)
	testkit.Near(t, "its p", grid.GaussianP(0.150, variance), 0.00075, 1e-5)
}

func TestMoranOverAllArrangements(t *testing.T) {
	nb, values := append(rook(3, 2), nil), []float64{9, 5, 1, 7, 2, 0, 3} // with an island
	observed, above := nb.Moran(values), 0.0
	var all []float64
	for _, order := range combin.Permutations(7, 7) {
		arranged := make([]float64, 7)
		for i, from := range order {
			arranged[i] = values[from]
		}
		if all = append(all, nb.Moran(arranged)); all[len(all)-1] >= observed-1e-12 {
			above++
		}
	}
	mean, variance := stat.PopMeanVariance(all, nil)
	_, want := nb.Variances(values)
	testkit.Near(t, "mean", mean, -1.0/6, 1e-12)
	testkit.Near(t, "variance", variance, want, 1e-12)
	testkit.Near(t, "permutation p", nb.PermutationP(values, 20000, random.New(1)), 2*above/5040, 0.006)
	testkit.Near(t, "chessboard", rook(2, 2).Moran([]float64{1, 0, 0, 1}), -1, 1e-12)
}
