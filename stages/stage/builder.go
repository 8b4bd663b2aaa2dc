package stage

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/pipeline"
)

// Stage is one stage of a workflow.
type Stage struct {
	Name     string
	Kind     Kind
	Settings Settings
	Upstream []*Stage // the stages that its settings name
	// Where finds a dotted key of the stage in the workflow file.
	Where func(key string) fault.Place

	Tasks  []*pipeline.Task // set by Plan
	Result *pipeline.Task   // the one of Tasks that publishes
}

// Task returns the stage's task of the given name, or nil.
func (s *Stage) Task(name string) *pipeline.Task {
	return pipeline.Graph(s.Tasks).Find(s.Name + "/" + name)
}

// Plan has the stage's settings declare its tasks. Its upstream stages must have been planned.
func (s *Stage) Plan(seed uint64, crs string) error {
	b := &Builder{stage: s, seed: seed, crs: crs}
	err := s.Settings.Plan(b)
	if err = cmp.Or(b.err, err); err != nil {
		return s.place(err)
	}
	if s.Result == nil {
		return fmt.Errorf("kind %s declared no result", s.Kind.Name)
	}
	return nil
}

// place gives a mistake that has no place the place of its setting, or of the stage.
func (s *Stage) place(err error) error {
	if mistake := fault.As(err); mistake != nil && mistake.Place.File == "" {
		mistake.Place = s.Where(mistake.Key)
	}
	return err
}

// Builder collects one stage's tasks. Its methods keep their first error for
// Stage.Plan to report, so a kind need check only Upstream's.
type Builder struct {
	stage *Stage
	seed  uint64
	crs   string
	err   error
}

// CRS is the workflow's: "local" or "EPSG:n".
func (b *Builder) CRS() string { return b.crs }

// Seed is the workflow's, for describing it. Tasks draw from Job.Seed.
func (b *Builder) Seed() uint64 { return b.seed }

// Stage is the stage being planned.
func (b *Builder) Stage() *Stage { return b.stage }

// Upstream returns the planned stage that the setting key names, which must be
// of one of the given kinds, if any are given.
func (b *Builder) Upstream(key string, ref Ref, kinds ...string) (*Stage, error) {
	i := slices.IndexFunc(b.stage.Upstream, func(s *Stage) bool { return s.Name == string(ref) })
	if i < 0 {
		return nil, fault.New("stage %q needs the key %q", b.stage.Name, key).Setting(key).Fix("set it to the name of a stage")
	}
	upstream := b.stage.Upstream[i]
	if len(kinds) > 0 && !slices.Contains(kinds, upstream.Kind.Name) {
		return nil, fault.New("%q is a stage of kind %s", ref, upstream.Kind.Name).Setting(key).
			Fix("set %s to a stage of kind %s", key, strings.Join(kinds, " or "))
	}
	return upstream, nil
}

// Input is a table that a task reads.
type Input = pipeline.Input

// Data is an input, named key, of some columns of an ingest stage's table; of
// all, if none are named.
func (b *Builder) Data(key string, ref Ref, columns ...string) Input {
	upstream, err := b.Upstream(key, ref, "ingest")
	if err != nil {
		b.err = cmp.Or(b.err, err)
		return Input{Name: key}
	}
	return Input{Name: key, From: upstream.Result, Table: DataTable, Columns: columns}
}

// Genotyped is Data with every locus, and only the other columns that are named.
func (b *Builder) Genotyped(key string, ref Ref, columns ...string) Input {
	input := b.Data(key, ref, columns...)
	input.Role = table.Locus
	return input
}

// From is an input of one table of a task. With an empty tableName it is all
// the tables that the task publishes, for Job.Tables.
func From(name string, task *pipeline.Task, tableName string, columns ...string) Input {
	return Input{Name: name, From: task, Table: tableName, Columns: columns}
}
