// Package table is the one in-memory form of every artefact: named, typed
// columns of equal length, with units and a coordinate reference system.
package table

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Table is a set of columns of equal length.
type Table struct {
	Columns []*Column
	CRS     string // "local", "EPSG:n", or empty
	// Attributes describe the table as a whole, such as a raster's grid. Every
	// task that reads any column depends on all of them.
	Attributes map[string]string
}

// New returns a table of the given columns.
func New(columns ...*Column) *Table { return &Table{Columns: columns} }

// Add appends columns, and returns t.
func (t *Table) Add(columns ...*Column) *Table {
	t.Columns = append(t.Columns, columns...)
	return t
}

// Set stores an attribute, and returns t.
func (t *Table) Set(attribute, value string) *Table {
	if t.Attributes == nil {
		t.Attributes = map[string]string{}
	}
	t.Attributes[attribute] = value
	return t
}

// Rows counts the rows.
func (t *Table) Rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return t.Columns[0].Len()
}

// Column returns the named column, or nil.
func (t *Table) Column(name string) *Column {
	for _, c := range t.Columns {
		if c.Name == name {
			return c
		}
	}
	return nil
}

// Find is Column for a name that a user typed: failing an exact match, it takes
// the first in another letter case.
func (t *Table) Find(name string) *Column {
	if i := Match(t.Names(), name); i >= 0 {
		return t.Columns[i]
	}
	return nil
}

// Match returns the position of the name that Find would choose, or -1.
func Match(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

// Names lists the columns in order.
func (t *Table) Names() []string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	return names
}

// Take returns a copy that holds the given rows, in the given order.
func (t *Table) Take(rows []int) *Table {
	taken := &Table{CRS: t.CRS, Attributes: maps.Clone(t.Attributes)}
	for _, c := range t.Columns {
		taken.Add(c.Take(rows))
	}
	return taken
}

// Validate reports a table that could not be stored faithfully.
func (t *Table) Validate() error {
	seen := make(map[string]bool, len(t.Columns))
	for _, c := range t.Columns {
		switch {
		case c.Name == "":
			return fmt.Errorf("a column has no name")
		case seen[c.Name]:
			return fmt.Errorf("two columns are named %q", c.Name)
		case c.Len() != t.Rows():
			return fmt.Errorf("column %q has %d rows, not %d", c.Name, c.Len(), t.Rows())
		}
		for _, code := range c.Codes {
			if int(code) >= len(c.Levels) {
				return fmt.Errorf("column %q has code %d but %d levels", c.Name, code, len(c.Levels))
			}
		}
		seen[c.Name] = true
	}
	return nil
}
