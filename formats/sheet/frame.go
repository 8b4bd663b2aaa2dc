package sheet

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"understory/internal/fault"
)

// Frame is a table whose cells are still text. Its columns may be interpreted concurrently.
type Frame struct {
	File    string
	Header  int     // the line that names the columns
	Lines   []int32 // the line of each row
	Columns []*Column
	CRS     string // if the file declares one

	decimal   byte // declared by the user
	delimiter byte // 0 if numbers come from a program, not from its display
	marks     evidence
	weighing  sync.Once
}

// Column is the cells under one heading, which may be empty or repeated.
type Column struct {
	Name  string
	Field int // its position in the file, from 1
	Unit  string

	text []byte // only ever appended to, so At can share it
	ends []uint32
}

// Append adds a cell.
func (c *Column) Append(cell string) {
	c.text = append(c.text, cell...)
	c.ends = append(c.ends, uint32(len(c.text)))
}

// Len counts the cells.
func (c *Column) Len() int { return len(c.ends) }

// At returns a cell, without copying it.
func (c *Column) At(row int) string {
	start := uint32(0)
	if row > 0 {
		start = c.ends[row-1]
	}
	cell := c.text[start:c.ends[row]]
	return unsafe.String(unsafe.SliceData(cell), len(cell))
}

// Empty reports whether no cell is filled.
func (c *Column) Empty() bool { return len(c.text) == 0 }

// Contains reports whether any cell holds any of the given ASCII letters.
func (c *Column) Contains(letters string) bool {
	all := unsafe.String(unsafe.SliceData(c.text), len(c.text))
	return slices.ContainsFunc([]byte(letters), func(letter byte) bool { return strings.IndexByte(all, letter) >= 0 })
}

// NewFrame starts a frame with the given headings.
func (s *Source) NewFrame(header Row) *Frame {
	f := &Frame{File: s.File, Header: header.Line, CRS: s.crs, decimal: s.options.Decimal, delimiter: s.delimiter}
	for k, name := range header.Cells {
		c := &Column{Name: strings.Join(strings.Fields(name), " "), Field: k + 1}
		if k < len(s.units) {
			c.Unit = s.units[k]
		}
		f.Columns = append(f.Columns, c)
	}
	return f
}

// Append adds a row, which is padded or cut to the frame's width.
func (f *Frame) Append(row Row) {
	f.Lines = append(f.Lines, int32(row.Line))
	for k, c := range f.Columns {
		if k < len(row.Cells) {
			c.Append(row.Cells[k])
		} else {
			c.Append("")
		}
	}
}

// reserve makes room for so many times the present content.
func (f *Frame) reserve(times float64) {
	rows := int(times * float64(f.Rows()))
	f.Lines = slices.Grow(f.Lines, rows)
	for _, c := range f.Columns {
		c.text, c.ends = slices.Grow(c.text, int(times*float64(len(c.text)))), slices.Grow(c.ends, rows)
	}
}

// Rows counts the rows.
func (f *Frame) Rows() int { return len(f.Lines) }

// Keep drops all but the given rows, which must be in increasing order.
func (f *Frame) Keep(rows []int) {
	for _, c := range f.Columns {
		kept := Column{Name: c.Name, Field: c.Field, Unit: c.Unit}
		for _, row := range rows {
			kept.Append(c.At(row))
		}
		*c = kept
	}
	for i, row := range rows {
		f.Lines[i] = f.Lines[row]
	}
	f.Lines = f.Lines[:len(rows)]
}

// Place locates a cell or, for a negative row, the column's heading.
func (f *Frame) Place(row int, c *Column) fault.Place {
	line := f.Header
	if row >= 0 {
		line = int(f.Lines[row])
	}
	return fault.Place{File: f.File, Line: line, Column: c.Field, Field: c.Name}
}

// Names lists the headings that are not empty.
func (f *Frame) Names() []string {
	var names []string
	for _, c := range f.Columns {
		if c.Name != "" {
			names = append(names, c.Name)
		}
	}
	return names
}

// Find returns the column of that name or, failing that, of that Key; or nil.
// Two equally good columns are an error.
func (f *Frame) Find(name string) (*Column, error) {
	for _, fold := range []func(string) string{strings.TrimSpace, strings.ToLower, Key} {
		var found *Column
		wanted := fold(name)
		for _, c := range f.Columns {
			if wanted == "" || fold(c.Name) != wanted {
				continue
			}
			if found != nil {
				return nil, fault.New("columns %d and %d are both named %q", found.Field, c.Field, name).
					At(f.Place(-1, c)).Fix("rename one of them")
			}
			found = c
		}
		if found != nil {
			return found, nil
		}
	}
	return nil, nil
}

// Need is Find for a column that must be there.
func (f *Frame) Need(name string) (*Column, error) {
	c, err := f.Find(name)
	if c == nil && err == nil {
		err = fault.New("there is no column %q", name).At(fault.Place{File: f.File, Line: f.Header}).Fix("%s", fault.Choose(name, f.Names()))
	}
	return c, err
}

// Quote shows a cell in a message, cutting a long one short.
func Quote(cell string) string {
	const longest = 40
	if len(cell) > longest {
		return fmt.Sprintf("%q…", strings.ToValidUTF8(cell[:longest], ""))
	}
	return fmt.Sprintf("%q", cell)
}
