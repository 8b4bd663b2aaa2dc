package cluster_test

import (
	"encoding/json"
	"fmt"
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
		`{"model": "voronoi", "k": 2, "ploidy": 1, "sites": 30, "loci": 30, "drift": 0.2}`: 2,
		`{"model": "structure", "k": 2, "admixture": 0.3, "individuals": 80, "loci": 25}`:  2,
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
