package genetics

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"understory/formats/sheet"
	"understory/internal/fault"
)

// isPop recognises the line between populations, which some programs name.
func isPop(line string) bool {
	line = strings.TrimRight(line, ",; \t")
	return len(line) >= 3 && strings.EqualFold(line[:3], "pop") && (len(line) == 3 || line[3] == ' ' && !strings.ContainsAny(line, ",\t"))
}

func isGenepop(source *sheet.Source) bool {
	const tableLines = 100
	afterPop, delimited := false, 0
	for number, line := range lines(source.Text) {
		if afterPop {
			_, calls, found := strings.Cut(line, ",")
			return found && strings.Trim(calls, "0123456789 \t") == ""
		}
		afterPop = number > 2 && isPop(line)
		if strings.ContainsAny(line, ",;\t") {
			if delimited++; delimited > tableLines {
				break
			}
		}
	}
	return false
}

// readGenepop reads a title, the loci's names, then populations that each start
// with "Pop" and hold lines of "name, 0102 0304". A long line may be continued.
func readGenepop(source *sheet.Source, _ Options) (*Sample, error) {
	header := sheet.Row{Line: 2, Cells: []string{"label", "population"}}
	var rows []sheet.Row
	population := 0
	for number, line := range lines(source.Text) {
		label, calls, starts := strings.Cut(line, ",")
		switch {
		case number == 1:
		case isPop(line):
			population++
		case population == 0:
			for name := range strings.FieldsFuncSeq(line, func(c rune) bool { return c == ',' || c == '\t' }) {
				if name = strings.TrimSpace(name); name != "" {
					header.Cells = append(header.Cells, name)
				}
			}
		case starts:
			rows = append(rows, sheet.Row{Line: number, Cells: append([]string{strings.TrimSpace(label), strconv.Itoa(population)}, strings.Fields(calls)...)})
		case len(rows) > 0 && len(rows[len(rows)-1].Cells) < len(header.Cells):
			rows[len(rows)-1].Cells = append(rows[len(rows)-1].Cells, strings.Fields(line)...)
		default:
			return nil, fault.New("no comma follows the individual's name").At(atLine(number)).Fix("write the line as NAME, 0102 0304")
		}
	}
	if population == 0 {
		return nil, fault.New(`no line says "Pop"`).Fix("put that line after the names of the loci, or correct `format`")
	}
	s := &Sample{Frame: source.NewFrame(header)}
	for _, row := range rows {
		if len(row.Cells) != len(header.Cells) {
			return nil, wrongWidth(row, len(row.Cells)-2, len(header.Cells)-2)
		}
		s.Append(row)
	}
	s.markPacked(s.Columns[2:], 0)
	for k := range s.Markers {
		s.Markers[k].measureGenepop()
	}
	s.ID = s.Columns[0]
	if labelsPopulations(rows) {
		s.number(source.Notes)
	}
	return s, nil
}

// measureGenepop tells by width: four or six digits are diploid, two or three haploid.
func (m *Marker) measureGenepop() {
	width := 0
	for row := range m.Columns[0].Len() {
		width = max(width, len(m.Columns[0].At(row)))
	}
	if m.digits = min((width+1)/2, 3); width <= 3 {
		m.style = haploid
	}
}

// labelsPopulations reports whether labels mostly repeat, as the format allows.
func labelsPopulations(rows []sheet.Row) bool {
	repeats := 0
	for i := 1; i < len(rows); i++ {
		if rows[i].Cells[0] == rows[i-1].Cells[0] || rows[i].Cells[0] == "" {
			repeats++
		}
	}
	return 2*repeats >= len(rows)
}

func isFstat(source *sheet.Source) bool {
	rows := words(source.Text, 2)
	if len(rows) < 2 || len(rows[0].Cells) != 4 || counts(rows[1].Cells, 2) != nil {
		return false
	}
	sizes := counts(rows[0].Cells, 4)
	return sizes != nil && sizes[3] >= 1 && sizes[3] <= 3 && !strings.Contains(strings.Join(rows[1].Cells, " "), ",") && len(rows[1].Cells) < 3
}

