package biomass

import (
	"math"

	"understory/internal/dense"
	"understory/internal/geom"
)

// smoother spreads a lattice's noise X to some places, under weights of unit
// norm. The value at place i is alongᵢᵀ·X·acrossᵢ over the norms of the two.
type smoother struct {
	lattice       *lattice
	across, along axisWeights

	norms, values    []float64
	partial, adjoint dense.Matrix // place × along
	change           dense.Matrix // along × across
}

// axisWeights has a row for each place.
type axisWeights struct{ distances, weights, slopes dense.Matrix }

func newSmoother(l *lattice, points []geom.Point) *smoother {
	n, across, along := len(points), l.nodes(), 1
	if l.kernel == Gaussian {
		across, along = len(l.xs), len(l.ys)
	}
	axis := func(k int) axisWeights { return axisWeights{dense.New(n, k), dense.New(n, k), dense.New(n, k)} }
	s := &smoother{
		lattice: l, across: axis(across), along: axis(along), norms: make([]float64, n), values: make([]float64, n),
		partial: dense.New(n, along), adjoint: dense.New(n, along), change: dense.New(along, across),
	}
	s.place(points)
	return s
}

// place moves the first places to points.
func (s *smoother) place(points []geom.Point) {
	for i, p := range points {
		s.lattice.measure(s.across.distances.Row(i), s.along.distances.Row(i), p)
	}
}

func (s *smoother) grid(byNode []float64) dense.Matrix {
	return dense.From(s.change.Rows, s.change.Cols, byNode)
}

// apply sets the values.
func (s *smoother) apply(noise []float64, scale float64) {
	for _, a := range []*axisWeights{&s.across, &s.along} {
		s.lattice.weigh(a.weights.Data, a.slopes.Data, a.distances.Data, scale)
	}
	if s.partial.Cols == 1 {
		dense.MulVec(s.partial.Data, s.across.weights, noise)
	} else {
		dense.MulTransposedB(s.partial, 1, s.across.weights, s.grid(noise), 0)
	}
	for i := range s.values {
		across, along := s.across.weights.Row(i), s.along.weights.Row(i)
		s.norms[i] = math.Sqrt(dense.Dot(across, across) * dense.Dot(along, along))
		s.values[i] = dense.Dot(along, s.partial.Row(i)) / s.norms[i]
	}
}

// pull turns slopes in the values of the last apply into slopes in the noise,
// which it puts in out, and one in the log scale, which it returns.
func (s *smoother) pull(noise, slopes, out []float64) (scaleSlope float64) {
	for i, slope := range slopes {
		across, along, norm := s.across.weights.Row(i), s.along.weights.Row(i), s.norms[i]
		alongSquares := dense.Dot(along, along)
		normSlope := dense.Dot(along, s.along.slopes.Row(i))/alongSquares + dense.Dot(across, s.across.slopes.Row(i))*alongSquares/(norm*norm)
		scaleSlope += slope * (dense.Dot(s.along.slopes.Row(i), s.partial.Row(i))/norm - s.values[i]*normSlope)
		copy(s.adjoint.Row(i), along)
		dense.Scale(slope/norm, s.adjoint.Row(i))
	}
	s.gather(s.grid(out), s.across.weights)
	s.gather(s.change, s.across.slopes)
	return scaleSlope + dense.Dot(s.change.Data, noise)
}

// gather sets byNode to adjointᵀ·across.
func (s *smoother) gather(byNode, across dense.Matrix) {
	if byNode.Rows == 1 {
		dense.MulVecTransposed(byNode.Data, across, s.adjoint.Data)
	} else {
		dense.MulTransposedA(byNode, 1, s.adjoint, across, 0)
	}
}

// overlap is the correlation between place i and place j of another smoother, were their noise the same.
func (s *smoother) overlap(i int, other *smoother, j int) float64 {
	return dense.Dot(s.across.weights.Row(i), other.across.weights.Row(j)) *
		dense.Dot(s.along.weights.Row(i), other.along.weights.Row(j)) / (s.norms[i] * other.norms[j])
}
