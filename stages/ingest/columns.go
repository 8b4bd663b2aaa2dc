package ingest

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"understory/formats/gis"
	"understory/formats/sheet"
	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/parallel"
)

const (
	// originAttribute marks a table whose time was read from dates, and names its day 0.
	originAttribute = "time_origin"
	secondsInDay    = 86400
)

// addColumns converts every column that holds no locus.
func (r *reading) addColumns(t *records, taken nameSet) error {
	columns := r.plainColumns()
	for _, name := range slices.Sorted(maps.Keys(r.Missing.ByColumn)) {
		if c, err := r.need(name); err != nil {
			return err
		} else if !slices.Contains(columns, c) {
			return fault.New("%q is a locus, which takes no codes of its own", name).Setting("missing").Fix("list its codes for all loci, as in `missing: [0]`, or use `recode: {%s: {0: NA}}`", name)
		}
	}
	for _, c := range columns {
		if r.names[c] != "" {
			taken.claim(r.names[c])
		}
	}
	columns = slices.DeleteFunc(columns, func(c *sheet.Column) bool {
		return r.names[c] == "" && c.Name == "" && (c.Empty() || c.Field == 1 && numbersRows(c))
	})
	t.Columns = make([]*table.Column, len(columns))
	said, errs := make([]text.Notes, len(columns)), make([]error, len(columns))
	parallel.Columns(len(columns), r.Rows(), func(k int) {
		own := *r
		own.notes = &said[k]
		t.Columns[k], errs[k] = own.convert(columns[k])
	})
	for k, c := range columns {
		if errs[k] != nil {
			return errs[k]
		}
		converted := t.Columns[k]
		if converted.Unit != "" { // only dates have one yet
			t.Set(originAttribute, "1970-01-01")
		}
		name, unit := r.heading(c, taken)
		converted.Name, converted.Unit = name, cmp.Or(converted.Unit, unit)
		t.layout.Origins[name] = origin{Field: c.Field, Heading: c.Name}
		*r.notes = append(*r.notes, said[k]...)
	}
	return nil
}

func (r *reading) heading(c *sheet.Column, taken nameSet) (name, unit string) {
	name, unit = gis.SplitUnit(c.Name)
	if !sheet.IsUnit(unit) {
		name, unit = c.Name, ""
	}
	if unit = cmp.Or(unit, c.Unit); r.names[c] != "" {
		if sheet.Key(name) != sheet.Key(r.names[c]) && c.Name != "" {
			r.notes.Say("%s is the column %q", r.names[c], c.Name)
		}
		return r.names[c], unit
	}
	wanted := cmp.Or(name, "column"+strconv.Itoa(c.Field))
	if name = taken.claim(wanted); name != wanted && (!r.noID || !strings.EqualFold(wanted, id)) {
		r.notes.Warn("the name %q is taken, so column %d is called %q", wanted, c.Field, name)
	}
	return name, unit
}

// missingIn gives a column's codes for missing. Beside loci, 0 is a code for
// them alone; and no code for loci ever blanks a coordinate or a time.
func (r *reading) missingIn(c *sheet.Column) sheet.Missing {
	var own []string
	for _, name := range slices.Sorted(maps.Keys(r.Missing.ByColumn)) {
		if named, _ := r.need(name); named == c { // addColumns reports an unknown name
			own = append(own, r.Missing.ByColumn[name]...)
		}
	}
	shared := slices.DeleteFunc(slices.Clone(r.Missing.Codes), func(code string) bool {
		v, numeric := sheet.Number(code)
		hasRole, hasLoci := slices.Contains(roles, r.names[c]), len(r.Markers) > 0
		return numeric && (v == 0 && (hasRole || hasLoci) || hasRole && hasLoci && v >= -9)
	})
	return sheet.NewMissing(append(own, shared...)...)
}

