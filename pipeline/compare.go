package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"understory/formats/table"
)

// compareTables words how the columns that input selects differ between two
// versions of a table. Rows are matched by id if there is one, else by content.
func compareTables(before, after *table.Table, input Input) string {
	old, now := selectFrom(before, input), selectFrom(after, input)
	var parts, shared []string
	for _, name := range now.Names() {
		if old.Column(name) != nil {
			shared = append(shared, name)
		}
	}
	parts = append(parts, gainsAndLosses("column", old.Names(), now.Names())...)
	if before.HeadHash() != after.HeadHash() {
		parts = append(parts, "its coordinate system or grid changed")
	}
	if before.Column("id") == nil || after.Column("id") == nil {
		parts = append(parts, changedColumns(old, now, shared)...)
		return strings.Join(append(parts, gainsAndLosses("row", rowTexts(old, shared), rowTexts(now, shared))...), ", ")
	}
	oldIDs, newIDs := rowTexts(before, []string{"id"}), rowTexts(after, []string{"id"})
	parts = append(parts, gainsAndLosses("row", oldIDs, newIDs)...)
	return strings.Join(append(parts, editedCells(old, now, shared, oldIDs, newIDs)...), ", ")
}

func selectFrom(t *table.Table, input Input) *table.Table {
	columns := make([]ColumnInfo, len(t.Columns))
	for i, c := range t.Columns {
		columns[i] = ColumnInfo{Name: c.Name, Role: c.Role}
	}
	selected := table.New()
	for _, i := range input.choose(columns) {
		selected.Add(t.Columns[i])
	}
	return selected
}

func changedColumns(old, now *table.Table, shared []string) []string {
	changed := slices.DeleteFunc(slices.Clone(shared), func(name string) bool { return old.Column(name).Hash() == now.Column(name).Hash() })
	return when(len(changed) > 0, counted("column", changed)+" changed")
}

// rowTexts spells each row of the named columns, in brackets if there are several.
func rowTexts(t *table.Table, names []string) []string {
	const maxShown = 8
	columns := make([]*table.Column, min(len(names), maxShown))
	for i := range columns {
		columns[i] = t.Column(names[i])
	}
	texts, cells := make([]string, t.Rows()), make([]string, len(columns))
	for row := range texts {
		for i, c := range columns {
			cells[i] = c.Text(row)
		}
		if texts[row] = strings.Join(cells, " "); len(cells) > 1 {
			texts[row] = "(" + texts[row] + ")"
		}
	}
	return texts
}

func gainsAndLosses(noun string, old, now []string) []string {
	gained, lost := surplus(now, old), surplus(old, now)
	return append(when(len(gained) > 0, counted(noun, gained)+" added"), when(len(lost) > 0, counted(noun, lost)+" removed")...)
}

// surplus lists what a has beyond b, counting repeats.
func surplus(a, b []string) (extra []string) {
	available := make(map[string]int, len(b))
	for _, item := range b {
		available[item]++
	}
	for _, item := range a {
		if available[item]--; available[item] < 0 {
			extra = append(extra, item)
		}
	}
	return extra
}

func editedCells(old, now *table.Table, shared, oldIDs, newIDs []string) (parts []string) {
	oldRow := make(map[string]int, len(oldIDs))
	for row, id := range oldIDs {
		oldRow[id] = row
	}
	for _, name := range shared {
		a, b := old.Column(name), now.Column(name)
		if a.Hash() == b.Hash() {
			continue
		}
		var edited []string
		var example string
		for row, id := range newIDs {
			if was, ok := oldRow[id]; ok && a.Text(was) != b.Text(row) {
				edited, example = append(edited, id), fmt.Sprintf(" (%q to %q)", a.Text(was), b.Text(row))
			}
		}
		switch {
		case len(edited) == 1:
			parts = append(parts, "column "+name+" changed in "+counted("row", edited)+example)
		case len(edited) > 1:
			parts = append(parts, "column "+name+" changed in "+counted("row", edited))
		case a.Unit != b.Unit:
			parts = append(parts, fmt.Sprintf("the unit of column %s changed from %q to %q", name, a.Unit, b.Unit))
		}
	}
	return when(len(parts) > 0, abridge(parts))
}

func counted(noun string, names []string) string {
	if len(names) > 1 {
		noun += "s"
	}
	return noun + " " + abridge(names)
}
