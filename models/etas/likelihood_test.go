package etas

import (
	"fmt"
	"math"
	"testing"

	"understory/internal/gauss"
	"understory/internal/geom"
	"understory/internal/mcmc"
	"understory/internal/testkit"
)

var triggers = []Trigger{Omori, Gamma, Weibull, LogNormal}

// three prepares three events on (0, 5], fewer than New accepts.
func three(points []geom.Point) *Model {
	data := Data{Times: []float64{1, 1.5, 4}, Magnitudes: []float64{1, 0, 0.5}, Points: points}
	return prepare(Catalogue{Data: data, End: 5}, Config{Window: geom.Rect(0, 0, 1, 1)})
}

func TestThreeEventsByHand(t *testing.T) {
	for _, c := range []struct {
		trigger      Trigger
		scale, shape float64
		want         [9]float64 // ℓ; its slopes in μ, A, α, c, p; Λ at 1.5, 4 and 5
	}{
		{Omori, 0.2, 1.5, [9]float64{-5.40425137, -0.129913, -2.455851, -0.516044, 1.730790, -1.217075, 1.256120, 3.106618, 4.047297}},
		{Gamma, 2, 0.5, [9]float64{-5.61565228, -0.267253, -3.074729, -0.678772, 0.169675, 1.261488, 1.315946, 3.351240, 4.363518}},
		{Weibull, 1, 0.5, [9]float64{-5.55949673, -0.142942, -2.809920, -0.621878, 0.310880, 0.402409, 1.301193, 3.212648, 4.195439}},
		{LogNormal, 1, 2, [9]float64{-5.26063555, -0.206960, -2.104854, -0.431912, 0.329816, -0.094453, 1.146277, 3.041103, 3.945422}},
	} {
		m, p := three(nil), Parameters{Trigger: c.trigger, Mu: 0.5, Offspring: 0.4, Alpha: 1, Scale: c.scale, Shape: c.shape}
		value, s := m.logLikelihood(&p)
		times, total := m.Rescale(p)
		testkit.Near(t, string(c.trigger), value, c.want[0], 2e-8)
		for k, got := range []float64{s[byMu] / 0.5, s[byOffspring] / 0.4, s[byAlpha], s[byScale] / c.scale, s[byShape] / c.shape, times[1], times[2], total} {
			testkit.Near(t, fmt.Sprint(c.trigger, " ", k), got, c.want[k+1], 1e-6)
		}
		testkit.Near(t, "μ∂μ + A∂A", s[byMu]+s[byOffspring], 3-total, 1e-12)
	}
}

func TestThreeEventsInSpaceByHand(t *testing.T) {
	m := three([]geom.Point{{X: 0.5, Y: 0.5}, {X: 0.6, Y: 0.45}, {X: 0.9, Y: 0.2}})
	p := Parameters{Trigger: Omori, Mu: 0.5, Offspring: 0.4, Alpha: 1, Scale: 0.2, Shape: 1.5, SigmaX: 0.1, SigmaY: 0.2, Gamma: 1}
	testkit.Near(t, "ℓ", m.LogLikelihood(p), -4.74975976, 1e-8)
	for j, share := range m.backgroundShares(&p) {
		testkit.Near(t, "mass", m.region.Mass(p.scatter(m.Points[j], m.Magnitudes[j])), []float64{0.868453, 0.984765, 0.610729}[j], 1e-6)
		testkit.Near(t, "φ", share, []float64{1, 0.333430, 0.989808}[j], 1e-6)
	}
}

var triangle = geom.Polygons(geom.Polygon{Outer: geom.Ring{{}, {X: 100, Y: 10}, {X: 30, Y: 90}}})

