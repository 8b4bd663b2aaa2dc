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

// average returns the mean of what is observed after each of many moves.
func average(s *sampler, moves int, move func(*sampler), observe func(*sampler) []float64) []float64 {
	var means []float64
	for range moves {
		move(s)
		for j, v := range observe(s) {
			if j == len(means) {
				means = append(means, 0)
			}
			means[j] += v / float64(moves)
		}
	}
	return means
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
	"split-merge": func(s *sampler) {
		s.urns.Fill(s.Labels, &s.Pools, s.Stream)
		s.field.Use(s.Labels, s.Interaction)
		for range 5 {
			s.field.SplitOrMerge(s.urns, s.Stream)
		}
		s.urns.DrawInbreeding(&s.Pools, s.Stream)
		s.Pools.Draw(s.calls, s.urns.Copies, s.prior, s.Stream)
		s.drawInteraction()
	},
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

// precision gives a number of moves, and a tolerance of about four Monte Carlo errors.
func precision() (moves int, tolerance float64) {
	if testing.Short() {
		return 40_000, 0.018
	}
	return 500_000, 0.006
}

func TestEveryKernelFindsTheExactPosterior(t *testing.T) {
	moves, tolerance := precision()
	for row, exact := range exactPosteriors {
		for name, move := range kernels {
			got := average(started(t, fixture(t), exact.config), moves, move, observeFixture)
			for j, want := range exact.want {
				testkit.Near(t, fmt.Sprintf("row %d, %s: %s", row+1, name, fixtureNames[j]), got[j], want, tolerance*[]float64{1, 1, 1, 1, 0.08}[j])
			}
		}
	}
}

func TestFitReportsTheExactPosterior(t *testing.T) {
	exact := exactPosteriors[4]
	moves, tolerance := precision()
	exact.config.Draws, exact.config.Thin = moves, 1
	c := fit(t, fixture(t), exact.config)
	for j, got := range []float64{c.Together[1][0], c.Together[5][0], c.Together[4][2], stat.Mean(c.Draws.Column("interaction"), nil)} {
		testkit.Near(t, fixtureNames[j], got, exact.want[j], tolerance)
	}
}

func TestPriorIsRecoveredWithoutGenotypes(t *testing.T) {
	moves, tolerance := precision()
	s := started(t, untyped(fixture(t)), Config{Model: Potts, K: 3, InteractionStep: 0.1, Inbreeding: true})
	got := average(s, moves, (*sampler).sweep, func(s *sampler) []float64 {
		f := s.Pools.Frequencies[0]
		seen := append(make([]float64, 11), s.Pools.Inbreeding[0], f[0]*f[0]+f[1]*f[1]+f[2]*f[2])
		seen[int(math.Round(10*s.Interaction))] = 1
		return seen
	})
	for j, share := range got[:11] {
		testkit.Near(t, fmt.Sprintf("P(ψ = %d/10)", j), share, 1.0/11, tolerance/2)
	}
	testkit.Near(t, "E[φ]", got[11], 4.0/44, tolerance/10)
	testkit.Near(t, "E[Σf²]", got[12], 2.0/4, tolerance/5)
}

func TestVoronoiFindsTheExactPosterior(t *testing.T) {
	moves, tolerance := precision()
	config := Config{Model: Voronoi, K: 2, MaxCells: 5, Domain: geom.Box{Max: geom.Point{X: 1, Y: 1}}}
	observe := func(s *sampler) []float64 {
		m := len(s.Tiling.Nuclei)
		return append(observeFixture(s)[:3], float64(m), indicator(m == 1))
	}
	for _, name := range []string{"conditional", "collapsed"} {
		prior := average(started(t, untyped(fixture(t)), config), moves/2, kernels[name], observe)
		testkit.Near(t, name+": prior E[m]", prior[3], 3.120, 4*tolerance)
		testkit.Near(t, name+": prior P(m = 1)", prior[4], 0.2395, tolerance)
		got := average(started(t, fixture(t), config), moves, kernels[name], observe)
		for j, want := range []float64{0.92, 0.05, 0.49} {
			testkit.Near(t, name+": "+fixtureNames[j], got[j], want, max(0.01, 1.5*tolerance))
		}
		testkit.Near(t, name+": E[m]", got[3], 3.69, max(0.05, 4*tolerance))
	}
}

func TestVoronoiColoursAreUniformWithoutGenotypes(t *testing.T) {
	moves, tolerance := precision()
	s := started(t, untyped(fixture(t)), Config{Model: Voronoi, K: 4, MaxCells: 5, FreeK: true})
	got := average(s, moves, (*sampler).sweep, func(s *sampler) []float64 {
		seen := make([]float64, 4)
		seen[len(s.Tiling.Palette)-1] = 1
		return seen
	})
	for k, share := range got {
		testkit.Near(t, fmt.Sprintf("P(K = %d)", k+1), share, 0.25, tolerance)
	}
}

func TestCoassignmentError(t *testing.T) {
	testkit.Near(t, "one moved", CoassignmentError([]int{1, 1, 2, 2}, []int{1, 1, 1, 2}), 0.5, 0)
	testkit.Near(t, "renamed", CoassignmentError([]int{1, 1, 2, 2}, []int{2, 2, 1, 1}), 0, 0)
}
