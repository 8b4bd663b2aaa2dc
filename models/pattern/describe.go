package pattern

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"understory/internal/slice"
	"understory/models/pattern/internal/index"
	"understory/models/pattern/internal/intensity"
	"understory/models/pattern/internal/nearest"
	"understory/models/pattern/internal/pairs"
)

// nearestRadii is the default number of distances for F and G.
const nearestRadii = 25

// A sample is a species with or without weights, and what is known of it alone.
type sample struct {
	*species
	surface *intensity.Surface // nil for a homogeneous sample
	strips  *pairs.Strips
	floored int
	borders []float64 // of species.Points

	ownK  func() []float64 // at the fine radii
	empty func() Nearest   // all but G
}

func (a *analysis) newSample(of *species, surface *intensity.Surface) *sample {
	s, points := &sample{species: of, surface: surface, borders: slice.Map(of.Points, a.plot.Border)}, pairs.Weigh(of.Points, nil)
	if surface != nil {
		points, s.floored = surface.Weigh(of.Points)
	}
	s.strips = a.fine.Index(points)
	s.ownK = sync.OnceValue(func() []float64 { return a.fine.K(s.strips, s.strips) })
	s.empty = sync.OnceValue(func() Nearest { return a.emptySpace(s) })
	return s
}

// probeCount gives F about four probes for each tree of the commonest species.
func probeCount(d Data) int {
	most := slices.Max(slice.Map(d.Species, func(s Species) int { return len(s.Points) }))
	return min(max(4*most, 2500), 40000)
}

func (a *analysis) emptySpace(s *sample) Nearest {
	n, density := Nearest{To: s.number, Inhomogeneous: s.surface != nil, R: a.NearestRadii}, float64(len(s.Points))/a.plot.Area
	if n.Inhomogeneous {
		density /= s.surface.Top
	}
	if len(n.R) == 0 { // up to where a Poisson forest reaches 0.999
		n.R = pairs.Even(min(math.Sqrt(math.Log(1000)/(math.Pi*density)), a.MaxRadius), nearestRadii)
	}
	n.Poisson = slice.Map(n.R, func(r float64) float64 { return -math.Expm1(-density * math.Pi * r * r) })
	if n.Inhomogeneous {
		n.F = a.weightedNearest(pairs.Weigh(a.probes(), nil), s, false, n.R)
	} else {
		n.F = nearest.KaplanMeier(nearest.Distances(a.probes(), s.Tree, false), slice.Map(a.probes(), a.plot.Border), n.R, a.plot.Box.Rounding())
	}
	return n
}

func (a *analysis) weightedNearest(origins []pairs.Point, to *sample, own bool, r []float64) []float64 {
	targets := pairs.NewStrips(to.strips.Points, a.plot.Box, r[len(r)-1]+a.plot.Box.Rounding())
	return nearest.Inhomogeneous(a.plot, origins, targets, own, to.surface.Top, r)
}

// describe records the curves of one species around another, given its fine K.
func (a *analysis) describe(from, to *sample, k []float64) {
	// Stoyan's rule for the kernel's half-width.
	halfWidth := 0.15 * math.Sqrt(a.plot.Area/math.Sqrt(float64(len(from.Points))*float64(len(to.Points))))
	a.K = append(a.K, Curve{
		From: from.number, To: to.number, Inhomogeneous: to.surface != nil,
		K: slice.Map(a.Radii, func(r float64) float64 {
			at, _ := slices.BinarySearch(a.fine.R, r)
			return k[at]
		}),
		Correlation: pairs.Correlation(a.fine.R, k, a.Radii, max(halfWidth, 2*a.MaxRadius/fineRadii)),
	})
	n := to.empty()
	if n.From = from.number; n.Inhomogeneous {
		n.G = a.weightedNearest(from.strips.Points, to, from == to, n.R)
	} else {
		n.G = nearest.KaplanMeier(nearest.Distances(from.Points, to.Tree, from == to), from.borders, n.R, a.plot.Box.Rounding())
	}
	if from == to && len(to.Points) == 1 {
		n.G = slices.Repeat([]float64{math.NaN()}, len(n.R))
	}
	a.Nearest = append(a.Nearest, n)
}

