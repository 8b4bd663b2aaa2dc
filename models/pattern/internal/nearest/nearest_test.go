package nearest

import (
	"math"
	"testing"

	"understory/internal/geom"
	"understory/internal/testkit"
	"understory/models/pattern/internal/pairs"
)

// Events at 1 and 3; censored at 2 and 3.5.
func TestKaplanMeierByHand(t *testing.T) {
	got := KaplanMeier([]float64{1, 5, 3, 9}, []float64{4, 2, 3, 3.5}, []float64{0.5, 1, 2.5, 3, 4}, 0)
	for k, want := range []float64{0, 0.25, 0.25, 0.625} {
		testkit.Near(t, "distribution", got[k], want, 1e-15)
	}
	if !math.IsNaN(got[4]) {
		t.Errorf("beyond the last distance followed, got %v", got[4])
	}
}

func TestInhomogeneousByHand(t *testing.T) {
	plot := pairs.NewPlot(geom.Rect(0, 0, 10, 10), 3)
	points := pairs.Weigh([]geom.Point{{X: 5, Y: 5}, {X: 5, Y: 6}, {X: 5, Y: 7.5}}, []float64{1, 2, 3})
	got := Inhomogeneous(plot, points, pairs.NewStrips(points, plot.Box, 3), true, 4, []float64{1, 3})
	testkit.Near(t, "at 1", got[0], 1-(1*0.5+2*0.75+3*1)/6, 1e-15)
	testkit.Near(t, "at 3, too far for the third", got[1], 1-(1*0.5*0.25+2*0.75*0.25)/3, 1e-15)
}
