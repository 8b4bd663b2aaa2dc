// Package sbc checks samplers by simulation-based calibration (Talts,
// Betancourt, Simpson, Vehtari and Gelman 2018): when the truth is drawn from
// the prior and data from the model, its rank among the posterior draws is uniform.
package sbc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"understory/internal/random"
)

// Rank returns the truth's place among draws, on (0, 1). Ties and the gap
// between neighbours are split at random, so it suits discrete quantities too.
// The draws need not be thinned, but should be worth 100 independent ones.
// It is NaN if any value is.
func Rank(truth float64, draws []float64, stream *random.Stream) float64 {
	below, equal := 0.0, 0.0
	for _, x := range draws {
		switch {
		case x < truth:
			below++
		case x == truth:
			equal++
		case !(x > truth):
			return math.NaN()
		}
	}
	return (below + stream.Open()*(equal+1)) / float64(len(draws)+1)
}

// Uniformity returns the p-value of Neyman's smooth test of order four, which
// looks for a slope (bias), a bowl or dome (intervals too narrow or wide), skew
// and heavy tails. It needs about 20 ranks or more.
func Uniformity(ranks []float64) float64 {
	var sums [4]float64
	for _, rank := range ranks {
		u := 2*rank - 1
		for i, legendre := range [4]float64{u, (3*u*u - 1) / 2, (5*u*u - 3) * u / 2, ((35*u*u-30)*u*u + 3) / 8} {
			sums[i] += legendre
		}
	}
	statistic := 0.0
	for i, sum := range sums {
		statistic += float64(2*i+3) * sum * sum / float64(len(ranks))
	}
	return math.Exp(-statistic/2) * (1 + statistic/2) // the upper tail of χ² with 4 degrees of freedom
}

// Coverage returns the share of central intervals of a level, such as 0.95, that held the truth.
func Coverage(ranks []float64, level float64) float64 {
	held := 0.0
	for _, rank := range ranks {
		if math.Abs(rank-0.5) <= level/2 {
			held++
		}
	}
	return held / float64(len(ranks))
}

// CoverageBand returns the range in which the coverage of right intervals falls
// over n replicates, but for a chance of at most risk.
func CoverageBand(n int, level, risk float64) (low, high float64) {
	atMost := func(k int) float64 { return mathext.RegIncBeta(float64(n-k), float64(k+1), 1-level) }
	first, last := 0, n
	for first < n && atMost(first) <= risk/2 {
		first++
	}
	for last > 0 && 1-atMost(last-1) <= risk/2 {
		last--
	}
	return float64(first) / float64(n), float64(last) / float64(n)
}

// Tally gathers the ranks of named quantities over replicates. Its zero value is ready.
type Tally struct {
	Names []string    // in the order first seen
	Ranks [][]float64 // for each name

	stream *random.Stream
}

// Add records one replicate of one quantity.
func (t *Tally) Add(name string, truth float64, draws []float64) {
	if t.stream == nil {
		t.stream = random.New(random.Derive(0, "ranks"))
	}
	i := slices.Index(t.Names, name)
	if i < 0 {
		i, t.Names, t.Ranks = len(t.Names), append(t.Names, name), append(t.Ranks, nil)
	}
	t.Ranks[i] = append(t.Ranks[i], Rank(truth, draws, t.stream))
}

// Result is the calibration of one quantity.
type Result struct {
	Name                   string
	Replicates             int
	Coverage50, Coverage95 float64
	P                      float64 // of Uniformity
	Calibrated             bool
}

// Results judges every quantity, so that a right sampler fails on any of them
// with a chance of at most risk, such as 0.01.
func (t *Tally) Results(risk float64) []Result {
	results := make([]Result, len(t.Names))
	for i, ranks := range t.Ranks {
		p := Uniformity(ranks)
		results[i] = Result{t.Names[i], len(ranks), Coverage(ranks, 0.5), Coverage(ranks, 0.95), p, p >= risk/float64(len(t.Names))}
	}
	return results
}
