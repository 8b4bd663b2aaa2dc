package sbc

import (
	"math"
	"testing"

	"understory/internal/random"
	"understory/internal/testkit"
)

func TestOnlyRightPosteriorsPass(t *testing.T) {
	stream, draws := random.New(1), make([]float64, 200)
	var tally Tally
	for range 300 {
		for _, c := range []struct {
			name string
			draw func() float64
		}{
			{"right", stream.NormFloat64},
			{"biased", func() float64 { return stream.Normal(0.4, 1) }},
			{"narrow", func() float64 { return stream.Normal(0, 0.7) }},
			{"wide", func() float64 { return stream.Normal(0, 1.4) }},
			{"broken", math.NaN},
		} {
			for i := range draws {
				draws[i] = c.draw()
			}
			tally.Add(c.name, stream.NormFloat64(), draws)
		}
		tally.Add("tied", 1, []float64{1, 1, 1})
	}
	for _, r := range tally.Results(0.01) {
		if r.Calibrated != (r.Name == "right" || r.Name == "tied") {
			t.Errorf("%+v", r)
		}
	}
	testkit.Near(t, "coverage", tally.Results(0.01)[0].Coverage95, 0.95, 0.04)
}

func TestUniformityHoldsItsLevel(t *testing.T) {
	stream, ranks, rejected := random.New(2), make([]float64, 40), 0.0
	for range 10000 {
		for i := range ranks {
			ranks[i] = stream.Open()
		}
		if Uniformity(ranks) < 0.05 {
			rejected++
		}
	}
	testkit.Near(t, "false alarms", rejected/10000, 0.05, 0.008)
}

func TestCoverageBandIsBinomial(t *testing.T) {
	low, high := CoverageBand(100, 0.95, 0.05)
	testkit.Near(t, "low", low, 0.90, 1e-12)
	testkit.Near(t, "high", high, 0.99, 1e-12)
}
