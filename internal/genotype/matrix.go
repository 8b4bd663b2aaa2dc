// Package genotype holds codominant genotypes compactly, at two bytes a call.
package genotype

import (
	"fmt"
	"slices"

	"understory/internal/fault"
)

const (
	// MaxAlleles is the most alleles that one locus may have.
	MaxAlleles = 255
	// Missing is the code of an untyped copy.
	Missing uint8 = 255
)

// Pair is a call as indices into its locus's Alleles, the smaller first.
// A half-missing or haploid call is {a, Missing}; an untyped one is Untyped.
type Pair [2]uint8

// Untyped is a wholly missing call.
var Untyped = Pair{Missing, Missing}

// NewPair orders two allele codes, either of which may be Missing.
func NewPair(a, b uint8) Pair { return Pair{min(a, b), max(a, b)} }

// Copies is the number of typed copies: 0, 1 or 2.
func (p Pair) Copies() int {
	switch {
	case p[0] == Missing:
		return 0
	case p[1] == Missing:
		return 1
	}
	return 2
}

// Locus is one marker across all individuals.
type Locus struct {
	Name    string
	Alleles []string // in natural order
	Ploidy  int      // 1 or 2; 2 when nobody is typed
	Calls   []Pair   // one for each individual
}

// Text is the canonical text of a call at this locus.
func (l *Locus) Text(p Pair) string {
	var names [2]string
	for k := range p.Copies() {
		names[k] = l.Alleles[p[k]]
	}
	if l.Ploidy == 1 {
		return Haploid(names[0]).String()
	}
	return Diploid(names[0], names[1]).String()
}

// Encode gives the distinct calls' texts and each individual's index into
// them: the arguments of AddLocus, and the form that tables store.
func (l *Locus) Encode() (calls []string, codes []uint16) {
	seen := map[Pair]uint16{}
	codes = make([]uint16, len(l.Calls))
	for i, pair := range l.Calls {
		code, ok := seen[pair]
		if !ok {
			code = uint16(len(calls))
			seen[pair] = code
			calls = append(calls, l.Text(pair))
		}
		codes[i] = code
	}
	return calls, codes
}

// Matrix is individuals by loci. The zero value is empty and ready for AddLocus.
type Matrix struct {
	Individuals int
	Loci        []Locus
}

// AddLocus appends a locus. Individual i has the call whose canonical text is
// calls[codes[i]]; a code past the end of calls is a missing call. Texts that
// no individual has are ignored. The first locus sets Individuals.
func (m *Matrix) AddLocus(name string, calls []string, codes []uint16) error {
	if len(m.Loci) > 0 && len(codes) != m.Individuals {
		return fmt.Errorf("locus %q has %d calls for %d individuals", name, len(codes), m.Individuals)
	}
	parsed, err := parseUsed(calls, codes)
	if err != nil {
		return fault.New("locus %q: %v", name, err).Fix("leave it out: only haploid and diploid markers are supported")
	}
	locus, err := describe(name, parsed)
	if err != nil {
		return err
	}
	pairs := make([]Pair, len(parsed)+1)
	for k, call := range parsed {
		pairs[k] = NewPair(locus.code(call.A), locus.code(call.B))
	}
	pairs[len(parsed)] = Untyped
	locus.Calls = make([]Pair, len(codes))
	for i, code := range codes {
		locus.Calls[i] = pairs[min(int(code), len(parsed))]
	}
	m.Individuals = len(codes)
	m.Loci = append(m.Loci, locus)
	return nil
}

func parseUsed(calls []string, codes []uint16) ([]Call, error) {
	used := make([]bool, len(calls)+1)
	for _, code := range codes {
		used[min(int(code), len(calls))] = true
	}
	parsed := make([]Call, len(calls))
	for k, text := range calls {
		if !used[k] {
			continue
		}
		var err error
		if parsed[k], err = ParseCall(text); err != nil {
			return nil, err
		}
	}
	return parsed, nil
}

// describe finds a locus's alleles and ploidy.
func describe(name string, calls []Call) (Locus, error) {
	var example [3]Call // by ploidy
	var names []string
	for _, call := range calls {
		example[call.Ploidy] = call
		names = append(names, call.A, call.B)
	}
	locus := Locus{Name: name, Ploidy: 2}
	if example[1].Ploidy == 1 {
		locus.Ploidy = 1
		if example[2].Ploidy == 2 {
			return locus, fault.New("locus %q mixes haploid calls (%s) with diploid ones (%s)", name, example[1], example[2]).
				Fix("write a homozygote as %[1]s/%[1]s and a half-missing call as %[1]s/?", example[1])
		}
	}
	return locus, locus.setAlleles(names)
}

func (l *Locus) setAlleles(names []string) error {
	names = slices.DeleteFunc(names, func(name string) bool { return name == "" })
	slices.SortFunc(names, Compare)
	l.Alleles = slices.Clone(slices.Compact(names))
	if len(l.Alleles) > MaxAlleles {
		return fault.New("locus %q has %d alleles; the limit is %d", l.Name, len(l.Alleles), MaxAlleles).
			Fix("bin its fragment sizes into alleles, or leave it out")
	}
	return nil
}

func (l *Locus) code(allele string) uint8 {
	if k, found := slices.BinarySearchFunc(l.Alleles, allele, Compare); found {
		return uint8(k)
	}
	return Missing
}

// Select returns the given individuals, in that order, with the same allele codes.
func (m Matrix) Select(individuals []int) Matrix {
	subset := Matrix{Individuals: len(individuals), Loci: slices.Clone(m.Loci)}
	for k := range subset.Loci {
		calls := make([]Pair, len(individuals))
		for i, from := range individuals {
			calls[i] = m.Loci[k].Calls[from]
		}
		subset.Loci[k].Calls = calls
	}
	return subset
}

// Polymorphic sets aside the loci with fewer than two alleles, and names them.
// The result shares its calls with m.
func (m Matrix) Polymorphic() (kept Matrix, setAside []string) {
	kept.Individuals = m.Individuals
	for _, locus := range m.Loci {
		if len(locus.Alleles) < 2 {
			setAside = append(setAside, locus.Name)
		} else {
			kept.Loci = append(kept.Loci, locus)
		}
	}
	return kept, setAside
}