// describeBoth records a pair both ways round, and returns a fine cross K that favours neither.
func (a *analysis) describeBoth(first, second *sample) []float64 {
	there := a.fine.K(first.strips, second.strips)
	back := there
	if a.fine.Correction == pairs.Isotropic || a.fine.Correction == pairs.Border {
		back = a.fine.K(second.strips, first.strips)
	}
	a.describe(first, second, there)
	a.describe(second, first, back)
	n1, n2, both := float64(len(first.Points)), float64(len(second.Points)), make([]float64, len(there))
	for k := range both {
		both[k] = (n2*there[k] + n1*back[k]) / (n1 + n2)
	}
	return both
}

func (a *analysis) single(s *species) {
	a.describe(s.plain(), s.plain(), s.plain().ownK())
	if a.runs(SingleSpecies, s) {
		a.testPoisson(s.plain())
	}
	if s.weighted == nil {
		return
	}
	w := s.weighted()
	a.describe(w, w, w.ownK())
	if w.floored*20 > len(s.Points) {
		a.note("low_intensity", fmt.Sprintf("%d of the %d points of %q lie where the intensity is below %v of its mean, and are weighted as if it were that: "+
			"the inhomogeneous K is too low", w.floored, len(s.Points), s.name, intensity.Floor))
	}
	// An intensity smoothed from these same trees gives no null model for them.
	if a.given != nil && a.runs(SingleSpecies, s) {
		a.testPoisson(w)
	}
}

// The names of indices, and what a high value means.
var (
	shiftedNames = [index.ShiftedIndices]string{"quadrat", "kershaw", "diggle_cox", "diggle_cox_first", "goodall", "nearest_neighbour", "sup_inf"}
	whenHigh     = map[string]Effect{
		"quadrat": Attraction, "kershaw": Attraction, "diggle_cox": Attraction, "diggle_cox_first": Attraction, "goodall": Attraction,
		"nearest_neighbour": Repulsion, "sup_inf": Repulsion, "pielou": Repulsion, "dixon": Unsigned, "ripley_1": Attraction, "ripley_2": Unsigned,
	}
)

func (a *analysis) pair(first, second *species) {
	record := func(name string, null Null, v index.Value) {
		a.Indices = append(a.Indices, Index{first.number, second.number, name, null, v.Value, v.Kept, v.TextbookP})
	}
	k12 := a.describeBoth(first.plain(), second.plain())
	design := index.NewDesign(a.plot, len(first.Points), len(second.Points), a.Quadrat)
	for k, v := range design.Shifted(a.frame, first.Species, second.Species) {
		record(shiftedNames[k], Independence, v)
	}
	points, labels := index.Pool(first.Points, second.Points)
	neighbours := index.NewNeighbours(a.frame, points)
	pielou, dixon := neighbours.Segregation(labels)
	record("pielou", RandomLabelling, pielou)
	record("dixon", RandomLabelling, dixon)
	whole := func(v float64) index.Value { return index.Value{Value: v, Kept: len(points), TextbookP: math.NaN()} }
	record("ripley_1", Independence, whole(pairs.Ripley1(a.fine.R, k12)))
	record("ripley_2", RandomLabelling, whole(pairs.Ripley2(a.fine.R, first.plain().ownK(), k12, second.plain().ownK())))

	if a.runs(ShiftedK, first, second) && a.canShift() {
		a.testShiftedK(first.plain(), second.plain())
	}
	if a.runs(ShiftedIndex, first, second) {
		a.testShiftedIndices(first, second)
	}
	if a.runs(Relabelled, first, second) {
		a.testLabels(first, second, points, labels, neighbours)
	}
	if first.weighted != nil {
		a.describeBoth(first.weighted(), second.weighted())
		if a.runs(ShiftedK, first, second) && a.canShift() {
			a.testShiftedK(first.weighted(), second.weighted())
		}
	}
}
