// Package tabulate makes the columns of a table from a model's rows.
package tabulate

import (
	"understory/formats/table"
	"understory/internal/slice"
)

// Floats makes a column of one number from each row.
func Floats[Row any](name string, rows []Row, value func(Row) float64) *table.Column {
	return table.Floats(name, slice.Map(rows, value))
}

// Texts makes a column of one text from each row.
func Texts[Row any](name string, rows []Row, text func(Row) string) *table.Column {
	return table.Texts(name, slice.Map(rows, text))
}
