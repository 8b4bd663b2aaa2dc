package pattern

import (
	"math"
	"slices"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/models/pattern/internal/index"
	"understory/models/pattern/internal/pairs"
	"understory/models/pattern/internal/shift"
)

// canShift reports whether a test can be made, and leaves a note if not.
func (a *analysis) canShift(onLattice bool) bool {
	if !onLattice || a.lattice().Usable() {
		return true
	}
	a.note("no_shifts", "independence was not tested, since the window is too thin or scattered for shifts, or the distances too short for a lattice across it: "+
		"study each part of the window in a stage of its own, use longer distances or, in a rectangle, set `shifts: exact`")
	return false
}

// torusShifts returns no shift, for the data, and then uniform ones.
func (a *analysis) torusShifts(stream *random.Stream) []geom.Point {
	shifts := make([]geom.Point, a.Simulations+1)
	for i := 1; i < len(shifts); i++ {
		shifts[i] = geom.Point{X: stream.Float64() * a.plot.Box.Width(), Y: stream.Float64() * a.plot.Box.Height()}
	}
	return shifts
}

func (a *analysis) wrapped(points []geom.Point, by geom.Point) []geom.Point {
	return each(points, func(p geom.Point) geom.Point { return pairs.Wrap(a.plot.Box, p.Add(by)) })
}

// testShiftedK moves the second species, with its weights, across the first.
func (a *analysis) testShiftedK(first, second *sample) {
	t := Test{From: first.number, To: second.number, Null: Independence, Method: "torus"}
	if first.surface != nil {
		t.Null = IndependenceInHabitat
	}
	stream := a.stream(string(t.Null), first.name, second.name)
	c := curves{r: a.tested.R, density: float64(len(first.Points)) * float64(len(second.Points)) / a.plot.Area}
	var shifts []geom.Point
	if a.Shifts == "exact" {
		shifts = a.torusShifts(stream)
		torus := pairs.NewTorus(a.plot.Box, a.tested, first.strips.Points, second.strips.Points)
		c.k = replicate(a, func(i int) []float64 { return torus.K(shifts[i]) })
	} else {
		steps := a.lattice().Steps(stream, a.Simulations)
		shifts, t.Method = each(steps, a.lattice().Vector), "torus_lattice"
		var shares [][]float64
		if c.k, shares = a.lattice().Curves(first.strips.Points, second.strips.Points, steps); !a.plot.Rectangle {
			c.information, t.Method = shares, "overlap"
		}
	}
	if first.surface != nil {
		c.information = a.weightedInformation(first, second, shifts[:len(c.k)], c.information)
	}
	a.testEnvelope(t, c)
	if first.surface == nil {
		r, roots := c.roots(false)
		a.testScalar(t, "ripley_1", each(roots, func(root []float64) float64 {
			if len(r) == 0 {
				return math.NaN()
			}
			for j := range root {
				root[j] = math.Pi * math.Pow(r[j]*max(0, root[j]), 2)
			}
			return pairs.Ripley1(r, root)
		}))
	}
}

// weightedInformation allows for the variance of a weighted K, which grows with
// the mean product of the two species' weights. That is greatest in the data
// when both species are scarce in the same places.
func (a *analysis) weightedInformation(first, second *sample, shifts []geom.Point, shares [][]float64) [][]float64 {
	probes := a.plot.Probes(1024)
	weights, information := each(probes, first.surface.Weight), make([][]float64, len(shifts))
	for i, by := range shifts {
		var sum, count float64
		for k, p := range probes {
			if p = p.Sub(by); a.plot.Rectangle {
				p = pairs.Wrap(a.plot.Box, p)
			}
			if product := weights[k] * second.surface.Weight(p); product > 0 {
				sum, count = sum+product, count+1
			}
		}
		information[i] = slices.Repeat([]float64{count / sum}, len(a.tested.R))
		for j := 0; shares != nil && j < len(shares[i]); j++ {
			information[i][j] *= shares[i][j]
		}
	}
	return information
}

func (a *analysis) testShiftedIndices(first, second *species, design index.Design) {
	t := Test{From: first.number, To: second.number, Null: Independence, Method: "torus"}
	stream := a.stream("indices", first.name, second.name)
	var values [][index.ShiftedIndices]index.Value
	var shares []float64
	if a.plot.Rectangle {
		shifts := a.torusShifts(stream)
		values = replicate(a, func(i int) [index.ShiftedIndices]index.Value {
			return design.Shifted(a.frame, first.Species, index.NewSpecies(a.wrapped(second.Points, shifts[i])))
		})
	} else {
		steps := a.lattice().Steps(stream, a.Simulations)
		shares, t.Method = each(steps, a.lattice().Overlap), "overlap"
		values = replicate(a, func(i int) [index.ShiftedIndices]index.Value {
			return design.Shifted(a.cropped(first, second, steps[i]))
		})
	}
	for k, name := range shiftedNames {
		column := each(values, func(v [index.ShiftedIndices]index.Value) float64 { return v[k].Value })
		if shares != nil {
			equalise(column, shares)
		}
		a.testScalar(t, name, column)
	}
}

// cropped shifts the second species, and keeps the ground that both then cover.
// Distances to the edge come from the lattice, for the data too.
func (a *analysis) cropped(first, second *species, step shift.Step) (index.Frame, index.Species, index.Species) {
	lattice, depths := a.lattice(), a.depths()
	by := lattice.Vector(step)
	depth := func(p geom.Point) float64 {
		if cell, ok := lattice.Locate(p); ok {
			return depths[cell]
		}
		return -1
	}
	frame := index.Frame{Box: a.plot.Box, Area: a.plot.Area * lattice.Overlap(step), Depth: func(p geom.Point) float64 {
		return min(depth(p), depth(p.Sub(by)))
	}}
	keep := func(points []geom.Point, by geom.Point) index.Species {
		moved := each(points, by.Add)
		return index.NewSpecies(slices.DeleteFunc(moved, func(p geom.Point) bool { return frame.Depth(p) < 0 }))
	}
	return frame, keep(first.Points, geom.Point{}), keep(second.Points, by)
}
