package table

import (
	"math"
	"strconv"

	"understory/internal/slice"
)

// Type says which slice of a Column holds its values.
type Type string

// The column types. NaN and the empty string mean missing, and are stored as
// Parquet nulls; Int and Bool columns have no missing values.
const (
	Float    Type = "float"
	Int      Type = "int"
	Bool     Type = "bool"
	Text     Type = "text"
	Category Type = "category" // text with few distinct values, at two bytes a row
)

// Role marks columns that stages select without knowing their names.
type Role string

// Locus marks a Category column of genotype calls.
const Locus Role = "locus"

// Column is one variable of a table.
type Column struct {
	Name string
	Type Type
	Unit string
	Role Role

	Floats []float64
	Ints   []int64
	Bools  []bool
	Texts  []string
	Codes  []uint16 // indices into Levels, whose order carries no meaning
	Levels []string
}

// Floats returns a Float column that shares values.
func Floats(name string, values []float64) *Column {
	return &Column{Name: name, Type: Float, Floats: values}
}

// Ints returns an Int column.
func Ints[T ~int | ~int32 | ~int64](name string, values []T) *Column {
	wide := make([]int64, len(values))
	for i, v := range values {
		wide[i] = int64(v)
	}
	return &Column{Name: name, Type: Int, Ints: wide}
}

// Bools returns a Bool column that shares values.
func Bools(name string, values []bool) *Column {
	return &Column{Name: name, Type: Bool, Bools: values}
}

// Texts returns a Text column that shares values.
func Texts(name string, values []string) *Column {
	return &Column{Name: name, Type: Text, Texts: values}
}

// Categories returns a Category column that shares codes and levels.
func Categories(name string, codes []uint16, levels []string) *Column {
	return &Column{Name: name, Type: Category, Codes: codes, Levels: levels}
}

// In sets the column's unit, and returns c.
func (c *Column) In(unit string) *Column {
	c.Unit = unit
	return c
}

// Len counts the rows.
func (c *Column) Len() int {
	switch c.Type {
	case Float:
		return len(c.Floats)
	case Int:
		return len(c.Ints)
	case Bool:
		return len(c.Bools)
	case Category:
		return len(c.Codes)
	default:
		return len(c.Texts)
	}
}

// Numeric reports whether the column holds numbers.
func (c *Column) Numeric() bool { return c.Type == Float || c.Type == Int }

// Missing reports whether a row has no value.
func (c *Column) Missing(row int) bool {
	switch c.Type {
	case Float:
		return math.IsNaN(c.Floats[row])
	case Int, Bool:
		return false
	default:
		return c.Text(row) == ""
	}
}

// Text spells a row's value, exactly enough to read it back; a missing one is empty.
func (c *Column) Text(row int) string {
	switch c.Type {
	case Float:
		return formatFloat(c.Floats[row])
	case Int:
		return strconv.FormatInt(c.Ints[row], 10)
	case Bool:
		return strconv.FormatBool(c.Bools[row])
	case Category:
		return c.Levels[c.Codes[row]]
	default:
		return c.Texts[row]
	}
}

// Number returns a row's value, or NaN if it is missing or the column is not Numeric.
func (c *Column) Number(row int) float64 {
	switch c.Type {
	case Float:
		return c.Floats[row]
	case Int:
		return float64(c.Ints[row])
	default:
		return math.NaN()
	}
}

// Take returns a copy that holds the given rows, in the given order.
func (c *Column) Take(rows []int) *Column {
	taken := *c
	taken.Floats, taken.Ints, taken.Bools = slice.Take(c.Floats, rows), slice.Take(c.Ints, rows), slice.Take(c.Bools, rows)
	taken.Texts, taken.Codes = slice.Take(c.Texts, rows), slice.Take(c.Codes, rows)
	return &taken
}

// formatFloat avoids exponents at the sizes of coordinates and counts.
func formatFloat(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return ""
	case size != 0 && (size < 1e-5 || size >= 1e15):
		return strconv.FormatFloat(v, 'g', -1, 64)
	default:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
}
