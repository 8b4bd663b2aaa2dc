package biomass

import (
	"math"
	"testing"

	"understory/internal/dense"
	"understory/internal/geom"
	"understory/internal/mcmc"
	"understory/internal/posterior"
	"understory/internal/random"
	"understory/internal/special"
	"understory/internal/testkit"
)

// urchins are the twenty tows of Ancelet (2008), table 1.2.
func urchins() Data {
	miles := []float64{1.76, 1.68, 1.77, 1.86, 1.75, 1.75, 1.77, 1.76, 1.78, 1.74, 1.74, 1.8, 1.77, 1.8, 1.79, 1.72, 1.78, 1.71, 1.8, 1.78}
	dense.Scale(1/1.75, miles)
	return Data{Effort: miles, Species: []Species{{"urchins", []float64{
		2.227, 0, 15.819, 0, 4, 8.03, 15.819, 0.572, 0, 17.098, 0, 4.919, 41.229, 8.079, 0, 3.561, 26.643, 0, 5.513, 0.983,
	}}}}
}

func build(t testing.TB, c Config, d Data) *Model {
	t.Helper()
	m, err := New(c, d)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func sample(t testing.TB, m *Model, chains, warmup, draws int) (kept []Chain, named []posterior.Draws) {
	t.Helper()
	for i := range chains {
		c, err := m.Sample(t.Context(), warmup, draws, uint64(i))
		if err != nil {
			t.Fatal(err)
		}
		kept, named = append(kept, c), append(named, m.Draws(c))
	}
	return kept, named
}

// checkMean allows four Monte Carlo errors, which must be under 1% of the spread, and the rounding of want.
func checkMean(t *testing.T, what string, chains [][]float64, want, rounding float64) {
	t.Helper()
	s, mcse := posterior.Summarise(chains), posterior.MCSE(chains)
	testkit.Near(t, what, s.Mean, want, 4*mcse+rounding)
	testkit.Near(t, what+": Monte Carlo error", mcse, 0, 0.015*s.SD)
}

func mapped(chains [][]float64, f func(float64) float64) [][]float64 {
	result := make([][]float64, len(chains))
	for c, values := range chains {
		for _, v := range values {
			result[c] = append(result[c], f(v))
		}
	}
	return result
}

func reciprocal(x float64) float64 { return 1 / x }

func TestUrchinLikelihood(t *testing.T) {
	m := build(t, Config{Law: Leaks, Spatial: None}, urchins())
	testkit.Near(t, "log-likelihood", m.likelihood().LogDensity([]float64{math.Log(1.3), -math.Log(0.17)}, make([]float64, 2)), -59.981552, 1e-6)
}

func TestUrchinPosteriorAndEvidence(t *testing.T) {
	for _, c := range []struct{ gamma, evidence, mu, rho, biomass, zero float64 }{
		{1, -63.805687, 1.184173, 0.161278, 7.657494, 0.320766},
		{0.01, -70.030275, 1.167671, 0.152567, 8.005085, 0.326892},
		{0, 0, 1.301082, 0.169925, 7.970860, 0.288253}, // the published, flat priors
	} {
		m := build(t, Config{Law: Leaks, Spatial: None, PublishedPriors: true, StandardEffort: 1}, urchins())
		if c.gamma > 0 {
			m.responses[0].terms[0].block.(*separate).free[0].prior = gammaOnExp(1, c.gamma, c.gamma)
			m.responses[0].terms[1].block.(*separate).free[0].prior = gammaOnExp(-1, c.gamma, c.gamma)
		}
		chains, draws := sample(t, m, 4, 300, 4000)
		checkMean(t, "μ", posterior.Chains(draws, "patch_density"), c.mu, 0)
		checkMean(t, "ρ", mapped(posterior.Chains(draws, "patch_weight"), reciprocal), c.rho, 0)
		checkMean(t, "Q", posterior.Chains(draws, "biomass"), c.biomass, 0)
		checkMean(t, "δ", posterior.Chains(draws, "zero_probability"), c.zero, 0)
		if c.gamma > 0 {
			evidence, se, err := m.Evidence(t.Context(), chains, 1)
			t.Logf("evidence %.5f ± %.5f, exact %.5f (%v)", evidence, se, c.evidence, err)
			testkit.Near(t, "log evidence", evidence, c.evidence, 0.01)
		}
	}
}

func TestBYMOnAPath(t *testing.T) {
	m := build(t, Config{Law: Leaks, Spatial: BYM, PublishedPriors: true}, Data{
		Species: []Species{{"y", []float64{0, 0, 0.4, 1.2, 0, 2.5, 6, 3.1}}}, Effort: []float64{1, 1, 0.5, 1, 0.8, 1.2, 1, 1},
		Tows: Places{Stratum: []int{0, 0, 0, 1, 1, 1, 2, 2}}, Strata: Strata{Names: []string{"1", "2", "3"}, Neighbours: [][2]int{{0, 1}, {2, 1}, {1, 0}}},
	})
	sds, weights := m.responses[0].terms[0].block.(*gaussianEffects).variances.(logSDs), m.responses[0].terms[1].block.(*gammaStrata)
	fixed := map[int]float64{sds[0].at: math.Log(0.5), sds[1].at: 0, weights.logMean: 0, weights.logShape: math.Ln2}
	full, point := m.posterior(), make([]float64, m.Dim())
	// The fixed coordinates are replaced by idle standard normals.
	given := mcmc.Func(m.Dim(), func(x, grad []float64) float64 {
		copy(point, x)
		for at, value := range fixed {
			point[at] = value
		}
		value := full.LogDensity(point, grad)
		for at := range x {
			if _, ok := fixed[at]; ok {
				value, grad[at] = value-x[at]*x[at]/2, -x[at]
			}
		}
		return value
	})
	kept, err := mcmc.Sample(t.Context(), given, make([]float64, m.Dim()), 30000, 1, mcmc.Options{Warmup: 500, Dense: true})
	if err != nil {
		t.Fatal(err)
	}
	for _, x := range kept.Positions {
		for at, value := range fixed {
			x[at] = value
		}
	}
	draws := []posterior.Draws{m.Draws(Chain{Positions: kept.Positions})}
	for i, unit := range []string{"[1]", "[2]", "[3]"} {
		checkMean(t, "log μ"+unit, mapped(posterior.Chains(draws, "patch_density"+unit), math.Log), []float64{-0.615, 0.140, 1.052}[i], 0.0005)
		checkMean(t, "ρ"+unit, mapped(posterior.Chains(draws, "patch_weight"+unit), reciprocal), []float64{1.285, 1.056, 0.916}[i], 0.0005)
	}
}

func TestMoranOnAGrid(t *testing.T) {
	d := Survey{Rows: 3, Cols: 3}.design(random.New(1))
	// A tenth unit has no neighbour, and is left out.
	w := newMoranWeights(newGraph(10, d.Strata.Neighbours), func(int) bool { return true })
	test := w.test("x", w.take([]float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 100}), random.New(1))
	testkit.Near(t, "I", test.I, 0.555556, 1e-6)
	testkit.Near(t, "variance", w.variance, 0.057215, 1e-6)
	testkit.Near(t, "variance from S₁ and S₂", w.variance, (81*6.916667-9*36.805556+243)/(80*81)-1.0/64, 1e-7)
	testkit.Near(t, "normal p", test.PNormal, 0.002219, 1e-6)
	testkit.Near(t, "permutation p", test.PPermutation, 0.003, 0.0025)
}

