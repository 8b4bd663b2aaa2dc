package main

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"understory/internal/random"
	"understory/models/biomass"
	"understory/studies/internal/study"
)

func patches(count int, shape, rate float64, stream *random.Stream) float64 {
	if count == 0 {
		return 0
	}
	return stream.Gamma(float64(count)*shape, rate)
}

func leaksTows(n int, mu, rho float64) tows {
	return tows{n, func(s *random.Stream) (float64, float64) { return patches(s.Poisson(mu), 1, rho, s), 1 }}
}

// matchedTows are delta-gamma, with the zeros, mean and variance of leaksTows.
func matchedTows(n int, mu, rho float64) tows {
	zero := math.Exp(-mu)
	divisor := 2 - zero*(2+mu)
	return tows{n, func(s *random.Stream) (float64, float64) {
		if s.Bernoulli(zero) {
			return 0, 1
		}
		return s.Gamma(mu/divisor, rho*(1-zero)/divisor), 1
	}}
}

// parameterStudy is table 5.2: the law of leaks on 20 tows.
func parameterStudy() error {
	study.Header("true μ, ρ", "μ", "coverage", "ρ", "coverage", "biomass", "coverage")
	var a agreement
	for _, c := range []struct {
		mu, rho   float64
		published [3]figure
	}{
		{0.1, 0.1, [3]figure{{0.15, 96}, {0.39, 80}, {1.11, 89}}}, {0.5, 0.1, [3]figure{{0.59, 97}, {0.14, 91}, {4.88, 92}}},
		{0.5, 10, [3]figure{{0.59, 97}, {13.94, 92}, {0.05, 93}}}, {1, 10, [3]figure{{1.18, 90}, {12.41, 90}, {0.10, 93}}},
		{3, 0.1, [3]figure{{3.69, 89}, {0.12, 91}, {30.78, 95}}}, {5, 0.1, [3]figure{{6.20, 93}, {0.12, 89}, {49.79, 95}}},
		{5, 10, [3]figure{{6.24, 92}, {12.38, 93}, {0.51, 93}}}, {5, 100, [3]figure{{6.46, 88}, {133.17, 86}, {0.05, 94}}},
	} {
		name := fmt.Sprintf("%g, %g", c.mu, c.rho)
		f, err := fitAll(biomass.Leaks, name, leaksTows(20, c.mu, c.rho))
		if err != nil {
			return err
		}
		study.Row("%s | %s | %s | %s", name, a.cell(name+" μ", f, mu, c.mu, c.published[0]),
			a.cell(name+" ρ", f, rho, c.rho, c.published[1]), a.cell(name+" biomass", f, biomassQ, c.mu/c.rho, c.published[2]))
	}
	a.verdict("parameters")
	return nil
}

var laws = [2]biomass.Law{biomass.Leaks, biomass.DeltaGamma}

// sizeStudy is tables 5.3 and 5.4: biomass by sample size, each law fitted to its own data.
func sizeStudy() error {
	const rho = 10
	study.Header("μ", "tows", "leaks: biomass", "coverage", "CV", "delta-gamma: biomass", "coverage", "CV")
	var a agreement
	for _, c := range []struct {
		mu        float64
		tows      int
		published [2]figure
		variation [2]float64
	}{
		{0.5, 5, [2]figure{{0.05, 82}, {0.06, 78}}, [2]float64{1.01, 0.57}}, {0.5, 10, [2]figure{{0.05, 86}, {0.04, 86}}, [2]float64{0.66, 0.54}},
		{0.5, 20, [2]figure{{0.05, 93}, {0.05, 90}}, [2]float64{0.45, 0.41}}, {0.5, 30, [2]figure{{0.05, 97}, {0.05, 87}}, [2]float64{0.37, 0.35}},
		{0.5, 40, [2]figure{{0.05, 97}, {0.05, 92}}, [2]float64{0.32, 0.30}}, {0.5, 50, [2]figure{{0.05, 95}, {0.05, 94}}, [2]float64{0.29, 0.27}},
		{0.5, 100, [2]figure{{0.05, 95}, {0.05, 93}}, [2]float64{0.20, 0.20}},
		{5, 5, [2]figure{{0.52, 88}, {0.43, 86}}, [2]float64{0.23, 0.29}}, {5, 10, [2]figure{{0.49, 91}, {0.44, 87}}, [2]float64{0.17, 0.21}},
		{5, 20, [2]figure{{0.51, 93}, {0.47, 92}}, [2]float64{0.13, 0.14}}, {5, 30, [2]figure{{0.50, 95}, {0.47, 91}}, [2]float64{0.11, 0.11}},
		{5, 40, [2]figure{{0.51, 91}, {0.49, 97}}, [2]float64{0.10, 0.10}}, {5, 50, [2]figure{{0.49, 96}, {0.49, 95}}, [2]float64{0.09, 0.09}},
		{5, 100, [2]figure{{0.50, 95}, {0.49, 97}}, [2]float64{0.06, 0.06}},
	} {
		row := fmt.Sprintf("%g | %d", c.mu, c.tows)
		for i, t := range []tows{leaksTows(c.tows, c.mu, rho), matchedTows(c.tows, c.mu, rho)} {
			name := fmt.Sprintf("%s, μ %g, %d tows", laws[i], c.mu, c.tows)
			f, err := fitAll(laws[i], name, t)
			if err != nil {
				return err
			}
			row += fmt.Sprintf(" | %s | %.2f (%.2f)", a.cell(name, f, biomassQ, c.mu/rho, c.published[i]), f.variation(biomassQ), c.variation[i])
		}
		study.Row("%s", row)
	}
	a.verdict("sample size")
	return nil
}

