package regeneration

import (
	"maps"
	"slices"

	"understory/internal/fault"
	"understory/internal/genotype"
	"understory/models/regeneration/internal/mendel"
)

// pseudoCount is added to each allele's count among the adults, so that an
// allele seen only in juveniles is not impossible.
const pseudoCount = 0.5

// markers holds the variable loci that adults and juveniles share.
type markers struct {
	names    []string
	loci     mendel.Markers
	tied     []int // the loci whose dropout follows each juvenile's failed calls
	warnings []Warning
}

func newMarkers(c Config, d Data) (m markers, err error) {
	if !d.hasAdults() {
		return m, nil
	}
	aligned, err := genotype.Align(d.Adults.Genotypes, d.Juveniles.Genotypes)
	if err != nil {
		return m, err
	}
	if len(aligned.A.Loci) == 0 && len(aligned.OnlyA) > 0 && len(aligned.OnlyB) > 0 {
		return m, fault.New("adults and juveniles share no locus: the adults have %s, and the juveniles %s", fault.List(aligned.OnlyA), fault.List(aligned.OnlyB)).
			Cell("juveniles", -1, "").Fix("give each locus the same name in both files")
	}
	for i, only := range [][]string{aligned.OnlyA, aligned.OnlyB} {
		if len(only) > 0 {
			m.warnings = append(m.warnings, warn("unshared_loci", "Only the %s have the loci %s, so these are left out. "+
				"If the other file has them under other names, make the names agree.", []string{"adults", "juveniles"}[i], fault.List(only)))
		}
	}
	if err := checkLocusNames(c, aligned.A); err != nil {
		return m, err
	}
	var constant []string
	for l, adults := range aligned.A.Loci {
		if len(adults.Alleles) < 2 {
			constant = append(constant, adults.Name)
			continue
		}
		locus, err := newLocus(c, d, adults, aligned.B.Loci[l])
		if err != nil {
			return m, err
		}
		m.names, m.loci = append(m.names, adults.Name), append(m.loci, locus)
		m.warnings = append(m.warnings, shiftWarnings(adults, aligned.B.Loci[l])...)
	}
	m.tieDropoutToFailures(&c, len(d.Juveniles.Positions))
	if len(constant) > 0 {
		m.warnings = append(m.warnings, warn("constant_loci", "The loci %s have a single allele or none, so they are left out.", fault.List(constant)))
	}
	return m, nil
}

func checkLocusNames(c Config, shared genotype.Matrix) error {
	var names []string
	for _, l := range shared.Loci {
		names = append(names, l.Name)
	}
	keys, lists := []string{"maternal_loci", "paternal_loci"}, [][]string{c.MaternalLoci, c.PaternalLoci}
	for _, k := range rateKinds {
		keys, lists = append(keys, k.setting), append(lists, slices.Sorted(maps.Keys(k.given(&c).ByLocus)))
	}
	for i, given := range lists {
		for _, name := range given {
			if !slices.Contains(names, name) {
				return fault.New("adults and juveniles share no locus %q", name).Setting(keys[i]).Fix("%s", fault.Choose(name, names))
			}
			if i == 1 && slices.Contains(c.MaternalLoci, name) {
				return fault.New("the locus %q is listed as both maternal and paternal", name).Setting(keys[i]).Fix("remove it from one list")
			}
		}
	}
	return nil
}

func newLocus(c Config, d Data, adults, juveniles genotype.Locus) (*mendel.Locus, error) {
	l := &mendel.Locus{Adults: adults.Calls, Juveniles: juveniles.Calls}
	switch {
	case slices.Contains(c.MaternalLoci, adults.Name):
		l.Inheritance = mendel.Maternal
	case slices.Contains(c.PaternalLoci, adults.Name):
		l.Inheritance = mendel.Paternal
	case adults.Ploidy == 1 || juveniles.Ploidy == 1:
		return nil, fault.New("the locus %q has one allele in each call, and it is not said which parent passes it on", adults.Name).
			Cell("juveniles", -1, adults.Name).Fix("list it under maternal_loci (chloroplasts of broadleaves, mitochondria) or paternal_loci (chloroplasts of conifers)")
	}
	if l.Inheritance != mendel.Nuclear {
		var err error
		if l.Adults, err = haploid(adults, "adults"); err != nil {
			return nil, err
		}
		if l.Juveniles, err = haploid(juveniles, "juveniles"); err != nil {
			return nil, err
		}
		adults.Calls = l.Adults
	}
	l.Frequencies = adults.Frequencies(pseudoCount)
	if given, ok := d.Frequencies[adults.Name]; ok {
		for a, allele := range adults.Alleles {
			if l.Frequencies[a] = given[allele]; !(given[allele] > 0) {
				return nil, fault.New("allele %s of %q has no frequency", allele, adults.Name).Fix("give every allele a positive one")
			}
		}
	}
	var rates mendel.Rates
	for _, k := range rateKinds {
		*k.in(&rates), _ = k.at(&c, adults.Name, l)
	}
	l.Set(rates)
	return l, nil
}

// haploid accepts an organelle's calls written once or twice.
func haploid(l genotype.Locus, input string) ([]genotype.Pair, error) {
	calls := slices.Clone(l.Calls)
	for row, call := range calls {
		if call[1] != genotype.Missing && call[1] != call[0] {
			return nil, fault.New("%s has two alleles, but %q is listed as an organelle's locus", l.Text(call), l.Name).
				Cell(input, row, l.Name).Fix("correct the call, or take the locus off that list")
		}
		calls[row][1] = genotype.Missing
	}
	return calls, nil
}