func TestKernelCorrelationAtItsScale(t *testing.T) {
	const scale = 10
	for kernel, want := range map[Kernel]float64{Gaussian: 0.7788, Exponential: 0.8124, Disc: 0.3910} {
		l := &lattice{kernel: kernel, spacing: 0.25}
		for x := -80.0; x <= 80; x += l.spacing {
			l.xs, l.ys = append(l.xs, x), append(l.ys, x)
		}
		s := newSmoother(l, []geom.Point{{X: -scale / 2}, {X: scale / 2}})
		s.apply(make([]float64, l.nodes()), scale)
		tolerance := 1e-4
		if kernel == Disc {
			tolerance = 0.005 // its edge is soft, by a fifth of the spacing
		}
		testkit.Near(t, string(kernel), s.overlap(0, s, 1), want, tolerance)
	}
}

func TestSecondSpeciesNoiseHasCorrelationR(t *testing.T) {
	// Ancelet's ζ = 0.5 weighs the two noises equally, which is r = 0.7071.
	c := &convolved{correlation: bounded{low: -1, high: 1}}
	shared, own := c.mixture([]float64{special.Logit((1 + 0.7071) / 2)})
	testkit.Near(t, "ζ", shared/(shared+own), 0.5, 1e-5)
	testkit.Near(t, "variance", shared*shared+own*own, 1, 1e-12)
}
