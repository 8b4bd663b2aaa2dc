package sheet

import (
	"slices"
	"strings"

	"understory/formats/text"
	"understory/internal/fault"
)

// evidence records which decimal marks some cells prove.
type evidence struct {
	point, comma bool
	commas       bool // some number holds a comma, of either kind
	unclear      int  // 1 + the first row that could be read both ways
}

func (e evidence) mark() byte {
	switch {
	case e.point && !e.comma:
		return '.'
	case e.comma && !e.point:
		return ','
	}
	return 0
}

func weigh(c *Column) evidence {
	var e evidence
	if !c.Contains(".,") {
		return e
	}
	words := 0
	for row := range c.Len() {
		cell := c.At(row)
		if !strings.ContainsAny(cell, ".,") {
			continue
		}
		_, point := spelled(cell, '.')
		_, comma := spelled(cell, ',')
		e.point, e.comma = e.point || point && !comma, e.comma || comma && !point
		e.commas = e.commas || (point || comma) && strings.Contains(cell, ",")
		switch {
		case point && comma && e.unclear == 0:
			e.unclear = row + 1
		case !point && !comma:
			words++
		}
		if 2*words > c.Len() {
			return evidence{}
		}
	}
	return e
}

// fileEvidence costs little when no number holds a comma.
func (f *Frame) fileEvidence() evidence {
	f.weighing.Do(func() {
		for _, withCommas := range []bool{true, false} {
			for _, c := range f.Columns {
				if c.Contains(",") == withCommas && (withCommas || f.marks.commas) {
					e := weigh(c)
					f.marks.point, f.marks.comma, f.marks.commas = f.marks.point || e.point, f.marks.comma || e.comma, f.marks.commas || e.commas
				}
			}
		}
		if !f.marks.commas {
			f.marks.point = f.delimiter != ';' && f.delimiter != '\t' || slices.ContainsFunc(f.Columns, provesPoint)
		}
	})
	return f.marks
}

// decimalMark settles cells such as 1,234 by the rest of their column, then of the file.
func (f *Frame) decimalMark(c *Column, notes *text.Notes) (byte, error) {
	if f.decimal != 0 {
		return f.decimal, nil
	}
	file, typed := f.fileEvidence(), f.delimiter == 0
	if !file.commas && !file.point {
		return '.', f.queryPoints(c, notes)
	}
	if !file.commas || typed && !c.Contains(",") {
		return '.', nil
	}
	column := weigh(c)
	switch {
	case column.mark() != 0 && (column.unclear == 0 || !typed):
		return column.mark(), nil
	case column.unclear == 0:
		return '.', nil
	}
	cell := c.At(column.unclear - 1)
	if mark := file.mark(); mark != 0 && !typed {
		if v, _ := spelled(cell, mark); strings.IndexByte(cell, mark) < 0 {
			notes.Warn("%s in column %q was read as %v, since the file's decimal mark is %q; if that is wrong, correct the column", Quote(cell), c.Name, v, mark)
		}
		return mark, nil
	}
	return 0, f.unclearMark(c, column.unclear-1)
}

func (f *Frame) unclearMark(c *Column, row int) *fault.Error {
	return fault.New("%s could hold a decimal mark or a thousands separator", Quote(c.At(row))).At(f.Place(row, c)).
		Fix("say which with `decimal: comma` or `decimal: point`")
}

// queryPoints questions a file whose every point could separate thousands, as
// in 643.994. Semicolons suggest that they do; tabs leave it possible.
func (f *Frame) queryPoints(c *Column, notes *text.Notes) error {
	switch row := weigh(c).unclear - 1; {
	case row >= 0 && f.delimiter == ';':
		return f.unclearMark(c, row)
	case row >= 0:
		notes.Warn("%s in column %q was read with a decimal point; confirm that with `decimal: point`, or set `decimal: comma` if it separates thousands", Quote(c.At(row)), c.Name)
	}
	return nil
}

func provesPoint(c *Column) bool {
	if !c.Contains(".") {
		return false
	}
	for row := range c.Len() {
		if cell := c.At(row); strings.IndexByte(cell, '.') >= 0 {
			if _, ok := Number(cell); ok && !grouped[','].MatchString(cell) {
				return true
			}
		}
	}
	return false
}
