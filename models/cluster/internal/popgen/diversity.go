// Package popgen holds the classical summaries of populations that are given,
// and a test of isolation by distance within them. A value that the data cannot give is NaN.
package popgen

import (
	"math"

	"understory/internal/genotype"
)

// sample is one population's calls at one locus.
type sample struct {
	ploidy int
	calls  float64   // that are complete
	copies []float64 // of each allele in those
	mixed  []float64 // of each allele in heterozygotes
	all    []int     // of each allele, in half-missing calls too
	typed  int       // the sum of those
}

// samples counts a locus by label, leaving out individuals whose label is negative.
func samples(locus *genotype.Locus, labels []int, k int) []sample {
	alleles, byLabel := len(locus.Alleles), make([]sample, k)
	for c := range byLabel {
		byLabel[c] = sample{ploidy: locus.Ploidy, copies: make([]float64, alleles), mixed: make([]float64, alleles), all: make([]int, alleles)}
	}
	for i, call := range locus.Calls {
		if labels[i] >= 0 {
			byLabel[labels[i]].add(call)
		}
	}
	return byLabel
}

func (s *sample) add(call genotype.Pair) {
	typed := call[:call.Copies()]
	for _, a := range typed {
		s.all[a]++
		s.typed++
	}
	if len(typed) < s.ploidy {
		return
	}
	s.calls++
	for _, a := range typed {
		s.copies[a]++
		if s.ploidy == 2 && call[0] != call[1] {
			s.mixed[a]++
		}
	}
}

// Variation describes a population at a locus, or on average over loci.
type Variation struct {
	Copies   float64 // typed
	Alleles  float64
	Private  float64 // alleles that no other population has
	Richness float64 // alleles expected in Rarefied copies
	Rarefied float64
	Observed float64 // heterozygosity
	// Expected is the gene diversity, n/(n−1) · (1 − Σp² − Observed/2n) for n
	// complete calls, which inbreeding does not bias.
	Expected float64
	FIS      float64 // 1 − Observed/Expected
}

// leastRarefied keeps one tiny population from spoiling the richness of the rest.
const leastRarefied = 10

func variation(byLabel []sample) []Variation {
	rarefied := 0
	for _, s := range byLabel {
		if s.typed >= leastRarefied && (rarefied == 0 || s.typed < rarefied) {
			rarefied = s.typed
		}
	}
	variations := make([]Variation, len(byLabel))
	for c, s := range byLabel {
		v := Variation{Copies: float64(s.typed), Rarefied: float64(rarefied), Richness: s.richness(rarefied)}
		for a, count := range s.all {
			if count > 0 {
				v.Alleles++
				v.Private += private(byLabel, c, a)
			}
		}
		v.Observed, v.Expected = s.heterozygosity()
		v.FIS = 1 - v.Observed/v.Expected
		variations[c] = v
	}
	return variations
}

func private(byLabel []sample, owner, allele int) float64 {
	for c, s := range byLabel {
		if c != owner && s.all[allele] > 0 {
			return 0
		}
	}
	return 1
}

// richness is Σ 1 − C(N−N_a, g)/C(N, g), the number of alleles expected among g of the N copies.
func (s *sample) richness(g int) (total float64) {
	if g == 0 || s.typed < g {
		return math.NaN()
	}
	logFactorial := func(n int) float64 { v, _ := math.Lgamma(float64(n + 1)); return v }
	for _, count := range s.all {
		if others := s.typed - count; others < g {
			total++
		} else if count > 0 {
			total -= math.Expm1(logFactorial(others) - logFactorial(others-g) - logFactorial(s.typed) + logFactorial(s.typed-g))
		}
	}
	return total
}

func (s *sample) heterozygosity() (observed, expected float64) {
	n := s.calls
	if n < 2 {
		return math.NaN(), math.NaN()
	}
	expected = 1
	for a, count := range s.copies {
		p := count / (n * float64(s.ploidy))
		observed, expected = observed+s.mixed[a]/(2*n), expected-p*p
	}
	if s.ploidy == 1 {
		return math.NaN(), n / (n - 1) * expected
	}
	return observed, n / (n - 1) * (expected - observed/(2*n))
}

// Diversity describes populations, and how they differ.
type Diversity struct {
	ByLocus [][]Variation // by locus and population
	// Overall holds each population's means over the loci that give a value, but
	// for Private, which is the sum, and FIS, which is a ratio of sums.
	Overall []Variation
	Pairs   []Divergence
}

// Describe summarises k populations. An individual with a negative label is in none.
func Describe(m genotype.Matrix, labels []int, k int) Diversity {
	var d Diversity
	var parts [][]components // by pair and locus
	for b := range k {
		for a := range b {
			d.Pairs, parts = append(d.Pairs, Divergence{A: a, B: b}), append(parts, nil)
		}
	}
	for l := range m.Loci {
		byLabel := samples(&m.Loci[l], labels, k)
		d.ByLocus = append(d.ByLocus, variation(byLabel))
		for j, pair := range d.Pairs {
			if c := varianceComponents(&byLabel[pair.A], &byLabel[pair.B]); c.total > 0 {
				parts[j] = append(parts[j], c)
			}
		}
	}
	for j := range d.Pairs {
		d.Pairs[j].FST, d.Pairs[j].SE = jackknife(parts[j])
	}
	for c := range k {
		d.Overall = append(d.Overall, overall(d.ByLocus, c))
	}
	return d
}

func overall(byLocus [][]Variation, c int) Variation {
	mean := func(of func(Variation) float64) float64 {
		total, count := 0.0, 0.0
		for _, locus := range byLocus {
			if v := of(locus[c]); !math.IsNaN(v) {
				total, count = total+v, count+1
			}
		}
		return total / count
	}
	v := Variation{
		Copies:   mean(func(v Variation) float64 { return v.Copies }),
		Alleles:  mean(func(v Variation) float64 { return v.Alleles }),
		Richness: mean(func(v Variation) float64 { return v.Richness }),
		Rarefied: mean(func(v Variation) float64 { return v.Rarefied + 0*v.Richness }),
		Observed: mean(func(v Variation) float64 { return v.Observed }),
		Expected: mean(func(v Variation) float64 { return v.Expected }),
	}
	// Adding a zero multiple of a NaN leaves out the loci where that is missing: here, the haploid ones.
	v.FIS = 1 - v.Observed/mean(func(v Variation) float64 { return v.Expected + 0*v.Observed })
	for _, locus := range byLocus {
		v.Private += locus[c].Private
	}
	return v
}
