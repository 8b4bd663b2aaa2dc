package cluster

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"understory/internal/fault"
	"understory/internal/genotype"
	"understory/internal/geom"
	"understory/internal/posterior"
	"understory/internal/testkit"
)

func simulate(t testing.TB, d Design) (Data, Truth) {
	t.Helper()
	data, truth, err := Simulate(d)
	if err != nil {
		t.Fatal(err)
	}
	return data, truth
}

func combined(t testing.TB, data Data, config Config, chains int) []Mode {
	t.Helper()
	var all []Chain
	for seed := range chains {
		config.Seed = uint64(seed)
		all = append(all, fit(t, data, config))
	}
	return Combine(all)
}

func TestEveryModelResumesToTheSameResult(t *testing.T) {
	data, _ := simulate(t, Design{Model: Potts, K: 3, Individuals: 30, Sites: 20, Loci: 5, Alleles: 4, Missing: 0.1})
	for _, model := range []Model{Structure, Potts, Voronoi} {
		for _, admixture := range []bool{false, true} {
			config := Config{Model: model, K: 3, Admixture: admixture, Inbreeding: true, Correlated: true, FreeK: true, MaxInteraction: 0.05, Warmup: 20, Draws: 40, Thin: 1}
			testkit.Resumes(t, func(ctx context.Context) (Chain, error) { return Fit(ctx, data, config) }, 1, 13, 33)
			testkit.Resumes(t, func(ctx context.Context) ([]float64, error) { return HeldOut(ctx, data, config, 1, 3) }, 2, 9)
		}
	}
}

func TestChainsAgreeOnClearClusters(t *testing.T) {
	for name, c := range map[string]struct {
		design Design
		config Config
	}{
		"potts":     {Design{Model: Potts, Interaction: 0.4, K: 3, Individuals: 90, Loci: 20, Alleles: 8}, Config{Model: Potts, Inbreeding: true}},
		"voronoi":   {Design{Model: Voronoi, K: 3, Individuals: 90, Loci: 20, Alleles: 8}, Config{Model: Voronoi}},
		"haploid":   {Design{Model: Structure, K: 3, Individuals: 60, Loci: 50, Alleles: 6, Haploid: true}, Config{Model: Structure, Inbreeding: true}},
		"many SNPs": {Design{Model: Structure, K: 5, Individuals: 60, Loci: 500, Alleles: 2, Drift: 0.15, Missing: 0.2}, Config{Model: Structure, Correlated: true}},
	} {
		data, truth := simulate(t, c.design)
		c.config.K, c.config.Warmup, c.config.Draws, c.config.Thin = c.design.K, 20, 30, 1
		modes := combined(t, data, c.config, 3)
		if wrong := CoassignmentError(truth.Labels, modes[0].Assignments); len(modes) != 1 || wrong > 0 {
			t.Errorf("%s: %d modes, and %.3f of pairs wrong", name, len(modes), wrong)
		}
		if draws := modes[0].Draws(); c.design.Haploid && draws[0].Column("inbreeding[1]") != nil {
			t.Error("haploids were given an inbreeding coefficient")
		}
	}
}

// With one label to spare, splits and mergers swap labels all the time.
func TestLabelsAreAlignedAcrossDrawsAndChains(t *testing.T) {
	data := Data{Genotypes: matrix(t, slices.Repeat([][]string{{"1/1", "1/1", "1/1", "2/2", "2/2"}}, 3)...)}
	config := Config{Model: Structure, K: 3, SizePrior: 0.05, Warmup: 10, Draws: 3000, Thin: 3}
	s, visited := started(t, data, config), map[int]bool{}
	for range 9000 {
		s.sweep()
		visited[s.Labels[0]] = true
	}
	modes := combined(t, data, config, 3)
	if len(visited) != 3 || len(modes) != 1 {
		t.Fatalf("the first individual took %d labels, and there are %d modes", len(visited), len(modes))
	}
	mode := modes[0]
	if mode.Membership[0][0] < 0.95 || mode.Membership[4][1] < 0.95 || mode.Occupied != 2 {
		t.Errorf("membership %.2f", mode.Membership)
	}
	for _, c := range mode.Chains {
		testkit.Near(t, "the larger cluster's first allele", c.Clusters[0].Frequencies[0], 7.0/8, 0.02)
		testkit.Near(t, "the smaller cluster's", c.Clusters[1].Frequencies[0], 1.0/6, 0.02)
		testkit.Near(t, "the larger's share", stat.Mean(c.Clusters[0].Share, nil), 0.6, 0.02)
	}
}

