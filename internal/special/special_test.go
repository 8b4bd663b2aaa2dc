package special

import (
	"math"
	"testing"

	"understory/internal/testkit"
)

func TestLogarithmsSurviveExtremes(t *testing.T) {
	none := math.Inf(-1)
	testkit.Near(t, "LogAddExp", LogAddExp(1000, 1000), 1000+math.Ln2, 1e-12)
	testkit.Near(t, "LogAddExp of nothing", math.Exp(LogAddExp(none, none)), 0, 0)
	testkit.Near(t, "LogSumExp", LogSumExp([]float64{-1000, none, -1000}), math.Ln2-1000, 1e-12)
	testkit.Near(t, "LogMeanExp", LogMeanExp([]float64{0, math.Log(3)}), math.Ln2, 1e-15)
	testkit.Near(t, "Log1pExp", Log1pExp(800), 800, 0)
	testkit.Near(t, "Log1mExp near 0", Log1mExp(-1e-20), math.Log(1e-20), 1e-12)
	testkit.Near(t, "Log1mExp far out", Log1mExp(-50), -math.Exp(-50), 1e-35)
	testkit.Near(t, "Logit", Logit(Logistic(-30)), -30, 1e-12)
	testkit.Near(t, "Digamma", Digamma(1), -0.5772156649015329, 1e-14)
}

func TestNormalTails(t *testing.T) {
	testkit.Near(t, "Φ", NormalCDF(1.959963984540054), 0.975, 1e-15)
	testkit.Near(t, "series", LogNormalCDF(-36), math.Log(NormalCDF(-36)), 1e-11)
	testkit.Near(t, "upper tail", LogNormalCDF(10), -7.619853024160527e-24, 1e-36)
	testkit.Near(t, "interval", LogNormalInterval(-1, 2), math.Log(NormalCDF(2)-NormalCDF(-1)), 1e-14)
	testkit.Near(t, "far interval", LogNormalInterval(50, math.Inf(1)), LogNormalCDF(-50), 0)
}

func TestBesselIMatchesItsIntegral(t *testing.T) {
	// The trapezoid rule converges geometrically on a periodic integrand.
	const steps = 2000
	for _, order := range []float64{0, 1, 2} {
		for _, z := range []float64{0.5, 7, 24.9, 25.1, 30, 900} {
			sum := 0.0
			for i := range steps {
				angle := 2 * math.Pi * float64(i) / steps
				sum += math.Exp(z*(math.Cos(angle)-1)) * math.Cos(order*angle)
			}
			testkit.Near(t, "log scaled I", LogScaledBesselI(order, z), math.Log(sum/steps), 1e-12)
		}
	}
}
