// Package bucket sorts points into a grid, for inner loops that visit every
// point near a place in any order. geom.Tree answers exact queries.
package bucket

import (
	"math"

	"understory/internal/geom"
)

// Index lists points cell by cell, so that each row of a query is one run of Order.
type Index struct {
	Order []int // indices of the points

	origin     geom.Point
	perLength  float64 // cells in one unit of length
	cols, rows int
	starts     []int // in Order, of each cell
}

// New indexes finite points, about two to a cell.
func New(points []geom.Point) *Index {
	b, cells := geom.BoundsOf(points), float64(len(points)/2+1)
	ix := &Index{origin: b.Min, Order: make([]int, len(points))}
	if side := max(math.Sqrt(b.Area()/cells), b.Diagonal()/cells); side > 0 {
		ix.perLength = 1 / side
	}
	ix.cols, ix.rows = int(b.Width()*ix.perLength)+1, int(b.Height()*ix.perLength)+1
	ix.starts = make([]int, ix.cols*ix.rows+2)
	for _, p := range points {
		ix.starts[ix.cell(p)+2]++
	}
	for c := 1; c < len(ix.starts); c++ {
		ix.starts[c] += ix.starts[c-1]
	}
	for i, p := range points {
		next := &ix.starts[ix.cell(p)+1]
		ix.Order[*next] = i
		*next++
	}
	return ix
}

func (ix *Index) cell(p geom.Point) int {
	return ix.step(p.Y-ix.origin.Y, ix.rows)*ix.cols + ix.step(p.X-ix.origin.X, ix.cols)
}

func (ix *Index) step(offset float64, steps int) int {
	at := offset * ix.perLength
	if at >= float64(steps) {
		return steps - 1
	}
	if at > 0 {
		return int(at)
	}
	return 0
}

// Run is the part Order[From:To].
type Run struct{ From, To int }

// Near returns, in buffer's storage and in increasing order, runs that hold every
// point within dx and dy of p, and some others. Either reach may be infinite.
func (ix *Index) Near(buffer []Run, p geom.Point, dx, dy float64) []Run {
	p = p.Sub(ix.origin)
	west, east := ix.step(p.X-dx, ix.cols), ix.step(p.X+dx, ix.cols)
	buffer = buffer[:0]
	for row, north := ix.step(p.Y-dy, ix.rows), ix.step(p.Y+dy, ix.rows); row <= north; row++ {
		if run := (Run{ix.starts[row*ix.cols+west], ix.starts[row*ix.cols+east+1]}); run.From < run.To {
			buffer = append(buffer, run)
		}
	}
	return buffer
}