func (r *reading) convert(c *sheet.Column) (*table.Column, error) {
	name, missing := c.Name, r.missingIn(c)
	switch role := r.names[c]; {
	case role == id:
		return textColumn(name, c, func(cell string) bool { return cell == "" || cell == "NA" }), nil
	case role == x || role == y:
		values, err := r.Coordinates(c, missing, r.notes)
		return table.Floats(name, values), err
	case role == timeName && (holdsDates(c, missing) || c.HoldsCompactDates(missing)):
		return r.days(c, missing)
	case role == timeName:
		values, err := r.OnlyNumbers(c, missing, r.notes)
		return table.Floats(name, values), err
	case holdsDates(c, missing):
		if dates, err := r.Frame.Dates(c, missing, r.Dates); err == nil {
			texts := make([]string, len(dates))
			for row, date := range dates {
				texts[row] = sheet.FormatDate(date)
			}
			return table.Texts(name, texts), nil
		}
	case !holdsCodes(c):
		return r.numbersOrWords(c, name, missing)
	}
	return textColumn(name, c, missing.Has), nil
}

func textColumn(name string, c *sheet.Column, isMissing func(string) bool) *table.Column {
	const few = 256
	texts, seen := make([]string, c.Len()), map[string]string{} // repeated words share one copy, which stays in the processor's cache
	for row := range texts {
		cell, known := c.At(row), false
		if len(seen) < few {
			texts[row], known = seen[cell]
		}
		if !known && !isMissing(cell) {
			texts[row] = cell
		}
		if !known && len(seen) < few {
			seen[cell] = texts[row]
		}
	}
	return table.Texts(name, texts)
}

// numbersOrWords keeps a column with any word in it as text. If it is mostly
// numbers those are respelled, so that a later stage objects to the right cell.
func (r *reading) numbersOrWords(c *sheet.Column, name string, missing sheet.Missing) (*table.Column, error) {
	n, err := r.Numbers(c, missing, r.notes)
	if err != nil {
		return nil, err
	}
	numbers := table.Floats(name, n.Values)
	if n.Bad == 0 {
		querySentinels(numbers, r.notes)
		return numbers, nil
	}
	words := textColumn(name, c, missing.Has)
	if n.Good > n.Bad {
		for row, v := range n.Values {
			if !math.IsNaN(v) {
				words.Texts[row] = numbers.Text(row)
			}
		}
		r.notes.Say("column %q is kept as text, since %s on line %d is not a number (%d such in all)", c.Name, sheet.Quote(c.At(n.FirstBad)), r.Lines[n.FirstBad], n.Bad)
	}
	return words, nil
}

// querySentinels asks about a code such as -999 that lies far below a column's other values.
func querySentinels(c *table.Column, notes *text.Notes) {
	lowest, next := math.Inf(1), math.Inf(1)
	for _, v := range c.Floats {
		if v < lowest {
			lowest, next = v, lowest
		} else if v > lowest && v < next {
			next = v
		}
	}
	isCode := lowest < -1e30 || slices.Contains([]float64{-99, -999, -9999, -99999, -99.9, -999.9, -32768}, lowest)
	if isCode && next > lowest/2 || lowest == -9 && next >= 0 {
		notes.Warn("column %q holds %v, which was read as a number; if it stands for a missing value, set `missing: %[2]v`", c.Name, lowest)
	}
}

// holdsCodes recognises digits that a number would spoil: 007, or more than a float holds.
func holdsCodes(c *sheet.Column) bool {
	const exactDigits = 15
	if c.Contains(".,") {
		return false
	}
	for row := range c.Len() {
		if cell := c.At(row); len(cell) > 1 && cell[0]-'0' < 10 && cell[1]-'0' < 10 && (cell[0] == '0' || len(cell) > exactDigits) {
			return true
		}
	}
	return false
}

func holdsDates(c *sheet.Column, missing sheet.Missing) bool {
	for row := range c.Len() {
		if cell := c.At(row); !missing.Has(cell) {
			return sheet.IsDate(cell)
		}
	}
	return false
}

// days counts from 1970-01-01 UTC.
func (r *reading) days(c *sheet.Column, missing sheet.Missing) (*table.Column, error) {
	dates, err := r.Frame.Dates(c, missing, r.Dates)
	days := make([]float64, len(dates))
	for row, date := range dates {
		if days[row] = (float64(date.Unix()) + float64(date.Nanosecond())/1e9) / secondsInDay; date.IsZero() {
			days[row] = math.NaN()
		}
	}
	return table.Floats(timeName, days).In("days"), err
}
