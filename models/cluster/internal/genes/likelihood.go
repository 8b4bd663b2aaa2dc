package genes

import (
	"math"
	"slices"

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

// Scorer finds every individual's log-likelihood in each cluster, by table look-up.
type Scorer struct {
	calls              *Calls
	single, homozygote []float64 // log ratios of probabilities, by allele
	heterozygote       float64   // that of 1−φ
	tables             [4][]float64
	noCodes            []uint16 // zeros, to make up the last four blocks
}

// NewScorer returns a Scorer of the calls.
func NewScorer(calls *Calls) *Scorer {
	return &Scorer{
		calls: calls, single: make([]float64, calls.Alleles()), homozygote: make([]float64, calls.Alleles()), noCodes: make([]uint16, calls.Individuals),
	}
}

// Score sets dst[k][i] to the log-likelihood of individual i in cluster k, less
// that in cluster 0: labels need no more, and it saves a pass.
func (s *Scorer) Score(dst [][]float64, pools *Pools) {
	clear(dst[0])
	base, basePhi := pools.Frequencies[0], pools.Inbreeding[0]
	for k := 1; k < len(dst); k++ {
		phi := pools.Inbreeding[k]
		s.heterozygote = math.Log((1 - phi) / (1 - basePhi))
		for a, f := range pools.Frequencies[k] {
			s.single[a] = math.Log(f / base[a])
			s.homozygote[a] = 2 * s.single[a]
			if phi > 0 {
				s.homozygote[a] = s.single[a] + math.Log((phi+(1-phi)*f)/(basePhi+(1-basePhi)*base[a]))
			}
		}
		s.sum(dst[k])
	}
}

func (s *Scorer) sum(dst []float64) {
	clear(dst)
	for blocks := range slices.Chunk(s.calls.blocks, 4) {
		var codes [4][]uint16
		for j := range codes {
			if j < len(blocks) {
				s.tables[j], codes[j] = s.table(s.tables[j], &blocks[j]), blocks[j].codes
			} else {
				s.tables[j], codes[j] = append(s.tables[j][:0], 0), s.noCodes
			}
		}
		addFour(dst, &s.tables, &codes)
	}
}

// addFour takes four blocks in one pass, which quarters the traffic on dst.
func addFour(dst []float64, tables *[4][]float64, codes *[4][]uint16) {
	n := len(dst)
	t0, t1, t2, t3 := tables[0], tables[1], tables[2], tables[3]
	c0, c1, c2, c3 := codes[0][:n], codes[1][:n], codes[2][:n], codes[3][:n]
	for i := range dst {
		dst[i] += (t0[c0[i]] + t1[c1[i]]) + (t2[c2[i]] + t3[c3[i]])
	}
}

// table lists the log ratio for each code of a block, in buffer's storage.
func (s *Scorer) table(buffer []float64, b *block) []float64 {
	if cap(buffer) < b.size {
		buffer = make([]float64, max(b.size, maxBlockSize))
	}
	table, filled := buffer[:b.size], len(b.classes[0])
	for class, call := range b.classes[0] {
		table[class] = s.logRatio(call, s.calls.Start[b.firstLocus])
	}
	for j := 1; j < len(b.classes); j++ {
		classes, start := b.classes[j], s.calls.Start[b.firstLocus+j]
		for class := len(classes) - 1; class >= 0; class-- { // class 0 overwrites what the others read
			term, dst := s.logRatio(classes[class], start), table[class*filled:][:filled]
			for code, sum := range table[:filled] {
				dst[code] = sum + term
			}
		}
		filled *= len(classes)
	}
	return table
}

func (s *Scorer) logRatio(call genotype.Pair, start int) float64 {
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
