package index

import (
	"math"

	"understory/internal/geom"
	"understory/models/pattern/internal/pairs"
)

// Design is the quadrats and probes for one pair of species. Data and
// simulations share it.
type Design struct {
	quadrats Quadrats
	probes   []geom.Point
	buffer   float64
	goodall  [2][2][]geom.Point
}

// NewDesign suits species of n1 and n2 trees. A side of zero asks for quadrats
// that hold one tree of each, on average.
//
// The classical tests need few probes, far apart. A Monte Carlo test does not,
// and gains power from more: hence the least numbers here.
func NewDesign(plot *pairs.Plot, n1, n2 int, side float64) Design {
	if side == 0 {
		side = math.Sqrt(2 * plot.Area / float64(n1+n2))
	}
	d := Design{quadrats: NewQuadrats(plot.Box, side, 2)}
	// The mean distance to the fourth tree of the rarer species is 1.09/√λ.
	d.buffer = min(1.09*math.Sqrt(plot.Area/float64(min(n1, n2))), plot.Area/plot.Boundary.Length()/2)
	inner, count := plot.Box.Expand(-d.buffer), float64(min(max((n1+n2)/20, 64), 400))
	d.probes = plot.Lattice(inner, math.Sqrt(inner.Area()/count*max(plot.Area/plot.Box.Area(), 1e-3)), 0.5)
	for i, n := range [2]int{n1, n2} {
		spacing := math.Sqrt(max(plot.Area/float64(max(n/10, 9)), plot.Box.Area()/1e6))
		d.goodall[i] = [2][]geom.Point{plot.Lattice(plot.Box, spacing, 0.25), plot.Lattice(plot.Box, spacing, 0.75)}
	}
	return d
}

// The indices that Shifted returns, in order.
const (
	QuadratIndex = iota
	KershawIndex
	DiggleCoxIndex
	DiggleCoxFirstIndex
	GoodallIndex
	NearestIndex
	SupInfIndex
	ShiftedIndices
)

// Shifted returns the indices that are calibrated by shifting one species.
func (d Design) Shifted(f Frame, a, b Species) (values [ShiftedIndices]Value) {
	values[QuadratIndex] = d.quadrats.Phi(f, a.Points, b.Points)
	values[KershawIndex] = Kershaw(f, a.Points, b.Points)
	values[DiggleCoxIndex], values[DiggleCoxFirstIndex] = DiggleCox(f, d.probes, d.buffer, a, b)
	values[GoodallIndex] = Goodall(f, d.goodall, a, b)
	values[NearestIndex], values[SupInfIndex] = Closeness(f, a, b)
	return values
}

// FrameOf returns a whole plot as a frame.
func FrameOf(plot *pairs.Plot) Frame {
	return Frame{plot.Box, plot.Area, func(p geom.Point) float64 {
		if plot.Rectangle || plot.Contains(p) {
			return plot.Border(p)
		}
		return -1
	}, plot.Rectangle}
}
