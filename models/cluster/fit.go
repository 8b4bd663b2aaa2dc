package cluster

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"understory/internal/dense"
	"understory/internal/posterior"
	"understory/models/cluster/internal/align"
	"understory/models/cluster/internal/genes"
	"understory/models/cluster/internal/voronoi"
)

// Limits on what a Chain stores.
const (
	maxSnapshots = 100
	// MaxPairwise is the most individuals for which every pair is followed.
	MaxPairwise = 500
)

// Chain is the outcome of one run. Its draws have been relabelled, each to agree
// best with the mean of those before it. Alleles are numbered through the
// polymorphic loci, in order.
type Chain struct {
	Draws    posterior.Draws // of the quantities that do not depend on the labelling
	Occupied []int           // the number of clusters with members, in each draw
	Clusters []Pool
	// Membership holds, by individual and cluster, the probability of belonging
	// or, with admixture, the mean share of ancestry.
	Membership [][]float64
	// Spread holds the mean squares of those shares; it is empty without admixture.
	Spread [][]float64
	// Together[i][j], for j < i, is the probability that two individuals share a
	// cluster; with admixture, that their largest shares are from one. It is
	// empty for more than MaxPairwise individuals.
	Together  [][]float64
	Snapshots [][]uint8        // everybody's cluster in some of the draws
	Tilings   []voronoi.Tiling // the Voronoi cells in those draws

	Thin, AffordableThin int // sweeps in an iteration: as it was run, and the most that LongerThin will advise
}

// Pool is what a Chain learnt of one cluster.
type Pool struct {
	Share, Inbreeding, Drift []float64 // draws; the last two only if each cluster has its own
	Frequencies, Squares     []float64 // each allele's mean frequency, and its mean square
}

// Fit runs one chain.
func Fit(ctx context.Context, data Data, config Config) (Chain, error) {
	s, err := newSampler(ctx, data, config, nil)
	if err != nil {
		return Chain{}, err
	}
	c, err := run(ctx, s, s.newChain(), s.keep)
	if err != nil {
		return Chain{}, err
	}
	for _, sums := range slices.Concat(c.Membership, c.Spread, c.Together) {
		dense.Scale(1/float64(c.Draws.Len()), sums)
	}
	c.Membership, c.Spread = transposed(c.Membership), transposed(c.Spread)
	for _, pool := range c.Clusters {
		dense.Scale(1/float64(c.Draws.Len()), pool.Frequencies)
		dense.Scale(1/float64(c.Draws.Len()), pool.Squares)
	}
	return c, nil
}

func transposed(rows [][]float64) [][]float64 {
	if len(rows) == 0 {
		return nil
	}
	columns := genes.Grid[float64](len(rows[0]), len(rows))
	for r, row := range rows {
		for c, v := range row {
			columns[c][r] = v
		}
	}
	return columns
}

// newChain holds Membership and Spread by cluster first, as the sampler does, until Fit turns them.
func (s *sampler) newChain() Chain {
	n, k := s.calls.Individuals, s.config.K
	c := Chain{Membership: genes.Grid[float64](k, n), Thin: s.config.Thin, AffordableThin: s.affordableThin()}
	for range k {
		c.Clusters = append(c.Clusters, Pool{Frequencies: make([]float64, s.calls.Alleles()), Squares: make([]float64, s.calls.Alleles())})
	}
	if s.config.Admixture {
		c.Spread = genes.Grid[float64](k, n)
	}
	for i := 0; i < n && n <= MaxPairwise; i++ {
		c.Together = append(c.Together, make([]float64, i))
	}
	return c
}

// membership returns the current draw's weights by cluster and individual, and its labels.
func (s *sampler) membership() (weights [][]float64, labels []int) {
	if !s.config.Admixture {
		return s.chances, s.Labels[:s.calls.Individuals]
	}
	for _, shares := range s.Ancestry.Shares {
		labels = append(labels, likeliest(shares))
	}
	return transposed(s.Ancestry.Shares), labels
}

