package genes

import (
	"math"

	"understory/internal/genotype"
)

// Probability is the law of one call, given the frequencies of its locus.
func Probability(call genotype.Pair, frequencies []float64, inbreeding float64) float64 {
	switch a, b := call[0], call[1]; {
	case a == missing:
		return 1
	case b == missing:
		return frequencies[a]
	case a == b:
		return frequencies[a] * (inbreeding + (1-inbreeding)*frequencies[a])
	default:
		return 2 * (1 - inbreeding) * frequencies[a] * frequencies[b]
	}
}

// Scorer finds every individual's log-likelihood in a cluster, by table look-up.
type Scorer struct {
	calls              *Calls
	single, homozygote []float64 // log-probabilities, by allele
	heterozygote       float64   // log 2(1−φ)
	tables             [4][]float64
}

// NewScorer returns a Scorer of the calls.
func NewScorer(calls *Calls) *Scorer {
	return &Scorer{calls: calls, single: make([]float64, calls.Alleles()), homozygote: make([]float64, calls.Alleles())}
}

// Score sets dst[i] to the log-probability of all the calls of individual i.
func (s *Scorer) Score(dst, frequencies []float64, inbreeding float64) {
	s.heterozygote = math.Ln2 + math.Log1p(-inbreeding)
	for a, f := range frequencies {
		s.single[a] = math.Log(f)
		s.homozygote[a] = 2 * s.single[a]
		if inbreeding > 0 {
			s.homozygote[a] = math.Log(f * (inbreeding + (1-inbreeding)*f))
		}
	}
	clear(dst)
	blocks := s.calls.blocks
	for ; len(blocks) >= 4; blocks = blocks[4:] {
		for j := range s.tables {
			s.tables[j] = s.table(s.tables[j], &blocks[j])
		}
		addFour(dst, &s.tables, blocks)
	}
	for j := range blocks {
		table := s.table(s.tables[0], &blocks[j])
		for i, code := range blocks[j].codes[:len(dst)] {
			dst[i] += table[code]
		}
		s.tables[0] = table
	}
}

// addFour takes four blocks in one pass, which quarters the traffic on dst.
func addFour(dst []float64, tables *[4][]float64, blocks []block) {
	n := len(dst)
	t0, t1, t2, t3 := tables[0], tables[1], tables[2], tables[3]
	c0, c1, c2, c3 := blocks[0].codes[:n], blocks[1].codes[:n], blocks[2].codes[:n], blocks[3].codes[:n]
	for i := range dst {
		dst[i] += (t0[c0[i]] + t1[c1[i]]) + (t2[c2[i]] + t3[c3[i]])
	}
}

// table lists the log-probability of each code of a block, in buffer's storage.
func (s *Scorer) table(buffer []float64, b *block) []float64 {
	if cap(buffer) < b.size {
		buffer = make([]float64, max(b.size, maxBlockSize))
	}
	table, filled := buffer[:b.size], 1
	table[0] = 0
	for j, classes := range b.classes {
		start := s.calls.Start[b.firstLocus+j]
		for class := len(classes) - 1; class >= 0; class-- { // class 0 overwrites what the others read
			term, dst := s.logProbability(classes[class], start), table[class*filled:][:filled]
			for code, sum := range table[:filled] {
				dst[code] = sum + term
			}
		}
		filled *= len(classes)
	}
	return table
}

func (s *Scorer) logProbability(call genotype.Pair, start int) float64 {
	switch a, b := start+int(call[0]), start+int(call[1]); {
	case call[0] == missing:
		return 0
	case call[1] == missing:
		return s.single[a]
	case a == b:
		return s.homozygote[a]
	default:
		return s.heterozygote + s.single[a] + s.single[b]
	}
}
