package ingest

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/genotype"
	"understory/internal/geom"
	"understory/internal/parallel"
)

// Columns that later stages know by name.
const id, x, y, timeName = "id", "x", "y", "time"

var roles = []string{id, x, y, timeName}

// records is a table that knows where each of its cells came from.
type records struct {
	*table.Table
	files  []string
	lines  [][]int32 // by file, then row; 0 for a row that a joined file lacks
	layout layout

	degrees  bool            // the headings of x and y say so
	numbered bool            // the ids are the rows' positions
	leftOut  map[string]bool // the ids that `keep` and `drop` removed
}

type layout struct {
	Headers []int             // the header's line, by file
	Origins map[string]origin // by column
}

type origin struct {
	File, Field int
	Heading     string
}

func (t *records) at(row int, column string) fault.Place {
	return t.layout.locate(t.files, row, column, func(file int) int { return int(t.lines[file][row]) })
}

func (l layout) locate(files []string, row int, column string, line func(file int) int) fault.Place {
	from, known := l.Origins[column]
	if !known {
		names := slices.Sorted(maps.Keys(l.Origins))
		if i := table.Match(names, column); i >= 0 {
			from = l.Origins[names[i]]
		}
	}
	switch {
	case from.File >= min(len(l.Headers), len(files)):
		return fault.Place{File: files[0]}
	case row < 0:
		return fault.Place{File: files[from.File], Line: l.Headers[from.File], Column: from.Field, Field: from.Heading}
	case line(from.File) == 0:
		return fault.Place{File: files[0], Line: line(0)}
	}
	return fault.Place{File: files[from.File], Line: line(from.File), Column: from.Field, Field: from.Heading}
}

const layoutAttribute = "layout"

// linesTable holds all that Locate needs but the paths, which stay out of the cache.
func (t *records) linesTable() *table.Table {
	lines := table.New()
	for file := range t.lines {
		lines.Add(table.Ints(fileRole(file), t.lines[file]))
	}
	encoded, _ := json.Marshal(t.layout) // numbers and names always encode
	return lines.Set(layoutAttribute, string(encoded))
}

// Locate implements stage.Locator.
func (s *settings) Locate(lines *table.Table, row int, column string) fault.Place {
	var l layout
	if json.Unmarshal([]byte(lines.Attributes[layoutAttribute]), &l) != nil || row >= lines.Rows() {
		return fault.Place{File: string(s.File)}
	}
	return l.locate(s.paths(), row, column, func(file int) int { return int(lines.Columns[file].Ints[row]) })
}

func (t *records) hasPoints() bool {
	xs, ys := t.Column(x), t.Column(y)
	return xs != nil && ys != nil && xs.Numeric() && ys.Numeric()
}

func (t *records) points() []geom.Point {
	xs, ys, points := t.Column(x).Floats, t.Column(y).Floats, make([]geom.Point, t.Rows())
	for row := range points {
		points[row] = geom.Point{X: xs[row], Y: ys[row]}
	}
	return points
}

// take keeps the given rows, in that order.
func (t *records) take(rows []int) {
	parallel.Columns(len(t.Columns), len(rows), func(k int) {
		if t.Columns[k] = t.Columns[k].Take(rows); t.Columns[k].Name == id {
			pack(t.Columns[k].Texts)
		}
	})
	for file, lines := range t.lines {
		t.lines[file] = make([]int32, len(rows))
		for i, row := range rows {
			t.lines[file][i] = lines[row]
		}
	}
}

// arrange puts id, x, y and time first, then the other columns and the loci, each by name.
func (t *records) arrange() {
	rank := func(c *table.Column) int {
		if c.Role == table.Locus {
			return len(roles) + 1
		}
		if i := slices.Index(roles, c.Name); i >= 0 {
			return i
		}
		return len(roles)
	}
	slices.SortStableFunc(t.Columns, func(a, b *table.Column) int {
		return cmp.Or(rank(a)-rank(b), genotype.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)))
	})
}

// sortByID also refuses ids that are missing or repeated, if they must be unique.
func (t *records) sortByID(unique bool) error {
	if t.Column(id) == nil || !unique {
		return nil
	}
	if row := slices.Index(t.Column(id).Texts, ""); row >= 0 {
		return fault.New("this row has no id").At(t.at(row, id)).Fix("fill it in, or remove the row")
	}
	if ascending(t.Column(id).Texts) {
		return nil
	}
	t.take(naturalOrder(t.Column(id).Texts))
	ids := t.Column(id).Texts
	var repeated []string
	first := 0
	for row := 1; row < len(ids); row++ {
		if ids[row] == ids[row-1] {
			first, repeated = cmp.Or(first, row), append(repeated, ids[row])
		}
	}
	if first == 0 {
		return nil
	}
	mistake := fault.New("duplicate id %q: it is also on line %d", ids[first], t.lines[0][first-1]).At(t.at(first, id))
	if repeated = slices.Compact(repeated); len(repeated) > 1 {
		mistake.Problem += "; " + plural(len(repeated), "ids") + " repeat: " + fault.List(repeated)
	}
	return mistake.Fix("give each row its own id, or remove the repeat; `columns: {id: A+B}` makes an id from two columns, and `{id: none}` does without")
}

// sortByValue orders rows by id, time, x and y, then by the other columns in
// the order of their names. Rows that tie throughout are interchangeable.
func (t *records) sortByValue() {
	leading := []string{y, x, timeName, id}
	keys := slices.SortedFunc(slices.Values(t.Columns), func(a, b *table.Column) int {
		return cmp.Or(slices.Index(leading, b.Name)-slices.Index(leading, a.Name), strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)))
	})
	if order := valueOrder(keys, t.Rows()); !slices.IsSorted(order) {
		t.take(order)
	}
}
