package ingest

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/genotype"
)

func describeLoci(t *records, as string, notes *text.Notes) {
	var m genotype.Matrix
	for _, c := range t.Columns {
		if c.Role == table.Locus {
			_ = m.AddLocus(c.Name, c.Levels, c.Codes) // the reader has checked every call
		}
	}
	if len(m.Loci) == 0 {
		if as == asIndividuals {
			notes.Say("no loci were recognised; if there are any, name their columns under `loci`")
		}
		return
	}
	summaries := make([]genotype.Summary, len(m.Loci))
	missing, half := 0, 0
	for k := range m.Loci {
		summaries[k] = m.Loci[k].Summarise()
		missing, half = missing+summaries[k].Missing, half+summaries[k].HalfMissing
	}
	calls := len(m.Loci) * m.Individuals
	notes.Say("%s; %d of %d calls are missing (%.1f%%), and %d half missing", plural(len(m.Loci), "loci"), missing, calls, 100*float64(missing)/float64(calls), half)
	for k := range min(len(m.Loci), mostListed) {
		notes.Say("%s", describeLocus(&m.Loci[k], summaries[k]))
	}
	if len(m.Loci) > mostListed {
		notes.Say("and %s", plural(len(m.Loci)-mostListed, "more loci"))
	}
	if _, uninformative := m.Polymorphic(); len(uninformative) > 0 {
		notes.Say("monomorphic or empty, so of no use to a model, %s: %s", plural(len(uninformative), "loci"), listAll(uninformative))
	}
	describeNulls(m, summaries, notes)
	describeIndividuals(t, m, notes)
}

func describeLocus(l *genotype.Locus, s genotype.Summary) string {
	line := fmt.Sprintf("locus %s: %s, %.1f%% missing", l.Name, plural(len(l.Alleles), "alleles"), 100*float64(s.Missing)/float64(len(l.Calls)))
	if l.Ploidy == 1 {
		return line + ", haploid"
	}
	return line + fmt.Sprintf(", heterozygosity %.2f (expected %.2f)", s.Observed, s.Expected)
}

// describeNulls names the loci whose shortage of heterozygotes is significant at
// 5% over all loci (one-sided, Bonferroni), and large enough to matter.
func describeNulls(m genotype.Matrix, summaries []genotype.Summary, notes *text.Notes) {
	const leastFrequency = 0.05
	threshold := distuv.UnitNormal.Quantile(1 - 0.05/float64(len(summaries)))
	var suspects []string
	for k, s := range summaries {
		if s.DeficitZ > threshold && s.Null > leastFrequency {
			suspects = append(suspects, fmt.Sprintf("%s (%.2f)", m.Loci[k].Name, s.Null))
		}
	}
	switch {
	case len(suspects) == 0:
		notes.Say("no locus is short enough of heterozygotes to suggest null alleles")
	case 2*len(suspects) > len(summaries):
		notes.Say("%d of %s are short of heterozygotes, which suggests inbreeding or mixed populations more than null alleles: %s", len(suspects), plural(len(summaries), "loci"), listFirst(suspects, mostListed, strings.TrimSpace))
	default:
		notes.Say("suspected null alleles, with their estimated frequencies: %s", listFirst(suspects, mostListed, strings.TrimSpace))
	}
}

func describeIndividuals(t *records, m genotype.Matrix, notes *text.Notes) {
	hashes, typed := make([]uint64, m.Individuals), make([]int32, m.Individuals)
	for _, locus := range m.Loci {
		for row, call := range locus.Calls {
			if hashes[row] = mix(hashes[row], 1<<16|uint64(call[0])<<8|uint64(call[1])); call != genotype.Untyped {
				typed[row]++
			}
		}
	}
	var untyped []int
	for row, n := range typed {
		if n == 0 {
			untyped = append(untyped, row)
		}
		if 2*int(n) <= len(m.Loci) {
			hashes[row] = 0 // too little to compare
		}
	}
	if len(untyped) > 0 {
		notes.Say("typed at no locus, %s: %s", plural(len(untyped), "individuals"), t.list(untyped))
	}
	if repeats := duplicates(hashes); len(repeats) > 0 {
		notes.Say("duplicate genotypes (clones, resamples or too few loci): %s", t.listRepeats(repeats))
	}
}