func TestRivalModesAreKeptApart(t *testing.T) {
	run := func(logLikelihood float64, labels ...int) Chain {
		c := Chain{Draws: posterior.NewDraws("log_likelihood"), Clusters: make([]Pool, 2)}
		c.Draws.Append(logLikelihood)
		for _, k := range labels {
			c.Membership = append(c.Membership, []float64{float64(1 - k), float64(k)})
		}
		return c
	}
	modes := Combine([]Chain{run(-20, 0, 0, 1, 1, 1), run(-11, 1, 1, 1, 1, 0), run(-9, 0, 0, 0, 0, 1)})
	if len(modes) != 2 || !slices.Equal(modes[0].Runs, []int{1, 2}) || modes[0].LogLikelihood != -10 {
		t.Fatalf("modes %+v", modes)
	}
	if got := fmt.Sprint(modes[0].Membership[2], modes[0].Assignments, modes[1].Assignments); got != "[1 0] [0 0 0 0 1] [0 0 1 1 1]" {
		t.Errorf("got %s", got)
	}
}

// With one cluster and no inbreeding, the predictive law of a call is known.
func TestHeldOutScoresOnlyHiddenCalls(t *testing.T) {
	data := Data{Genotypes: matrix(t, []string{"1/1", "1/2", "2/2", "1/2", ""}, []string{"1/1", "1/1", "1/1", "1/1", "1/1"},
		[]string{"1/2", "2/?", "1/1", "1/1", ""}, []string{"1/2", "1/1", "2/2", "1/2", ""})}
	config := Config{Model: Structure, K: 1, Draws: 80000}
	if _, err := HeldOut(t.Context(), data, config, 0, 2); err == nil {
		t.Error("two folds were accepted")
	}
	scores, err := HeldOut(t.Context(), data, config, 0, 3)
	if err != nil {
		t.Fatal(err)
	}
	// The individuals lose the three polymorphic loci in turn, which leaves those with 1 and 3, 5 and 1, and 4 and 2 copies of their alleles.
	for i, want := range []float64{2.0 * 3 / (6 * 7), 2.0 / 8, 3.0 * 4 / (8 * 9), 2.0 * 2 * 4 / (6 * 7), 1} {
		testkit.Near(t, "log predictive probability", scores[i], math.Log(want), 0.025)
	}
}

func TestChooseTakesTheFewestThatPredictAsWell(t *testing.T) {
	steady := func(total float64) []float64 { return slices.Repeat([]float64{total / 100}, 100) }
	noisy, pair := steady(-110), steady(-100)
	for i := range noisy {
		noisy[i] += float64(2*(i%2) - 1)
	}
	pair[3], pair[60] = -13, -13
	for want, scores := range map[int][][]float64{
		1: {steady(-107), steady(-100)},
		2: {steady(-150), noisy, steady(-100)},
		3: {steady(-150), steady(-109), steady(-100), steady(-101)},
		4: {steady(-150), steady(-150), pair, steady(-100)}, // a cluster of two
	} {
		if got, comparisons := Choose(scores); got != want {
			t.Errorf("chose %d, want %d: %+v", got, want, comparisons)
		}
	}
}

// An allele that drift has taken from every sample is unknown, and so is what it says of drift.
func TestDriftIsRecoveredIfLostAllelesAreKnown(t *testing.T) {
	data, _ := simulate(t, Design{Model: Structure, K: 2, Individuals: 100, Loci: 60, Alleles: 8, Drift: 0.2, Haploid: true})
	drift := func() (mean, sd float64) {
		c := fit(t, data, Config{Model: Structure, K: 2, Correlated: true, Warmup: 100, Draws: 200, Thin: 1})
		return stat.MeanStdDev(c.Draws.Column("drift"), nil)
	}
	seen, _ := drift()
	for l := range data.Genotypes.Loci {
		data.Genotypes.Loci[l].Alleles = strings.Split("abcdefgh", "")
	}
	mean, sd := drift()
	t.Logf("drift is %.3f from the alleles seen, and %.3f ± %.3f from all", seen, mean, sd)
	testkit.Near(t, "drift", mean, 0.2, 3*sd)
}

func TestOnlyLargeOrSureClustersSurvive(t *testing.T) {
	mode := Mode{Membership: slices.Repeat([][]float64{{0.6, 0.4, 0, 0}}, 30), Assignments: make([]int, 30)}
	mode.Membership = append(mode.Membership, []float64{0.1, 0, 0.9, 0}, []float64{0.01, 0, 0, 0.99})
	if mode.Assignments = append(mode.Assignments, 2, 3); mode.Surviving() != 2 {
		t.Errorf("%d survive", mode.Surviving())
	}
}

