package genetics

import (
	"slices"
	"strings"

	"understory/formats/sheet"
	"understory/internal/fault"
)

// spagediRows gives up to n rows, less comments, before the line "END".
func spagediRows(source *sheet.Source, n int) []sheet.Row {
	var rows []sheet.Row
	add := func(row sheet.Row) bool {
		first := row.Cells[0]
		if len(rows) == n || strings.EqualFold(first, "END") && len(row.Filled()) == 1 {
			return false
		}
		if !strings.HasPrefix(first, "//") && !strings.HasPrefix(first, "/*") && !strings.HasPrefix(first, `"`) {
			rows = append(rows, sheet.Row{Line: row.Line, Cells: slices.Clone(row.Cells)})
		}
		return true
	}
	if !strings.Contains(source.Text[:min(len(source.Text), 1<<16)], "\t") {
		for row, err := range source.Rows {
			if err != nil || !add(row) {
				break
			}
		}
		return rows
	}
	for number, line := range lines(source.Text) { // not Rows, to which a comment's quote would open a cell
		cells := strings.Split(line, "\t")
		for k := range cells {
			cells[k] = strings.TrimSpace(cells[k])
		}
		if !add(sheet.Row{Line: number, Cells: cells}) {
			break
		}
	}
	return rows
}

// spagediLayout is the first line of the file.
type spagediLayout struct {
	individuals, categories, coordinates, loci, digits, ploidy int
	degrees                                                    bool
}

func parseSpagediLayout(rows []sheet.Row) (l spagediLayout, ok bool) {
	if len(rows) < 3 || len(rows[0].Filled()) != 6 {
		return l, false
	}
	cells := slices.Clone(rows[0].Cells)
	cells[2], l.degrees = strings.CutPrefix(cells[2], "-") // −2 stands for latitude and longitude
	v := counts(cells, 6)
	if v == nil {
		return l, false
	}
	l.individuals, l.categories, l.coordinates, l.loci, l.digits, l.ploidy = v[0], min(v[1], 1), v[2], v[3], v[4], v[5]
	_, numeric := sheet.Number(rows[2].Cells[0])
	return l, !numeric && l.coordinates <= 3 && l.digits <= 3 && l.ploidy <= 8 && len(rows[2].Filled()) >= l.width()
}

func (l spagediLayout) width() int { return 1 + l.categories + l.coordinates + l.loci }

func isSpagedi(source *sheet.Source) bool {
	rows := spagediRows(source, 3)
	l, ok := parseSpagediLayout(rows)
	return ok && len(rows[2].Filled()) == l.width() && counts([]string{strings.TrimPrefix(rows[1].Cells[0], "-")}, 1) != nil
}

// readSpagedi reads six counts, distance classes, a header, and individuals with
// a name, a category, coordinates and packed calls.
func readSpagedi(source *sheet.Source, _ Options) (*Sample, error) {
	rows := spagediRows(source, -1)
	l, ok := parseSpagediLayout(rows)
	if !ok {
		return nil, fault.New("the file does not start with six counts, the distance classes and a header that agrees with the counts").Fix("correct those lines, or `format`")
	}
	s := &Sample{Frame: source.NewFrame(sheet.Row{Line: rows[2].Line, Cells: rows[2].Cells[:l.width()]})}
	first := l.width() - l.loci
	if l.digits == 0 && l.loci > 0 || l.ploidy == 0 {
		return nil, refuseDominant(s.Columns[min(first, l.width()-1)].Name).At(atLine(rows[0].Line))
	}
	for _, row := range rows[3:] {
		if len(row.Filled()) != l.width() {
			return nil, wrongWidth(row, len(row.Filled())-first, l.loci)
		}
		s.Append(row)
	}
	s.ID = s.Columns[0]
	if at := 1 + l.categories; l.degrees && l.coordinates == 2 {
		s.Y, s.X = s.Columns[at], s.Columns[at+1]
		s.X.Unit, s.Y.Unit = "degrees", "degrees"
	} else if l.coordinates >= 2 {
		s.X, s.Y = s.Columns[at], s.Columns[at+1]
	}
	s.markPacked(s.Columns[first:], l.digits)
	for k := range s.Markers {
		if l.ploidy == 1 {
			s.Markers[k].style = haploid
		}
	}
	s.checkCount(l.individuals, source.Notes)
	return s, nil
}
