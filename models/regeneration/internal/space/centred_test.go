package space

import (
	"math"
	"testing"

	"understory/internal/testkit"
)

func TestANormalLikelihoodLeavesAStandardNormalCoordinate(t *testing.T) {
	const information, pull = 7, -3
	for _, s := range []float64{-2, 0, 0.01, 0.5, 30} {
		logDensity := func(x float64) float64 {
			z, _ := Standard(x, s, information, pull)
			return pull*s*z - information*s*s*z*z/2 - z*z/2
		}
		for _, x := range []float64{-2, 0.5, 3} {
			testkit.Near(t, "log density", logDensity(x)-logDensity(0), -x*x/2, 1e-9)
		}
	}
}

func TestByScaleMatchesFiniteDifferences(t *testing.T) {
	const byZ, x, information, pull, step = 1.3, -0.7, 7, -3, 1e-6
	value := func(s float64) float64 {
		z, gain := Standard(x, s, information, pull)
		return byZ*z + math.Log(gain)
	}
	for _, s := range []float64{-2, 0, 0.3} {
		_, gain := Standard(x, s, information, pull)
		testkit.Near(t, "derivative", ByScale(byZ, x, s, information, pull, gain), (value(s+step)-value(s-step))/(2*step), 1e-7)
	}
}
