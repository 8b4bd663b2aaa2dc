package main

import (
	"context"
	"fmt"

	"understory/internal/random"
	"understory/models/cluster"
	"understory/studies/internal/study"
)

var contenders = [3]cluster.Config{
	{Model: cluster.Structure, K: 2, Thin: 1}, {Model: cluster.Potts, K: 2, Inbreeding: true, Thin: 1}, {Model: cluster.Voronoi, K: 2, Thin: 2},
}

type assigned struct {
	interaction float64
	errors      [len(contenders)]float64 // per cent
}

// assignment is design B: 200 sets of 100 individuals in two clusters.
func assignment(ctx context.Context) error {
	sets, err := study.Replicate(200, func(i int) (assigned, error) {
		design := published(2, 100, random.DeriveNth(1, "assignment", i))
		data, truth, err := cluster.Simulate(design)
		result := assigned{interaction: design.Interaction}
		for j := 0; j < len(contenders) && err == nil; j++ {
			config := contenders[j]
			config.Seed = random.DeriveNth(design.Seed, "chain", j)
			var mode cluster.Mode
			if mode, err = fit(ctx, data, config); err == nil {
				result.errors[j] = 100 * cluster.CoassignmentError(truth.Labels, mode.Assignments)
			}
		}
		return result, err
	})
	if err != nil {
		return err
	}
	study.Header("True interaction", "Sets", "Non-spatial", "Potts", "Voronoi", "Published")
	row := func(name string, low, high float64, published string) (means [len(contenders)]float64) {
		within := func(s assigned) bool { return s.interaction >= low && s.interaction <= high }
		n := count(sets, within)
		for _, s := range sets {
			for j := 0; j < len(means) && within(s); j++ {
				means[j] += s.errors[j] / float64(n)
			}
		}
		study.Row("%s | %d | %.1f | %.1f | %.1f | %s", name, n, means[0], means[1], means[2], published)
		return means
	}
	all := row("all", 0, 1, "16.1, 0.7, 3.2")
	row("0 to 0.2", 0, 0.2, "1.1, 1.0, 1.1")
	row("0.3, 0.4", 0.3, 0.4, "1.0, 0.8, 1.6")
	row("0.5, 0.6", 0.5, 0.6, "2.7, 0.7, 0.9")
	row("0.7, 0.8", 0.7, 0.8, "28.2, 0.4, 4.7")
	row("0.9, 1", 0.9, 1, "42.4, 0.5, 6.9")
	fmt.Println()
	study.Target(all[1] < 2, "co-assignment error of Potts: %.2f%% (target: under 2%%)", all[1])
	study.Target(all[0] >= 12 && all[0] <= 21, "that of the non-spatial model: %.1f%% (expected: 12%% to 21%%)", all[0])
	return nil
}
