package cluster

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"understory/internal/genotype"
	"understory/internal/geom"
	"understory/internal/testkit"
	"understory/models/cluster/internal/genes"
)

func matrix(t testing.TB, loci ...[]string) (m genotype.Matrix) {
	t.Helper()
	for l, calls := range loci {
		codes := make([]uint16, len(calls))
		for i := range codes {
			codes[i] = uint16(i)
		}
		if err := m.AddLocus(fmt.Sprint("L", l+1), calls, codes); err != nil {
			t.Fatal(err)
		}
	}
	return m
}

// fixture is six individuals at two loci, few enough to enumerate.
func fixture(t testing.TB) Data {
	return Data{
		Points:    []geom.Point{{X: 0.1, Y: 0.1}, {X: 0.5}, {X: 0.9, Y: 0.2}, {X: 0.2, Y: 0.8}, {X: 0.5, Y: 0.45}, {X: 0.85, Y: 0.9}},
		Genotypes: matrix(t, []string{"1/1", "1/1", "2/3", "1/2", "2/2", "3/3"}, []string{"1/1", "1/2", "2/2", "1/1", "", "2/2"}),
	}
}

func untyped(d Data) Data {
	d.Genotypes.Loci = slices.Clone(d.Genotypes.Loci)
	for l := range d.Genotypes.Loci {
		d.Genotypes.Loci[l].Calls = slices.Repeat([]genotype.Pair{genotype.Untyped}, d.Genotypes.Individuals)
	}
	return d
}

