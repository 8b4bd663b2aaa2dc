package sheet

import (
	"slices"
	"strings"
)

// Missing is the codes that stand for no value. They match whole cells, in any
// letter case, so 0 matches 0.0 but never 120. The zero value holds the usual ones.
type Missing struct {
	words   []string
	numbers []float64
}

var usuallyMissing = []string{"NA", "N/A", "#N/A", "<NA>", "NaN", "null", ".", "-", "?"}

// NewMissing adds codes to the usual ones.
func NewMissing(codes ...string) Missing {
	var m Missing
	for _, code := range codes {
		if v, ok := Number(code); ok {
			m.numbers = append(m.numbers, v)
		} else {
			m.words = append(m.words, strings.TrimSpace(code))
		}
	}
	return m
}

// Has reports whether a cell is empty or one of the codes.
func (m Missing) Has(cell string) bool {
	matches := func(word string) bool { return strings.EqualFold(word, cell) }
	if cell == "" || len(cell) <= len("null") && slices.ContainsFunc(usuallyMissing, matches) || slices.ContainsFunc(m.words, matches) {
		return true
	}
	if len(m.numbers) == 0 {
		return false
	}
	v, ok := Number(cell)
	return ok && m.HasNumber(v)
}

// HasNumber reports whether v is one of the codes.
func (m Missing) HasNumber(v float64) bool { return slices.Contains(m.numbers, v) }

// Except returns the codes less one number.
func (m Missing) Except(v float64) Missing {
	m.numbers = slices.DeleteFunc(slices.Clone(m.numbers), func(code float64) bool { return code == v })
	return m
}
