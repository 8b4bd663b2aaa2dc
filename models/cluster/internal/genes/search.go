package genes

import (
	"context"
	"math"
	"slices"

	"understory/internal/random"
	"understory/internal/special"
)

// Search finds labels to start a chain from, using the genotypes alone. Gibbs
// sampling from random labels often ends with two populations in one cluster and
// a third cut in half, and with many loci never recovers. So each round frees a
// label by the cheapest merger, spends it on halving another cluster, and keeps
// the change if the partition became more probable. The pools are as NewPools left them.
func Search(ctx context.Context, calls *Calls, pools *Pools, prior Prior, stream *random.Stream) ([]int, error) {
	k := len(pools.Frequencies)
	prior.Inbreeding = [2]float64{}
	s := search{urns: NewUrns(calls, k, prior), labels: make([]int, calls.Individuals), sizes: make([]int, k), stream: stream}
	if k == 1 {
		return s.labels, nil
	}
	for i := range s.labels {
		s.labels[i] = stream.IntN(k)
		s.sizes[s.labels[i]]++
	}
	s.urns.Fill(s.labels, pools, stream)
	everyCluster := stream.Perm(k)
	s.settle(ctx, everyCluster)
	for round := 0; round < 2*k && ctx.Err() == nil; round++ {
		s.tryHalving(ctx, everyCluster[round%k])
	}
	s.settle(ctx, everyCluster)
	return s.labels, ctx.Err()
}

type search struct {
	urns          *Urns
	labels, sizes []int
	stream        *random.Stream
}

func (s *search) move(i, to int) {
	if from := s.labels[i]; from != to {
		s.urns.Remove(i, from)
		s.urns.Add(i, to)
		s.sizes[from]--
		s.sizes[to]++
		s.labels[i] = to
	}
}

// settle makes Gibbs scans among some clusters until hardly anybody moves.
func (s *search) settle(ctx context.Context, clusters []int) {
	const maxScans = 10
	scores := make([]float64, len(clusters))
	for scan := 0; scan < maxScans && ctx.Err() == nil; scan++ {
		members, moved := 0, 0
		for i, from := range s.labels {
			if !slices.Contains(clusters, from) {
				continue
			}
			s.urns.Remove(i, from)
			for j, k := range clusters {
				scores[j] = s.urns.LogPredictive(i, k)
			}
			to := clusters[s.stream.CategoricalLog(scores)]
			s.urns.Add(i, to)
			s.sizes[from]--
			s.sizes[to]++
			s.labels[i] = to
			if members++; to != from {
				moved++
			}
		}
		if moved*100 <= members {
			return
		}
	}
}

// score is the log posterior of some clusters as one, with free cluster sizes.
func (s *search) score(clusters ...int) float64 {
	size := 0
	for _, k := range clusters {
		size += s.sizes[k]
	}
	return s.urns.LogMarginal(clusters...) + special.LogGamma(float64(size+1))
}

func (s *search) scores() []float64 {
	scores := make([]float64, len(s.sizes))
	for k := range scores {
		scores[k] = s.score(k)
	}
	return scores
}

func (s *search) tryHalving(ctx context.Context, target int) {
	before, scores := slices.Clone(s.labels), s.scores()
	kept, freed := s.cheapestMerger(scores, target)
	for i, k := range before {
		if k == freed {
			s.move(i, kept)
		}
	}
	for i, k := range s.labels {
		if k == target && s.stream.Bernoulli(0.5) {
			s.move(i, freed)
		}
	}
	s.settle(ctx, []int{target, freed})
	if sum(s.scores()) < sum(scores) {
		for i, k := range before {
			s.move(i, k)
		}
	}
}

// cheapestMerger picks two clusters, of which the one to free is not the target.
func (s *search) cheapestMerger(scores []float64, target int) (kept, freed int) {
	best := math.Inf(-1)
	for a := range scores {
		for b := range a {
			if gain := s.score(a, b) - scores[a] - scores[b]; gain > best {
				best, kept, freed = gain, a, b
			}
		}
	}
	if freed == target || kept != target && s.sizes[freed] > s.sizes[kept] {
		return freed, kept
	}
	return kept, freed
}
