package genotype

import "math"

// Counts is the number of typed copies of each allele. A half-missing call adds one.
func (l *Locus) Counts() []int {
	var counts [256]int
	for _, pair := range l.Calls {
		counts[pair[0]]++
		counts[pair[1]]++
	}
	return append([]int(nil), counts[:len(l.Alleles)]...)
}

// Frequencies estimates allele frequencies after adding pseudoCount to every
// allele's count. With no copies at all they are equal.
func (l *Locus) Frequencies(pseudoCount float64) []float64 {
	frequencies := make([]float64, len(l.Alleles))
	total := 0.0
	for a, count := range l.Counts() {
		frequencies[a] = float64(count) + pseudoCount
		total += frequencies[a]
	}
	for a := range frequencies {
		if total > 0 {
			frequencies[a] /= total
		} else {
			frequencies[a] = 1 / float64(len(frequencies))
		}
	}
	return frequencies
}

// Summary describes a locus. The last four fields use complete diploid calls
// only, and are zero when there are none or the locus is monomorphic.
type Summary struct {
	Complete, HalfMissing, Missing int // individuals

	Observed float64 // share of heterozygotes, Ho
	Expected float64 // He = (1 − Σp²)·2n/(2n − 1)
	// Null is the frequency of a null allele that would explain the shortage of
	// heterozygotes, (He − Ho)/(He + Ho) (Chakraborty et al. 1992), or 0.
	// Inbreeding and mixed populations cause the same shortage, at every locus.
	Null float64
	// DeficitZ is that shortage in binomial standard errors under Hardy–Weinberg.
	DeficitZ float64
}

// Summarise counts missing calls and compares heterozygosity with its expectation.
func (l *Locus) Summarise() Summary {
	var s Summary
	var counts [256]float64
	heterozygotes := 0.0
	for _, pair := range l.Calls {
		switch copies := pair.Copies(); {
		case copies == 0:
			s.Missing++
		case copies < l.Ploidy:
			s.HalfMissing++
		default:
			s.Complete++
			counts[pair[0]]++
			counts[pair[1]]++
			if pair[0] != pair[1] {
				heterozygotes++
			}
		}
	}
	n, squares := float64(s.Complete), 0.0
	for _, count := range counts {
		squares += count * count
	}
	if l.Ploidy == 1 || squares == 4*n*n {
		return s
	}
	s.Observed = heterozygotes / n
	s.Expected = (4*n*n - squares) / (2 * n * (2*n - 1))
	if shortage := s.Expected - s.Observed; shortage > 0 {
		s.Null = shortage / (s.Expected + s.Observed)
		s.DeficitZ = shortage / math.Sqrt(s.Expected*(1-s.Expected)/n)
	}
	return s
}
