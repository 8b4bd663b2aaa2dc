package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"understory/formats/table"
	"understory/pipeline/store"
)

// Job is a task bound to its inputs. It offers only what is in the task's key.
type Job struct {
	task     *Task
	store    *store.Store
	key      store.Key
	recipe   Recipe
	inputs   map[string]selection
	resultOf func(*Task) *Outcome
}

// Seed is the seed of the task's own random stream.
func (j *Job) Seed() uint64 { return j.task.Seed }

// Path locates one of the task's Files. It must not reach the task's output.
func (j *Job) Path(role string) string { return j.task.Files[role] }

// Notes returns the distinct warnings and failures of the tasks in Gathers.
func (j *Job) Notes() []Note { return slices.Clone(j.recipe.Notes) }

// Has reports whether the named input was declared, and its table made.
func (j *Job) Has(input string) bool {
	_, ok := j.inputs[input]
	return ok
}

// Table loads the selected columns of an input. Each call reads a fresh copy.
func (j *Job) Table(input string) (*table.Table, error) {
	selected, ok := j.inputs[input]
	if !ok {
		return nil, fmt.Errorf("there is no input table %q", input)
	}
	return readTable(j.store, selected.Object, selected.positions)
}

// Tables loads, by name, the tables of an input that was declared without one.
func (j *Job) Tables(input string) (map[string]*table.Table, error) {
	tables := map[string]*table.Table{}
	for key := range j.inputs {
		if name, ok := strings.CutPrefix(key, input+"/"); ok {
			t, err := j.Table(key)
			if err != nil {
				return nil, err
			}
			tables[name] = t
		}
	}
	return tables, nil
}

// Unkeyed lists all the columns of an input, selected or not, and loads a
// sibling table from the same task, or nil. Neither is in the key, so both may
// serve only to word an error.
func (j *Job) Unkeyed(input, sibling string) (columns []string, t *table.Table) {
	for _, c := range j.inputs[input].Columns {
		columns = append(columns, c.Name)
	}
	for _, declared := range j.task.Inputs {
		if artefact, ok := j.resultOf(declared.From).Record.Tables[sibling]; ok && declared.Name == input {
			t, _ = readTable(j.store, artefact.Object, nil)
		}
	}
	return columns, t
}

const baseMemory = 64 << 20

func (j *Job) memory() int64 {
	sizes, total := map[string]Size{}, int64(0)
	for name, input := range j.inputs {
		sizes[name] = input.size()
		total += sizes[name].Bytes
	}
	if j.task.Memory != nil {
		return baseMemory + j.task.Memory(sizes)
	}
	return baseMemory + 3*total
}
