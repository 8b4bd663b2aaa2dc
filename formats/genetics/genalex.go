package genetics

import (
	"slices"

	"understory/formats/sheet"
	"understory/internal/fault"
)

// genalexHead finds the row "loci, individuals, populations, their sizes…" and
// the header, which follows a row of titles that may be empty.
func genalexHead(source *sheet.Source) (sizes []int, header sheet.Row) {
	rows := source.Head(12)
	for i, row := range rows {
		if sizes = counts(row.Cells, 3); sizes == nil || slices.Contains(sizes, 0) {
			continue
		}
		total := 0
		if all := counts(row.Cells, 3+sizes[2]); all != nil {
			for _, size := range all[3:] {
				total += size
			}
		}
		at := slices.IndexFunc(rows, func(r sheet.Row) bool { return r.Line == row.Line+2 })
		if at < 0 || i > 0 && total != sizes[1] || len(rows[at].Filled()) < 2+sizes[0] {
			continue
		}
		if _, numeric := sheet.Number(rows[at].Cells[0]); !numeric && (i == 0 || counts(rows[at].Cells[2:], 1) == nil) {
			return sizes, rows[at]
		}
	}
	return nil, header
}

func isGenalex(source *sheet.Source) bool {
	sizes, _ := genalexHead(source)
	return sizes != nil
}

// readGenalex reads a sample and a population column, the loci, and any further columns.
func readGenalex(source *sheet.Source, _ Options) (*Sample, error) {
	sizes, header := genalexHead(source)
	if sizes == nil {
		return nil, fault.New("the first row does not give the numbers of loci, individuals and populations, with the header two rows below").
			At(atLine(1)).Fix("restore GenAlEx's three top rows, or correct `format`")
	}
	loci, width := sizes[0], len(header.Cells)
	for _, row := range source.Head(100) {
		if row.Line > header.Line {
			width = max(width, len(row.Filled()))
		}
	}
	header.Cells = append(header.Cells, make([]string, width-len(header.Cells))...)
	s := &Sample{Frame: source.NewFrame(header), MissingAlleles: []string{"0", "-1"}}
	if err := source.Fill(s.Frame, header.Line); err != nil {
		return nil, err
	}
	s.ID = s.Columns[0]
	s.checkCount(sizes[1], source.Notes)
	copies := genalexCopies(s.Columns[2:], loci)
	if copies > 2 {
		return nil, refusePolyploid("locus "+sheet.Quote(s.Columns[2].Name), copies).At(s.Place(-1, s.Columns[2]))
	}
	if 2+copies*loci > width {
		return nil, fault.New("%d loci are announced, but there are columns for only %d", loci, (width-2)/copies).At(atLine(header.Line)).Fix("correct the first cell of the file")
	}
	for columns := range slices.Chunk(s.Columns[2:2+copies*loci], copies) {
		m := Marker{Name: columns[0].Name, Columns: columns, style: haploid}
		if copies == 2 {
			m.style = paired
			if base, which := splitCopy(m.Name); which > 0 && columns[1].Name != "" && columns[1].Name != m.Name {
				m.Name = base
			}
		}
		s.Markers = append(s.Markers, m)
	}
	if copies == 1 && !slices.ContainsFunc(s.Markers, func(m Marker) bool { return !onlyValues(m.Columns[0], -1, 1) }) {
		return nil, refuseDominant(s.Markers[0].Name).At(s.Place(-1, s.Columns[2]))
	}
	return s, nil
}

// genalexCopies counts the columns of each locus.
func genalexCopies(columns []*sheet.Column, loci int) int {
	copies := 1
	for copies < len(columns) && !columns[copies].Empty() && sameLocus(columns[0].Name, columns[copies].Name) {
		copies++
	}
	used := slices.IndexFunc(columns, func(c *sheet.Column) bool { return c.Name == "" && c.Empty() })
	if used < 0 {
		used = len(columns)
	}
	if copies == 1 && (used >= 2*loci || len(columns) > 1 && columns[1].Name == "" && loci > 1) {
		return 2
	}
	return copies
}

func sameLocus(first, other string) bool {
	a, copyA := splitCopy(first)
	b, copyB := splitCopy(other)
	return other == "" || other == first || copyB > 0 && (b == first || a == b && copyA > 0)
}

// onlyValues reports whether every number in a column is an integer from low to high.
func onlyValues(c *sheet.Column, low, high int) bool {
	for row := range c.Len() {
		if v, ok := whole(c.At(row)); ok && (v < low || v > high) || !ok && !(sheet.Missing{}).Has(c.At(row)) {
			return false
		}
	}
	return true
}
