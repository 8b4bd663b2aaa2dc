package dispersal

import (
	"slices"

	"understory/internal/dense"
	"understory/models/regeneration/internal/mendel"
	"understory/models/regeneration/internal/mesh"
)

// maxAlleles is about the most that are followed; beyond it, evenly spaced loci stand for all.
const maxAlleles = 300

// Alleles follows the visible alleles of the nuclear loci from the adults into the seed rain.
type Alleles struct {
	model   *Model
	loci    mendel.Markers
	gametes dense.Matrix // [parent][allele], strangers last
	seeds   dense.Matrix // [mother][allele]: frequencies in her seeds, times two
}

// NewAlleles returns nil if there is no nuclear locus.
func NewAlleles(m *Model) *Alleles {
	nuclear := slices.DeleteFunc(slices.Clone(m.Markers), func(l *mendel.Locus) bool { return l.Inheritance != mendel.Nuclear })
	all := 0
	for _, l := range nuclear {
		all += len(l.Frequencies)
	}
	if all == 0 {
		return nil
	}
	a, followed := &Alleles{model: m}, 0
	for l := 0; l < len(nuclear); l += (all + maxAlleles - 1) / maxAlleles {
		a.loci, followed = append(a.loci, nuclear[l]), followed+len(nuclear[l].Frequencies)
	}
	a.gametes, a.seeds = dense.New(len(m.Adults)+1, followed), dense.New(len(m.Adults), followed)
	return a
}

// chunk is the number of adults whose rows are multiplied at once.
const chunk = 64

// Mate finds the alleles in each mother's seeds at x. It spoils what Model.Set left.
func (a *Alleles) Mate(x []float64) {
	column, n := 0, a.seeds.Rows
	for _, l := range a.loci {
		for allele := range l.Frequencies {
			for parent, p := range l.Passes(allele) {
				a.gametes.Set(parent, column, p)
			}
			column++
		}
	}
	a.seeds.CopyFrom(a.gametes.Block(0, 0, n, column))
	scenario, shares := a.model.Scenario(x), dense.New(chunk, n+1)
	for first := 0; first < n; first += chunk {
		rows := min(chunk, n-first)
		for row := range rows {
			for father, share := range scenario.Fathers(first + row) {
				shares.Set(row, father, float64(share))
			}
			scenario.fathers[first+row] = nil
		}
		dense.Mul(a.seeds.Block(first, 0, rows, column), 1, shares.Block(0, 0, rows, n+1), a.gametes, 1)
	}
}

// Shed is Model.Shed at the x of Mate. It also returns, as [cell][allele], a multiple of the density of each allele.
func (a *Alleles) Shed(x []float64, rain *mesh.Rain, density []float64) dense.Matrix {
	m, n := a.model, a.seeds.Rows
	genes, shed := dense.New(len(density), a.seeds.Cols), dense.New(chunk, len(density))
	m.Strangers(x, rain, density)
	for c, strangers := range density {
		dense.Axpy(2*strangers+1e-280, a.gametes.Row(n), genes.Row(c))
	}
	for first := 0; first < n; first += chunk {
		rows := min(chunk, n-first)
		clear(shed.Data)
		for row := range rows {
			rain.Shed(first+row, m.Female.Weights[first+row], shed.Row(row))
			dense.Axpy(1, shed.Row(row), density)
		}
		dense.MulTransposedA(genes, 1, shed.Block(0, 0, rows, len(density)), a.seeds.Block(first, 0, rows, a.seeds.Cols), 1)
	}
	return genes
}

// Diversity returns the means over loci of the expected heterozygosity and of
// the expected number of alleles in twenty copies, from a row of Shed or a sum of rows.
func (a *Alleles) Diversity(genes []float64) (heterozygosity, richness float64) {
	for _, l := range a.loci {
		own, total := genes[:len(l.Frequencies)], 0.0
		for _, g := range own {
			total += g
		}
		heterozygosity++
		for _, g := range own {
			p := g / total
			q2 := (1 - p) * (1 - p)
			q4 := q2 * q2
			q8 := q4 * q4
			heterozygosity, richness = heterozygosity-p*p, richness+1-q8*q8*q4
		}
		genes = genes[len(own):]
	}
	return heterozygosity / float64(len(a.loci)), richness / float64(len(a.loci))
}
