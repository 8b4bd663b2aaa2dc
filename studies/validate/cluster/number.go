package main

import (
	"context"
	"fmt"
	"slices"

	"understory/internal/random"
	"understory/models/cluster"
	"understory/studies/internal/study"
)

// verdict is what the stage would say of one data set.
type verdict struct {
	present           int // true clusters that have members
	heldOut, emptying int
	warned            bool // of isolation by distance
}

// judge fits the Potts model with inbreeding at each number of clusters up to maxK.
func judge(ctx context.Context, design cluster.Design, maxK int) (verdict, error) {
	const folds = 5
	data, truth, err := cluster.Simulate(design)
	if err != nil {
		return verdict{}, err
	}
	configs, scores := make([]cluster.Config, maxK), make([][]float64, maxK)
	for j := range configs {
		config := cluster.Config{Model: cluster.Potts, K: j + 1, Inbreeding: true, Thin: 1, Seed: random.DeriveNth(design.Seed, "k", j)}
		if config.LogZ, err = cluster.Normaliser(ctx, data, config); err != nil {
			return verdict{}, err
		}
		configs[j], scores[j] = config, make([]float64, design.Individuals)
		for fold := range folds {
			config.Seed = random.DeriveNth(configs[j].Seed, "fold", fold)
			part, err := cluster.HeldOut(ctx, data, config, fold, folds)
			if err != nil {
				return verdict{}, err
			}
			for i, score := range part {
				scores[j][i] += score
			}
		}
	}
	k, _ := cluster.Choose(scores)
	chosen, err := fit(ctx, data, configs[k-1])
	if err != nil {
		return verdict{}, err
	}
	widest, err := fit(ctx, data, configs[maxK-1])
	if err != nil {
		return verdict{}, err
	}
	return verdict{
		present: len(slices.Compact(slices.Sorted(slices.Values(truth.Labels)))), heldOut: chosen.Occupied, emptying: widest.Surviving(),
		warned: chosen.Isolation(data, design.Seed).Found(chosen.Occupied),
	}, nil
}

// number is design A: 100 sets for each of one, two and three clusters, with at most five allowed.
func number(ctx context.Context) error {
	var right [3]int
	study.Header("Clusters", "Individuals", "Right by held-out", "too few", "too many", "Right by emptying", "too few", "too many", "Published", "False warnings of a cline")
	for j, publishedRate := range []string{"nearly all", "over 80", "55"} {
		sets, err := study.Replicate(100, func(i int) (verdict, error) {
			return judge(ctx, published(j+1, 50*(j+1), random.DeriveNth(uint64(j+1), "number of clusters", i)), 5)
		})
		if err != nil {
			return err
		}
		outcomes := func(answer func(verdict) int) (equal, fewer, more int) {
			fewer, more = count(sets, func(v verdict) bool { return answer(v) < v.present }), count(sets, func(v verdict) bool { return answer(v) > v.present })
			return len(sets) - fewer - more, fewer, more
		}
		equal, fewer, more := outcomes(func(v verdict) int { return v.heldOut })
		emptyEqual, emptyFewer, emptyMore := outcomes(func(v verdict) int { return v.emptying })
		right[j] = equal
		study.Row("%d | %d | %d | %d | %d | %d | %d | %d | %s | %d", j+1, 50*(j+1), equal, fewer, more, emptyEqual, emptyFewer, emptyMore, publishedRate,
			count(sets, func(v verdict) bool { return v.warned }))
	}
	fmt.Println()
	study.Target(right[0] >= 95, "one population gives one cluster in %d of 100 sets (target: at least 95)", right[0])
	study.Target(right[1] > 80, "two clusters: right in %d of 100 (published: over 80)", right[1])
	study.Target(right[2] >= 55, "three clusters: right in %d of 100 (published: 55)", right[2])
	return nil
}

// cline has ancestry change steadily across the map, with no boundary anywhere.
func cline(ctx context.Context) error {
	sets, err := study.Replicate(40, func(i int) (verdict, error) {
		design := cluster.Design{Model: cluster.Structure, Cline: true, K: 2, Individuals: 150, Loci: 20, Alleles: 10, Seed: random.DeriveNth(1, "cline", i)}
		return judge(ctx, design, 3)
	})
	if err != nil {
		return err
	}
	split, warned := count(sets, func(v verdict) bool { return v.heldOut > 1 }), count(sets, func(v verdict) bool { return v.warned })
	study.Target(10*warned >= 9*len(sets), "a cline was cut into clusters in %d of %d sets, and raised the warning in %d (target: nine in ten)", split, len(sets), warned)
	return nil
}