func likeliest(weights []float64) int { return slices.Index(weights, slices.Max(weights)) }

// keep adds the current draw to a chain's sums.
func (s *sampler) keep(c *Chain) {
	weights, labels := s.membership()
	to, sizes, occupied := align.Clusters(weights, c.Membership), make([]int, s.config.K), 0
	for _, k := range labels {
		sizes[k]++
	}
	for k, column := range weights {
		dense.Axpy(1, column, c.Membership[to[k]])
		size := float64(sizes[k])
		if s.config.Admixture {
			size = floats.Sum(column)
			for i, share := range column {
				c.Spread[to[k]][i] += share * share
			}
		}
		s.keepPool(&c.Clusters[to[k]], k, size/float64(len(labels)))
		occupied += min(sizes[k], 1)
	}
	if c.Draws.Len()%((s.config.Draws+maxSnapshots-1)/maxSnapshots) == 0 {
		s.keepSnapshot(c, labels, to)
	}
	c.keepPairs(labels)
	c.Occupied = append(c.Occupied, occupied)
	s.keepScalars(&c.Draws)
}

func (c *Chain) keepPairs(labels []int) {
	for i, row := range c.Together {
		for j, label := range labels[:i] {
			if label == labels[i] {
				row[j]++
			}
		}
	}
}

func (s *sampler) keepPool(pool *Pool, k int, share float64) {
	pool.Share = append(pool.Share, share)
	if s.prior.Inbred() && !s.config.Admixture {
		pool.Inbreeding = append(pool.Inbreeding, s.Pools.Inbreeding[k])
	}
	if s.prior.Correlated && !genes.SharedDrift(s.config.K) {
		pool.Drift = append(pool.Drift, s.Pools.Drift[k])
	}
	for a, f := range s.Pools.Frequencies[k] {
		pool.Frequencies[a] += f
		pool.Squares[a] += f * f
	}
}

func (s *sampler) keepSnapshot(c *Chain, labels, to []int) {
	snapshot := make([]uint8, len(labels))
	for i, k := range labels {
		snapshot[i] = uint8(to[k])
	}
	c.Snapshots = append(c.Snapshots, snapshot)
	if s.config.Model == Voronoi && !s.config.Admixture {
		c.Tilings = append(c.Tilings, voronoi.Tiling{Nuclei: slices.Clone(s.Tiling.Nuclei), Colours: relabelled(s.Tiling.Colours, to)})
	}
}

func relabelled[T int | uint8](labels []T, to []int) []T {
	moved := make([]T, len(labels))
	for i, k := range labels {
		moved[i] = T(to[k])
	}
	return moved
}

func (s *sampler) keepScalars(draws *posterior.Draws) {
	var names []string
	var values []float64
	add := func(present bool, name string, value float64) {
		if present {
			names, values = append(names, name), append(values, value)
		}
	}
	c := &s.config
	add(true, "log_likelihood", s.logLikelihood())
	add(c.infersInteraction(), "interaction", s.Interaction)
	add(c.Model == Voronoi, "cells", float64(len(s.Tiling.Nuclei)))
	add(c.Admixture, "admixture", s.Ancestry.Alpha)
	add(c.Admixture && s.hasHomes(), "home_weight", s.Ancestry.Home)
	add(c.Admixture && s.prior.Inbred(), "inbreeding", s.Pools.Inbreeding[0])
	if s.prior.Correlated && c.K > 1 && genes.SharedDrift(c.K) { // one cluster cannot be told from its ancestor
		add(true, "drift", s.Pools.Drift[0])
	}
	if draws.Names == nil {
		*draws = posterior.NewDraws(names...)
	}
	draws.Append(values...)
}

func (s *sampler) logLikelihood() float64 {
	if s.config.Admixture {
		s.admixer.Use(&s.Pools)
		return s.admixer.Total(&s.Ancestry, s.Pools.Inbreeding[0])
	}
	s.tally.Sync(s.Labels)
	return s.tally.LogLikelihood(&s.Pools)
}
