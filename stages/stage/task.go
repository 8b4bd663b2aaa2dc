package stage

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/random"
	"understory/pipeline"
)

// Task declares one cached unit of work, such as a chain, a fold or an imputation.
type Task[S any] struct {
	Name string // unique in the stage, such as "chain-1"; it also picks the random stream
	// Settings holds all that Run needs from the workflow, and no more: a change
	// to any of it re-runs the task. Tag its fields with the workflow's keys.
	Settings S
	Inputs   []Input
	Files    map[string]Path
	// Quick marks a task that only reads or checks data, and draws no random
	// numbers. `check` and `plan` run these, and `run` runs them first, so each
	// kind should have one that refuses bad input before anything is fitted.
	Quick bool
	// Memory estimates peak bytes, where they exceed a few copies of the inputs.
	Memory func(inputs map[string]pipeline.Size) int64
	// Run should be a named function: what a closure captures is not in the key.
	Run func(ctx context.Context, job *Job, settings S) (*Output, error)
}

// Add declares a task whose tables stay in the cache, for other tasks to read.
func Add[S any](b *Builder, t Task[S]) *pipeline.Task {
	s := b.stage
	settings, err := Flatten(t.Settings)
	if err != nil {
		b.err = cmp.Or(b.err, fmt.Errorf("task %s/%s: %w", s.Name, t.Name, err))
		settings = map[string]string{}
	}
	settings["crs"] = b.crs
	task := &pipeline.Task{
		Stage: s.Name, Name: t.Name, Kind: s.Kind.Name, Version: s.Kind.Version,
		Settings: settings, Inputs: t.Inputs, Files: map[string]string{}, Quick: t.Quick, Memory: t.Memory,
	}
	if !t.Quick {
		task.Seed = random.Derive(b.seed, s.Name, t.Name)
	}
	for role, path := range t.Files {
		task.Files[role] = string(path)
	}
	crs := b.crs
	task.Run = func(ctx context.Context, bound *pipeline.Job) (*pipeline.Output, error) {
		job := &Job{bound: bound, crs: crs}
		output, err := job.guard(func() (*Output, error) { return t.Run(ctx, job, t.Settings) })
		if err != nil {
			return nil, s.locate(err, task, bound)
		}
		return output.finish(task, bound, job.crs)
	}
	s.Tasks = append(s.Tasks, task)
	return task
}

// Result declares the stage's last task, whose tables and files are published.
// It also publishes "warnings", those of all the stage's tasks; a Quick one only if there are any.
func Result[S any](b *Builder, t Task[S]) *pipeline.Task {
	earlier := slices.Clone(b.stage.Tasks)
	task := Add(b, t)
	task.Publish, task.Gathers, b.stage.Result = true, earlier, task
	return task
}

// locate turns a mistake in a cell into one in the file that the cell came from.
func (s *Stage) locate(err error, task *pipeline.Task, bound *pipeline.Job) error {
	mistake := fault.As(err)
	if mistake == nil || mistake.Place.File != "" {
		return err
	}
	if i := slices.IndexFunc(task.Inputs, func(in Input) bool { return in.Name == mistake.Input }); i >= 0 {
		_, lines := bound.Unkeyed(mistake.Input, LinesTable)
		if locator, ok := s.settingsOf(task.Inputs[i].From.Stage).(Locator); ok && lines != nil {
			mistake.Place = locator.Locate(lines, mistake.Row, mistake.Place.Field)
		}
	}
	return s.place(err)
}

// settingsOf searches upstream, since a task may read from beyond the stages that its own names.
func (s *Stage) settingsOf(name string) Settings {
	seen := map[*Stage]bool{}
	for queue := []*Stage{s}; len(queue) > 0; queue = queue[1:] {
		if next := queue[0]; next.Name == name {
			return next.Settings
		} else if !seen[next] {
			seen[next] = true
			queue = append(queue, next.Upstream...)
		}
	}
	return nil
}

// finish stamps the CRS on each table, and adds the table of warnings.
func (o *Output) finish(task *pipeline.Task, bound *pipeline.Job, crs string) (*pipeline.Output, error) {
	if o == nil {
		o = &Output{}
	}
	if warnings := warningsTable(append(bound.Notes(), o.notes...)); task.Publish && (!task.Quick || warnings.Rows() > 0) {
		o.Table(WarningsTable, warnings)
	}
	for _, t := range o.tables {
		t.CRS = cmp.Or(t.CRS, crs)
	}
	return &pipeline.Output{Tables: o.tables, Files: o.files, Notes: o.notes}, o.err
}

func warningsTable(notes []pipeline.Note) *table.Table {
	var levels, codes, messages []string
	for i, note := range notes {
		if note.Level != pipeline.Info && slices.Index(notes, note) == i {
			levels, codes, messages = append(levels, string(note.Level)), append(codes, note.Code), append(messages, note.Message)
		}
	}
	return table.New(table.Texts("level", levels), table.Texts("code", codes), table.Texts("message", messages))
}
