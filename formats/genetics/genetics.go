// Package genetics reads genotype files. Every format becomes a Sample: a frame
// of text with one row an individual, and the Markers that its columns hold.
package genetics

import (
	"iter"
	"math"
	"strconv"
	"strings"

	"understory/formats/sheet"
	"understory/formats/text"
	"understory/internal/fault"
)

// Sample is a file of individuals.
type Sample struct {
	*sheet.Frame
	Format  string
	Markers []Marker
	// ID, X and Y are the columns that the format sets aside for those, or nil.
	ID, X, Y *sheet.Column
	// Numbered is set when the file does not name its individuals, so that ID
	// holds their positions.
	Numbered bool
	// MissingAlleles are the format's own codes for an untyped copy.
	MissingAlleles []string
}

// Marker says where a locus is in a frame, and how it is written.
type Marker struct {
	Name    string
	Columns []*sheet.Column // one, or one for each copy
	style   style
	digits  int // of each allele, if packed
}

type style int

const (
	separated style = iota // 101/103
	paired                 // 101 and 103
	packed                 // 101103
	letters                // AG
	dosage                 // 0, 1 or 2 copies
	haploid                // 101
)

// Options settle what a file leaves ambiguous.
type Options struct {
	Format string // one of Formats; empty for detection
	// Leading is the number of columns between the label and the first locus of
	// a STRUCTURE file; negative for detection.
	Leading int
}

type format struct {
	name, title string
	matches     func(*sheet.Source) bool
	read        func(*sheet.Source, Options) (*Sample, error)
}

// The more distinctive come first.
var formats = []format{
	{"vcf", "VCF", isVCF, readVCF},
	{"genepop", "Genepop", isGenepop, readGenepop},
	{"spagedi", "SPAGeDi", isSpagedi, readSpagedi},
	{"fstat", "FSTAT", isFstat, readFstat},
	{"genetix", "Genetix", isGenetix, readGenetix},
	{"genalex", "GenAlEx", isGenalex, readGenalex},
	{"structure", "STRUCTURE", isStructure, readStructure},
}

// Read reads a file in one of the population-genetics formats. It returns nil,
// and no error, for any other file.
func Read(source *sheet.Source, options Options) (*Sample, error) {
	for _, f := range formats {
		if options.Format != f.name && (options.Format != "" || !f.matches(source)) {
			continue
		}
		sample, err := f.read(source, options)
		if err == nil && sample.Rows() == 0 {
			err = fault.New("there are no individuals").Fix("export the file again")
		}
		if mistake := fault.As(err); mistake != nil {
			mistake.Problem = "as " + f.title + ": " + mistake.Problem
		}
		if err != nil {
			return nil, text.InFile(err, source.File)
		}
		sample.Format = f.title
		return sample, nil
	}
	return nil, nil
}

// lines yields the lines that are not blank, trimmed, with their numbers.
func lines(content string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(content) {
			number++
			if line = strings.TrimSpace(line); line != "" && !yield(number, line) {
				return
			}
		}
	}
}

// words splits the first n lines that are not blank at white space.
func words(content string, n int) []sheet.Row {
	var rows []sheet.Row
	for number, line := range lines(content) {
		if len(rows) == n {
			break
		}
		rows = append(rows, sheet.Row{Line: number, Cells: strings.Fields(line)})
	}
	return rows
}

// whole reads an integer, however a spreadsheet spelled it.
func whole(cell string) (int, bool) {
	v, ok := sheet.Number(cell)
	if !ok || v != math.Trunc(v) || math.Abs(v) > math.MaxInt32 {
		return 0, false
	}
	return int(v), true
}

// counts reads a row that starts with n integers, none negative; otherwise it gives nil.
func counts(cells []string, n int) []int {
	if len(cells) < n {
		return nil
	}
	values := make([]int, n)
	for k := range values {
		var ok bool
		if values[k], ok = whole(cells[k]); !ok || values[k] < 0 {
			return nil
		}
	}
	return values
}

func atLine(line int) fault.Place { return fault.Place{Line: line} }

func wrongWidth(row sheet.Row, got, want int) error {
	return fault.New("the individual has %d genotypes, but there are %d loci", got, want).At(atLine(row.Line)).
		Fix("give every individual one genotype a locus, with zeros for a missing one")
}

// markPacked makes a marker of each column, in a format whose missing allele is 0.
func (s *Sample) markPacked(columns []*sheet.Column, digits int) {
	s.MissingAlleles = []string{"0"}
	for _, c := range columns {
		s.Markers = append(s.Markers, Marker{Name: c.Name, Columns: []*sheet.Column{c}, style: packed, digits: digits})
	}
}

// number gives the individuals their positions as ids.
func (s *Sample) number(notes *text.Notes) {
	s.ID, s.Numbered = &sheet.Column{Name: "id"}, true
	for row := range s.Rows() {
		s.ID.Append(strconv.Itoa(row + 1))
	}
	s.Columns = append(s.Columns, s.ID)
	notes.Say("the file does not name its individuals, so they are numbered in its order")
}

func (s *Sample) checkCount(declared int, notes *text.Notes) {
	if declared != s.Rows() {
		notes.Warn("the file announces %d individuals but holds %d; check that it is complete", declared, s.Rows())
	}
}

func refusePolyploid(what string, ploidy int) *fault.Error {
	name := map[int]string{3: "triploid", 4: "tetraploid", 6: "hexaploid"}[ploidy]
	if name == "" {
		name = "polyploid"
	}
	return fault.New("%s is %s, and no model supports polyploids", what, name).
		Fix("keep only diploid individuals and loci, with `keep`, `drop` or `ignore`")
}

func refuseDominant(locus string) *fault.Error {
	return fault.New("locus %q holds only presence and absence (1 and 0), and no model supports dominant markers such as AFLP", locus).
		Fix("use codominant markers, such as microsatellites or SNPs")
}
