package regeneration

import (
	"slices"
	"strconv"

	"understory/internal/genotype"
	"understory/internal/random"
)

// genome is a true genotype. The null allele has the code after the last visible one.
type genome [][2]uint8

type genePools struct {
	design      Design
	frequencies [2][][]float64 // by pool and locus, the null allele last
}

// newGenePools makes alleles equally frequent, and then lets two pools drift
// apart as Balding and Nichols (1995) do.
func newGenePools(d Design, stream *random.Stream) genePools {
	g := genePools{design: d}
	for pool := range g.frequencies {
		for range d.Loci {
			p := slices.Repeat([]float64{1 / float64(d.Alleles)}, d.Alleles)
			if d.Divergence > 0 {
				stream.Dirichlet(p, slices.Repeat([]float64{p[0] * (1/d.Divergence - 1)}, d.Alleles))
			}
			g.frequencies[pool] = append(g.frequencies[pool], append(p, d.Null/(1-d.Null)))
		}
	}
	return g
}

func (g genePools) draw(pool, locus int, stream *random.Stream) [2]uint8 {
	p := g.frequencies[pool][locus]
	return [2]uint8{uint8(stream.Categorical(p)), uint8(stream.Categorical(p))}
}

func (g genePools) founder(pool int, stream *random.Stream) genome {
	genes := make(genome, g.design.Loci)
	for l := range genes {
		genes[l] = g.draw(pool, l, stream)
	}
	return genes
}

func cross(mother, father genome, stream *random.Stream) genome {
	child := make(genome, len(mother))
	for l := range child {
		child[l] = [2]uint8{mother[l][stream.IntN(2)], father[l][stream.IntN(2)]}
	}
	return child
}

// survey returns what a laboratory would report.
func (g genePools) survey(genomes []genome, stream *random.Stream) genotype.Matrix {
	alleles := make([]string, g.design.Alleles)
	for a := range alleles {
		alleles[a] = strconv.Itoa(100 + 2*a)
	}
	m := genotype.Matrix{Individuals: len(genomes)}
	for l := range g.design.Loci {
		locus := genotype.Locus{Name: "L" + strconv.Itoa(l+1), Alleles: alleles, Ploidy: 2}
		for _, genes := range genomes {
			locus.Calls = append(locus.Calls, g.call(l, genes[l], stream))
		}
		m.Loci = append(m.Loci, locus)
	}
	return m
}

func (g genePools) call(locus int, genes [2]uint8, stream *random.Stream) genotype.Pair {
	if stream.Bernoulli(g.design.Error) {
		genes = g.draw(stream.IntN(2), locus, stream)
	}
	call, null := genotype.NewPair(genes[0], genes[1]), uint8(g.design.Alleles)
	switch {
	case call[0] == null || stream.Bernoulli(g.design.Missing):
		return genotype.Untyped
	case call[1] == null:
		call[1] = call[0]
	}
	return call
}
