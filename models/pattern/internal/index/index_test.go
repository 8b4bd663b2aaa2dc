package index

import (
	"math"
	"math/bits"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/testkit"
	"understory/models/pattern/internal/pairs"
)

func at(x, y float64) geom.Point { return geom.Point{X: x, Y: y} }

var (
	square    = FrameOf(pairs.NewPlot(geom.Rect(0, 0, 10, 10), 5))
	unbounded = Frame{square.Box, square.Area, func(geom.Point) float64 { return math.Inf(1) }, true}
	unit      = pairs.NewPlot(geom.Rect(0, 0, 1, 1), 0.25)
	first     = NewSpecies([]geom.Point{at(2, 2), at(3, 5), at(6, 6), at(1, 8.5)})
	second    = NewSpecies([]geom.Point{at(3, 3), at(5, 5.5), at(8, 4.5)})
)

func TestWorkedDistances(t *testing.T) {
	points, labels := Pool(first.Points, second.Points)
	for _, c := range []struct {
		frame              Frame
		mean, maximum, phi float64
		table              Table
	}{
		{square, 0.516583, 0.456681, -1, Table{{0, 3}, {2, 0}}},
		{unbounded, 0.759281, 0.896149, -0.75, Table{{1, 3}, {3, 0}}},
	} {
		mean, maximum := Closeness(c.frame, first, second)
		testkit.Near(t, "nearest neighbour", mean.Value, c.mean, 1e-6)
		testkit.Near(t, "sup of inf", maximum.Value, c.maximum, 1e-6)
		n := NewNeighbours(c.frame, points)
		pielou, dixon := n.Segregation(labels)
		testkit.Near(t, "Pielou", pielou.Value, c.phi, 1e-12)
		testkit.Near(t, "Dixon", dixon.Value, 1.483051, 1e-6)
		if kept, _ := n.tables(labels); kept != c.table || mean.Kept != int(c.table.total()) {
			t.Errorf("kept %d distances, and the table %v", mean.Kept, kept)
		}
	}
	for n, want := range map[int]float64{1: 0.5, 2: 0.646447, 10: 0.945426, 100: 1.275923} {
		testkit.Near(t, "mean maximum", meanMaximum(n), want, 1e-6)
	}
}

func TestDixonMomentsAreThoseOfAllLabellings(t *testing.T) {
	points, _ := Pool(first.Points, second.Points)
	n := NewNeighbours(unbounded, points)
	if n.mutual != 4 || n.shared != 4 {
		t.Errorf("R = %v and Q = %v", n.mutual, n.shared)
	}
	var like [2][]float64
	for set := range uint8(1 << 7) {
		if bits.OnesCount8(set) == 3 {
			_, all := n.tables([]uint8{set & 1, set >> 1 & 1, set >> 2 & 1, set >> 3 & 1, set >> 4 & 1, set >> 5 & 1, set >> 6})
			like[0], like[1] = append(like[0], all[0][0]), append(like[1], all[1][1])
		}
	}
	mean, variance, covariance := n.moments(4, 3)
	got, want := []float64{mean[0], mean[1], variance[0], variance[1], covariance}, []float64{2, 1, 38.0 / 35, 6.0 / 7, 0.4}
	counted := []float64{stat.Mean(like[0], nil), stat.Mean(like[1], nil), stat.PopVariance(like[0], nil), stat.PopVariance(like[1], nil),
		stat.Covariance(like[0], like[1], nil) * 34 / 35}
	for k := range want {
		testkit.Near(t, "formula", got[k], want[k], 1e-12)
		testkit.Near(t, "enumeration", counted[k], want[k], 1e-12)
	}
}

func TestPublishedTables(t *testing.T) {
	stand := Table{{33, 20}, {34, 13}}
	testkit.Near(t, "φ", stand.Phi(), -0.106953, 1e-6)
	testkit.Near(t, "X²", stand.ChiSquared(), 0.726214, 1e-6)
	testkit.Near(t, "its cdf", 1-chiSquaredTail(stand.ChiSquared(), 1), 0.606, 1e-3)
	pearson, ratio := Cube{{{11, 18}, {22, 16}}, {{7, 8}, {13, 5}}}.Mutual()
	testkit.Near(t, "mutual independence", pearson, 5.863119, 1e-6)
	testkit.Near(t, "its cdf", 1-chiSquaredTail(pearson, 4), 0.790, 1e-3)
	testkit.Near(t, "likelihood ratio", ratio, 6.089525, 1e-6)
	testkit.Near(t, "p of τ", kendallP(-0.151, 100), 0.026, 1e-3)
	testkit.Near(t, "the floored correction", Table{{5, 5}, {5, 5}}.ChiSquared(), 0, 0)
	if phi := (Table{{3, 4}, {0, 0}}).Phi(); !math.IsNaN(phi) {
		t.Errorf("an empty row gives φ = %v", phi)
	}
}

