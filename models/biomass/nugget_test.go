package biomass

import (
	"fmt"
	"math"
	"testing"

	"understory/internal/special"
	"understory/internal/testkit"
)

func TestNuggetIsIntegratedOut(t *testing.T) {
	for _, c := range []struct {
		law  Law
		side side
	}{{Leaks, onNumber}, {Leaks, onBoth}, {Tweedie, onBoth}} {
		r := &response{law: newLaw(Config{Law: c.law}), nugget: &nugget{side: c.side}}
		r.setShape(-0.5)
		if c.law == Leaks {
			r.setShape(0)
		}
		for _, sd := range []float64{0.05, 0.7, 1.8} {
			for _, catch := range []float64{0, 0.01, 3, 4000} {
				made, o := newTow(catch, 1.3), outlook{sums: [3]float64{0.4, 0.8, 0.2}, nuggetVariance: sd * sd}
				var terms []float64
				const step = 0.004
				for e := -14.0; e < 14; e += step {
					terms = append(terms, scoreOf(r.law, r.shifted(o.sums, e), catch, 1.3).value+special.LogNormalPDF(e/sd)+math.Log(step/sd))
				}
				testkit.Near(t, fmt.Sprint(c, " sd ", sd, " catch ", catch), r.logDensity(made, o, &group{}), special.LogSumExp(terms), 0.003)
			}
		}
	}
}
