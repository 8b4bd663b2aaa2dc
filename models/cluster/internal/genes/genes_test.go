package genes

import (
	"math"
	"slices"
	"testing"

	"understory/internal/genotype"
	"understory/internal/random"
	"understory/internal/testkit"
)

func TestGenotypeLaw(t *testing.T) {
	f := []float64{0.5, 0.3, 0.2}
	testkit.Near(t, "P(1/1)", Probability(genotype.Pair{0, 0}, f, 0.1), 0.275, 1e-15)
	testkit.Near(t, "P(1/2)", Probability(genotype.Pair{0, 1}, f, 0.1), 0.27, 1e-15)
	testkit.Near(t, "P(2/?)", Probability(genotype.Pair{1, missing}, f, 0.1), 0.3, 0)
	total := 0.0
	for a := range uint8(3) {
		for b := range a + 1 {
			total += Probability(genotype.NewPair(a, b), f, 0.1)
		}
	}
	testkit.Near(t, "the sum over genotypes", total, 1, 1e-15)
}

// mixedMarkers has SNPs, which share blocks, between loci of many alleles, with missing and half-missing calls.
func mixedMarkers(individuals, loci int, stream *random.Stream) genotype.Matrix {
	m := genotype.Matrix{Individuals: individuals}
	for l := range loci {
		alleles := []int{2, 2, 2, 60, 2, 3, 2}[l%7]
		locus := genotype.Locus{Alleles: make([]string, alleles), Ploidy: 2}
		allele := func() uint8 {
			if stream.Bernoulli(0.1) {
				return missing
			}
			return uint8(stream.IntN(alleles))
		}
		for range individuals {
			locus.Calls = append(locus.Calls, genotype.NewPair(allele(), allele()))
		}
		m.Loci = append(m.Loci, locus)
	}
	return m
}

func TestFastLikelihoodsEqualThePlainOne(t *testing.T) {
	const k = 3
	stream := random.New(1)
	for _, c := range []struct {
		individuals, loci int
		prior             Prior
	}{{3000, 23, Prior{Alpha: 1, Inbreeding: [2]float64{2, 2}}}, {5, 2000, Prior{Alpha: 0.05}}} {
		m := mixedMarkers(c.individuals, c.loci, stream)
		calls := NewCalls(m, nil)
		pools := NewPools(calls, k, c.prior, stream)
		pools.Draw(calls, Grid[int32](k, calls.Alleles()), c.prior, stream)
		plain := func(i, cluster int) (total float64) {
			for l, locus := range m.Loci {
				total += math.Log(Probability(locus.Calls[i], pools.Frequencies[cluster][calls.Start[l]:], pools.Inbreeding[cluster]))
			}
			return total
		}
		scores, admixer, labels, total := Grid[float64](k, c.individuals), NewAdmixer(calls, k), make([]int, c.individuals), 0.0
		NewScorer(calls).Score(scores, &pools)
		admixer.Use(&pools)
		for i := range labels {
			labels[i] = i % k
			want, pure := plain(i, i%k), make([]float64, k)
			pure[i%k], total = 1, total+want
			testkit.Near(t, "score", scores[i%k][i], want-plain(i, 0), 1e-7)
			testkit.Near(t, "unadmixed likelihood", admixer.LogLikelihood(i, pure, pools.Inbreeding[i%k]), want, 1e-7)
		}
		tally := NewTally(calls, k)
		tally.Sync(make([]int, c.individuals))
		tally.Sync(labels)
		testkit.Near(t, "tallied likelihood", tally.LogLikelihood(&pools), total, 1e-6)
	}
}

func TestPredictivesMultiplyToTheMarginal(t *testing.T) {
	stream := random.New(2)
	calls := NewCalls(mixedMarkers(80, 300, stream), nil)
	prior := Prior{Alpha: 0.7, Correlated: true}
	pools, urns := NewPools(calls, 2, prior, stream), NewUrns(calls, 2, prior)
	urns.Fill(slices.Repeat([]int{0, 1}, 40), &pools, stream)
	want, total := urns.LogMarginal(0, 1), urns.LogMarginal(0)
	for i := 1; i < 80; i += 2 {
		urns.Remove(i, 1)
		total += urns.LogPredictive(i, 0)
		urns.Add(i, 0)
	}
	testkit.Near(t, "log p(y)", total, want, 1e-6)
}

func TestHiddenCallsAreNotSeen(t *testing.T) {
	m := mixedMarkers(40, 9, random.New(3))
	calls := NewCalls(m, func(i, l int) bool { return (i+l)%3 == 0 })
	for i := range m.Individuals {
		for l, call := range calls.Row(i) {
			want := m.Loci[l].Calls[i]
			if (i+l)%3 == 0 {
				want = genotype.Untyped
			}
			if call != want {
				t.Fatalf("individual %d has %v at locus %d, want %v", i, call, l, want)
			}
		}
	}
}
