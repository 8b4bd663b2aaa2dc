package genetics

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"understory/formats/sheet"
	"understory/internal/fault"
)

// structureParts separates the optional names of the loci, and any row of map
// distances below them, from the individuals.
func structureParts(rows []sheet.Row) (names sheet.Row, body []sheet.Row) {
	if len(rows) < 2 {
		return names, rows
	}
	width := len(rows[len(rows)-1].Cells)
	if first := rows[0]; len(first.Cells) < width || !isStructureRow(first) {
		names, rows = first, rows[1:]
		if len(rows[0].Cells) == len(names.Cells) && len(names.Cells) < width {
			rows = rows[1:]
		}
	}
	return names, rows
}

func isStructureRow(row sheet.Row) bool {
	_, ok := whole(row.Cells[len(row.Cells)-1])
	return ok && len(row.Cells) > 1
}

// inPairs reports whether each label is on two consecutive rows.
func inPairs(rows []sheet.Row) bool {
	for i := 0; i+1 < len(rows); i += 2 {
		if rows[i].Cells[0] != rows[i+1].Cells[0] {
			return false
		}
	}
	return len(rows) > 1
}

func isStructure(source *sheet.Source) bool {
	names, body := structureParts(words(source.Text, 42))
	if len(body) < 2 || strings.ContainsAny(strings.Join(names.Cells, ""), `",;`) {
		return false
	}
	width := len(body[0].Cells)
	for _, row := range body {
		if len(row.Cells) != width || !isStructureRow(row) || strings.ContainsAny(row.Cells[0], ",;") {
			return false
		}
	}
	if inPairs(body) {
		return true
	}
	leading := width - 1 - 2*len(names.Cells)
	if names.Cells == nil {
		return width > 6 && !slices.ContainsFunc(body, func(row sheet.Row) bool {
			return slices.ContainsFunc(row.Cells[1:], func(cell string) bool { _, ok := whole(cell); return !ok })
		})
	}
	return leading >= 0 && leading <= 6
}

// readStructure reads individuals on one row or two, each with a label, some
// leading columns such as the population, and alleles.
func readStructure(source *sheet.Source, options Options) (*Sample, error) {
	names, body := structureParts(words(source.Text, -1))
	if len(body) == 0 {
		return nil, fault.New("there are no individuals").Fix("correct `format`")
	}
	width, twoRows := len(body[0].Cells), inPairs(body[:min(len(body), 10)])
	for i, row := range body {
		if len(row.Cells) != width {
			return nil, fault.New("the row has %d cells, but the first has %d", len(row.Cells), width).At(atLine(row.Line)).Fix("write -9 for a missing allele, and no spaces in labels")
		}
		if twoRows && i%2 == 0 && (i+1 == len(body) || body[i+1].Cells[0] != row.Cells[0]) {
			return nil, fault.New("%s has one row, but those before it have two", sheet.Quote(row.Cells[0])).At(atLine(row.Line)).Fix("give every individual two consecutive rows")
		}
	}
	perLocus := 2
	if twoRows {
		perLocus = 1
	}
	leading := options.Leading
	switch named := len(names.Cells); {
	case leading >= 0:
	case named > 0 && named < width:
		leading = width - 1 - perLocus*named
	default:
		leading = guessLeading(body, twoRows)
		source.Notes.Warn("the first locus was taken to be in column %d, after the label and %d other columns; if not, set `leading_columns`", leading+2, leading)
	}
	first := 1 + leading
	if leading < 0 || first >= width || (width-first)%perLocus != 0 || names.Cells != nil && len(names.Cells) != width && len(names.Cells) != (width-first)/perLocus {
		return nil, fault.New("rows of %d cells do not fit the loci's names and the leading columns", width).At(atLine(body[0].Line)).
			Fix("name every locus on the first line, or set `leading_columns` to the number of columns between the label and the first locus")
	}
	s := &Sample{Frame: source.NewFrame(structureHeader(names, first, width, perLocus)), MissingAlleles: []string{"-9"}}
	s.fillStructure(body, first, twoRows)
	return s, nil
}

// guessLeading counts the columns that cannot be loci. On two rows those never
// differ within an individual; on one, the alleles must come in pairs, and a
// population is often followed by a flag of 0 or 1.
func guessLeading(body []sheet.Row, twoRows bool) int {
	width := len(body[0].Cells)
	if !twoRows {
		if width%2 == 1 && width > 3 && !slices.ContainsFunc(body, func(row sheet.Row) bool { return row.Cells[2] != "0" && row.Cells[2] != "1" }) {
			return 2
		}
		return (width - 1) % 2
	}
	for k := 1; k < width; k++ {
		for i := 0; i < len(body); i += 2 {
			if body[i].Cells[k] != body[i+1].Cells[k] || body[i].Cells[k] == "-9" {
				return k - 1
			}
		}
	}
	return 0
}

// structureHeader names the leading columns, then two columns for each locus.
func structureHeader(names sheet.Row, first, width, perLocus int) sheet.Row {
	header := sheet.Row{Line: cmp.Or(names.Line, 1)}
	complete := len(names.Cells) == width
	for k := range first {
		switch {
		case complete:
			header.Cells = append(header.Cells, names.Cells[k])
		case k < 2:
			header.Cells = append(header.Cells, []string{"label", "population"}[k])
		default:
			header.Cells = append(header.Cells, "column"+strconv.Itoa(k+1))
		}
	}
	for k := range (width - first) / perLocus {
		name := "locus" + strconv.Itoa(k+1)
		if complete {
			if name = names.Cells[first+k*perLocus]; perLocus == 2 {
				name, _ = splitCopy(name)
			}
		} else if names.Cells != nil {
			name = names.Cells[k]
		}
		header.Cells = append(header.Cells, name, name)
	}
	return header
}

func (s *Sample) fillStructure(body []sheet.Row, first int, twoRows bool) {
	for i := 0; i < len(body); i++ {
		row := body[i]
		if twoRows {
			i++
			row.Cells = slices.Clone(row.Cells[:first])
			for k := first; k < len(body[i].Cells); k++ {
				row.Cells = append(row.Cells, body[i-1].Cells[k], body[i].Cells[k])
			}
		}
		s.Append(row)
	}
	s.ID = s.Columns[0]
	for pair := range slices.Chunk(s.Columns[first:], 2) {
		if twoRows {
			pair[0].Field = first + 1 + len(s.Markers)
			pair[1].Field = pair[0].Field
		}
		s.Markers = append(s.Markers, Marker{Name: pair[0].Name, Columns: pair, style: paired})
	}
}
