package ingest

import (
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/parallel"
	"understory/internal/projection"
)

// How many names a note spells out: where each may need attention, and as examples.
const mostListed, fewListed = 50, 8

// describe says what the table holds, for `check` to print.
func describe(t *records, as string, notes *text.Notes) {
	parts := []func(*records, string, *text.Notes){describePoints, describeColumns, describeLoci}
	said := make([]text.Notes, len(parts))
	parallel.Columns(len(parts), t.Rows(), func(k int) { parts[k](t, as, &said[k]) })
	*notes = append(*notes, slices.Concat(said...)...)
}

func describeColumns(t *records, _ string, notes *text.Notes) {
	listed := 0
	for _, c := range t.Columns {
		if c.Role != table.Locus && !slices.Contains([]string{id, x, y}, c.Name) {
			if listed++; listed <= mostListed {
				notes.Say("%s", describeColumn(c))
			}
			queryTwins(c, notes)
		}
	}
	if listed > mostListed {
		notes.Say("and %s", plural(listed-mostListed, "more columns"))
	}
	if origin := t.Attributes[originAttribute]; origin != "" {
		notes.Say("time was read from dates, and counts days from %s UTC", origin)
	}
}

func describePoints(t *records, as string, notes *text.Notes) {
	nouns := strings.Replace(as, asTable, "rows", 1)
	if !t.hasPoints() {
		notes.Say("%s, without coordinates", plural(t.Rows(), nouns))
		return
	}
	xs, ys := t.Column(x), t.Column(y)
	hashes, bounds := make([]uint64, t.Rows()), projection.Bounds(nil)
	var unplaced []int
	for row := range hashes {
		if p := (geom.Point{X: xs.Floats[row], Y: ys.Floats[row]}); p.Finite() {
			hashes[row], bounds = mix(mix(1, math.Float64bits(p.X)), math.Float64bits(p.Y)), projection.Extend(bounds, p)
		} else {
			unplaced = append(unplaced, row)
		}
	}
	if len(unplaced) == t.Rows() {
		notes.Warn("%s, none with coordinates", plural(t.Rows(), nouns))
		return
	}
	notes.Say("%s; %s", plural(t.Rows(), nouns), extent(bounds, xs.Unit))
	if len(unplaced) > 0 {
		notes.Say("without coordinates, %s: %s", plural(len(unplaced), nouns), t.list(unplaced))
	}
	if repeats := duplicates(hashes); len(repeats) > 0 {
		notes.Say("duplicate coordinates: %s", t.listRepeats(repeats))
	}
}

// duplicates pairs each row whose hash an earlier row has with the first such.
// A chance collision could only add to a note, and is unlikely below a billion rows.
// Rows with the hash 0 are passed over.
func duplicates(hashes []uint64) (repeats [][2]int) {
	slots := make([]int32, 2<<bits.Len(uint(len(hashes)))) // each 1 + a row
	last := uint64(len(slots) - 1)
	for row, hash := range hashes {
		at := hash & last
		for slots[at] != 0 && hashes[slots[at]-1] != hash {
			at = (at + 1) & last
		}
		if slots[at] != 0 {
			repeats = append(repeats, [2]int{row, int(slots[at] - 1)})
		} else if hash != 0 {
			slots[at] = int32(row + 1)
		}
	}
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
		} else if v < low || v > high {
			low, high = min(low, v), max(high, v)
		}
	}
	const manyWords = 1000
	for _, word := range c.Texts {
		if word == "" {
			missing++
		} else if len(words) <= manyWords && !words[word] {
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
