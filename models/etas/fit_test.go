package etas

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/testkit"
)

func fit(t *testing.T, m *Model, trigger Trigger) Estimate {
	t.Helper()
	e, err := m.Fit(t.Context(), trigger)
	if err != nil || !e.Regular {
		t.Fatalf("%s: %v, %+v", trigger, err, e.Quantities)
	}
	return e
}

func TestFitRecoversTheTruthAndBalancesTheCount(t *testing.T) {
	for i, trigger := range append(triggers, Omori) {
		p, config := process(trigger), Config{Period: &[2]float64{20, 300}}
		if p.Scale = 0.02; i == len(triggers) {
			config = Config{Period: &[2]float64{20, 120}, Window: triangle}
		}
		m := simulated(t, p, config, 3)
		e := fit(t, m, trigger)
		for k, truth := range m.Describe(p) {
			q := e.Quantities[k]
			if trigger == Omori && (q.Name == "A" || q.Name == "branching_ratio") {
				continue // they have no error while p might be 1
			}
			testkit.Near(t, fmt.Sprint(trigger, " ", q.Name), q.Value, truth.Value, 3.5*q.SE)
		}
		_, total := m.Rescale(e.Parameters)
		testkit.Near(t, "Λ(T)", total, float64(m.Targets()), 1e-3)
		testkit.Near(t, "Σφ", floats.Sum(m.Pool(e, nil).Background), e.Parameters.Mu*m.length(), 1e-3)
		if m.Points != nil {
			observed, expected := 0.0, 0.0
			for _, q := range m.Quadrats(e.Parameters, 4, 3) {
				observed, expected = observed+q.Observed, expected+q.Expected
				testkit.Near(t, "quadrat", q.Observed, q.Expected, 1+4*math.Sqrt(q.Expected))
			}
			testkit.Near(t, "quadrats expect", expected, total, 1e-6)
			testkit.Near(t, "quadrats hold", observed, float64(m.Targets()), 0)
		}
		poisson, n := m.Poisson(), float64(m.Targets())
		testkit.Near(t, "Poisson μ", poisson.Parameters.Mu, n/m.length(), 1e-12)
		testkit.Near(t, "Poisson ℓ", poisson.LogLikelihood, m.LogLikelihood(poisson.Parameters), 1e-8)
	}
}

func TestUnitsAndOrderDoNotMatter(t *testing.T) {
	m := simulated(t, process(Omori), Config{Period: &[2]float64{0, 200}}, 4)
	const seconds, epoch = 86400, 1.6e9
	var other Data
	for _, i := range random.New(1).Perm(len(m.Times)) {
		other.Times, other.Magnitudes = append(other.Times, epoch+seconds*m.Times[i]), append(other.Magnitudes, 100*m.Magnitudes[i]+5000)
	}
	scaled, _ := New(other, Config{Period: &[2]float64{epoch, epoch + 200*seconds}})
	a, b := fit(t, m, Omori), fit(t, scaled, Omori)
	testkit.Near(t, "ℓ", b.LogLikelihood, a.LogLikelihood-float64(m.Targets())*math.Log(seconds), 1e-4)
	testkit.Near(t, "c", b.Parameters.Scale/seconds, a.Parameters.Scale, 1e-4)
	testkit.Near(t, "α", 100*b.Parameters.Alpha, a.Parameters.Alpha, 1e-4)
}

func TestOmoriBelowOneAndWithoutMarks(t *testing.T) {
	p := process(Omori)
	p.Shape, p.Scale, p.Horizon, p.Offspring, p.Alpha = 0.8, 0.001, 1000, 0.9, 0
	data, _ := Simulate(p, 1000, geom.Window{}, 1e5, 5)
	m, _ := New(Data{Times: data.Times}, Config{Period: &[2]float64{0, 1000}})
	e := fit(t, m, Omori)
	for _, q := range e.Quantities {
		switch q.Name {
		case "p":
			testkit.Near(t, "p", q.Value, 0.8, 3*q.SE)
		case "A", "branching_ratio":
			if !math.IsInf(q.Value, 1) || !math.IsNaN(q.SE) {
				t.Errorf("%+v should be infinite", q)
			}
		case "alpha", "b_value":
			t.Errorf("unmarked events have %s", q.Name)
		}
	}
}

