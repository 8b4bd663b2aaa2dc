package mesh

import (
	"math"

	"understory/internal/geom"
)

// Aligned returns a grid over a box with cells near the wanted size, each a
// whole fraction or multiple of a cell of base, and in register with it. A zero
// base leaves the grid free.
func Aligned(box geom.Box, wanted float64, base geom.Grid) geom.Grid {
	if base.Len() == 0 {
		cols, rows := max(math.Round(box.Width()/wanted), 1), max(math.Round(box.Height()/wanted), 1)
		return geom.Grid{X0: box.Min.X, Y0: box.Min.Y, CellX: box.Width() / cols, CellY: box.Height() / rows, Cols: int(cols), Rows: int(rows)}
	}
	var g geom.Grid
	g.X0, g.CellX, g.Cols = alignAxis(box.Min.X, box.Max.X, wanted, base.X0, base.CellX)
	g.Y0, g.CellY, g.Rows = alignAxis(box.Min.Y, box.Max.Y, wanted, base.Y0, base.CellY)
	return g
}

func alignAxis(low, high, wanted, origin, step float64) (start, cell float64, cells int) {
	const rounding = 1e-7
	cell = step / math.Round(step/wanted)
	if wanted > step {
		cell = step * math.Round(wanted/step)
	}
	unit := min(cell, step)
	start = origin + unit*math.Floor((low-origin)/unit+rounding)
	return start, cell, max(int(math.Ceil((high-start)/cell-rounding)), 1)
}
