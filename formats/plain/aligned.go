package plain

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"understory/formats/table"
)

// WriteAligned writes the first rows of t in columns, rounded for reading.
func WriteAligned(w io.Writer, t *table.Table, rows int) error {
	rows = min(rows, t.Rows())
	lines := make([][]string, rows+1)
	for _, c := range t.Columns {
		cells := cellsOf(c, rows)
		width := 0
		for _, cell := range cells {
			width = max(width, utf8.RuneCountInString(cell))
		}
		if !c.Numeric() {
			width = -width
		}
		for i, cell := range cells {
			lines[i] = append(lines[i], fmt.Sprintf("%*s", width, cell))
		}
	}
	for _, line := range lines {
		if _, err := fmt.Fprintln(w, strings.TrimRight(strings.Join(line, "  "), " ")); err != nil {
			return err
		}
	}
	return nil
}

func cellsOf(c *table.Column, rows int) []string {
	heading := c.Name
	if c.Unit != "" {
		heading += " (" + c.Unit + ")"
	}
	cells := []string{Printable(heading)}
	for row := range rows {
		if c.Type == table.Float && !c.Missing(row) {
			cells = append(cells, rounded(c.Floats[row]))
		} else {
			cells = append(cells, Printable(c.Text(row)))
		}
	}
	return cells
}

// rounded keeps four significant digits, and a decimal of large values such as coordinates.
func rounded(v float64) string {
	if size := math.Abs(v); size >= 1000 && size < 1e12 {
		return strings.TrimSuffix(strconv.FormatFloat(v, 'f', 1, 64), ".0")
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}

// Printable replaces control characters, so that users' text cannot drive a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
