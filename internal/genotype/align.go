package genotype

import (
	"slices"
	"strings"

	"understory/internal/fault"
)

// Alignment is two matrices with the same loci, in the same order, and the same allele codes.
type Alignment struct {
	A, B         Matrix
	OnlyA, OnlyB []string // loci left out because the other matrix lacks them
}

// Align recodes two matrices onto their shared loci, in a's order, and the
// union of their alleles. Names match exactly or, failing that, in any letter case.
func Align(a, b Matrix) (Alignment, error) {
	out := Alignment{A: Matrix{Individuals: a.Individuals}, B: Matrix{Individuals: b.Individuals}}
	partners, taken := match(a.Loci, b.Loci)
	for k, locus := range a.Loci {
		if partners[k] < 0 {
			out.OnlyA = append(out.OnlyA, locus.Name)
			continue
		}
		other := b.Loci[partners[k]]
		shared, err := unite(locus, other)
		if err != nil {
			return Alignment{}, err
		}
		out.A.Loci = append(out.A.Loci, recode(locus, shared))
		out.B.Loci = append(out.B.Loci, recode(other, shared))
	}
	for k, locus := range b.Loci {
		if !taken[k] {
			out.OnlyB = append(out.OnlyB, locus.Name)
		}
	}
	return out, nil
}

// match gives each locus of a its index in b, or -1, and marks those of b that are matched.
func match(a, b []Locus) (partners []int, taken []bool) {
	partners, taken = slices.Repeat([]int{-1}, len(a)), make([]bool, len(b))
	for _, fold := range []func(string) string{strings.Clone, strings.ToLower} {
		index := map[string]int{}
		for j, locus := range b {
			if !taken[j] {
				index[fold(locus.Name)] = j
			}
		}
		for k, locus := range a {
			if j, ok := index[fold(locus.Name)]; ok && partners[k] < 0 && !taken[j] {
				partners[k], taken[j] = j, true
			}
		}
	}
	return partners, taken
}

// unite describes, without calls, a locus that can hold both a and b.
func unite(a, b Locus) (Locus, error) {
	shared := Locus{Name: a.Name, Ploidy: a.Ploidy}
	switch {
	case len(a.Alleles) == 0:
		shared.Ploidy = b.Ploidy
	case len(b.Alleles) > 0 && a.Ploidy != b.Ploidy:
		return shared, fault.New("locus %q is haploid in one table and diploid in the other", a.Name).
			Fix("write its calls the same way in both files")
	}
	return shared, shared.setAlleles(slices.Concat(a.Alleles, b.Alleles))
}

func recode(from, onto Locus) Locus {
	if slices.Equal(from.Alleles, onto.Alleles) {
		onto.Calls = from.Calls
		return onto
	}
	codes := [256]uint8{Missing: Missing}
	for k, allele := range from.Alleles {
		codes[k] = onto.code(allele)
	}
	onto.Calls = make([]Pair, len(from.Calls))
	for i, pair := range from.Calls {
		onto.Calls[i] = Pair{codes[pair[0]], codes[pair[1]]} // both lists are sorted, so order is kept
	}
	return onto
}
