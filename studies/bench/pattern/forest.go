package main

import (
	"fmt"
	"math"
	"os/exec"
	"path/filepath"

	"understory/formats/table"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/stages/stage"
	"understory/studies/internal/study"
)

const (
	species = 200
	trees   = 200000
)

const forestWorkflow = `version: 1
seed: 1
crs: local
stages:
  trees: {kind: ingest, as: events, file: trees.csv}
  pattern: {kind: pattern, events: trees, window: [0, 0, 1000, 500], by: species, simulations: %d, tests: [csr, independence]}
  summary: {kind: summary, of: [pattern]}
`

// forest is a 50 ha plot of clumped species, from 50 to about 5,000 trees each.
func forest() *table.Table {
	stream, plot := random.New(1), geom.Box{Max: geom.Point{X: 1000, Y: 500}}
	weights, counts := make([]float64, species), make([]int, species)
	for i := range weights {
		weights[i] = math.Exp(-5 * float64(i) / species)
	}
	stream.Multinomial(counts, trees-50*species, weights)
	var points []geom.Point
	var names []string
	for i, count := range counts {
		parents := plot.Window().Sample(stream, 60)
		for wanted := len(points) + count + 50; len(points) < wanted; {
			if p := parents[stream.IntN(len(parents))].Add(geom.Point{X: stream.Normal(0, 25), Y: stream.Normal(0, 25)}); plot.Contains(p) {
				points, names = append(points, p), append(names, fmt.Sprintf("sp%03d", i+1))
			}
		}
	}
	return stage.PointTable(points, "m").Add(table.Texts("species", names))
}

func timeForest(dir string) error {
	plot := stage.Study{Workflow: fmt.Sprintf(forestWorkflow, *simulations), Tables: map[string]*table.Table{"trees": forest()}}
	if err := plot.Write(dir); err != nil {
		return err
	}
	program, err := study.Build(dir)
	if err != nil {
		return err
	}
	run := exec.Command(program, "run", filepath.Join(dir, "workflow.yaml"), "--jobs", "2", "--out", filepath.Join(dir, "results"), "--cache", filepath.Join(dir, "cache"))
	_, cost, err := study.Command(run)
	if err != nil {
		return err
	}
	study.Target(cost.PeakBytes < 2e9, "all pairs of %d species among %d trees, with %d shifts each, took %.0f CPU seconds and %.2f GB (target 2 GB)",
		species, trees, *simulations, cost.CPU, float64(cost.PeakBytes)/1e9)
	return nil
}
