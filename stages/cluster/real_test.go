package cluster_test

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"understory/internal/testkit"
	"understory/stages/cluster"
	"understory/stages/stage"
	"understory/workflows/workflowtest"
)

func simulated(t *testing.T, settings string) (*workflowtest.Project, map[string]float64) {
	t.Helper()
	simulation := cluster.Kind.NewSimulation()
	if err := json.Unmarshal([]byte(settings), simulation); err != nil {
		t.Fatal(err)
	}
	study, err := simulation.Simulate(1)
	if err != nil {
		t.Fatal(err)
	}
	return workflowtest.New(t, study), study.Truth
}

func TestSimulatedTruthIsRecovered(t *testing.T) {
	testkit.Slow(t)
	for settings, clusters := range map[string]float64{
		`{}`: 3,
		`{"model": "voronoi", "k": 2, "ploidy": 1, "sites": 30, "loci": 40, "drift": 0.04}`: 2,
		`{"model": "structure", "k": 2, "admixture": 0.3, "individuals": 80, "loci": 25}`:   2,
	} {
		p, truth := simulated(t, settings)
		if p.Run("clusters.chains=2", "clusters.thin=2"); p.Metric("clusters", "clusters") != clusters || len(truth) == 0 {
			t.Fatalf("%s gave %g clusters", settings, p.Metric("clusters", "clusters"))
		}
		for name, want := range truth {
			got := p.Parameter("clusters", name)
			testkit.Near(t, name, got.Mean, want, 3*got.SD)
		}
	}
}

func TestAClineRaisesTheWarningWhetherOrNotItIsCut(t *testing.T) {
	p, _ := simulated(t, `{"model": "cline", "k": 2, "loci": 20, "individuals": 100}`)
	for _, k := range []int{1, 2} {
		p.Write("workflow.yaml", fmt.Sprintf(workflowOfFile, "individuals.csv", fmt.Sprintf("k: %d, chains: 2, thin: 1, warmup: 40, draws: 60, interaction: 0.7", k)))
		if p.Run(); p.Metric("clusters", "clusters") != float64(k) || !slices.Contains(codes(p), "isolation_by_distance") {
			t.Errorf("%g clusters, with warnings %v", p.Metric("clusters", "clusters"), codes(p))
		}
	}
}

const workflowOfFile = `version: 1
crs: local
stages:
  adults: {kind: ingest, as: individuals, file: %q}
  clusters: {kind: cluster, individuals: adults, %s}
`

func ofFile(t *testing.T, file, settings string) *workflowtest.Project {
	return workflowtest.New(t, &stage.Study{Workflow: fmt.Sprintf(workflowOfFile, file, settings)}).Run()
}

func TestReferenceStandIsOnePopulation(t *testing.T) {
	testkit.Slow(t)
	p := ofFile(t, testkit.Reference(t, "stand", "adults.csv"), "max_k: 4")
	if p.Metric("clusters", "k") != 1 || len(codes(p)) > 0 {
		t.Errorf("k = %g, with warnings %v", p.Metric("clusters", "k"), codes(p))
	}
}

func TestPalmAdultsAreClustered(t *testing.T) {
	testkit.Slow(t)
	p := ofFile(t, testkit.Data(t, "oenocarpus", "derived_adults.csv"), "max_k: 3")
	if rows := p.Table("clusters", "assignments").Rows(); rows != 184 || slices.Contains(codes(p), stage.NotConverged) {
		t.Errorf("%d palms, with warnings %v", rows, codes(p))
	}
}

func realWorkflow(t *testing.T, name string) *workflowtest.Project {
	testkit.Slow(t)
	testkit.Data(t)
	return workflowtest.Open(t, filepath.Join("..", "..", "workflows", "real", name+".yaml"))
}

// STRUCTURE 2.3.4 placed 89.9% of the north and south flies with their own group.
func TestTsetseFallIntoNorthAndSouth(t *testing.T) {
	p := realWorkflow(t, "tsetse").Run()
	for _, name := range []string{"clusters", "non_spatial"} {
		assignments, counts := p.Table(name, "assignments"), map[string][2]float64{}
		for row, group := range assignments.Column("group").Texts {
			count := counts[group]
			count[assignments.Column("cluster").Ints[row]-1]++
			counts[group] = count
		}
		north, south := counts["north"], counts["south"]
		recovered, warnings := max(north[0]+south[1], north[1]+south[0])/(972+1162), p.Table(name, "warnings").Column("code").Texts
		if t.Logf("%s: %.1f%% recovered", name, 100*recovered); recovered < 0.899 || !slices.Equal(warnings, []string{"isolation_by_distance"}) {
			t.Errorf("%s: %v, with warnings %v", name, counts, warnings)
		}
	}
}

func TestLizardsFormThreeClustersWithOrWithoutAdmixture(t *testing.T) {
	set := []string{"clusters.k=3"}
	for _, name := range []string{"clusters", "ancestry"} {
		set = append(set, name+".thin=1", name+".warmup=100", name+".draws=100")
	}
	p := realWorkflow(t, "lizards").Run(set...)
	pure, admixed := p.Table("clusters", "assignments").Column("cluster").Ints, p.Table("ancestry", "assignments").Column("cluster").Ints
	differ := 0
	for i := range pure {
		if pure[i] != admixed[i] {
			differ++
		}
	}
	if monomorphic := p.Table("clusters", "uninformative").Rows(); len(pure) != 53 || differ > 3 || monomorphic != 138 || p.Metric("clusters", "clusters") != 3 {
		t.Errorf("%d of %d lizards differ, with %d loci set aside", differ, len(pure), monomorphic)
	}
}

func TestCatsAreNotOnePopulation(t *testing.T) {
	p := realWorkflow(t, "nancycats").Run("clusters.max_k=2")
	if p.Metric("clusters", "k") != 2 || p.Metric("clusters", "modes") != 1 || !slices.Contains(codes(p), "k_at_limit") {
		t.Errorf("k = %g, in %g modes, with warnings %v", p.Metric("clusters", "k"), p.Metric("clusters", "modes"), codes(p))
	}
}
