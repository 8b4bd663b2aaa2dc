package genetics

import (
	"regexp"
	"strings"

	"understory/formats/sheet"
)

var (
	copySuffix = regexp.MustCompile(`(?i)^(.+?)(?:[_. -]+(?:allele|al|a)?[_. ]?([1-4])|[_. -]*([a-d]))$`)
	// Two censuses of these make a pair of columns too.
	measurement = regexp.MustCompile(`(?i)(^|[_. ])(dbh|gbh|diam(eter)?|girth|height|ht|length|width|depth|area|size|mass|weight|age|year|date|count|cover|census|status|alive|plot|site|quadrat|utm|coord|parent|flowers|fruits|seeds|leaves|stems|score|rep)s?($|[_. ])`)
)

// splitCopy cuts "L1_2" or "L1b" into the locus and which copy it is, from 1.
// Any other name is copy 0 of itself.
func splitCopy(name string) (locus string, which int) {
	m := copySuffix.FindStringSubmatch(name)
	if m == nil {
		return name, 0
	}
	return m[1], 1 + max(strings.Index("1234", m[2])-4*len(m[3]), strings.Index("abcd", strings.ToLower(m[3]))-4*len(m[2]))
}

// findPairs groups columns by their headings: L_1 with L_2, La with Lb, L with
// L.1, or L with a next column that repeats its heading or has none.
func findPairs(columns []*sheet.Column) []Marker {
	type group struct {
		name   string
		copies [5]*sheet.Column // by splitCopy's number
	}
	groups := map[string]*group{}
	var order []*group
	put := func(name string, which int, c *sheet.Column) {
		key := strings.ToLower(name)
		if groups[key] == nil {
			groups[key] = &group{name: name}
			order = append(order, groups[key])
		}
		groups[key].copies[which] = c
	}
	var markers []Marker
	for k := 0; k < len(columns); k++ {
		c, run := columns[k], 1
		for c.Name != "" && k+run < len(columns) && continues(c, columns[k+run], run) {
			run++
		}
		if run > 1 {
			markers = append(markers, Marker{Name: c.Name, Columns: columns[k : k+run], style: paired})
			k += run - 1
			continue
		}
		put(c.Name, 0, c)
		if name, which := splitCopy(c.Name); which > 0 {
			put(name, which, c)
		}
	}
	for _, g := range order {
		m := Marker{Name: g.name, style: paired}
		for which, c := range g.copies {
			if c != nil && (which > 0 || g.copies[1] == nil || g.copies[2] == nil) {
				m.Columns = append(m.Columns, c)
			}
		}
		if len(m.Columns) > 1 && (g.copies[0] != nil || g.copies[1] != nil) {
			markers = append(markers, m)
		}
	}
	return markers
}

func continues(first, next *sheet.Column, offset int) bool {
	return next.Field == first.Field+offset && (next.Name == "" && !next.Empty() || strings.EqualFold(next.Name, first.Name))
}

// holdsAlleles reports whether nearly all cells are small integers, bases or single letters.
func (m Marker) holdsAlleles(missing sheet.Missing) bool {
	for _, c := range m.Columns {
		if !mostly(c, missing, 0.8, func(cell string) bool {
			v, ok := whole(cell)
			return ok && v < 10_000 || len(cell) == 1 || strings.Trim(cell, "ACGT") == ""
		}) {
			return false
		}
	}
	return !measurement.MatchString(m.Name)
}
