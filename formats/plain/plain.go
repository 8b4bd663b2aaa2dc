// Package plain writes tables as text: CSV, JSON, or aligned for people.
package plain

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"strconv"
	"strings"

	"understory/formats/table"
)

// WriteCSV writes t with a header row and missing values left empty. Text that
// a spreadsheet would run as a formula gets a leading apostrophe.
func WriteCSV(w io.Writer, t *table.Table) error {
	out := csv.NewWriter(w)
	record := t.Names()
	for i, name := range record {
		record[i] = inert(name)
	}
	if err := out.Write(record); err != nil {
		return err
	}
	for row := range t.Rows() {
		for i, c := range t.Columns {
			record[i] = c.Text(row)
			if !c.Numeric() {
				record[i] = inert(record[i])
			}
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func inert(text string) string {
	trimmed := strings.TrimLeft(text, " \t\r\n")
	if trimmed == "" || !strings.ContainsAny(trimmed[:1], "=+-@") {
		return text
	}
	if v, err := strconv.ParseFloat(text, 64); err == nil && !math.IsInf(v, 0) {
		return text
	}
	return "'" + text
}

// WriteJSON writes t as an array with one object a row. Missing values are
// null, and infinities, which JSON lacks, the strings "+Inf" and "-Inf".
func WriteJSON(w io.Writer, t *table.Table) error {
	out := bufio.NewWriter(w)
	object := JSONObjects(t)
	_, _ = out.WriteString("[") // Flush reports the first error
	for row := range t.Rows() {
		if row > 0 {
			_, _ = out.WriteString(",")
		}
		_, _ = out.WriteString("\n  " + object(row))
	}
	_, _ = out.WriteString("\n]\n")
	return out.Flush()
}

// JSONObjects returns a function that spells a row of t as WriteJSON does.
func JSONObjects(t *table.Table) func(row int) string {
	keys := t.Names()
	for i, name := range keys {
		keys[i] = quote(name) + ": "
	}
	fields := make([]string, len(keys))
	return func(row int) string {
		for i, c := range t.Columns {
			fields[i] = keys[i] + jsonValue(c, row)
		}
		return "{" + strings.Join(fields, ", ") + "}"
	}
}

func jsonValue(c *table.Column, row int) string {
	switch {
	case c.Missing(row):
		return "null"
	case c.Type == table.Bool, c.Numeric() && !math.IsInf(c.Number(row), 0):
		return c.Text(row)
	default:
		return quote(c.Text(row))
	}
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always encodes
	return string(quoted)
}
