// Package genes is the genetic half of every clustering model: the law of a
// genotype given its cluster, and the updates of allele frequencies, inbreeding
// and ancestry. It knows nothing of space.
//
// With frequencies f and inbreeding φ, P({a,a}) = f_a (φ + (1−φ) f_a) and
// P({a,b}) = 2 (1−φ) f_a f_b. A haploid or half-missing call {a} has probability f_a.
package genes

import "understory/internal/genotype"

const missing = genotype.Missing

// Calls is a genotype matrix in the two layouts that the samplers read: by
// individual, and by blocks of loci. Alleles are numbered through all loci.
type Calls struct {
	Individuals, Loci int
	Start             []int // locus l has the alleles from Start[l] up to Start[l+1]
	Complete          []int // each individual's number of calls with two copies

	rows   []genotype.Pair
	blocks []block
}

// NewCalls copies m, with the calls that hidden picks made missing. Hidden may be nil.
func NewCalls(m genotype.Matrix, hidden func(individual, locus int) bool) *Calls {
	n, loci := m.Individuals, len(m.Loci)
	c := &Calls{Individuals: n, Loci: loci, Start: make([]int, loci+1), Complete: make([]int, n), rows: make([]genotype.Pair, n*loci)}
	column, coder := make([]genotype.Pair, n), new(classCoder)
	for l, locus := range m.Loci {
		c.Start[l+1] = c.Start[l] + len(locus.Alleles)
		for i, call := range locus.Calls {
			if hidden != nil && hidden(i, l) {
				call = genotype.Untyped
			}
			column[i], c.rows[i*loci+l] = call, call
			if call[1] != missing {
				c.Complete[i]++
			}
		}
		c.addToBlock(l, coder.code(column), coder.codes)
	}
	return c
}

// Alleles counts the alleles of all loci.
func (c *Calls) Alleles() int { return c.Start[c.Loci] }

// Row returns one individual's calls.
func (c *Calls) Row(i int) []genotype.Pair { return c.rows[i*c.Loci : (i+1)*c.Loci] }

// block joins consecutive loci, so that one look-up in a table gives an
// individual's log-likelihood at them all: about five SNPs, or one microsatellite.
type block struct {
	firstLocus int
	classes    [][]genotype.Pair // the distinct calls of each locus
	size       int               // the product of their numbers
	codes      []uint16          // each individual's classes, the last locus most significant
}

const maxBlockSize = 1024

func (c *Calls) addToBlock(locus int, classes []genotype.Pair, codes []uint16) {
	// A table is worth building only if it is much shorter than the list of individuals.
	limit := min(c.Individuals/8, maxBlockSize)
	if last := len(c.blocks) - 1; last < 0 || c.blocks[last].size*len(classes) > limit {
		c.blocks = append(c.blocks, block{firstLocus: locus, size: 1, codes: make([]uint16, c.Individuals)})
	}
	b := &c.blocks[len(c.blocks)-1]
	for i, code := range codes {
		b.codes[i] += code * uint16(b.size)
	}
	b.classes, b.size = append(b.classes, classes), b.size*len(classes)
}

// classCoder numbers the distinct calls of one locus after another.
type classCoder struct {
	seen  [1 << 16]uint16 // a call's class plus one
	codes []uint16
}

func (cc *classCoder) code(column []genotype.Pair) (classes []genotype.Pair) {
	slot := func(call genotype.Pair) *uint16 { return &cc.seen[int(call[0])<<8|int(call[1])] }
	cc.codes = cc.codes[:0]
	for _, call := range column {
		class := slot(call)
		if *class == 0 {
			classes = append(classes, call)
			*class = uint16(len(classes))
		}
		cc.codes = append(cc.codes, *class-1)
	}
	for _, call := range classes {
		*slot(call) = 0
	}
	return classes
}

// Grid returns a zero matrix whose rows share one array.
func Grid[T any](rows, columns int) [][]T {
	values, grid := make([]T, rows*columns), make([][]T, rows)
	for r := range grid {
		grid[r] = values[r*columns : (r+1)*columns : (r+1)*columns]
	}
	return grid
}
