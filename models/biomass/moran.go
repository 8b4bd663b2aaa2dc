package biomass

import (
	"math"
	"slices"

	"understory/internal/dense"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/special"
)

// Moran is a test of whether neighbours resemble each other, with
// row-standardised weights. Units without neighbours are left out.
type Moran struct {
	Species  int
	Quantity string // "catch", "residual", or a predictor's name
	Units    int
	I        float64
	Expected float64
	// PNormal and PPermutation are upper tails. For a predictor, I and PNormal are
	// means over draws, which describe and do not test, and PPermutation is NaN.
	PNormal, PPermutation float64
}

const (
	permutations  = 999
	towNeighbours = 6
)

// Autocorrelation tests the catches, and the residuals of an Assess, among
// neighbouring strata or, failing those, among each tow's nearest.
func (m *Model) Autocorrelation(chains []Chain, fitted [][]Fitted, seed uint64) []Moran {
	g, unit := newGraph(len(m.data.Strata.Names), m.data.Strata.Neighbours), m.data.Tows.Stratum
	byStrata := len(m.data.Strata.Neighbours) > 0
	if !byStrata {
		g, unit = nearestGraph(m.data.Tows.Points), counting(len(m.data.Tows.Points))
	}
	if len(g) == 0 {
		return nil
	}
	var tests []Moran
	stream := random.New(seed)
	for species, s := range m.data.Species {
		rates, residuals, tows := make([]float64, len(g)), make([]float64, len(g)), make([]float64, len(g))
		for tow, catch := range s.Catch {
			if u := unit[tow]; !math.IsNaN(catch) {
				rates[u], residuals[u], tows[u] = rates[u]+catch/m.data.Effort[tow], residuals[u]+fitted[species][tow].Residual, tows[u]+1
			}
		}
		for u, n := range tows { // NaN where there are none
			rates[u], residuals[u] = rates[u]/n, residuals[u]/math.Sqrt(n)
		}
		w := newMoranWeights(g, func(u int) bool { return tows[u] > 0 })
		found := []Moran{w.test("catch", ranks(w.take(rates)), stream), w.test("residual", w.take(residuals), stream)}
		if byStrata {
			found = append(found, m.posteriorMoran(m.responses[species], w, chains)...)
		}
		for _, test := range found {
			if test.Species = species; !math.IsNaN(test.I + test.PNormal) {
				tests = append(tests, test)
			}
		}
	}
	return tests
}

// posteriorMoran averages over draws of the strata's predictors, as Ancelet (2008, annex H) does.
func (m *Model) posteriorMoran(r *response, w moranWeights, chains []Chain) (tests []Moran) {
	positions := thin(chains, 2000, 1)
	for _, t := range r.terms[:2] {
		if len(t.effects().values) == 1 {
			continue
		}
		test := Moran{Quantity: m.config.sideName(t.side), Units: len(w.units), Expected: w.expected(), PPermutation: math.NaN()}
		for _, x := range positions {
			t.forward(x, m.scratch)
			i := w.statistic(w.take(t.effects().values))
			test.I += i / float64(len(positions))
			test.PNormal += w.normalTail(i) / float64(len(positions))
		}
		tests = append(tests, test)
	}
	return tests
}

func nearestGraph(points []geom.Point) graph {
	tree := geom.NewTree(points)
	var pairs [][2]int
	var near []geom.Neighbour
	for i, p := range points {
		near = tree.KNearest(near[:0], p, towNeighbours+1)
		for _, neighbour := range near {
			pairs = append(pairs, [2]int{i, neighbour.Index})
		}
	}
	return newGraph(len(points), pairs)
}

// moranWeights is a graph cut down to the units that have a value and a neighbour with one.
type moranWeights struct {
	units    []int
	graph    graph
	variance float64 // of I, for independent normal values (Cliff and Ord 1981)
}

func newMoranWeights(g graph, valued func(unit int) bool) moranWeights {
	var w moranWeights
	for u, neighbours := range g {
		if valued(u) && slices.ContainsFunc(neighbours, valued) {
			w.units = append(w.units, u)
		}
	}
	w.graph = make(graph, len(w.units))
	for i, u := range w.units {
		for _, neighbour := range g[u] {
			if j, ok := slices.BinarySearch(w.units, neighbour); ok {
				w.graph[i] = append(w.graph[i], j)
			}
		}
	}
	var s1, s2 float64
	for _, neighbours := range w.graph {
		incoming := 0.0
		for _, j := range neighbours {
			back := 1 / float64(len(w.graph[j]))
			s1 += math.Pow(1/float64(len(neighbours))+back, 2) / 2
			incoming += back
		}
		s2 += (1 + incoming) * (1 + incoming)
	}
	n := float64(len(w.units)) // which is also S₀
	if w.variance = (n*n*s1-n*s2+3*n*n)/((n*n-1)*n*n) - w.expected()*w.expected(); !(w.variance > 1e-12) {
		w.variance = math.NaN() // every unit neighbours every other: I cannot vary
	}
	return w
}

func (w moranWeights) expected() float64 { return -1 / float64(len(w.units)-1) }

func (w moranWeights) take(byUnit []float64) []float64 {
	values := make([]float64, len(w.units))
	for i, u := range w.units {
		values[i] = byUnit[u]
	}
	return values
}

// statistic returns I, and centres the values.
func (w moranWeights) statistic(values []float64) float64 {
	centre(values)
	sum := 0.0
	for i, neighbours := range w.graph {
		around := 0.0
		for _, j := range neighbours {
			around += values[j]
		}
		sum += values[i] * around / float64(len(neighbours))
	}
	return sum / dense.Dot(values, values)
}

func (w moranWeights) normalTail(i float64) float64 {
	return special.NormalCDF((w.expected() - i) / math.Sqrt(w.variance))
}

func (w moranWeights) test(quantity string, values []float64, stream *random.Stream) Moran {
	i, asHigh := w.statistic(values), 1.0
	for range permutations {
		stream.Shuffle(len(values), func(a, b int) { values[a], values[b] = values[b], values[a] })
		if w.statistic(values) >= i-1e-12 {
			asHigh++
		}
	}
	return Moran{Quantity: quantity, Units: len(values), I: i, Expected: w.expected(), PNormal: w.normalTail(i), PPermutation: asHigh / (permutations + 1)}
}

// ranks gives ties their mean rank. A few huge catches would otherwise be all that I saw.
func ranks(values []float64) []float64 {
	sorted, ranked := slices.Sorted(slices.Values(values)), make([]float64, len(values))
	for i, v := range values {
		first, _ := slices.BinarySearch(sorted, v)
		end, _ := slices.BinarySearch(sorted, math.Nextafter(v, math.Inf(1)))
		ranked[i] = float64(first+end) / 2
	}
	return ranked
}
