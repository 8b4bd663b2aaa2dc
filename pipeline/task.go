// Package pipeline runs a graph of tasks, executing only those whose result is
// not already stored. It knows tables and files, and nothing of ecology.
package pipeline

import (
	"context"

	"understory/formats/table"
)

// Task is one unit of caching and scheduling. Its result must depend on
// nothing but the fields that enter its key: Kind, Version, Settings, Seed,
// and the content of its Inputs, Files and Gathers.
type Task struct {
	Stage, Name string

	Kind     string
	Version  int               // of the kind's algorithms
	Settings map[string]string // resolved, by dotted key
	Seed     uint64
	Inputs   []Input
	Files    map[string]string // users' files: role to path
	Gathers  []*Task           // tasks whose notes it reads

	// Quick tasks read and check data. They run before any other, so that bad
	// input stops a run at once, and they may depend only on Quick tasks.
	Quick bool
	// Publish copies the task's tables and files into the stage's results folder,
	// but for tables whose name starts with a dot.
	Publish bool
	// Memory estimates peak bytes from the inputs' sizes; nil means a few copies of them.
	Memory func(inputs map[string]Size) int64

	Run func(context.Context, *Job) (*Output, error)
}

// ID names the task within its graph.
func (t *Task) ID() string { return t.Stage + "/" + t.Name }

// Input is a table, or some of its columns, made by another task.
type Input struct {
	Name  string // its role in the reading task
	From  *Task
	Table string // empty for every table whose name does not start with a dot
	// With Columns or Role set, the task sees and depends on only those
	// columns. A name that the table lacks is left for the task to report.
	Columns []string
	Role    table.Role
}

// Size is the extent of the selected part of an input.
type Size struct {
	Rows, Columns int
	Bytes         int64 // in memory, roughly
}

// Output is what a task makes.
type Output struct {
	Tables map[string]*table.Table
	Files  map[string][]byte // by slash-separated path under the stage's folder
	Notes  []Note
}

// Level says how much a Note matters.
type Level string

// The levels of a Note.
const (
	Info    Level = "info"    // what was understood; `check` prints these
	Warning Level = "warning" // the result stands, with a caveat
	Failed  Level = "failed"  // a failed diagnostic: the result cannot be trusted
)

// Note is a message to the user. It is stored with the result, and repeated
// whenever that is used, so it must name no path and no line number.
type Note struct {
	Level   Level  `json:"level"`
	Code    string `json:"code,omitempty"` // a stable word for scripts, such as "not_converged"
	Message string `json:"message"`
}

// parents lists the tasks that must finish first, perhaps with repeats.
func (t *Task) parents() []*Task {
	parents := make([]*Task, 0, len(t.Inputs)+len(t.Gathers))
	for _, input := range t.Inputs {
		parents = append(parents, input.From)
	}
	return append(parents, t.Gathers...)
}
