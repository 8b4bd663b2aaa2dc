// Package shift makes the null model of independence: one species is moved as a
// whole. On a lattice, the cross K under every shift comes from one table of
// the differences between positions, whatever the number of points.
package shift

import (
	"cmp"
	"math"
	"slices"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/models/pattern/internal/pairs"
)

const (
	cellsInReach = 64
	maxCells     = 1 << 18
	// leastOverlap is the share of a plot that a shift without wrapping must keep.
	leastOverlap = 1.0 / 3
)

// Step is a shift by whole cells.
type Step struct{ Columns, Rows int }

// Lattice is a plot cut into cells, and discs of cells at some radii. A
// rectangle wraps round; any other plot is the cells that it half covers.
type Lattice struct {
	geom.Grid
	wraps  bool
	radii  []float64
	margin Step     // the reach, in cells
	discs  [][]span // for each radius, a disc's rows as offsets in a table
	cells  []float64

	// The rest is for plots that do not wrap.
	inside  []bool
	mask    []run
	overlap *sums
	allowed []Step
}

// Resolution returns the number of cells within reach that a plot's lattice would have.
func Resolution(box geom.Box, reach float64) float64 {
	return min(cellsInReach, reach/math.Sqrt(box.Area()/maxCells))
}

// NewLattice prepares a plot for increasing radii, none above half a side.
func NewLattice(plot *pairs.Plot, radii []float64) *Lattice {
	box, reach := plot.Box, radii[len(radii)-1]
	side := reach / Resolution(box, reach)
	columns, rows := math.Ceil(box.Width()/side), math.Ceil(box.Height()/side)
	l := &Lattice{wraps: plot.Rectangle, radii: radii, Grid: geom.Grid{
		X0: box.Min.X, Y0: box.Min.Y, CellX: box.Width() / columns, CellY: box.Height() / rows, Cols: int(columns), Rows: int(rows),
	}}
	l.margin = Step{int(reach/l.CellX) + 1, int(reach/l.CellY) + 1}
	for _, r := range radii {
		l.addDisc(r)
	}
	if !l.wraps {
		l.setMask(plot)
	}
	return l
}

func (l *Lattice) addDisc(r float64) {
	width, reach, cells := l.extent().Columns*2+1, int(r/l.CellY), 0
	var disc []span
	for row := -reach; row <= reach; row++ {
		y := float64(row) * l.CellY
		half := int(math.Sqrt(max(0, r*r-y*y)) / l.CellX)
		disc = append(disc, span{int32(row*width - half - 1), int32(row*width + half)})
		cells += 2*half + 1
	}
	l.discs, l.cells = append(l.discs, disc), append(l.cells, float64(cells))
}

func (l *Lattice) setMask(plot *pairs.Plot) {
	l.inside = make([]bool, l.Len())
	area := 0.0
	for cell, covered := range l.Areas(plot.Window) {
		if l.inside[cell] = 2*covered >= l.CellArea(); !l.inside[cell] {
			continue
		}
		area++
		if column := cell % l.Cols; column > 0 && l.inside[cell-1] {
			l.mask[len(l.mask)-1].last++
		} else {
			l.mask = append(l.mask, run{cell / l.Cols, column, column, 1})
		}
	}
	l.overlap = l.correlate(l.mask, l.mask)
	for rows := 1 - l.Rows; rows < l.Rows; rows++ {
		for columns := 1 - l.Cols; columns < l.Cols; columns++ {
			if step := (Step{columns, rows}); area > 0 && l.overlap.at(step) >= leastOverlap*area {
				l.allowed = append(l.allowed, step)
			}
		}
	}
}

// Usable reports whether the lattice is fine enough for its radii, and the
// plot broad enough for shifts that are longer than they are.
func (l *Lattice) Usable() bool {
	const leastCells = 50 // in the greatest disc
	disc := l.cells[len(l.cells)-1]
	return disc >= leastCells && (l.wraps || float64(len(l.allowed)) >= disc)
}

// Steps returns no shift, for the data, and then n random ones.
func (l *Lattice) Steps(stream *random.Stream, n int) []Step {
	steps := make([]Step, n+1)
	for i := 1; i <= n; i++ {
		if l.wraps {
			steps[i] = Step{stream.IntN(l.Cols) - l.Cols/2, stream.IntN(l.Rows) - l.Rows/2}
		} else {
			steps[i] = l.allowed[stream.IntN(len(l.allowed))]
		}
	}
	return steps
}

// Vector returns a step in the plot's units.
func (l *Lattice) Vector(s Step) geom.Point {
	return geom.Point{X: float64(s.Columns) * l.CellX, Y: float64(s.Rows) * l.CellY}
}

// Curves returns, for each step of the second species, the cross K and the
// information behind it: the area over which pairs were sought, as a share of the plot's.
//
// Without wrapping, K = πr²·DD·RR/(DR·RD) (Hamilton’s estimator), where DD counts pairs
// of points, RR pairs of the plot's cells, and DR and RD mixed pairs. That
// corrects for the edge of the overlap, and for the numbers of points in it.
func (l *Lattice) Curves(first, second []pairs.Point, steps []Step) (k, shares [][]float64) {
	a, b := l.snap(first), l.snap(second)
	both := l.differences(a, b)
	var fromFirst, toSecond *sums
	if !l.wraps {
		fromFirst, toSecond = l.correlate(a, l.mask), l.correlate(l.mask, b)
	}
	perCell := float64(len(first)) * float64(len(second)) / float64(l.Len())
	k, shares = make([][]float64, len(steps)), make([][]float64, len(steps))
	for _, i := range nearbyFirst(steps) {
		step := steps[i]
		curve, share := make([]float64, len(l.radii)), []float64(nil)
		for j, disc := range l.discs {
			expected := perCell * l.cells[j]
			if !l.wraps {
				cells := l.overlap.over(step, disc)
				expected = fromFirst.over(step, disc) * toSecond.over(step, disc) / cells
				share = append(share, cells/(l.cells[j]*l.overlap.at(Step{})))
			}
			if found := both.over(step, disc); found > 0 && expected > 0 {
				curve[j] = math.Pi * l.radii[j] * l.radii[j] * found / expected
			}
		}
		k[i], shares[i] = curve, share
	}
	return k, shares
}

// nearbyFirst orders steps so that successive discs overlap, and stay in cache.
func nearbyFirst(steps []Step) []int {
	order := make([]int, len(steps))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(steps[i].Columns>>6-steps[j].Columns>>6, steps[i].Rows-steps[j].Rows)
	})
	return order
}
