package biomass

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"understory/internal/geom"
	"understory/internal/mcmc"
	"understory/internal/random"
	"understory/internal/testkit"
)

func survey(c Config, tows int) Survey {
	return Survey{
		Config: c, Tows: tows, Rows: 2, Cols: 3, Years: 2, EffortSpread: 0.3, Patches: 1.2, Biomass: 8, Shape: 0.6,
		DepthEffect: 0.7, YearEffect: -0.4, SD: 0.8, Range: 20, Share: 0.7, Correlation: 0.7,
	}
}

func simulate(t testing.TB, s Survey, seed uint64) (Data, Truth) {
	t.Helper()
	d, truth, err := Simulate(s, seed)
	if err != nil {
		t.Fatal(err)
	}
	return d, truth
}

// everyConfig lists each valid combination of choices.
func everyConfig() (configs []Config) {
	for _, law := range []Law{Leaks, Tweedie, DeltaGamma, DeltaLognormal} {
		for _, spatial := range []Structure{None, Independent, Regionalised, BYM, Field, Convolution} {
			for flags := range 32 {
				c := Config{
					Law: law, Spatial: spatial, SharedWeight: flags&1 != 0, EffectsOnPatches: flags&2 != 0, EffortOnZeros: flags&4 != 0,
					PublishedPriors: flags&8 != 0, Nugget: flags&16 != 0, Nodes: 16, Kernel: []Kernel{Gaussian, Exponential, Disc}[len(configs)%3],
				}
				if c.Check() == nil && (!c.EffortOnZeros || !law.Compound()) {
					configs = append(configs, c)
				}
			}
		}
	}
	return configs
}

// awkward adds a missing catch, a repeated place, a categorical covariate, and
// strata with only zeros, with no tows, and with no neighbours.
func awkward(d Data) Data {
	d.Strata.Names = append(d.Strata.Names, "unvisited", "island")
	d.Strata.Neighbours = append(d.Strata.Neighbours, [2]int{0, 6})
	d.Tows.Points[1], d.Tows.Stratum[2], d.Tows.Stratum[3] = d.Tows.Points[0], 7, 7
	sediment, square := make([]float64, len(d.Effort)), make([]float64, len(d.Effort))
	for tow, stratum := range d.Tows.Stratum {
		depth := d.Tows.Covariates[0][tow] + 1
		sediment[tow], square[tow] = float64(tow%3), depth*depth
		if stratum == 1 {
			d.Species[0].Catch[tow] = 0
		}
	}
	d.Species[0].Catch[4] = math.NaN()
	d.Covariates = append(d.Covariates, Covariate{"sediment", []string{"mud", "sand", "gravel"}}, Covariate{Name: "square"})
	d.Tows.Covariates = append(d.Tows.Covariates, sediment, square)
	return d
}

func scattered(m *Model, seed uint64) []float64 {
	stream, x := random.New(seed), slices.Clone(m.layout.start)
	for i := range x {
		x[i] += stream.Normal(0, 0.4)
	}
	return x
}

func TestEveryModelHasTheRightGradientAndDistinctNames(t *testing.T) {
	for _, c := range everyConfig() {
		d, truth := simulate(t, survey(c, 24), 1)
		m := build(t, c, awkward(d))
		if worst, at := mcmc.GradientError(m.posterior(), scattered(m, 2)); worst > 1e-6 {
			t.Errorf("%+v: gradient error %g at %d", c, worst, at)
		}
		names := m.Draws(Chain{}).Names
		for name := range truth.Parameters {
			if !slices.Contains(names, name) && !c.PublishedPriors {
				t.Errorf("%+v: the truth has %s, but the fit only %v", c, name, names)
			}
		}
		if len(slices.Compact(slices.Sorted(slices.Values(names)))) != len(names) {
			t.Errorf("%+v: repeated names in %v", c, names)
		}
	}
}