func fit(t testing.TB, data Data, config Config) Chain {
	t.Helper()
	c, err := Fit(t.Context(), data, config)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func started(t testing.TB, data Data, config Config) *sampler {
	t.Helper()
	s, err := newSampler(t.Context(), data, config, nil)
	if err != nil {
		t.Fatal(err)
	}
	s.state = &state{}
	if err := s.start(t.Context()); err != nil {
		t.Fatal(err)
	}
	return s
}

// estimate is a mean, with its standard error from the means of batches.
type estimate struct{ mean, se float64 }

// effort is the number of moves in a test, and the largest standard error that it should leave in a probability.
func effort() (moves int, se float64) {
	if testing.Short() {
		return 20_000, 0.012
	}
	return 200_000, 0.004
}

// average observes a sampler after each of many moves.
func average(s *sampler, move func(*sampler), observe func(*sampler) []float64) (estimates []estimate) {
	const batches = 50
	moves, _ := effort()
	means := genes.Grid[float64](len(observe(s)), batches)
	for n := range moves {
		move(s)
		for j, v := range observe(s) {
			means[j][n*batches/moves] += v * batches / float64(moves)
		}
	}
	for _, batch := range means {
		mean, sd := stat.MeanStdDev(batch, nil)
		estimates = append(estimates, estimate{mean, sd / math.Sqrt(batches)})
	}
	return estimates
}

// agrees checks estimates to four standard errors, plus the slack in what is wanted.
// A sampler cannot pass by mixing badly: the errors must be small too.
func agrees(t *testing.T, what string, names []string, got []estimate, want []float64, slack float64) {
	t.Helper()
	_, largest := effort()
	for j := range want {
		testkit.Near(t, what+": "+names[j], got[j].mean, want[j], 4*got[j].se+slack)
		if got[j].se > 2*largest*max(1, want[j]) {
			t.Errorf("%s: %s has a standard error of %.3g", what, names[j], got[j].se)
		}
	}
}

func indicator(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

// kernels are the moves of a sweep without admixture, apart, so that none can hide another's error.
var kernels = map[string]func(*sampler){
	"conditional": func(s *sampler) { s.Sweeps = 1; s.sweepPure() },
	"collapsed":   func(s *sampler) { s.collapsedMoves(); s.drawInteraction() },
}

// splitMerge is the one collapsed move alone. Only where a merged cluster is likely does it mix.
func splitMerge(s *sampler) {
	s.urns.Fill(s.Labels, &s.Pools, s.Stream)
	for range 3 {
		s.splitOrMerge()
	}
	s.urns.DrawInbreeding(&s.Pools, s.Stream)
	s.Pools.Draw(s.calls, s.urns.Copies, s.prior, s.Stream)
}

func observeFixture(s *sampler) []float64 {
	c := s.Labels
	return []float64{indicator(c[0] == c[1]), indicator(c[0] == c[5]), indicator(c[2] == c[4]), s.Interaction, s.Pools.Inbreeding[c[0]]}
}

var fixtureNames = []string{"P(c1=c2)", "P(c1=c6)", "P(c3=c5)", "E[ψ]", "E[φ]"}

// exactPosteriors were found by enumerating the labels and identity by descent.
var exactPosteriors = []struct {
	config      Config
	logEvidence float64
	want        []float64
}{
	{Config{Model: Structure, K: 2}, -17.472951, []float64{0.8914, 0.0557, 0.6003, 0, 0}},
	{Config{Model: Potts, K: 2, Interaction: new(0.6)}, -17.782715, []float64{0.8993, 0.0570, 0.5222, 0.6, 0}},
	{Config{Model: Potts, K: 2, Interaction: new(0.6), Inbreeding: true}, -17.430109, []float64{0.8690, 0.0953, 0.5331, 0.6, 0.0944}},
	{Config{Model: Potts, K: 2, InteractionStep: 0.1, Inbreeding: true}, -17.402747, []float64{0.8655, 0.0980, 0.5551, 0.4036, 0.0942}},
	{Config{Model: Potts, K: 3, InteractionStep: 0.1, Inbreeding: true}, -16.930022, []float64{0.6663, 0.0564, 0.4255, 0.4294, 0.0935}},
}

func TestEnumerationGivesTheTabulatedPosteriors(t *testing.T) {
	for row, exact := range exactPosteriors {
		logEvidence, got := enumerate(fixture(t).Genotypes, fixtureEdges, 6, exact.config)
		testkit.Near(t, fmt.Sprintf("row %d: log p(y)", row+1), logEvidence, exact.logEvidence, 1e-6)
		for j, want := range exact.want {
			testkit.Near(t, fmt.Sprintf("row %d: %s", row+1, fixtureNames[j]), got[j], want, 1e-4)
		}
	}
}

// normaliserSlack allows for the Monte Carlo error of log Z.
const normaliserSlack = 1e-3

func TestEveryKernelFindsTheExactPosterior(t *testing.T) {
	for row, exact := range exactPosteriors {
		for name, move := range kernels {
			got := average(started(t, fixture(t), exact.config), move, observeFixture)
			agrees(t, fmt.Sprintf("row %d, %s", row+1, name), fixtureNames, got, exact.want, 1e-4+normaliserSlack*indicator(row > 2))
		}
	}
}

func TestSplitsAndMergersAloneFindTheExactPosterior(t *testing.T) {
	data := fixture(t)
	data.Genotypes = matrix(t, []string{"1/1", "1/2", "2/2", "1/?", "", "2/2"})
	for _, config := range []Config{
		{Model: Potts, K: 4, Interaction: new(0.7), Inbreeding: true}, {Model: Potts, K: 3, InteractionStep: 0.25}, {Model: Structure, K: 3, SizePrior: 0.3},
	} {
		_, want := enumerate(data.Genotypes, fixtureEdges, 6, config)
		agrees(t, string(config.Model), fixtureNames, average(started(t, data, config), splitMerge, observeFixture), want, 1e-9+normaliserSlack*indicator(config.infersInteraction()))
	}
}

// hubs is the graph of three sites in a line, of three, two and one.
var hubs = []weighted{{0, 6, 6}, {1, 6, 6}, {3, 6, 6}, {2, 7, 6}, {4, 7, 6}, {6, 7, 1}, {7, 5, 1}}

func TestSharedSitesOwnGraphsAndPartialCalls(t *testing.T) {
	shared := fixture(t)
	shared.Points = []geom.Point{{}, {}, {X: 1}, {}, {X: 1}, {X: 2}}
	shared.Genotypes = matrix(t, []string{"1/1", "1/?", "2/3", "1/2", "2/2", "3/3"}, []string{"1", "2", "2", "1", "", "2"})
	own := Data{Genotypes: shared.Genotypes, Neighbours: [][2]int{{0, 5}, {5, 0}, {2, 4}, {1, 1}}}
	for name, c := range map[string]struct {
		data   Data
		edges  []weighted
		nodes  int
		config Config
	}{
		"shared sites": {shared, hubs, 8, Config{Model: Potts, K: 2, InteractionStep: 0.1, Inbreeding: true}},
		"own graph":    {own, []weighted{{0, 5, 1}, {2, 4, 1}}, 6, Config{Model: Potts, K: 2, Interaction: new(1.5)}},
		"free sizes":   {own, nil, 6, Config{Model: Structure, K: 3, SizePrior: 0.5}},
	} {
		_, want := enumerate(c.data.Genotypes, c.edges, c.nodes, c.config)
		for kernel, move := range kernels {
			agrees(t, name+", "+kernel, fixtureNames, average(started(t, c.data, c.config), move, observeFixture), want, 3*normaliserSlack*indicator(c.nodes > 6)+1e-9)
		}
	}
}

// Swaps alone cannot part the individuals of a site, so they follow a sweep; being last, any error of theirs shows.
func TestSwapsOfSitesKeepTheExactPosterior(t *testing.T) {
	data := fixture(t)
	data.Points = []geom.Point{{}, {}, {X: 1}, {}, {X: 1}, {X: 2}}
	config := Config{Model: Potts, K: 3, Interaction: new(0.3), Inbreeding: true}
	_, want := enumerate(data.Genotypes, hubs, 8, config)
	got := average(started(t, data, config), func(s *sampler) {
		kernels["conditional"](s)
		s.urns.Fill(s.Labels, &s.Pools, s.Stream)
		s.field.Use(s.Labels, s.Interaction)
		for range 4 {
			s.field.SwapSites(s.urns, s.Stream)
		}
		s.urns.DrawInbreeding(&s.Pools, s.Stream)
		s.Pools.Draw(s.calls, s.urns.Copies, s.prior, s.Stream)
	}, observeFixture)
	agrees(t, "swaps", fixtureNames, got, want, 1e-9)
}

func TestFitReportsTheExactPosterior(t *testing.T) {
	exact := exactPosteriors[4]
	moves, se := effort()
	exact.config.Draws, exact.config.Thin = moves, 1
	c := fit(t, fixture(t), exact.config)
	for j, got := range []float64{c.Together[1][0], c.Together[5][0], c.Together[4][2], stat.Mean(c.Draws.Column("interaction"), nil)} {
		testkit.Near(t, fixtureNames[j], got, exact.want[j], 1.5*se)
	}
}

func TestPriorIsRecoveredWithoutGenotypes(t *testing.T) {
	s := started(t, untyped(fixture(t)), Config{Model: Potts, K: 3, InteractionStep: 0.1, Inbreeding: true})
	got := average(s, (*sampler).sweep, func(s *sampler) []float64 {
		f := s.Pools.Frequencies[0]
		seen := append(make([]float64, 11), s.Pools.Inbreeding[0], f[0]*f[0]+f[1]*f[1]+f[2]*f[2])
		seen[int(math.Round(10*s.Interaction))] = 1
		return seen
	})
	agrees(t, "prior", slices.Repeat([]string{"P(ψ)"}, 11), got, slices.Repeat([]float64{1.0 / 11}, 11), normaliserSlack)
	agrees(t, "prior", []string{"E[φ]", "E[Σf²]"}, got[11:], []float64{4.0 / 44, 2.0 / 4}, 0)
}

func TestVoronoiFindsTheExactPosterior(t *testing.T) {
	config := Config{Model: Voronoi, K: 2, MaxCells: 5, Domain: geom.Box{Max: geom.Point{X: 1, Y: 1}}}
	observe := func(s *sampler) []float64 {
		m := len(s.Tiling.Nuclei)
		return append(observeFixture(s)[:3], float64(m), indicator(m == 1))
	}
	prior := average(started(t, untyped(fixture(t)), config), kernels["conditional"], observe)
	agrees(t, "prior", []string{"E[m]", "P(m = 1)"}, prior[3:], []float64{3.120, 0.2395}, 5e-4)
	for name, move := range kernels {
		got := average(started(t, fixture(t), config), move, observe)
		agrees(t, name, fixtureNames, got, []float64{0.92, 0.05, 0.49}, 0.01)
		agrees(t, name, []string{"E[m]"}, got[3:], []float64{3.69}, 0.05)
	}
}

func TestVoronoiColoursAreUniformWithoutGenotypes(t *testing.T) {
	s := started(t, untyped(fixture(t)), Config{Model: Voronoi, K: 4, MaxCells: 5, FreeK: true})
	got := average(s, (*sampler).sweep, func(s *sampler) []float64 {
		seen := make([]float64, 4)
		seen[len(s.Tiling.Palette)-1] = 1
		return seen
	})
	agrees(t, "prior", []string{"P(K = 1)", "P(K = 2)", "P(K = 3)", "P(K = 4)"}, got, []float64{0.25, 0.25, 0.25, 0.25}, 0)
}

func TestCoassignmentError(t *testing.T) {
	testkit.Near(t, "one moved", CoassignmentError([]int{1, 1, 2, 2}, []int{1, 1, 1, 2}), 0.5, 0)
	testkit.Near(t, "renamed", CoassignmentError([]int{1, 1, 2, 2}, []int{2, 2, 1, 1}), 0, 0)
}
