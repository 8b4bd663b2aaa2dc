package cluster

import (
	"context"
	"fmt"
	"math"
	"slices"

	"understory/internal/genotype"
	"understory/internal/posterior"
	"understory/models/cluster/internal/genes"
)

// HeldOut hides one of some folds of the calls, fits the rest with a quarter of
// Fit's iterations and half its default thinning, and returns the log predictive
// probability of each individual's hidden calls. Every individual and every locus
// loses a like share. It needs three folds: with two, half the individuals would
// share no locus with the others, and their clusters could not be matched.
func HeldOut(ctx context.Context, data Data, config Config, fold, folds int) ([]float64, error) {
	if folds < 3 || fold < 0 || fold >= folds {
		return nil, fmt.Errorf("cluster: there is no fold %d of %d", fold, folds)
	}
	config = config.withDefaults()
	config.Warmup, config.Draws = (config.Warmup+3)/4, (config.Draws+3)/4
	hidden := hide(data.Genotypes, fold, folds)
	s, err := newSampler(ctx, data, config, func(i, l int) bool { return l%folds == hidden.first(i) })
	if err != nil {
		return nil, err
	}
	if config.Thin == 0 {
		s.config.Thin = (s.config.Thin + 1) / 2
	}
	sums := make([][]float32, len(hidden.calls))
	for i, calls := range hidden.calls {
		sums[i] = make([]float32, len(calls))
	}
	if sums, err = run(ctx, s, sums, func(sums *[][]float32) { s.predict(hidden, *sums) }); err != nil {
		return nil, err
	}
	scores := make([]float64, len(sums))
	for i, row := range sums {
		for j, sum := range row {
			if hidden.calls[i][j] != genotype.Untyped {
				scores[i] += math.Log(max(float64(sum), 1e-30) / float64(config.Draws))
			}
		}
	}
	return scores, nil
}

// hiddenCalls holds, for individual i, the calls at every folds-th locus from first(i).
type hiddenCalls struct {
	fold, folds int
	calls       [][]genotype.Pair
}

func (h hiddenCalls) first(i int) int { return (i + h.fold) % h.folds }

func hide(all genotype.Matrix, fold, folds int) hiddenCalls {
	m, _ := all.Polymorphic()
	h := hiddenCalls{fold, folds, make([][]genotype.Pair, m.Individuals)}
	for i := range h.calls {
		h.calls[i] = make([]genotype.Pair, 0, len(m.Loci)/folds+1)
		for l := h.first(i); l < len(m.Loci); l += folds {
			h.calls[i] = append(h.calls[i], m.Loci[l].Calls[i])
		}
	}
	return h
}

// predict adds the probability of each hidden call under the current draw.
func (s *sampler) predict(hidden hiddenCalls, sums [][]float32) {
	if s.config.Admixture {
		s.admixer.Use(&s.Pools)
	}
	weights, _ := s.membership()
	own := make([]float64, len(weights))
	for i, calls := range hidden.calls {
		for k := range own {
			own[k] = weights[k][i]
		}
		for j, call := range calls {
			sums[i][j] += float32(s.probability(call, s.calls.Start[hidden.first(i)+j*hidden.folds], own))
		}
	}
}

func (s *sampler) probability(call genotype.Pair, firstAllele int, weights []float64) (total float64) {
	if s.config.Admixture {
		return s.admixer.Probability(call, firstAllele, weights, s.Pools.Inbreeding[0])
	}
	for k, weight := range weights {
		if weight > 1e-12 {
			total += weight * genes.Probability(call, s.Pools.Frequencies[k][firstAllele:], s.Pools.Inbreeding[k])
		}
	}
	return total
}

// Comparison says how well one number of clusters predicts hidden calls.
type Comparison struct {
	Score float64 // the log predictive probability of them all
	// Shortfall is how far that lies below the best, and SE the standard error of
	// this, from its spread among all individuals but the few that lose most.
	Shortfall, SE float64
}

// LeastGain is the least gain in log predictive probability that counts, however
// small its standard error. One population reaches it in about one data set in forty.
const LeastGain = 8

// fewest is the number of individuals that are left out of a standard error. A gain
// that m individuals make is at most √m of its own, so a cluster of four could never count.
const fewest = 4

// Choose takes, for one cluster, two clusters and so on, each individual's
// HeldOut scores summed over the folds. It returns the fewest clusters that
// fall short of the best by under two standard errors, or by under LeastGain.
func Choose(scores [][]float64) (k int, comparisons []Comparison) {
	comparisons = make([]Comparison, len(scores))
	best := 0
	for j := range scores {
		comparisons[j].Score, _ = posterior.Total(scores[j])
		if comparisons[j].Score > comparisons[best].Score {
			best = j
		}
	}
	for j := len(scores) - 1; j >= 0; j-- {
		differences := make([]float64, len(scores[j]))
		for i := range differences {
			differences[i] = scores[best][i] - scores[j][i]
		}
		c := &comparisons[j]
		slices.Sort(differences)
		c.Shortfall, _ = posterior.Total(differences)
		if _, c.SE = posterior.Total(differences[:len(differences)-min(fewest, len(differences)/10)]); !(c.Shortfall >= LeastGain && c.Shortfall >= 2*c.SE) {
			k = j + 1
		}
	}
	return k, comparisons
}
