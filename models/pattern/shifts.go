package pattern

import (
	"fmt"
	"math"
	"slices"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/slice"
	"understory/models/pattern/internal/index"
	"understory/models/pattern/internal/pairs"
)

// canShift reports whether K can be tested by shifts, and leaves a note if not.
func (a *analysis) canShift() bool {
	if a.Shifts == "exact" || a.lattice().Usable() {
		return true
	}
	a.note("no_shifts", "the independence envelope was not made, since the window is too thin or scattered for shifts, or the distances too short for a lattice across it: "+
		"study each part of the window in a stage of its own, use longer distances or, in a rectangle, set `shifts: exact`")
	return false
}

// torusShifts returns no shift, for the data, and then uniform ones.
func (a *analysis) torusShifts(box geom.Box, stream *random.Stream) []geom.Point {
	shifts := make([]geom.Point, a.Simulations+1)
	for i := 1; i < len(shifts); i++ {
		shifts[i] = geom.Point{X: stream.Float64() * box.Width(), Y: stream.Float64() * box.Height()}
	}
	return shifts
}

func wrapped(box geom.Box, points []geom.Point, by geom.Point) []geom.Point {
	return slice.Map(points, func(p geom.Point) geom.Point { return pairs.Wrap(box, p.Add(by)) })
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
		shifts = a.torusShifts(a.plot.Box, stream)
		torus := pairs.NewTorus(a.plot.Box, a.tested, first.strips.Points, second.strips.Points)
		c.k = replicate(a, func(i int) []float64 { return torus.K(shifts[i]) })
	} else {
		steps := a.lattice().Steps(stream, a.Simulations)
		shifts, t.Method = slice.Map(steps, a.lattice().Vector), "torus_lattice"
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
		a.testScalar(t, "ripley_1", slice.Map(roots, func(root []float64) float64 {
			if len(r) == 0 {
				return math.NaN()
			}
			for j := range root {
				l := r[j] * max(0, root[j])
				root[j] = math.Pi * (l * l)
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
	weights, information := slice.Map(probes, first.surface.Weight), make([][]float64, len(shifts))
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

// testShiftedIndices works on a torus: in a polygon, on a rectangle inside it.
// Cropping to each shift's overlap would not do, since the mean of an index
// changes with the size and shape of the ground.
func (a *analysis) testShiftedIndices(first, second *species) {
	t := Test{From: first.number, To: second.number, Null: Independence, Method: "torus"}
	plot, fixed, moved := a.plot, first.Species, second.Points
	if !plot.Rectangle {
		inner := a.inner()
		if share := inner.Box.Area() / plot.Area; share < 0.25 {
			a.note("small_rectangle", fmt.Sprintf("the indices are tested for independence on the largest rectangle in the window, which is only %.0f%% of it: "+
				"rely on the envelope, which uses it all", 100*share))
		}
		fixed, moved, t.Method = index.NewSpecies(inner.Crop(first.Points)), inner.Crop(second.Points), "inner_torus"
		if inner.Box.Area() == 0 || len(fixed.Points) == 0 || len(moved) == 0 {
			return
		}
		plot = pairs.NewPlot(inner.Box.Window(), a.MaxRadius)
	}
	design, frame := index.NewDesign(plot, len(fixed.Points), len(moved), a.Quadrat), index.FrameOf(plot)
	shifts := a.torusShifts(plot.Box, a.stream("indices", first.name, second.name))
	values := replicate(a, func(i int) [index.ShiftedIndices]index.Value {
		return design.Shifted(frame, fixed, index.NewSpecies(wrapped(plot.Box, moved, shifts[i])))
	})
	for k, name := range shiftedNames {
		a.testScalar(t, name, slice.Map(values, func(v [index.ShiftedIndices]index.Value) float64 { return v[k].Value }))
	}
}
