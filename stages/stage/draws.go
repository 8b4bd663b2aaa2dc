package stage

import (
	"strings"

	"understory/formats/table"
	"understory/internal/posterior"
)

// Draws lays chains of the same parameters out as R's posterior package reads
// them: .chain, .iteration and .draw count from 1. Unit may be nil.
func Draws(chains []posterior.Draws, unit func(name string) string) *table.Table {
	var chain, iteration, draw []int
	for c := range chains {
		for i := range chains[c].Len() {
			chain, iteration, draw = append(chain, c+1), append(iteration, i+1), append(draw, len(draw)+1)
		}
	}
	t := table.New(table.Ints(".chain", chain), table.Ints(".iteration", iteration), table.Ints(".draw", draw))
	if len(chains) == 0 {
		return t
	}
	for _, name := range chains[0].Names {
		column := table.Floats(name, make([]float64, 0, len(draw)))
		for _, values := range posterior.Chains(chains, name) {
			column.Floats = append(column.Floats, values...)
		}
		if unit != nil {
			column.Unit = unit(name)
		}
		t.Add(column)
	}
	return t
}

// ReadDraws reverses Draws, passing over columns whose name starts with a dot.
func ReadDraws(t *table.Table) []posterior.Draws {
	var chains []posterior.Draws
	for first, rows := 0, t.Rows(); first < rows; {
		numbers, end := t.Column(".chain").Ints, first
		for end < rows && numbers[end] == numbers[first] {
			end++
		}
		var chain posterior.Draws
		for _, c := range t.Columns {
			if c.Type == table.Float && !strings.HasPrefix(c.Name, ".") {
				chain.Names, chain.Values = append(chain.Names, c.Name), append(chain.Values, c.Floats[first:end:end])
			}
		}
		chains, first = append(chains, chain), end
	}
	return chains
}
