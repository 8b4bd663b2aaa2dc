package geom

import "math"

// Grid is a raster's layout. Cell row*Cols+col lies col cells east and row
// cells north of the south-west corner (X0, Y0).
type Grid struct {
	X0, Y0       float64
	CellX, CellY float64
	Cols, Rows   int
}

// Cover returns the least grid of square cells that starts at b's south-west
// corner and covers b. Each side stops at 2³⁰ cells, so that a caller can
// refuse an absurd grid by its Len.
func Cover(b Box, cell float64) Grid {
	count := func(length float64) int {
		n := math.Ceil((length-slack(b.size()))/cell - 1e-9)
		if !(n >= 1) {
			return 1
		}
		return int(min(n, 1<<30))
	}
	return Grid{b.Min.X, b.Min.Y, cell, cell, count(b.Width()), count(b.Height())}
}

// Len returns the number of cells.
func (g Grid) Len() int { return g.Cols * g.Rows }

// CellArea returns the area of one whole cell.
func (g Grid) CellArea() float64 { return g.CellX * g.CellY }

func (g Grid) at(col, row float64) Point { return Point{g.X0 + col*g.CellX, g.Y0 + row*g.CellY} }

// Bounds returns the extent of all cells.
func (g Grid) Bounds() Box { return Box{g.at(0, 0), g.at(float64(g.Cols), float64(g.Rows))} }

// Cell returns the extent of cell i.
func (g Grid) Cell(i int) Box {
	col, row := float64(i%g.Cols), float64(i/g.Cols)
	return Box{g.at(col, row), g.at(col+1, row+1)}
}

// Centre returns the middle of cell i.
func (g Grid) Centre(i int) Point { return g.at(float64(i%g.Cols)+0.5, float64(i/g.Cols)+0.5) }

// Centres returns the middle of every cell.
func (g Grid) Centres() []Point {
	centres := make([]Point, g.Len())
	for i := range centres {
		centres[i] = g.Centre(i)
	}
	return centres
}

// Locate returns the cell that holds p, or false if there is none. A point on
// a line between cells goes east and north; the grid's outer edge is inside.
func (g Grid) Locate(p Point) (int, bool) {
	col, inX := locateOnAxis(p.X, g.X0, g.CellX, g.Cols)
	row, inY := locateOnAxis(p.Y, g.Y0, g.CellY, g.Rows)
	if !inX || !inY {
		return -1, false
	}
	return row*g.Cols + col, true
}

func locateOnAxis(x, origin, cell float64, n int) (int, bool) {
	// The tolerance puts 0.3 on the line between cells of 0.1, though 0.3/0.1 < 3.
	t, tolerance := (x-origin)/cell, slack(math.Abs(origin)/cell+float64(n))
	if !(t >= -tolerance && t <= float64(n)+tolerance) {
		return 0, false
	}
	return min(int(t+tolerance), n-1), n > 0
}
