package pipeline

import (
	"slices"

	"understory/formats/parquet"
	"understory/formats/table"
	"understory/pipeline/store"
)

// selection is the part of a stored table that a task reads. The key and the
// table handed to the task both come from it, so they cannot disagree.
type selection struct {
	Artefact
	positions []int
}

// choose gives the named columns in the order asked, then those of the role.
func (input Input) choose(columns []ColumnInfo) []int {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	positions := []int{}
	for _, name := range input.Columns {
		if i := table.Match(names, name); i >= 0 && !slices.Contains(positions, i) {
			positions = append(positions, i)
		}
	}
	named := len(positions)
	all := len(input.Columns) == 0 && input.Role == ""
	for i, c := range columns {
		if all || input.Role != "" && c.Role == input.Role && !slices.Contains(positions[:named], i) {
			positions = append(positions, i)
		}
	}
	return positions
}

func (s selection) hash() table.Hash {
	parts := []table.Hash{s.Head}
	for _, i := range s.positions {
		parts = append(parts, s.Columns[i].Hash)
	}
	return table.Combine(parts)
}

var cellBytes = map[table.Type]int64{table.Float: 8, table.Int: 8, table.Bool: 1, table.Text: 32, table.Category: 2}

func (s selection) size() Size {
	size := Size{Rows: s.Rows, Columns: len(s.positions)}
	for _, i := range s.positions {
		size.Bytes += int64(s.Rows) * cellBytes[s.Columns[i].Type]
	}
	return size
}

func readTable(s *store.Store, object store.Object, positions []int) (*table.Table, error) {
	file, err := s.Open(object)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return parquet.ReadColumns(file, positions)
}
