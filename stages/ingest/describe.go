package ingest

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
)

// mostListed is how many columns, loci or ids a note spells out.
const mostListed = 50

// describe says what the table holds, for `check` to print.
func describe(t *records, as string, notes *text.Notes) {
	nouns := strings.Replace(as, asTable, "rows", 1)
	if xs, ys := t.Column(x), t.Column(y); xs != nil && ys != nil && xs.Floats != nil && ys.Floats != nil {
		describePoints(t, nouns, notes)
	} else {
		notes.Say("%s, without coordinates", plural(t.Rows(), nouns))
	}
	listed := 0
	for _, c := range t.Columns {
		if c.Role != table.Locus && !slices.Contains([]string{id, x, y}, c.Name) {
			if listed++; listed <= mostListed {
				notes.Say("%s", describeColumn(c))
			}
		}
	}
	if listed > mostListed {
		notes.Say("and %s more", plural(listed-mostListed, "columns"))
	}
	if origin := t.Attributes[originAttribute]; origin != "" {
		notes.Say("time was read from dates, and counts days from %s UTC", origin)
	}
	describeLoci(t, as, notes)
}

func describePoints(t *records, nouns string, notes *text.Notes) {
	xs, ys := t.Column(x), t.Column(y)
	points := make([]geom.Point, t.Rows())
	var unplaced []int
	for row := range points {
		if points[row] = (geom.Point{X: xs.Floats[row], Y: ys.Floats[row]}); !points[row].Finite() {
			unplaced = append(unplaced, row)
		}
	}
	if len(unplaced) == len(points) {
		notes.Warn("%s, none with coordinates", plural(len(points), nouns))
		return
	}
	notes.Say("%s; %s", plural(len(points), nouns), extent(finiteBounds(points), xs.Unit))
	if len(unplaced) > 0 {
		notes.Say("without coordinates, %s: %s", plural(len(unplaced), nouns), t.list(unplaced))
	}
	repeats := duplicates(len(points), func(row int) (uint64, bool) {
		return mix(mix(0, math.Float64bits(points[row].X)), math.Float64bits(points[row].Y)), points[row].Finite()
	})
	if len(repeats) > 0 {
		notes.Say("duplicate coordinates in %s: %s", plural(len(repeats), nouns), t.list(repeats))
	}
}

// duplicates lists the rows whose hash an earlier row has. A chance collision
// could only add to a note, and is unlikely below a billion rows.
func duplicates(rows int, hash func(row int) (uint64, bool)) []int {
	items := make([]keyed, 0, rows)
	for row := range rows {
		if key, ok := hash(row); ok {
			items = append(items, keyed{key, row})
		}
	}
	var repeats []int
	sortKeyed(items, make([]keyed, len(items)), func(tied []keyed) { repeats = append(repeats, rowsOf(tied[1:])...) })
	slices.Sort(repeats)
	return repeats
}

func mix(hash, value uint64) uint64 {
	hash = (hash ^ value) * 0x9e3779b97f4a7c15
	hash = (hash ^ hash>>32) * 0xd6e8feb86659fd93
	return hash ^ hash>>32
}

// list names some rows by id or, failing that, by line.
func (t *records) list(rows []int) string {
	names := make([]string, len(rows))
	for i, row := range rows {
		if ids := t.Column(id); ids != nil {
			names[i] = ids.Text(row)
		} else {
			names[i] = "line " + strconv.Itoa(int(t.lines[0][row]))
		}
	}
	return fault.List(names)
}

func listAll(names []string) string {
	quoted := make([]string, min(len(names), mostListed))
	for i := range quoted {
		quoted[i] = strconv.Quote(names[i])
	}
	if len(names) > mostListed {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-mostListed)
	}
	return strings.Join(quoted, ", ")
}

func extent(b geom.Box, unit string) string {
	return fmt.Sprintf("x from %.8g to %.8g, y from %.8g to %.8g %s", b.Min.X, b.Max.X, b.Min.Y, b.Max.Y, unit)
}

func describeColumn(c *table.Column) string {
	missing, low, high, words := 0, math.Inf(1), math.Inf(-1), map[string]bool{}
	for _, v := range c.Floats {
		if math.IsNaN(v) {
			missing++
		} else {
			low, high = min(low, v), max(high, v)
		}
	}
	const manyWords = 1000
	for _, word := range c.Texts {
		if word == "" {
			missing++
		} else if len(words) <= manyWords {
			words[word] = true
		}
	}
	var summary string
	switch {
	case missing == c.Len():
		return c.Name + ": empty"
	case c.Numeric():
		summary = strings.TrimSpace(fmt.Sprintf("numbers from %.8g to %.8g %s", low, high, c.Unit))
	case len(words) > manyWords:
		summary = fmt.Sprintf("text, with over %d values", manyWords)
	default:
		summary = fmt.Sprintf("text, with %s: %s", plural(len(words), "values"), fault.List(distinct(slices.Collect(maps.Keys(words)))))
	}
	if missing > 0 {
		summary += fmt.Sprintf("; %d missing", missing)
	}
	return c.Name + ": " + summary
}
