package survival

import (
	"math"

	"understory/internal/field"
	"understory/internal/geom"
)

// support turns fields at the centres of cells into their means over the cells,
// which are what counts of juveniles respond to. A mean varies less than a point
// does; ignoring that weakens the effects on survival.
//
// Each value moves towards those of its four neighbours, by the weight that
// gives it the variance of a cell's mean.
type support struct {
	sides   [][2]int32 // pairs of targets whose cells share a side
	weights []float64  // by field
	scratch []float64
}

func newSupport(grid geom.Grid, targets []geom.Point, c field.Covariance, fields []int) support {
	s, numbers := support{scratch: make([]float64, len(targets))}, map[int]int32{}
	for t, p := range targets {
		cell, _ := grid.Locate(p)
		numbers[cell] = int32(t)
	}
	for t, p := range targets {
		for _, step := range []geom.Point{{X: grid.CellX}, {Y: grid.CellY}} {
			cell, inside := grid.Locate(p.Add(step))
			if next, ok := numbers[cell]; ok && inside {
				s.sides = append(s.sides, [2]int32{int32(t), next})
			}
		}
	}
	for _, k := range fields {
		s.weights = append(s.weights, neighbourWeight(grid, func(lag geom.Point) float64 {
			return c.Between(field.Node{Field: k}, field.Node{Point: lag, Field: k})
		}))
	}
	return s
}

// neighbourWeight solves for a in Var[(1 − 4a)·centre + a·Σ neighbours] = Var[mean over the cell].
func neighbourWeight(grid geom.Grid, covariance func(lag geom.Point) float64) float64 {
	const n = 16
	wanted := 0.0
	for i := range n * n { // the lag between two points of a cell has a triangular law on each axis
		u, v := (float64(i/n)+0.5)/n*2-1, (float64(i%n)+0.5)/n*2-1
		wanted += covariance(geom.Point{X: u * grid.CellX, Y: v * grid.CellY}) * (1 - math.Abs(u)) * (1 - math.Abs(v)) * 4 / (n * n)
	}
	around := []geom.Point{{X: grid.CellX}, {X: -grid.CellX}, {Y: grid.CellY}, {Y: -grid.CellY}}
	own, near, among := covariance(geom.Point{}), 0.0, 0.0
	for _, p := range around {
		near += covariance(p)
		for _, q := range around {
			among += covariance(p.Sub(q))
		}
	}
	quadratic, half := 16*own-8*near+among, 4*own-near
	// The smaller root. Past ⅛ the weights would turn the finest pattern upside down.
	weight := (own - wanted) / (half + math.Sqrt(max(half*half-quadratic*(own-wanted), 0)))
	if !(weight > 0) {
		return 0
	}
	return min(weight, 0.125)
}

// apply smooths values laid out as [field][target]. It is its own transpose.
func (s support) apply(values []float64) {
	for k, weight := range s.weights {
		own := values[k*len(s.scratch):][:len(s.scratch)]
		copy(s.scratch, own)
		for _, side := range s.sides {
			flow := weight * (s.scratch[side[0]] - s.scratch[side[1]])
			own[side[0]] -= flow
			own[side[1]] += flow
		}
	}
}