// The Bayes factors rest on this: without catches, the density is the prior, whose integral is 1.
func TestDefaultPriorsAreNormalised(t *testing.T) {
	for _, c := range []Config{
		{Law: Tweedie, Spatial: BYM}, {Law: DeltaGamma, Spatial: Regionalised}, {Law: DeltaLognormal, Spatial: Independent},
		{Law: Leaks, Spatial: Field, Nugget: true}, {Law: Leaks, Spatial: Convolution, Nodes: 16},
	} {
		d, _ := simulate(t, survey(c, 12), 3)
		m := build(t, c, d)
		for _, r := range m.responses {
			clear(r.groups)
		}
		chains, _ := sample(t, m, 1, 300, 4000)
		evidence, se, _ := m.Evidence(t.Context(), chains, 1)
		testkit.Near(t, fmt.Sprintf("%s %s: log integral", c.Law, c.Spatial), evidence, 0, min(4*se+0.02, 0.25))
	}
}

func TestGammaStrataAreNormalised(t *testing.T) {
	var l layout
	g := newGammaStrata(&l, []float64{0, 1, 3}, -1, 0)
	g.hyperprior = gammaOnExp(1, 20, 5)
	target, scratch := mcmc.Func(5, func(x, grad []float64) float64 {
		value := g.forward(x, grad)
		g.backward(x, grad)
		return value
	}), make([]float64, 5)
	kept, err := mcmc.Sample(t.Context(), target, l.start, 4000, 1, mcmc.Options{Warmup: 200})
	if err != nil {
		t.Fatal(err)
	}
	e, err := mcmc.Bridge(t.Context(), func(x []float64) float64 { return target.LogDensity(x, scratch) }, [][][]float64{kept.Positions}, 2)
	if err != nil {
		t.Fatal(err)
	}
	testkit.Near(t, "log integral", e.Log, 0, 0.02)
}

func TestPredictingAtTheTowsGivesTheirFittedMeans(t *testing.T) {
	for _, c := range everyConfig() {
		if c.Nugget {
			continue
		}
		d, _ := simulate(t, survey(c, 24), 1)
		m := build(t, c, awkward(d))
		chains := []Chain{{Positions: [][]float64{scattered(m, 4)}}}
		criteria, err := m.Assess(t.Context(), chains, 1)
		if err != nil {
			t.Fatal(err)
		}
		predictions, err := m.Predict(t.Context(), chains, Cells{m.data.Tows, d.Effort}, 1, 1)
		if err != nil {
			t.Fatal(err)
		}
		for species, p := range predictions {
			total := 0.0
			for tow, f := range criteria.Tows[species] {
				if total += d.Effort[tow] * p.Biomass[tow].Mean; d.Year[tow] == 1 {
					testkit.Near(t, fmt.Sprintf("%+v: ratio", c), d.Effort[tow]*p.Biomass[tow].Mean/f.Mean, 1, 0.02) // a field's jitter
				}
			}
			whole := p.Totals[slices.IndexFunc(p.Totals, func(t Total) bool { return t.Stratum < 0 && t.Year == 1 })]
			testkit.Near(t, "total", whole.Mean/total, 1, 1e-12)
		}
	}
}

func TestSamplingResumes(t *testing.T) {
	for _, c := range []Config{{Law: Tweedie, Spatial: BYM}, {Law: DeltaGamma, Spatial: Field}, {Law: Leaks, Spatial: Convolution, Nodes: 16}} {
		d, _ := simulate(t, survey(c, 20), 5)
		testkit.Resumes(t, func(ctx context.Context) (Chain, error) { return build(t, c, d).Sample(ctx, 40, 10, 1) }, 15, 44)
	}
}

func TestClusteredTowsResolveShortRanges(t *testing.T) {
	var bays []geom.Point
	for i := range 150 { // three grids of spacing 0.2, 100 apart
		bays = append(bays, geom.Point{X: float64(i/50)*100 + 0.2*float64(i%10), Y: 0.2 * float64(i%50/10)})
	}
	s, err := newSites(bays)
	if err != nil {
		t.Fatal(err)
	}
	low, _ := s.logRanges()
	testkit.Near(t, "least range", math.Exp(low), 0.2, 1e-9)
}