// effortStudy is table 5.5: the zero probability at unit effort, from 100 tows of other efforts.
// A tow sums 1000·effort small plots, so that neither law is exactly right.
func effortStudy() error {
	const occupied = 0.0005
	study.Header("effort", "leaks: zero probability", "coverage", "delta-gamma: zero probability", "coverage (exact)", "published coverage")
	var a agreement
	for _, c := range []struct {
		effort, rate float64 // with a rate, an exponential shortfall is taken off
		published    [2]figure
	}{
		{0.1, 0, [2]figure{{0.59, 94}, {0.94, 0}}}, {0.5, 0, [2]figure{{0.60, 97}, {0.78, 4}}}, {0.9, 0, [2]figure{{0.61, 95}, {0.64, 91}}},
		{1.1, 0, [2]figure{{0.60, 97}, {0.58, 89}}}, {1.5, 0, [2]figure{{0.60, 98}, {0.48, 26}}}, {2, 0, [2]figure{{0.60, 94}, {0.37, 0}}},
		{1, 10, [2]figure{{0.60, 99}, {0.64, 90}}}, {1, 20, [2]figure{{0.60, 93}, {0.63, 93}}},
		{1, 30, [2]figure{{0.60, 94}, {0.62, 98}}}, {1, 40, [2]figure{{0.60, 93}, {0.62, 85}}},
	} {
		name := fmt.Sprint(c.effort)
		if c.rate > 0 {
			name += fmt.Sprintf(" − Exp(%g)", c.rate)
		}
		t := tows{100, func(s *random.Stream) (float64, float64) {
			plots := math.Round(1000 * c.effort)
			for shortened := c.rate == 0; !shortened; shortened = plots > 0 {
				plots = math.Round(1000 * (c.effort - s.ExpFloat64()/c.rate))
			}
			return patches(s.Binomial(int(plots), occupied), 2, 2, s), plots / 1000
		}}
		leaks, leaksErr := fitAll(biomass.Leaks, name, t)
		gamma, gammaErr := fitAll(biomass.DeltaGamma, name, t)
		if err := cmp.Or(leaksErr, gammaErr); err != nil {
			return err
		}
		truth := math.Pow(1-occupied, 1000)
		empty := math.Pow(truth, c.effort)
		if c.rate > 0 {
			empty *= c.rate / (c.rate + math.Log(truth))
		}
		study.Row("%s | %s | %s | %s | %.0f", name, a.cell("leaks, effort "+name, leaks, delta, truth, c.published[0]),
			a.median("delta-gamma, effort "+name, gamma, delta, c.published[1].median),
			a.coverage("delta-gamma, effort "+name, gamma, delta, truth, 100*deltaCoverage(t.n, empty, truth), math.Inf(1)), c.published[1].coverage)
	}
	a.verdict("effort")
	return nil
}

// deltaCoverage is exact: the count of empty tows is binomial, and δ's posterior is beta.
// It is the better reference, since one published coverage, 85, is far from its exact 95.
func deltaCoverage(tows int, empty, truth float64) (coverage float64) {
	n := float64(tows)
	for zeros := 0.0; zeros < n; zeros++ {
		if below := (distuv.Beta{Alpha: 1 + zeros, Beta: 1 + n - zeros}).CDF(truth); math.Abs(below-0.5) <= 0.475 {
			coverage += distuv.Binomial{N: n, P: empty}.Prob(zeros)
		}
	}
	return coverage
}