// Two halves of one population and a weak interaction hold each other in place, unless they move together.
func TestOnePopulationSoonLeavesASpareClusterEmpty(t *testing.T) {
	data, _ := simulate(t, Design{Model: Structure, K: 1, Individuals: 100, Loci: 10, Alleles: 10})
	config := Config{Model: Potts, K: 2, Inbreeding: true, InteractionStep: 0.05, Warmup: 120, Draws: 20, Thin: 1}
	for config.Seed = range 8 {
		c := fit(t, data, config)
		if psi := stat.Mean(c.Draws.Column("interaction"), nil); psi < 0.7 {
			t.Errorf("chain %d stayed at an interaction of %.2f", config.Seed, psi)
		}
	}
}

func TestSpatialAdmixtureBeatsNonSpatialOnACline(t *testing.T) {
	testkit.Slow(t)
	data, truth := simulate(t, Design{Model: Structure, Cline: true, K: 2, Individuals: 150, Loci: 10, Alleles: 8, Seed: 1})
	wrong := func(model Model) float64 {
		membership := combined(t, data, Config{Model: model, K: 2, Admixture: true, Thin: 2}, 1)[0].Membership
		var squares [2]float64
		for i, shares := range truth.Ancestry {
			for k := range squares {
				miss := shares[0] - membership[i][k]
				squares[k] += miss * miss
			}
		}
		return math.Sqrt(min(squares[0], squares[1]) / 150)
	}
	if plain, potts, voronoi := wrong(Structure), wrong(Potts), wrong(Voronoi); max(potts, voronoi) > 0.95*plain || plain > 0.25 {
		t.Errorf("errors in ancestry: %.3f without positions, %.3f by Potts, %.3f by Voronoi", plain, potts, voronoi)
	}
}

func TestMapAndBoundariesFollowTheClusters(t *testing.T) {
	data := Data{
		Points:    []geom.Point{{}, {Y: 2}, {X: 4}, {X: 4, Y: 2}, {X: 4, Y: 2}},
		Genotypes: matrix(t, slices.Repeat([][]string{{"1/1", "1/1", "2/2", "2/2", "2/2"}}, 12)...),
	}
	for _, model := range []Model{Potts, Voronoi} {
		mode := combined(t, data, Config{Model: model, K: 2, Interaction: new(0.3), Warmup: 20, Draws: 100}, 1)[0]
		if shares := mode.Map(data.Points, []geom.Point{{X: 0.2, Y: 1.9}, {X: 3.9, Y: 0.1}}); shares[0][1] < 0.9 || shares[1][0] < 0.9 {
			t.Errorf("%s: map %.2f", model, shares)
		}
		length := 0.0
		for _, b := range mode.Boundaries(data.Points, geom.BoundsOf(data.Points).Expand(1)) {
			if length += b.Probability * b.Line.From.Distance(b.Line.To); b.Probability > 0 && (b.Line.From.X != 2 || b.Line.To.X != 2) {
				t.Errorf("%s: a boundary at %+v", model, b)
			}
		}
		testkit.Near(t, "length of the boundary", length, 4, 1e-12)
	}
}

func TestLongEdgesAreDropped(t *testing.T) {
	data := Data{Genotypes: genotype.Matrix{Individuals: 3}, Points: []geom.Point{{}, {X: 1}, {X: 9}}}
	if edges := data.graph(Config{Model: Potts, MaxEdge: 2}).Edges; len(edges) != 1 || edges[0].B != 1 {
		t.Errorf("edges %v", edges)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	good := fixture(t)
	for name, c := range map[string]struct {
		data   Data
		config Config
	}{
		"no model":        {good, Config{K: 2}},
		"no clusters":     {good, Config{Model: Potts}},
		"negative prior":  {good, Config{Model: Potts, K: 2, FrequencyPrior: -1}},
		"nobody":          {Data{}, Config{Model: Structure, K: 2}},
		"no positions":    {Data{Genotypes: good.Genotypes}, Config{Model: Potts, K: 2}},
		"one place":       {Data{Genotypes: good.Genotypes, Points: make([]geom.Point, 6)}, Config{Model: Voronoi, K: 2}},
		"stray neighbour": {Data{Genotypes: good.Genotypes, Neighbours: [][2]int{{0, 6}}}, Config{Model: Potts, K: 2}},
	} {
		if _, err := Fit(t.Context(), c.data, c.config); fault.As(err) == nil {
			t.Errorf("%s gave %v", name, err)
		}
	}
}
