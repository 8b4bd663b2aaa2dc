package index

import (
	"math"

	"understory/internal/geom"
)

// Quadrats are squares centred in the cells of a lattice.
type Quadrats struct {
	geom.Grid
	Side float64
}

// NewQuadrats fits into box as many quadrats as can lie spacing sides apart.
func NewQuadrats(box geom.Box, side, spacing float64) Quadrats {
	columns, rows := math.Floor(box.Width()/(spacing*side)+1e-9), math.Floor(box.Height()/(spacing*side)+1e-9)
	return Quadrats{geom.Grid{
		X0: box.Min.X, Y0: box.Min.Y, CellX: box.Width() / columns, CellY: box.Height() / rows, Cols: int(columns), Rows: int(rows),
	}, side}
}

// Presence returns 1 for each quadrat that holds a point, and 0 for the rest.
func (q Quadrats) Presence(points []geom.Point) []uint8 {
	present := make([]uint8, q.Len())
	for _, p := range points {
		if cell, ok := q.Locate(p); ok && q.Len() > 0 {
			if off := p.Sub(q.Centre(cell)); max(math.Abs(off.X), math.Abs(off.Y)) <= q.Side/2 {
				present[cell] = 1
			}
		}
	}
	return present
}

// In lists the quadrats that lie in a frame.
func (q Quadrats) In(f Frame) []int {
	cells := make([]int, 0, q.Len())
	for cell := range q.Len() {
		if f.holds(q.Centre(cell), q.Side, q.Side) {
			cells = append(cells, cell)
		}
	}
	return cells
}

// Phi is the correlation between two species' presences.
func (q Quadrats) Phi(f Frame, a, b []geom.Point) Value {
	var t Table
	inA, inB := q.Presence(a), q.Presence(b)
	for _, cell := range q.In(f) {
		t[inA[cell]][inB[cell]]++
	}
	return Value{t.Phi(), int(t.total()), chiSquaredTail(t.ChiSquared(), 1)}
}

// Triple is Pearson's statistic for the mutual independence of three species' presences.
func (q Quadrats) Triple(f Frame, a, b, c []geom.Point) (pearson Value, ratio float64) {
	var cube Cube
	inA, inB, inC, cells := q.Presence(a), q.Presence(b), q.Presence(c), q.In(f)
	for _, cell := range cells {
		cube[inA[cell]][inB[cell]][inC[cell]]++
	}
	statistic, ratio := cube.Mutual()
	if math.IsNaN(statistic) {
		ratio = statistic
	}
	return Value{statistic, len(cells), chiSquaredTail(statistic, 4)}, ratio
}

const (
	kershawLevels = 8 // 16×16 cells
	polygonLevels = 4 // larger blocks seldom fit in a polygon
)

// Kershaw is the covariance of two species' counts between sibling blocks,
// averaged over block sizes.
func Kershaw(f Frame, a, b []geom.Point) Value {
	const side = 1 << (kershawLevels / 2)
	grid := geom.Grid{X0: f.Box.Min.X, Y0: f.Box.Min.Y, CellX: f.Box.Width() / side, CellY: f.Box.Height() / side, Cols: side, Rows: side}
	var counts [2][side * side]float64
	for k, points := range [2][]geom.Point{a, b} {
		for _, p := range points {
			if cell, ok := grid.Locate(p); ok {
				counts[k][interleaved(cell%side, cell/side)]++
			}
		}
	}
	levels, kept := kershawLevels, side*side
	for cell := 0; cell < grid.Len() && !f.Whole; cell++ {
		if levels = polygonLevels; !f.holds(grid.Centre(cell), grid.CellX, grid.CellY) {
			counts[0][interleaved(cell%side, cell/side)] = math.NaN()
			kept--
		}
	}
	sum := 0.0
	for _, covariance := range blockCovariances(counts[0][:], counts[1][:])[:levels] {
		sum += covariance
	}
	return value(sum/float64(levels), kept)
}

// interleaved orders cells so that siblings are adjacent at every level, along x first.
func interleaved(column, row int) int {
	at := 0
	for bit := range kershawLevels / 2 {
		at |= (column>>bit&1 | row>>bit&1<<1) << (2 * bit)
	}
	return at
}

// blockCovariances returns Σ(x − x′)(y − y′) over sibling blocks of 1, 2, 4…
// cells, per cell. It leaves out blocks that hold NaN, and spoils its arguments.
func blockCovariances(x, y []float64) []float64 {
	var covariances []float64
	for size := 2; len(x) > 1; size *= 2 {
		sum, cells := 0.0, 0
		for i := range len(x) / 2 {
			if product := (x[2*i] - x[2*i+1]) * (y[2*i] - y[2*i+1]); !math.IsNaN(product) {
				sum, cells = sum+product, cells+size
			}
			x[i], y[i] = x[2*i]+x[2*i+1], y[2*i]+y[2*i+1]
		}
		x, y, covariances = x[:len(x)/2], y[:len(y)/2], append(covariances, sum/float64(cells))
	}
	return covariances
}
