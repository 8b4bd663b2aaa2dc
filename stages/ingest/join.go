package ingest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
)

// apply adds another file's columns to t. Rows are matched by their key, never by position.
func (j join) apply(t *records, path, as string, notes *text.Notes) error {
	var own text.Notes
	file := len(t.files)
	defer func() {
		for _, note := range own {
			note.Text = fmt.Sprintf("joined file %d: %s", file, note.Text)
			*notes = append(*notes, note)
		}
	}()
	other, err := j.read(path, as, &own)
	if err != nil {
		return err
	}
	by := cmp.Or(j.By, id)
	matches, err := j.match(t, other, by, &own)
	if err != nil {
		return err
	}
	lines := make([]int32, len(matches))
	for row, match := range matches {
		if match >= 0 {
			lines[row] = other.lines[0][match]
		}
	}
	t.files, t.lines, t.layout.Headers = append(t.files, path), append(t.lines, lines), append(t.layout.Headers, other.layout.Headers[0])
	if t.Column(x) == nil && other.Column(x) != nil {
		t.CRS, t.degrees = other.CRS, other.degrees
	}
	if t.Column(timeName) == nil && other.Attributes[originAttribute] != "" {
		t.Set(originAttribute, other.Attributes[originAttribute])
	}
	return merge(t, other, other.key(by), matches, file, &own)
}

// key finds a column by its name, or by the heading that it had in the file.
func (t *records) key(name string) *table.Column {
	if c := t.Find(name); c != nil {
		return c
	}
	for _, c := range t.Columns {
		if strings.EqualFold(t.layout.Origins[c.Name].Heading, name) {
			return c
		}
	}
	return nil
}

// match gives the row of other for each row that t keeps, or -1.
func (j join) match(t, other *records, by string, notes *text.Notes) ([]int, error) {
	for _, side := range []*records{t, other} {
		if side.key(by) == nil {
			return nil, fault.New("there is no column %q to join by", by).At(side.at(-1, "")).
				Fix("say which it is, as in `columns: {%s: NAME}`; there are %s", by, fault.List(side.Names()))
		}
	}
	keys, otherKeys := t.key(by), other.key(by)
	rows := make(map[string]int, other.Rows())
	for row := range other.Rows() {
		key := otherKeys.Text(row)
		if first, repeated := rows[key]; repeated && key != "" {
			return nil, fault.New("duplicate %s %q: it is also on line %d", by, key, other.lines[0][first]).At(other.at(row, otherKeys.Name)).
				Fix("keep one row for each in a file that is joined")
		}
		rows[key] = row
	}
	matches, used := make([]int, t.Rows()), make([]bool, other.Rows())
	var lacking []string
	var kept []int
	for row := range matches {
		if match, found := rows[keys.Text(row)]; found && !keys.Missing(row) {
			matches[row], used[match], kept = match, true, append(kept, row)
		} else {
			matches[row], lacking = -1, append(lacking, keys.Text(row))
		}
	}
	if len(kept) == 0 || len(lacking) > 0 && j.Unmatched == "refuse" {
		return nil, fault.New("%d of %s have no match by %s in the joined file: %s", len(lacking), plural(t.Rows(), "rows"), by, fault.List(distinct(lacking))).
			At(t.at(slices.Index(matches, -1), keys.Name)).Fix("spell them alike in both files; the joined one has such as %q", otherKeys.Text(0))
	}
	if t.numbered && keys.Name == id || other.numbered && otherKeys.Name == id {
		notes.Warn("one file does not name its individuals, so their positions in it were matched with the other's ids; check that those count in the same order")
	}
	reportUnused(t, otherKeys, used, notes)
	report := notes.Warn
	if j.Unmatched != "" { // expected, then
		report = notes.Say
	}
	if len(lacking) > 0 && j.Unmatched == "drop" {
		report("left out %s that it lacks: %s", plural(len(lacking), "rows"), listAll(distinct(lacking)))
		t.take(kept)
		return slices.DeleteFunc(matches, func(match int) bool { return match < 0 }), nil
	}
	if len(lacking) > 0 {
		report("it lacks %s, whose values stay missing (`unmatched` confirms that, or drops them): %s", plural(len(lacking), "rows"), listAll(distinct(lacking)))
	}
	return matches, nil
}

// reportUnused warns of ids, which may be misspelled. A look-up table may well have spare rows.
func reportUnused(t *records, keys *table.Column, used []bool, notes *text.Notes) {
	var unused []string
	for row, is := range used {
		if !is && (keys.Name != id || !t.leftOut[keys.Text(row)]) {
			unused = append(unused, keys.Text(row))
		}
	}
	report := notes.Say
	if keys.Name == id {
		report = notes.Warn
	}
	if len(unused) > 0 {
		report("the first file lacks %s of it: %s", plural(len(unused), "rows"), listAll(distinct(unused)))
	}
}

func distinct(names []string) []string {
	return slices.Compact(table.Texts("", names).Take(naturalOrder(names)).Texts)
}

// merge adds all but the key. Where both files have a column, they must agree or it is renamed.
func merge(t, other *records, key *table.Column, matches []int, file int, notes *text.Notes) error {
	existing, taken := map[string]*table.Column{}, nameSet{}
	for _, c := range t.Columns {
		existing[strings.ToLower(taken.claim(c.Name))] = c
	}
	for _, c := range other.Columns {
		if c == key {
			continue
		}
		added, from := spread(c, matches), other.layout.Origins[c.Name]
		if twin := existing[strings.ToLower(c.Name)]; twin != nil || c.Name == id {
			row := firstDifference(twin, added, matches)
			if row < 0 {
				continue
			}
			if c.Role == table.Locus || c.Name == x || c.Name == y {
				return fault.New("%s is %q here, but %q on line %d of the first file", c.Name, added.Text(row), twin.Text(row), t.lines[0][row]).
					At(other.at(matches[row], c.Name)).Fix("correct one file, or list the column under `ignore` for one of them")
			}
			taken[id] = true
		}
		if added.Name = taken.claim(c.Name); added.Name != c.Name {
			notes.Warn("its column %q differs from the first file's, so it is called %q", c.Name, added.Name)
		}
		from.File = file
		t.Add(added)
		t.layout.Origins[added.Name] = from
	}
	return nil
}

func firstDifference(a, b *table.Column, matches []int) int {
	for row, match := range matches {
		if match >= 0 && (a == nil || a.Text(row) != b.Text(row)) {
			return row
		}
	}
	return -1
}

// spread takes a column's rows, with a missing value for -1.
func spread(c *table.Column, matches []int) *table.Column {
	padded := *c
	switch c.Type {
	case table.Float:
		padded.Floats = append(slices.Clip(c.Floats), math.NaN())
	case table.Category:
		if !slices.Contains(c.Levels, "") {
			padded.Levels = append(slices.Clip(c.Levels), "")
		}
		padded.Codes = append(slices.Clip(c.Codes), uint16(slices.Index(padded.Levels, "")))
	default:
		padded.Texts = append(slices.Clip(c.Texts), "")
	}
	rows := slices.Clone(matches)
	for i, row := range rows {
		if row < 0 {
			rows[i] = c.Len()
		}
	}
	return padded.Take(rows)
}
