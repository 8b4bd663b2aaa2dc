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
	"understory/internal/projection"
)

// How many names a note spells out: where each may need attention, and as examples.
const mostListed, fewListed = 50, 8

// describe says what the table holds, for `check` to print.
func describe(t *records, as string, notes *text.Notes) {
	nouns := strings.Replace(as, asTable, "rows", 1)
	if t.hasPoints() {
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
		notes.Say("and %s", plural(listed-mostListed, "more columns"))
	}
	if origin := t.Attributes[originAttribute]; origin != "" {
		notes.Say("time was read from dates, and counts days from %s UTC", origin)
	}
	describeLoci(t, as, notes)
}

func describePoints(t *records, nouns string, notes *text.Notes) {
	points := t.points()
	var unplaced []int
	for row, p := range points {
		if !p.Finite() {
			unplaced = append(unplaced, row)
		}
	}
	if len(unplaced) == len(points) {
		notes.Warn("%s, none with coordinates", plural(len(points), nouns))
		return
	}
	notes.Say("%s; %s", plural(len(points), nouns), extent(projection.Bounds(points), t.Column(x).Unit))
	if len(unplaced) > 0 {
		notes.Say("without coordinates, %s: %s", plural(len(unplaced), nouns), t.list(unplaced))
	}
	repeats := duplicates(len(points), func(row int) (uint64, bool) {
		return mix(mix(0, math.Float64bits(points[row].X)), math.Float64bits(points[row].Y)), points[row].Finite()
	})
	if len(repeats) > 0 {
		notes.Say("duplicate coordinates: %s", t.listRepeats(repeats))
	}
}

// duplicates pairs each row whose hash an earlier row has with the first such.
// A chance collision could only add to a note, and is unlikely below a billion rows.
func duplicates(rows int, hash func(row int) (uint64, bool)) (repeats [][2]int) {
	items := make([]keyed, 0, rows)
	for row := range rows {
		if key, ok := hash(row); ok {
			items = append(items, keyed{key, row})
		}
	}
	sortKeyed(items, make([]keyed, len(items)), func(tied []keyed) {
		for _, item := range tied[1:] {
			repeats = append(repeats, [2]int{item.row, tied[0].row})
		}
	})
	slices.SortFunc(repeats, func(a, b [2]int) int { return a[0] - b[0] })
	return repeats
}

func mix(hash, value uint64) uint64 {
	hash = (hash ^ value) * 0x9e3779b97f4a7c15
	hash = (hash ^ hash>>32) * 0xd6e8feb86659fd93
	return hash ^ hash>>32
}

// name gives a row's id or, failing that, its line.
func (t *records) name(row int) string {
	if ids := t.Column(id); ids != nil {
		return strconv.Quote(ids.Text(row))
	}
	return "line " + strconv.Itoa(int(t.lines[0][row]))
}

func (t *records) list(rows []int) string { return listFirst(rows, fewListed, t.name) }

func (t *records) listRepeats(repeats [][2]int) string {
	return plural(len(repeats), "repeats") + ", " + listFirst(repeats, fewListed, func(pair [2]int) string { return t.name(pair[0]) + " of " + t.name(pair[1]) })
}

func listAll(names []string) string { return listFirst(names, mostListed, strconv.Quote) }

func listFirst[T any](items []T, most int, spell func(T) string) string {
	spelled := make([]string, min(len(items), most))
	for i := range spelled {
		spelled[i] = spell(items[i])
	}
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(spelled, ", "), len(items)-most)
	}
	return strings.Join(spelled, ", ")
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
