package pattern_test

import (
	"fmt"
	"strings"
	"testing"

	"understory/internal/fault"
	"understory/internal/testkit"
	"understory/stages/regeneration"
	"understory/workflows"
	"understory/workflows/workflowtest"
)

const checkedFit = `version: 1
seed: 1
crs: local
stages:
  adults:    {kind: ingest, as: individuals, file: adults.csv}
  juveniles: {kind: ingest, as: individuals, file: juveniles.csv}
  regeneration:
    kind: regeneration
    adults: adults
    juveniles: juveniles
    adult_window: [0, 0, 240, 240]
    juvenile_window: [40, 40, 200, 200]
    seed_kernel: gaussian
    pollen_kernel: gaussian
    fecundity: [dbh]
    genotyping_error: 0.01
    method: ml
  pattern: {kind: pattern, events: juveniles, window: [40, 40, 200, 200], intensity: regeneration, simulations: 199}
`

// stand has juveniles that are clumped round their mothers and, by the given amount, in unmapped habitat.
func stand(t *testing.T, seed uint64, clumping float64) *workflowtest.Project {
	simulation, err := workflows.Simulation(regeneration.Kind, "side=240", "border=40", "adult_density=0.001", "juveniles=500",
		"seed_kernel=gaussian", "pollen_kernel=gaussian", "seed_mean_distance=12", "survival_slope=0", fmt.Sprint("clumping=", clumping))
	if err != nil {
		t.Fatal(err)
	}
	study, err := simulation.Simulate(seed)
	if err != nil {
		t.Fatal(err)
	}
	study.Workflow = checkedFit
	return workflowtest.New(t, study)
}

func TestCheckOfARegenerationFit(t *testing.T) {
	testkit.Slow(t)
	for clumping, want := range map[float64]string{0: "none", 1.2: "clumped"} {
		for seed := range uint64(3) {
			tests := stand(t, seed, clumping).Run().Table("pattern", "tests")
			if got := tests.Column("effect").Texts; got[0] != "clumped" || got[1] != want {
				t.Errorf("stand %d with clumping %v gives %v, at p = %v, under %v", seed, clumping, got, tests.Column("p").Floats, tests.Column("null_model").Texts)
			}
		}
	}
	if err := stand(t, 1, 0).Try("regeneration.likelihood=conditional"); fault.As(err) == nil || !strings.Contains(fault.As(err).Remedy, "likelihood: full") {
		t.Errorf("a fit without an intensity gives %v", err)
	}
}
