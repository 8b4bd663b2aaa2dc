package summary

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"understory/formats/report"
	"understory/stages/stage"
)

// provenance says how the results were made. It names no path and no time, so that the same study gives the same bytes.
func provenance(own string, st study, all map[string]results) report.Section {
	order := st.upTo(st.Of...)
	coordinates := "the coordinate system " + st.CRS
	if st.CRS == "local" {
		coordinates = "the study's own coordinates"
	}
	return report.Section{
		Figures: []report.Figure{{
			Name: "graph", Title: "The workflow", Plot: graph(own, st, order),
			Caption: "Each box is a stage, with its kind. White boxes read the data.",
		}},
		Methods: fmt.Sprintf("These results come from %s, run by Understory with seed %d, in %s. "+
			"The same data, settings and seed give the same results on the same kind of processor.\n\n"+
			"A hash is the start of the SHA-256 of a table's content, and changes if any value does. "+
			"The file manifest.json, in the results folder, has every hash in full and the version of the program.",
			report.Count(len(order), "stage", "stages"), st.Seed, coordinates),
		Tables: []report.Table{contents(order, all), settingsTable(st, order)},
	}
}

func graph(own string, st study, order []string) report.Graph {
	box := func(name, kind string, reads []string) report.Box {
		b := report.Box{Name: name, Note: kind}
		for _, input := range reads {
			b.Inputs = append(b.Inputs, slices.Index(order, input))
		}
		return b
	}
	var g report.Graph
	for _, name := range order {
		g = append(g, box(name, st.Stages[name].Kind, st.Stages[name].Reads))
	}
	return append(g, box(own, kindName, st.Of))
}

func contents(order []string, all map[string]results) report.Table {
	const hashDigits = 12
	t := report.Table{Title: "Data and results", Columns: []string{"stage", "table", "rows", "hash"}}
	for _, name := range order {
		for _, title := range slices.Sorted(maps.Keys(all[name])) {
			if content := all[name][title]; title != stage.WarningsTable {
				t.Rows = append(t.Rows, []string{name, title, report.Number(float64(content.Rows())), string(content.Hash()[:hashDigits])})
			}
		}
	}
	return t
}

func settingsTable(st study, order []string) report.Table {
	t := report.Table{
		Title: "Settings", Columns: []string{"stage", "key", "value"},
		Caption: "Defaults are included; for many keys, 0 leaves the choice to the program. Keys that name a file or another stage are left out.",
	}
	for _, name := range order {
		s := st.Stages[name]
		t.Rows = append(t.Rows, []string{name, "kind", s.Kind + ", version " + strconv.Itoa(s.Version)})
		for _, key := range slices.Sorted(maps.Keys(s.Settings)) {
			if value := s.Settings[key]; value != `"given"` && value[0] != '{' { // an object is left whole only if it is unset
				t.Rows = append(t.Rows, []string{name, key, plain(value)})
			}
		}
	}
	return t
}

// plain spells a setting's JSON as one would write it in a workflow file.
func plain(encoded string) string {
	var word string
	if json.Unmarshal([]byte(encoded), &word) == nil {
		return word
	}
	var list []json.RawMessage
	if json.Unmarshal([]byte(encoded), &list) != nil {
		return encoded
	}
	words := make([]string, len(list))
	for i, item := range list {
		words[i] = plain(string(item))
	}
	return "[" + strings.Join(words, ", ") + "]"
}