// readFstat reads "populations loci alleles digits", a name a line for each
// locus, then a line for each individual that starts with its population.
func readFstat(source *sheet.Source, _ Options) (*Sample, error) {
	rows := words(source.Text, -1)
	var sizes []int
	if len(rows) > 0 {
		sizes = counts(rows[0].Cells, 4)
	}
	if sizes == nil || sizes[1] >= len(rows) || sizes[3] < 1 || sizes[3] > 3 {
		return nil, fault.New("the first line does not give the numbers of populations, loci, alleles and digits").At(atLine(1)).Fix("correct it, or `format`")
	}
	header := sheet.Row{Line: rows[0].Line, Cells: []string{"population"}}
	for _, row := range rows[1 : 1+sizes[1]] {
		header.Cells = append(header.Cells, strings.Join(row.Cells, " "))
	}
	s := &Sample{Frame: source.NewFrame(header)}
	for _, row := range rows[1+sizes[1]:] {
		if len(row.Cells) != len(header.Cells) {
			return nil, wrongWidth(row, len(row.Cells)-1, sizes[1])
		}
		s.Append(row)
	}
	s.markPacked(s.Columns[1:], sizes[3])
	s.number(source.Notes)
	return s, nil
}

func isGenetix(source *sheet.Source) bool {
	rows := words(source.Text, 4)
	if len(rows) < 4 || counts(rows[0].Cells, 1) == nil || counts(rows[1].Cells, 1) == nil || len(rows[2].Cells) != 1 {
		return false
	}
	alleles := counts(rows[3].Cells, len(rows[3].Cells))
	return len(alleles) > 1 && alleles[0] == len(alleles)-1
}

// readGenetix reads the numbers of loci and of populations, two lines for each
// locus, then for each population its name, its size and its individuals.
func readGenetix(source *sheet.Source, _ Options) (*Sample, error) {
	rows := words(source.Text, -1)
	var size []int
	if len(rows) > 0 {
		size = counts(rows[0].Cells, 1)
	}
	if size == nil || 2+2*size[0] > len(rows) {
		return nil, fault.New("the first line does not give the number of loci").At(atLine(1)).Fix("correct it, or `format`")
	}
	loci := size[0]
	header := sheet.Row{Line: rows[0].Line, Cells: []string{"label", "population"}}
	for k := range loci {
		header.Cells = append(header.Cells, strings.Join(rows[2+2*k].Cells, " "))
	}
	s := &Sample{Frame: source.NewFrame(header)}
	for rows = rows[2+2*loci:]; len(rows) > 0; rows = rows[2+size[0]:] {
		if size = counts(rows[min(1, len(rows)-1)].Cells, 1); size == nil || 2+size[0] > len(rows) {
			return nil, fault.New("a population's name, its size and so many individuals should start here").At(atLine(rows[0].Line)).Fix("correct the sizes of the populations")
		}
		population := strings.Join(rows[0].Cells, " ")
		for _, row := range rows[2 : 2+size[0]] {
			label := len(row.Cells) - loci
			if label < 0 || slices.ContainsFunc(row.Cells[label:], func(call string) bool { return len(call) != 6 }) {
				return nil, fault.New("the individual does not have %d genotypes of six digits", loci).At(atLine(row.Line)).Fix("write a missing one as 000000")
			}
			name := cmp.Or(strings.Join(row.Cells[:label], " "), strconv.Itoa(s.Rows()+1))
			s.Append(sheet.Row{Line: row.Line, Cells: append([]string{name, population}, row.Cells[label:]...)})
		}
	}
	s.ID = s.Columns[0]
	s.markPacked(s.Columns[2:], 3)
	return s, nil
}