func TestSelection(t *testing.T) {
	data := Data{
		Times:      []float64{21, 3, 3, 0, 20, 1, 2, 4, 5, 6, 7, 8, 9, -1},
		Magnitudes: []float64{3, 3, 2, 5, 2, 1.9, 2, 2.5, 2, 3, 2, 2, 2, 2},
	}
	config := Config{Period: &[2]float64{0, 20}, MinMagnitude: new(2.0)}
	m, err := New(data, config)
	if err != nil || m.History != 2 || m.Below != 1 || m.Late != 1 || m.Tied != 1 || !slices.Equal(m.Rows, []int{13, 3, 6, 2, 1, 7, 8, 9, 10, 11, 12, 4}) {
		t.Fatalf("%v: %+v", err, m.Catalogue)
	}
	testkit.Near(t, "lattice rate", m.Marks.Rate, math.Log1p(0.5/0.25)/0.5, 1e-12)
	config.Floor, config.Jitter = true, 1
	if m, _ = New(data, config); m.Targets() != 11 || m.Tied != 0 || slices.Min(m.Magnitudes) != 2 || !slices.IsSorted(m.Times) || slices.Max(m.Times) > 20 {
		t.Errorf("floored and jittered: %+v", m.Catalogue)
	}
	for want, config := range map[string]Config{
		"only 0 events": {MinMagnitude: new(9.0)}, "not after its start": {Period: &[2]float64{5, 5}}, "above max_magnitude": {MaxMagnitude: new(4.0)},
	} {
		if _, err := New(data, config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Raised events pile up at the threshold, which must not pass for a steeper law.
func TestRaisedMagnitudesStayOutOfTheirLaw(t *testing.T) {
	p := process(Omori)
	p.Marks.Step = 0.1
	data := simulated(t, p, Config{Period: &[2]float64{0, 2000}}, 1).Data
	config := Config{Period: &[2]float64{0, 2000}, MinMagnitude: new(2.25)}
	dropped, _ := New(data, config)
	config.Floor = true
	raised, _ := New(data, config)
	testkit.Near(t, "rate", raised.Marks.Rate, dropped.Marks.Rate, 0)
	testkit.Near(t, "misfit", raised.MarksMisfit(), dropped.MarksMisfit(), 0)
	var seen, drawn []float64
	stream := random.New(1)
	for _, magnitude := range raised.Magnitudes {
		seen, drawn = append(seen, math.Exp(magnitude/2)), append(drawn, math.Exp(raised.Marks.draw(stream)/2))
	}
	nearMean(t, "productivity seen", seen, raised.Marks.meanExp(0.5, 0))
	nearMean(t, "productivity drawn", drawn, raised.Marks.meanExp(0.5, 0))
}

func TestHeldOutPrefersTriggeringAndBootstrapRejectsPoisson(t *testing.T) {
	p := process(Omori)
	p.Scale, p.Offspring = 0.01, 0.4
	m := simulated(t, p, Config{Period: &[2]float64{0, 80}}, 6)
	with, _ := m.HeldOut(t.Context(), Omori, 0.3)
	without, _ := m.HeldOut(t.Context(), "", 0.3)
	early, _ := New(m.Data, Config{Period: &[2]float64{0, 56}})
	rate := float64(early.Targets()) / 56
	testkit.Near(t, "held-out Poisson", without, float64(m.Targets()-early.Targets())*math.Log(rate)-24*rate, 1e-9)
	if !(with > without) {
		t.Errorf("held out: %g with triggering, %g without", with, without)
	}
	b, err := m.Bootstrap(t.Context(), fit(t, m, Omori), 9, 1)
	if err != nil || b.Used != 9 || b.Triggering != 0.1 || slices.Max(b.Residuals) <= 0.1 {
		t.Errorf("%v: %+v", err, b)
	}
}
