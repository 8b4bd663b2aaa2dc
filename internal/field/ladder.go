package field

import (
	"math"
	"slices"

	"understory/internal/dense"
	"understory/internal/geom"
)

const (
	ladderNeighbours = 12
	ladderWidth      = ladderNeighbours + 1 // a row's weights, then its sd
	rungSpacing      = 0.35                 // in log range
)

// Ladder is the law of one field of correlation exp(−h/range), as L·z, for every
// range between two limits. It holds Vecchia factors at a few ranges and joins
// them by Catmull–Rom splines, so that a gradient sampler can move the range
// with the field at the cost of applying L. It is not safe for concurrent use.
type Ladder struct {
	first float64      // the log range of rung 0
	order []int        // the points, in the order of the rows
	given []int32      // for each row, the ladderNeighbours rows it is regressed on
	rungs dense.Matrix // one factor in each row

	rung            int        // the first of the four that Apply blended
	slopes          [4]float64 // of their shares, in log range
	blend, change   []float64
	values, adjoint []float64 // by row
}

// NewLadder covers log ranges from low to high. Elements are the points, then
// the later ones, which come last in the factor too: the law of the points does
// not depend on them, and they are drawn given the points.
func NewLadder(low, high float64, points, later []geom.Point) *Ladder {
	all := slices.Concat(points, later)
	n := len(all)
	l := &Ladder{
		first: low - rungSpacing, order: MaxMin(points), given: make([]int32, n*ladderNeighbours),
		rungs: dense.New(int((high-low)/rungSpacing)+4, n*ladderWidth),
		blend: make([]float64, n*ladderWidth), change: make([]float64, n*ladderWidth),
		values: make([]float64, n), adjoint: make([]float64, n),
	}
	for _, p := range MaxMin(later) {
		l.order = append(l.order, len(points)+p)
	}
	placed := make([]geom.Point, n)
	for row, p := range l.order {
		placed[row] = all[p]
	}
	// Separate trees break ties among the points alike, whatever comes later.
	trees := [2]*geom.Tree{geom.NewTree(placed[:len(points)]), geom.NewTree(placed)}
	var near []geom.Neighbour
	var members []geom.Point
	for row, p := range placed {
		near, members = trees[min(row/len(points), 1)].KNearestBefore(near[:0], p, ladderNeighbours, row), members[:0]
		for j, neighbour := range near {
			l.given[row*ladderNeighbours+j], members = int32(neighbour.Index), append(members, placed[neighbour.Index])
		}
		l.regress(row, append(members, p))
	}
	return l
}

// regress fills a row of every rung: the last member given the others.
func (l *Ladder) regress(row int, members []geom.Point) {
	n := len(members)
	var distances, entries [ladderWidth * ladderWidth]float64
	for i, p := range members {
		for j, q := range members[:i] {
			distances[i*n+j] = p.Distance(q)
		}
	}
	lower := dense.From(n, n, entries[:n*n])
	for rung := range l.rungs.Rows {
		entries = distances
		dense.Scale(-math.Exp(-l.first-float64(rung)*rungSpacing), lower.Data)
		dense.Exp(lower.Data, lower.Data)
		for i := range n {
			entries[i*n+i] += Jitter
		}
		dense.Cholesky(lower) // cannot fail: a correlation matrix plus Jitter
		weights := l.rungs.Row(rung)[row*ladderWidth:][:ladderWidth]
		copy(weights, lower.Row(n - 1)[:n-1])
		dense.SolveLowerTransposed(lower.Block(0, 0, n-1, n-1), weights[:n-1])
		weights[ladderNeighbours] = entries[n*n-1]
	}
}

// Apply sets out to L·z at a log range.
func (l *Ladder) Apply(logRange float64, z, out []float64) {
	place := (logRange-l.first)/rungSpacing - 1
	if l.rung = 0; place > 0 {
		l.rung = min(int(place), l.rungs.Rows-4)
	}
	u := place - float64(l.rung)
	shares := [4]float64{u * (u*(2-u) - 1) / 2, (u*u*(3*u-5) + 2) / 2, u * (u*(4-3*u) + 1) / 2, u * u * (u - 1) / 2}
	l.slopes = [4]float64{(u*(4-3*u) - 1) / 2, u * (9*u - 10) / 2, (u*(8-9*u) + 1) / 2, u * (3*u - 2) / 2}
	dense.MulVecTransposed(l.blend, l.rungs.Block(l.rung, 0, 4, l.rungs.Cols), shares[:])
	v := l.values
	v[0] = 0 // unused neighbours point here, with no weight
	for row, p := range l.order {
		w, g := (*[ladderWidth]float64)(l.blend[row*ladderWidth:]), (*[ladderNeighbours]int32)(l.given[row*ladderNeighbours:])
		v[row] = regression(w, g, v) + w[ladderNeighbours]*z[p]
		out[p] = v[row]
	}
}

func regression(w *[ladderWidth]float64, g *[ladderNeighbours]int32, v []float64) float64 {
	return (w[0]*v[g[0]] + w[1]*v[g[1]] + w[2]*v[g[2]] + w[3]*v[g[3]]) +
		(w[4]*v[g[4]] + w[5]*v[g[5]] + w[6]*v[g[6]] + w[7]*v[g[7]]) +
		(w[8]*v[g[8]] + w[9]*v[g[9]] + w[10]*v[g[10]] + w[11]*v[g[11]])
}

// Pull turns a gradient in the values of the last Apply into one in z, which it
// puts in out, and one in the log range, which it returns.
func (l *Ladder) Pull(z, gradient, out []float64) (rangeSlope float64) {
	dense.MulVecTransposed(l.change, l.rungs.Block(l.rung, 0, 4, l.rungs.Cols), l.slopes[:])
	adjoint := l.adjoint
	clear(adjoint)
	for row, p := range slices.Backward(l.order) {
		w, g := (*[ladderWidth]float64)(l.blend[row*ladderWidth:]), (*[ladderNeighbours]int32)(l.given[row*ladderNeighbours:])
		change, a := (*[ladderWidth]float64)(l.change[row*ladderWidth:]), adjoint[row]+gradient[p]
		out[p] = a * w[ladderNeighbours]
		rangeSlope += a * (regression(change, g, l.values) + change[ladderNeighbours]*z[p])
		for j, other := range g {
			adjoint[other] += a * w[j]
		}
	}
	return rangeSlope / rungSpacing
}
