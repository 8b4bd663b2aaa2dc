// Package stage is what every kind of stage is built from. A kind declares its
// settings as a struct, and turns them into tasks with a Builder; each task
// reads its inputs through a Job, calls a model, and returns an Output.
package stage

import (
	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/fault"
)

// Kind is one sort of stage.
type Kind struct {
	Name    string
	Summary string // one line, for help and the reference
	// Version is in every task's key. Raise it whenever the same settings and
	// inputs would give another output; the kind's golden test insists.
	Version int
	// New returns a pointer to the kind's settings, holding the defaults.
	New func() Settings
	// NewSimulation, if set, does the same for `understory simulate`.
	NewSimulation func() Simulation
}

// Settings is a struct that the loader fills from a stage's keys, led by tags:
//
//	json:"seed_kernel"  the key
//	doc:"…"             one sentence for the reference and the JSON Schema
//	required:""         the key must be given
//	choices:"a,b"       the words allowed, in a string or in each of a list
//	min:"0" max:"1"     inclusive bounds; above:"0" and below:"1" are exclusive
//	short:""            a value given in place of the enclosing struct goes to the
//	                    first such field that takes it: `slope: gaussian`
//
// Fields are numbers, strings, bools, Ref, Path and Window, and pointers (nil when
// not given), lists (a lone value counts as one), arrays, string-keyed maps and structs
// of them. An embedded struct shares its parent's keys. A struct in a list, map
// or pointer gets its defaults from a method SetDefaults(), if it has one.
type Settings interface {
	// Plan checks what tags cannot, and declares the stage's tasks.
	Plan(b *Builder) error
}

// Reporter is implemented by Settings whose stage has a section in the report.
// It gets the stage's published tables, by name.
type Reporter interface {
	Report(tables map[string]*table.Table) (report.Section, error)
}

// Locator is implemented by the Settings of a stage that reads users' files. It
// finds where a cell of the stage's "data" table came from, given the stage's
// LinesTable. Row may be negative, and column empty or unknown.
type Locator interface {
	Locate(lines *table.Table, row int, column string) fault.Place
}

// Names of the tables that stages share.
const (
	DataTable       = "data"
	LinesTable      = ".lines"
	ParametersTable = "parameters"
	DrawsTable      = "draws"
	FitTable        = "fit"
	WarningsTable   = "warnings"
)

// Simulation is a struct of settings, tagged like Settings, that makes data with a known truth.
type Simulation interface {
	Simulate(seed uint64) (*Study, error)
}
