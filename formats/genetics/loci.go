package genetics

import (
	"maps"
	"slices"
	"strings"

	"understory/formats/sheet"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/genotype"
	"understory/internal/parallel"
)

// everyLocus is the key of a recoding that applies to all loci.
const everyLocus = "*"

// Loci reads every marker. Missing lists the user's codes for an untyped copy,
// and is nil if the user gave none.
func (s *Sample) Loci(missing []string, notes *text.Notes) ([]Locus, error) {
	codes := sheet.NewMissing(slices.Concat(missing, s.MissingAlleles)...)
	loci, errs := make([]Locus, len(s.Markers)), make([]error, len(s.Markers))
	parallel.Columns(len(loci), s.Rows(), func(k int) { loci[k], errs[k] = s.readLocus(s.Markers[k], codes) })
	for k, m := range s.Markers {
		if m.Name == "" {
			return nil, fault.New("the locus in this column has no name").At(s.Place(-1, m.Columns[0])).Fix("name it in the header")
		}
		if errs[k] != nil {
			return nil, errs[k]
		}
	}
	queryCodes(loci, missing != nil, notes)
	for k := range loci {
		loci[k].blankUnknownBase()
	}
	for _, locus := range loci {
		if err := s.check(locus); err != nil {
			return nil, err
		}
	}
	return loci, nil
}

// queryCodes deals with alleles that look like undeclared codes for missing.
// A negative one always is. So is 0 beside fragment sizes or bases, or, if the
// user declared no codes, when it is never paired with another allele.
func queryCodes(loci []Locus, declared bool, notes *text.Notes) {
	const leastFragment = 30
	suspects := map[string]string{}
	zero, zeroPaired, small, large := false, false, false, false
	for _, locus := range loci {
		for _, call := range locus.Calls {
			for _, allele := range []string{call.A, call.B} {
				switch v, numeric := sheet.Number(allele); {
				case allele == "":
				case numeric && v < 0:
					suspects[allele] = ""
				case numeric && v == 0:
					zero, zeroPaired = true, zeroPaired || call.A != call.B && call.B != "" || locus.style == haploid
				case numeric && v < leastFragment:
					small = true
				default:
					large = true
				}
			}
		}
	}
	switch {
	case zero && (large && !small || !zeroPaired && !declared):
		suspects["0"] = ""
	case zero && !declared:
		notes.Warn("0 was read as an allele, since the others are small numbers too; if it stands for missing, set `missing: 0`, and if not, `missing: NA`")
	}
	if len(suspects) == 0 {
		return
	}
	codes := strings.Join(slices.Sorted(maps.Keys(suspects)), ", ")
	notes.Warn("allele %s was read as missing; confirm that with `missing: [%s]`", codes, codes)
	for k := range loci {
		loci[k].rename(suspects)
	}
}

// blankUnknownBase reads N as untyped at a locus whose other alleles are all bases.
func (l *Locus) blankUnknownBase() {
	unknown := false
	for _, call := range l.Calls {
		for _, allele := range []string{call.A, call.B} {
			if len(allele) > 1 || !strings.Contains("ACGTN", allele) {
				return
			}
			unknown = unknown || allele == "N"
		}
	}
	if unknown {
		l.rename(map[string]string{"N": ""})
	}
}

// rename replaces alleles all at once, and returns the old names that it met.
func (l *Locus) rename(names map[string]string) (met []string) {
	renamed := func(allele string) string {
		if name, ok := names[allele]; ok {
			met = append(met, allele)
			return name
		}
		return allele
	}
	for k, call := range l.Calls {
		switch call.Ploidy {
		case 1:
			l.Calls[k] = genotype.Haploid(renamed(call.A))
		case 2:
			l.Calls[k] = genotype.Diploid(renamed(call.A), renamed(call.B))
		}
	}
	return met
}

// check refuses a locus that a genotype.Matrix could not hold.
func (s *Sample) check(l Locus) error {
	alleles := map[string]bool{"": true}
	for _, call := range l.Calls {
		alleles[call.A], alleles[call.B] = true, true
	}
	if len(alleles)-1 > genotype.MaxAlleles {
		return fault.New("locus %q has %d alleles; the limit is %d", l.Name, len(alleles)-1, genotype.MaxAlleles).At(s.Place(-1, l.Columns[0])).
			Fix("bin its fragment sizes into alleles, or leave it out with `ignore`")
	}
	if code, word := l.strayWord(); word != "" {
		return fault.New("%s is not a number, as the other alleles at locus %q are", sheet.Quote(word), l.Name).At(s.Place(l.first[code], l.Columns[0])).
			Fix("correct it or, if it stands for a failed call, list it under `missing`")
	}
	single := slices.IndexFunc(l.Calls, func(call genotype.Call) bool { return call.Ploidy == 1 })
	if single >= 0 && slices.ContainsFunc(l.Calls, func(call genotype.Call) bool { return call.Ploidy == 2 }) {
		return fault.New("%s is a single allele, but other calls at locus %q are diploid", sheet.Quote(l.Calls[single].A), l.Name).
			At(s.Place(l.first[single], l.Columns[0])).
			Fix("write a homozygote as %[1]s/%[1]s and a half-missing call as %[1]s/?, list it under `missing`, or `ignore` a sex-linked locus", l.Calls[single].A)
	}
	return nil
}

// strayWord finds a word, such as "fail", at a locus whose copies are mostly numbers.
func (l Locus) strayWord() (code int, word string) {
	balance := make([]int, len(l.Calls)) // numbers less words
	for k, call := range l.Calls {
		for _, allele := range []string{call.A, call.B} {
			if _, numeric := sheet.Number(allele); numeric {
				balance[k]++
			} else if allele != "" {
				if balance[k]--; word == "" {
					code, word = k, allele
				}
			}
		}
	}
	total := 0
	for row := 0; word != "" && row < len(l.Codes); row++ {
		total += balance[l.Codes[row]]
	}
	if total <= 0 {
		return 0, ""
	}
	return code, word
}

// Recode renames alleles, by locus or for everyLocus. A new name that is a
// usual code for missing, such as NA, makes the allele missing.
func Recode(loci []Locus, recodings map[string]map[string]string, notes *text.Notes) error {
	names := make([]string, len(loci))
	for k, locus := range loci {
		names[k] = locus.Name
	}
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(recodings))) { // everyLocus comes last
		renames := map[string]string{}
		for _, old := range slices.Sorted(maps.Keys(recodings[name])) {
			switch allele := recodings[name][old]; {
			case sheet.Missing{}.Has(allele):
				renames[alleleName(old)] = ""
			case isAllele(allele):
				renames[alleleName(old)] = alleleName(allele)
			default:
				return fault.New("%q cannot name an allele", allele).Setting("recode." + name).Fix("use a number or a word")
			}
		}
		var met []string
		found := name == everyLocus
		for k := range loci {
			if name == everyLocus || strings.EqualFold(name, loci[k].Name) {
				met, found = append(met, loci[k].rename(renames)...), true
			}
		}
		if !found {
			return fault.New("there is no locus %q", name).Setting("recode."+name).Fix("%s", fault.Choose(name, names))
		}
		for _, old := range slices.Sorted(maps.Keys(renames)) {
			if !slices.Contains(met, old) {
				notes.Warn("`recode` names allele %s of locus %q, which nobody carries", old, name)
			}
		}
	}
	return nil
}
