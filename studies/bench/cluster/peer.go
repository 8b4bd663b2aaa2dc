package main

import (
	"context"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/stat"

	"understory/formats/table"
	"understory/internal/genotype"
	"understory/internal/posterior"
	"understory/models/cluster"
	"understory/studies/internal/study"
)

const (
	warmup = 100
	draws  = 1500
	chains = 3
	longer = 10 // our chains are, so that both programs are timed for about as long
)

// outcome is one chain at K = 2.
type outcome struct {
	trace []float64 // the log-likelihood after each sweep
	first []float64 // each fly's membership of the first cluster
}

func flies(program, dir string) (m genotype.Matrix, groups []string, err error) {
	results, _, err := study.Run(program, "workflows/real/tsetse.yaml", filepath.Join(dir, "tsetse"), "flies")
	if err != nil {
		return m, nil, err
	}
	t, err := results.Table("flies", "data")
	if err != nil {
		return m, nil, err
	}
	for _, c := range t.Columns {
		if c.Role == table.Locus && err == nil {
			err = m.AddLocus(c.Name, c.Levels, c.Codes)
		}
	}
	return m, t.Column("Cluster").Texts, err
}

// ownOutcome records every sweep, as STRUCTURE does; its cost includes the search for a start.
func ownOutcome(m genotype.Matrix, sweeps, seed int) (o outcome, cost study.Cost, err error) {
	cost, err = study.Measure(func() error {
		config := cluster.Config{Model: cluster.Structure, K: 2, Warmup: warmup, Draws: sweeps, Thin: 1, Seed: uint64(seed)}
		chain, err := cluster.Fit(context.Background(), cluster.Data{Genotypes: m}, config)
		o.trace = chain.Draws.Column("log_likelihood")
		for _, row := range chain.Membership {
			o.first = append(o.first, row[0])
		}
		return err
	})
	return o, cost, err
}

// contender is a program's chains, and the least time that a sweep took, in seconds.
type contender struct {
	outcomes []outcome
	sweep    float64
}

func againstPeer(program, dir string) error {
	peer, err := exec.LookPath("structure")
	if err != nil {
		study.Absent("STRUCTURE 2.3.4, as `structure` on the PATH")
		return nil
	}
	m, groups, err := flies(program, dir)
	if err != nil {
		return err
	}
	if err := writeStructureData(dir, m); err != nil {
		return err
	}
	ours, theirs := contender{sweep: math.Inf(1)}, contender{sweep: math.Inf(1)}
	for seed := 1; seed <= chains; seed++ {
		own, cost, err := ownOutcome(m, longer*draws, seed)
		if err != nil {
			return err
		}
		ours = contender{append(ours.outcomes, own), min(ours.sweep, cost.CPU/(warmup+longer*draws))}
		if _, cost, err = runStructure(peer, dir, m, draws, seed, false); err != nil {
			return err
		}
		other, err := structureOutcome(peer, dir, m, seed)
		if err != nil {
			return err
		}
		theirs = contender{append(theirs.outcomes, other), min(theirs.sweep, cost.CPU/(warmup+draws))}
	}
	compare(ours, theirs, groups)
	return nil
}

func compare(ours, theirs contender, groups []string) {
	study.Header("Program", "ms a sweep", "Effective draws a sweep", "Mean log-likelihood", "North and south recovered")
	row := func(name string, c contender) (efficiency, recovery float64) {
		var likelihoods []float64
		for _, o := range c.outcomes {
			efficiency += posterior.ESSMean([][]float64{o.trace}) / float64(len(o.trace)) / chains
			recovery += recovered(o.first, groups) / chains
			likelihoods = append(likelihoods, stat.Mean(o.trace, nil))
		}
		study.Row("%s | %.3f | %.2f | %.0f to %.0f | %.1f%%", name, 1000*c.sweep, efficiency, slices.Min(likelihoods), slices.Max(likelihoods), 100*recovery)
		return efficiency, recovery
	}
	ownEfficiency, ownRecovery := row("Understory", ours)
	peerEfficiency, peerRecovery := row("STRUCTURE", theirs)
	fmt.Println()
	study.Target(theirs.sweep >= 10*ours.sweep, "a sweep is %.1f times as fast (target: 10)", theirs.sweep/ours.sweep)
	// The ratio has a Monte Carlo error of about 5%.
	study.Target(ownEfficiency >= 0.9*peerEfficiency, "effective draws a sweep: %.2f times STRUCTURE's (target: 1, less two Monte Carlo errors of 0.05)", ownEfficiency/peerEfficiency)
	study.Target(ownRecovery >= max(peerRecovery-1e-9, 0.899), "north and south recovered: %.1f%% (target: STRUCTURE's, and 89.9%%)", 100*ownRecovery)
}

// recovered is the share of the north and south flies that are in their own cluster.
func recovered(first []float64, groups []string) float64 {
	agree, total := 0.0, 0.0
	for i, group := range groups {
		if group == "north" || group == "south" {
			if total++; (first[i] > 0.5) == (group == "north") {
				agree++
			}
		}
	}
	return max(agree, total-agree) / total
}
