package biomass

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"understory/internal/random"
	"understory/internal/special"
	"understory/internal/testkit"
)

func lawOf(c Config, shape float64) law {
	l := newLaw(c)
	l.setShape(math.Log(shape))
	return l
}

func scoreOf(l law, p predictors, catch, effort float64) score {
	var g group
	g.add(newTow(catch, effort))
	return l.score(&g, p)
}

func leaks(mu, rho float64) predictors { return predictors{math.Log(mu), -math.Log(rho)} }

func TestLeaksDensityAndExpectedPatches(t *testing.T) {
	for _, c := range []struct{ y, mu, rho, effort, log, patches float64 }{
		{1, 1, 1, 1, -1.53586553, 1.433127}, {2.5, 2, 0.5, 1.2, -2.22391308, 2.063915},
		{1e-6, 0.5, 10, 1, 1.10943041, 1.000002}, {500, 400, 1, 1, -10.00183056, 447.463805},
	} {
		for _, name := range []Law{Leaks, Tweedie} { // a table of Bessel functions, and the general series
			s := scoreOf(lawOf(Config{Law: name}, 1), leaks(c.mu, c.rho), c.y, c.effort)
			testkit.Near(t, fmt.Sprint(name, " log density at ", c.y), s.value, c.log, 1e-8)
			testkit.Near(t, fmt.Sprint(name, " E[N|y] at ", c.y), s.number+c.mu*c.effort, c.patches, 1e-6)
		}
	}
}

func TestDeltaDensities(t *testing.T) {
	odds := special.Logit(0.7)
	testkit.Near(t, "gamma", scoreOf(lawOf(Config{Law: DeltaGamma}, 2), predictors{odds, math.Log(4)}, 2.5, 1.2).value, -2.23298835, 1e-8)
	testkit.Near(t, "lognormal", scoreOf(lawOf(Config{Law: DeltaLognormal}, 0.8), predictors{odds, 1.32}, 2.5, 1.2).value, -2.02405160, 1e-8)
}

func TestMatchedDeltaGammaHasTheMomentsOfLeaks(t *testing.T) {
	l, p := lawOf(Config{Law: Leaks}, 1), leaks(0.5, 10)
	d, q := lawOf(Config{Law: DeltaGamma}, 1.033756), predictors{special.Logit(1 - 0.606531), math.Log(1.033756 / 8.135022)}
	testkit.Near(t, "zeros", d.zero(q, 1), l.zero(p, 1), 1e-6)
	testkit.Near(t, "mean", d.mean(q), l.mean(p), 1e-7)
	testkit.Near(t, "variance", d.variance(q, 1), l.variance(p, 1), 1e-7)
}

func TestEveryLawIntegratesToItsMomentsAndDrawsThem(t *testing.T) {
	const effort, step = 1.7, 0.01
	stream, draws := random.New(1), make([]float64, 40000)
	for _, c := range []struct {
		Config
		shape, number float64
	}{
		{Config{Law: Leaks}, 1, -0.5}, {Config{Law: Tweedie}, 0.3, 0.2}, {Config{Law: Tweedie}, 0.3, 3.4}, {Config{Law: Tweedie}, 19, 3.3},
		{Config{Law: DeltaGamma}, 0.7, 0.4}, {Config{Law: DeltaLognormal}, 0.6, 0.4},
		{Config{Law: DeltaGamma, EffortOnZeros: true}, 2, -1}, {Config{Law: DeltaLognormal, EffortOnZeros: true}, 0.6, -1},
	} {
		l, p, name := lawOf(c.Config, c.shape), predictors{c.number, 0.3}, fmt.Sprint(c)
		var mass, first, second float64
		for u := -70.0; u < 8; u += step {
			y := math.Exp(u)
			w := step * y * math.Exp(scoreOf(l, p, y, effort).value)
			mass, first, second = mass+w, first+w*y, second+w*y*y
		}
		mean, variance := effort*l.mean(p), l.variance(p, effort)
		testkit.Near(t, name+" zero", math.Exp(scoreOf(l, p, 0, effort).value), l.zero(p, effort), 1e-12)
		testkit.Near(t, name+" mass", mass, 1-l.zero(p, effort), 1e-7)
		testkit.Near(t, name+" mean", first/mean, 1, 1e-7)
		testkit.Near(t, name+" variance", (second-first*first)/variance, 1, 1e-6)
		for i := range draws {
			draws[i] = l.draw(p, effort, stream)
		}
		testkit.Near(t, name+" mean drawn", stat.Mean(draws, nil), mean, 4*math.Sqrt(variance/40000))
		testkit.Near(t, name+" variance drawn", stat.Variance(draws, nil)/variance, 1, 0.08)
	}
}

func TestSeriesIsSmoothWhereItsMethodChanges(t *testing.T) {
	var s patchSeries
	for _, shape := range []float64{0.05, 1, 20} {
		s.reset(shape)
		summed, strided := s.at(s.threshold-1e-9), s.strided(s.threshold-1e-9)
		testkit.Near(t, "log sum", strided.log, summed.log, 1e-9)
		testkit.Near(t, "patches", strided.patches, summed.patches, 1e-8)
		testkit.Near(t, "digamma", strided.digamma, summed.digamma, 1e-7)
	}
}