func TestWorkedCountsAndRanks(t *testing.T) {
	a, b, both := []float64{3, 1, 0, 2}, []float64{0, 2, 4, 1}, []float64{3, 3, 4, 3}
	for _, c := range [][3][]float64{{a, a, {2, 1}}, {b, b, {3.25, 2.25}}, {both, both, {0.25, 0.25}}, {a, b, {-2.5, -1.5}}} { // the last averages −2
		if got := blockCovariances(slices.Clone(c[0]), slices.Clone(c[1])); !slices.Equal(got, c[2]) {
			t.Errorf("%v and %v give %v", c[0], c[1], got)
		}
	}
	testkit.Near(t, "τ", kendall([]float64{1, 2, 3, 4, 5}, []float64{3, 1, 2, 5, 4}), 0.4, 1e-12)
	testkit.Near(t, "τ-b", kendall([]float64{1, 1, 2}, []float64{1, 2, 3}), 2/math.Sqrt(6), 1e-12)
	testkit.Near(t, "Goodall's term", dominance([]float64{1, 3, 5}, []float64{0.5, 2, 4}), 1.0/3, 1e-12)
	testkit.Near(t, "with a tie", dominance([]float64{2}, []float64{2}), 0, 0)
}

// Trees in cells 0 and 1 of the lowest row differ at the first level, and share every larger block.
func TestKershawMergesAlongXFirst(t *testing.T) {
	got := Kershaw(square, []geom.Point{at(0.1, 0.1)}, []geom.Point{at(0.7, 0.1)})
	testkit.Near(t, "index", got.Value, (-1+7)/256.0/8, 1e-15)
}

// Species 1 fills x < ½ and species 2 the rest, at intensity λ; a quadrat of side a is placed uniformly.
func TestTotalSeparation(t *testing.T) {
	const lambda, draws = 200, 20000
	stream := random.New(1)
	for _, c := range []struct{ side, covariance, tolerance float64 }{{0.1, -0.925926, 0.04}, {0.7, -147, 12}} {
		var table Table
		var counts [2][]float64
		for range draws {
			corner := at(stream.Uniform(0, 1-c.side), stream.Uniform(0, 1-c.side))
			cell := geom.Box{Min: corner, Max: corner.Add(at(c.side, c.side))}
			var points [2][]geom.Point
			for _, p := range cell.Window().Sample(stream, stream.Poisson(lambda*cell.Area())) {
				points[int(2*p.X)] = append(points[int(2*p.X)], p)
			}
			q := NewQuadrats(cell, c.side, 1)
			table[q.Presence(points[0])[0]][q.Presence(points[1])[0]]++
			counts[0], counts[1] = append(counts[0], float64(len(points[0]))), append(counts[1], float64(len(points[1])))
		}
		testkit.Near(t, "covariance", stat.Covariance(counts[0], counts[1], nil), c.covariance, c.tolerance)
		if c.side == 0.1 {
			testkit.Near(t, "P(both)", table[1][1]/draws, 0.030075, 0.004)
			testkit.Near(t, "φ", table.Phi(), -0.687882, 0.015)
		}
	}
	neither := math.Exp(-2)
	both := (0.1*(1+neither) - 2*(1-neither)/20) / 0.9
	one := (1 - neither - both) / 2
	testkit.Near(t, "exact P(both)", both, 0.030075, 1e-6)
	testkit.Near(t, "exact φ", Table{{neither, one}, {one, both}}.Phi(), -0.687882, 1e-6)
}

func TestInterleavedLatticesGiveTheLeastPielou(t *testing.T) {
	a, b := unit.Lattice(unit.Box, 0.1, 0.25), unit.Lattice(unit.Box, 0.1, 0.6)
	points, labels := Pool(a, b)
	pielou, _ := NewNeighbours(FrameOf(unit), points).Segregation(labels)
	testkit.Near(t, "φ", pielou.Value, -1, 1e-12)
}

func TestProbeIndicesAreCentredUnderIndependence(t *testing.T) {
	const runs = 300
	stream, design := random.New(2), NewDesign(unit, 100, 100, 0)
	var tau, goodall, together float64
	for range runs {
		a, b := NewSpecies(unit.Sample(stream, 100)), NewSpecies(unit.Sample(stream, 100))
		values := design.Shifted(FrameOf(unit), a, b)
		tau, goodall = tau+values[DiggleCoxIndex].Value/runs, goodall+values[GoodallIndex].Value/runs
		together += design.Shifted(FrameOf(unit), a, a)[GoodallIndex].Value / runs
	}
	testkit.Near(t, "mean τ", tau, 0, 0.015)
	testkit.Near(t, "Goodall", goodall, 0, 0.05)
	testkit.Near(t, "Goodall for coincident species", together, 1, 1e-9)
}

func TestPoolDoesNotOrderTiesBySpecies(t *testing.T) {
	same := unit.Probes(400)
	_, labels := Pool(same, same)
	leading := 0
	for i := 0; i < len(labels); i += 2 {
		leading += int(labels[i])
	}
	testkit.Near(t, "ties led by the second species", float64(leading), 200, 35)
}