func process(trigger Trigger) Parameters {
	return Parameters{
		Trigger: trigger, Mu: 1, Offspring: 0.3, Magnitude: 2, Alpha: 1, Scale: 0.2, Shape: map[Trigger]float64{Omori: 1.5, Gamma: 0.6, Weibull: 0.6, LogNormal: 1.5}[trigger],
		SigmaX: 2, SigmaY: 1, Gamma: 0.6, Marks: Marks{Lowest: 2, Highest: 6, Rate: 2.3},
	}
}

func simulated(t *testing.T, p Parameters, config Config, seed uint64) *Model {
	t.Helper()
	data, err := Simulate(p, config.Period[1], config.Window, 1e6, seed)
	if err != nil {
		t.Fatal(err)
	}
	m, err := New(data, config)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestGradientsMatchDifferences(t *testing.T) {
	for _, trigger := range triggers {
		for _, window := range []geom.Window{{}, geom.Rect(0, 0, 30, 20), triangle} {
			p := process(trigger)
			m := simulated(t, p, Config{Period: &[2]float64{10, 60}, Window: window}, 1)
			if c := m.coordinates(trigger); !window.IsZero() {
				m.use(c.smoother().scale(0.01))
			}
			for _, p.Shape = range []float64{0.7, 1, 2.5} {
				p.Horizon = 20
				c := m.coordinates(trigger)
				if worst, at := mcmc.GradientError(c.posterior(), c.position(p)); worst > 1e-5 {
					t.Errorf("%s, shape %g, %d parts: coordinate %d is off by %g", trigger, p.Shape, len(window.Parts), at, worst)
				}
			}
		}
	}
}

// The definition, pair by pair, with history and tied times.
func TestLikelihoodAndParentsMatchTheDoubleSum(t *testing.T) {
	for _, trigger := range triggers {
		for _, window := range []geom.Window{{}, triangle} {
			p, config := process(trigger), Config{Period: &[2]float64{20, 150}, Window: window}
			data := simulated(t, p, config, 2).Data
			for i, time := range data.Times {
				data.Times[i] = math.Ceil(time*20) / 20
			}
			m, _ := New(data, config)
			p.Shape = 1.7
			want, parents := -p.Mu*130, m.Parents(p)
			for i := range m.Times {
				inside := 1.0
				if m.Points != nil {
					inside = gauss.NewRegion(window).Mass(p.scatter(m.Points[i], m.Magnitudes[i]-2))
				}
				want -= p.weight() * math.Exp(m.Magnitudes[i]-2) * inside * (p.law().Mass(150-m.Times[i]) - p.law().Mass(20-m.Times[i]))
				if i >= m.History {
					sum, strongest := influences(m, p, i)
					want += math.Log(p.Mu*m.density[i] + sum)
					if sum > 1e-4 {
						testkit.Near(t, "parent's share", parents[i-m.History].Share, strongest/sum, 1e-5)
					}
				}
			}
			if testkit.Near(t, string(trigger), m.LogLikelihood(p), want, 1e-6); m.Tied == 0 || m.History == 0 {
				t.Error("the catalogue has no ties or no history")
			}
		}
	}
}

func influences(m *Model, p Parameters, i int) (sum, strongest float64) {
	for j := 0; m.Times[j] < m.Times[i]; j++ {
		term := p.weight() * math.Exp(m.Magnitudes[j]-2) * p.law().Density(m.Times[i]-m.Times[j])
		if m.Points != nil {
			term *= p.scatter(m.Points[j], m.Magnitudes[j]-2).Density(m.Points[i])
		}
		sum, strongest = sum+term, max(strongest, term)
	}
	return sum, strongest
}

// Valmy (2012), table 5.1.
func TestPublishedArithmetic(t *testing.T) {
	testkit.Near(t, "AIC", Estimate{LogLikelihood: 2514.050, Free: 5}.AIC(), -5018.100, 1e-9)
	for statistic, want := range map[float64]float64{14.980: 0.18341, 14.683: 0.19747, 25.843: 0.00685, 44.071: 7.06e-6} {
		testkit.Near(t, "p", pearsonP(statistic), want, 1e-3*want)
	}
}
