package etas

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/sbc"
	"understory/internal/testkit"
)

func nearMean(t *testing.T, what string, values []float64, want float64) {
	t.Helper()
	mean, sd := stat.MeanStdDev(values, nil)
	testkit.Near(t, what, mean, want, 4*sd/math.Sqrt(float64(len(values))))
}

// thin counts the events of (0, end] by Ogata's thinning, for a law with a bounded density.
func thin(p Parameters, end float64, stream *random.Stream) float64 {
	var times, weights []float64
	law := p.law()
	rate := func(t, shortest float64) float64 {
		sum := p.Mu
		for j, w := range weights {
			sum += w * law.Density(max(t-times[j], shortest, 1e-300))
		}
		return sum
	}
	for t := 0.0; ; {
		bound := rate(t, law.Mode())
		if t += stream.ExpFloat64() / bound; t > end {
			return float64(len(times))
		}
		if stream.Bernoulli(rate(t, 0) / bound) {
			times, weights = append(times, t), append(weights, p.weight()*math.Exp(p.Alpha*p.Marks.draw(stream)))
		}
	}
}

func TestBranchingAndThinningGiveTheExpectedCount(t *testing.T) {
	p := Parameters{Trigger: Weibull, Mu: 1, Offspring: 0.3, Alpha: 0.8, Scale: 2, Shape: 1, Marks: Marks{Highest: math.Inf(1), Rate: 2}}
	var branched, thinned []float64
	stream := random.New(1)
	for i := range uint64(20000) {
		data, _ := Simulate(p, 20, geom.Window{}, 1e6, i)
		if branched = append(branched, float64(len(data.Times))); i < 2500 {
			thinned = append(thinned, thin(p, 20, stream))
		}
	}
	nearMean(t, "branching", branched, 36.02695)
	nearMean(t, "thinning", thinned, 36.02695)
	testkit.Near(t, "branching ratio", 0.3*p.Marks.meanExp(0.8, 0), 0.5, 1e-12)
}

func TestResidualTestsAreUniformAtTheTruth(t *testing.T) {
	ps := map[string][]float64{}
	for i := range 240 {
		p, config := process(triggers[i%4]), Config{Period: &[2]float64{10, 90}}
		if i%3 == 0 {
			config.Window = geom.Rect(0, 0, 10, 10)
		}
		for _, test := range Tests(simulated(t, p, config, uint64(i)).Rescale(p)) {
			ps[test.Name] = append(ps[test.Name], test.P)
		}
	}
	for name, values := range ps {
		if p := sbc.Uniformity(values); p < 1e-3 {
			t.Errorf("%s: its p-values are not uniform (%g)", name, p)
		}
	}
	p := process(Omori)
	m := simulated(t, p, Config{Period: &[2]float64{0, 500}}, 1)
	if test := Tests(m.Rescale(m.Poisson().Parameters))[0]; test.P > 1e-4 {
		t.Errorf("a clustered catalogue passes for Poisson: %+v", test)
	}
}

// With exponential lags the expected intensity relaxes from its last value towards μ/(1 − η).
func TestForecastHasTheExactMean(t *testing.T) {
	p := process(Gamma)
	p.Shape, p.Scale, p.Marks.Step = 1, 3, 0.1
	m := simulated(t, p, Config{Period: &[2]float64{0, 50}}, 7)
	now, eta := p.Mu, 0.3*p.Marks.meanExp(1, 2)
	for j, time := range m.Times {
		now += 0.3 * math.Exp(m.Magnitudes[j]-2) * math.Exp((time-50)/3) / 3
	}
	level, decay := p.Mu/(1-eta), (1-eta)/3
	var counts, productivity []float64
	explosive, err := m.Forecast(t.Context(), []Parameters{p, p}, 54, 8000, 1e5, 1, func(d Data) {
		counts = append(counts, float64(len(d.Times)))
		for _, magnitude := range d.Magnitudes {
			productivity = append(productivity, 0.3*math.Exp(magnitude-2))
		}
	})
	if explosive != 0 || err != nil {
		t.Fatal(explosive, err)
	}
	nearMean(t, "count", counts, 4*level-(now-level)*math.Expm1(-4*decay)/decay)
	nearMean(t, "productivity on a lattice", productivity, eta)

	p.Offspring = 5
	if _, err := Simulate(p, 100, geom.Window{}, 1000, 1); !errors.Is(err, ErrExplosive) {
		t.Errorf("a supercritical process gave %v", err)
	}
}
