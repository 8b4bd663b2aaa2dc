package sheet

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"understory/formats/text"
	"understory/internal/fault"
)

// Number reads a finite number as programs write it: -12.5 or 1.25e3.
func Number(cell string) (float64, bool) {
	if v, ok := shortDecimal(cell, '.'); ok {
		return v, true
	}
	if cell == "" || strings.Trim(cell, "0123456789+-.eE") != "" || strings.ContainsAny(cell, "xX_") {
		return 0, false
	}
	v, err := strconv.ParseFloat(cell, 64)
	return v + 0, err == nil // adding 0 turns −0 into 0
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// shortDecimal reads up to 15 digits. Both they and the power of ten are exact
// in a float64, so their quotient is correctly rounded.
func shortDecimal(cell string, mark byte) (float64, bool) {
	body := strings.TrimPrefix(cell, "-")
	if body == "" || len(body) >= len(powersOfTen) {
		return 0, false
	}
	var digits int64
	decimals := -1
	for i := range len(body) {
		switch c := body[i]; {
		case c-'0' < 10:
			digits = 10*digits + int64(c-'0')
		case c == mark && decimals < 0 && len(body) > 1:
			decimals = len(body) - 1 - i
		default:
			return 0, false
		}
	}
	if len(body) < len(cell) {
		digits = -digits
	}
	return float64(digits) / powersOfTen[max(decimals, 0)], true
}

var (
	typography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ")
	grouped    = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[+-]?[1-9]\d{0,2}((,\d{3})+|( \d{3})+)(\.\d*)?$`),
		',': regexp.MustCompile(`^[+-]?[1-9]\d{0,2}((\.\d{3})+|( \d{3})+)(,\d*)?$`),
	}
	ungroup = map[byte]*strings.Replacer{
		'.': strings.NewReplacer(",", "", " ", ""),
		',': strings.NewReplacer(".", "", " ", "", ",", "."),
	}
)

// spelled reads a number as people write it, given its decimal mark.
func spelled(cell string, mark byte) (float64, bool) {
	if v, ok := shortDecimal(cell, mark); ok {
		return v, true
	}
	if cell == "" || len(cell) > 400 || cell[0] > '9' && cell[0] < 0x80 {
		return 0, false
	}
	if v, ok := Number(cell); ok && mark == '.' {
		return v, true
	}
	cell = typography.Replace(width.Narrow.String(cell))
	if !grouped[mark].MatchString(cell) && strings.ContainsAny(cell, " "+string(otherMark(mark))) {
		return 0, false
	}
	return Number(ungroup[mark].Replace(cell))
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

func isNumber(cell string) bool {
	_, point := spelled(cell, '.')
	if point {
		return true
	}
	_, comma := spelled(cell, ',')
	return comma
}

// Numbers is a column read as numbers, as far as it could be.
type Numbers struct {
	Values   []float64 // NaN where missing or not a number
	Good     int
	Bad      int // cells that are neither numbers nor missing
	FirstBad int // the row of the first
}

// Numbers reads a column, and gives up early on one that is mostly words.
func (f *Frame) Numbers(c *Column, missing Missing, notes *text.Notes) (Numbers, error) {
	const manyWords = 100
	mark, err := f.decimalMark(c, notes)
	if err != nil {
		return Numbers{}, err
	}
	n := Numbers{Values: make([]float64, 0, min(c.Len(), 4*manyWords))}
	for row := range c.Len() {
		cell := c.At(row)
		v, ok := spelled(cell, mark)
		if !ok && cell != "" && f.decimal == 0 {
			v, ok = spelled(cell, otherMark(mark)) // it can be read only this way
		}
		switch {
		case ok && !missing.HasNumber(v):
			n.Good++
		case ok || missing.Has(cell):
			v = math.NaN()
		default:
			if n.Bad++; n.Bad == 1 {
				n.FirstBad = row
			}
			if v = math.NaN(); n.Bad > manyWords && n.Bad > n.Good {
				return n, nil
			}
		}
		if len(n.Values) == cap(n.Values) {
			n.Values = append(make([]float64, 0, c.Len()), n.Values...)
		}
		n.Values = append(n.Values, v)
	}
	return n, nil
}

// OnlyNumbers reads a column in which every cell must be a number or missing.
func (f *Frame) OnlyNumbers(c *Column, missing Missing, notes *text.Notes) ([]float64, error) {
	n, err := f.Numbers(c, missing, notes)
	if err == nil && n.Bad > 0 {
		err = fault.New("%s is not a number", Quote(c.At(n.FirstBad))).At(f.Place(n.FirstBad, c)).
			Fix("write a plain number such as -12.5, or list this text under `missing`")
	}
	return n.Values, err
}
