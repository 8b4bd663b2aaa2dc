package intensity

import (
	"math"
	"testing"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/special"
	"understory/internal/testkit"
	"understory/models/pattern/internal/pairs"
)

func TestSamplesFollowTheSurfaceInsideThePlot(t *testing.T) {
	plot := pairs.NewPlot(geom.Rect(0, 0, 1.5, 1), 0.25)
	s := New(plot, geom.Grid{CellX: 1, CellY: 1, Cols: 3, Rows: 1}, []float64{10, 60, math.NaN()})
	points, _ := s.Weigh(s.Sample(random.New(1), 20000))
	var west, weight float64
	for _, p := range points {
		if weight += p.Weight / 20000; p.X < 1 {
			west++
		} else if p.X > 1.5 {
			t.Fatalf("%v is outside", p)
		}
	}
	testkit.Near(t, "share in the west", west/20000, 0.25, 0.01)
	testkit.Near(t, "mean weight", weight, 1, 0.025)
	testkit.Near(t, "greatest weight", s.Top, 40.0/15, 1e-12)
}

func TestAPointOnTheEdgeTakesACellOfThePlot(t *testing.T) {
	s := New(pairs.NewPlot(geom.Rect(0, 0, 1, 1), 0.25), geom.Grid{CellX: 1, CellY: 1, Cols: 2, Rows: 1}, []float64{3, math.NaN()})
	if points, floored := s.Weigh([]geom.Point{{X: 1, Y: 0.5}}); points[0].Weight != 1 || floored != 0 {
		t.Errorf("got %v", points)
	}
}

func TestSmoothingLeavesEachTreeOut(t *testing.T) {
	const bandwidth, n = 0.1, 300
	plot := pairs.NewPlot(geom.Rect(0, 0, 1, 1), 0.25)
	trees := plot.Sample(random.New(2), n)
	weighted, _ := Smooth(plot, trees, bandwidth).Weigh(trees)
	inside := func(x float64) float64 { return special.NormalCDF((1-x)/bandwidth) - special.NormalCDF(-x/bandwidth) }
	bias := 0.0
	for i, p := range trees {
		sum := -1.0
		for _, q := range trees {
			sum += math.Exp(-p.SquaredDistance(q) / (2 * bandwidth * bandwidth))
		}
		ratio := weighted[i].Weight * sum / (2 * math.Pi * bandwidth * bandwidth * inside(p.X) * inside(p.Y) * (n - 1))
		testkit.Near(t, "weight times the direct estimate", ratio, 1, 0.15)
		bias += (ratio - 1) / n
	}
	testkit.Near(t, "bias", bias, 0, 0.015) // keeping each tree in would give −0.06
}
