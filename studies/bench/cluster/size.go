package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"understory/models/cluster"
	"understory/studies/internal/study"
)

// growth times chains of one length on SNPs, at four times the individuals and four times the loci.
func growth(_, _ string) error {
	study.Header("Individuals", "SNPs", "CPU s for 200 sweeps and the start")
	var seconds []float64
	for _, size := range [][2]int{{1000, 1000}, {4000, 1000}, {1000, 4000}} {
		data, _, err := cluster.Simulate(cluster.Design{Model: cluster.Structure, K: 5, Individuals: size[0], Loci: size[1], Alleles: 2, Drift: 0.05, Missing: 0.02})
		if err != nil {
			return err
		}
		cost, err := study.Measure(func() error {
			_, err := cluster.Fit(context.Background(), data, cluster.Config{Model: cluster.Structure, K: 5, Correlated: true, Warmup: 100, Draws: 100, Thin: 1})
			return err
		})
		if err != nil {
			return err
		}
		study.Row("%d | %d | %.1f", size[0], size[1], cost.CPU)
		seconds = append(seconds, cost.CPU)
	}
	fmt.Println()
	study.Target(max(seconds[1], seconds[2]) <= 5*seconds[0], "four times the individuals cost %.1f times as much, and four times the loci %.1f (target: at most 5)",
		seconds[1]/seconds[0], seconds[2]/seconds[0])
	return nil
}

const largeWorkflow = `version: 1
crs: local
stages:
  individuals: {kind: ingest, as: individuals, file: individuals.csv}
  clusters: {kind: cluster, individuals: individuals, k: 5}
`

// large runs the command at its defaults on two cores, from a CSV file to the published tables.
func large(program, dir string) error {
	dir = filepath.Join(dir, "large")
	simulate := exec.Command(program, "simulate", "cluster", dir)
	for _, setting := range []string{"individuals=10000", "loci=10000", "alleles=2", "k=5", "drift=0.02", "interaction=0.6"} {
		simulate.Args = append(simulate.Args, "--set", setting)
	}
	if _, _, err := study.Command(simulate); err != nil {
		return err
	}
	workflow, out := filepath.Join(dir, "large.yaml"), filepath.Join(dir, "results")
	if err := os.WriteFile(workflow, []byte(largeWorkflow), 0o666); err != nil {
		return err
	}
	results, cost, err := study.Run(program, workflow, out, "--jobs", "2")
	if err != nil {
		return err
	}
	rhat, ess, err := results.Mixing("clusters")
	if err != nil {
		return err
	}
	fmt.Printf("\nlargest R-hat %.3f, least effective draws %.0f\n", rhat, ess)
	wrong, err := coassignmentError(filepath.Join(dir, "true_clusters.csv"), results)
	if err != nil {
		return err
	}
	study.Target(cost.CPU < 20*60, "10,000 individuals at 10,000 SNPs, K = 5, four chains: %.0f CPU s, %.0f s on the clock (target: 1,200 s, even on one core)", cost.CPU, cost.Wall)
	study.Target(cost.PeakBytes < 2e9, "peak memory: %.2f GB (target: under 2)", float64(cost.PeakBytes)/1e9)
	study.Target(wrong < 0.001, "co-assignment error: %.3f%% (target: under 0.1%%)", 100*wrong)
	return nil
}

// coassignmentError relies on both files' being in order of id.
func coassignmentError(truthFile string, results study.Results) (float64, error) {
	content, err := os.ReadFile(truthFile)
	if err != nil {
		return 0, err
	}
	assignments, err := results.Table("clusters", "assignments")
	if err != nil {
		return 0, err
	}
	var truth, found []int
	for row, line := range strings.Fields(string(content))[1:] {
		label, err := strconv.Atoi(strings.Split(line, ",")[1])
		if err != nil {
			return 0, err
		}
		truth, found = append(truth, label), append(found, int(assignments.Column("cluster").Ints[row]))
	}
	return cluster.CoassignmentError(truth, found), nil
}
