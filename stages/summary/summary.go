// Package summary is the stage that gathers other stages' results into two tables and a report.
package summary

import (
	"context"
	"fmt"
	"slices"

	"understory/formats/report/page"
	"understory/formats/table"
	"understory/internal/fault"
	"understory/stages/stage"
)

// Kind is the summary stage.
var Kind = stage.Kind{
	Name:    kindName,
	Summary: "Gather parameters and diagnostics, and write report.html",
	Version: 2,
	New:     func() stage.Settings { return &settings{Title: "Results of the study"} },
}

const kindName = "summary"

type settings struct {
	Of    []stage.Ref `json:"of" required:"" doc:"The stages to report, in the order to show them."`
	Title string      `json:"title" doc:"The heading of the report."`
}

// A study is all that the report says of the workflow, so any change to it rewrites the report.
type study struct {
	Title  string          `json:"title"`
	Seed   uint64          `json:"seed"`
	CRS    string          `json:"crs"`
	Of     []string        `json:"of"`
	Stages map[string]step `json:"stages"` // those reported, and all that they rest on
}

// A step describes one stage.
type step struct {
	Kind     string            `json:"kind"`
	Version  int               `json:"version"`
	Reads    []string          `json:"reads"`
	Settings map[string]string `json:"settings"`
}

// Plan declares the one task, which reads every table of the stages reported, and the data and warnings of the rest.
func (s *settings) Plan(b *stage.Builder) error {
	reported, err := s.reported(b)
	if err != nil {
		return err
	}
	st := study{Title: s.Title, Seed: b.Seed(), CRS: b.CRS(), Stages: map[string]step{}}
	w := writer{name: b.Stage().Name, reporters: map[string]stage.Reporter{}}
	var inputs []stage.Input
	for _, upstream := range reported {
		st.Of = append(st.Of, upstream.Name)
		w.reporters[upstream.Name], _ = upstream.Settings.(stage.Reporter)
		inputs = append(inputs, stage.From(upstream.Name, upstream.Result, ""))
	}
	for queue := reported; len(queue) > 0; queue = queue[1:] {
		next := queue[0]
		if _, seen := st.Stages[next.Name]; seen {
			continue
		}
		if st.Stages[next.Name], err = describe(next); err != nil {
			return err
		}
		queue = append(queue, next.Upstream...)
		if !slices.Contains(st.Of, next.Name) {
			// Named as Job.Tables expects, so that every stage's tables are loaded alike.
			inputs = append(inputs,
				stage.From(next.Name+"/"+stage.DataTable, next.Result, stage.DataTable),
				stage.From(next.Name+"/"+stage.WarningsTable, next.Result, stage.WarningsTable))
		}
	}
	stage.Result(b, stage.Task[study]{Name: "report", Settings: st, Inputs: inputs, Run: w.run})
	return nil
}

func (s *settings) reported(b *stage.Builder) ([]*stage.Stage, error) {
	if len(s.Of) == 0 {
		return nil, fault.New("there is nothing to summarise").Setting("of").Fix("list one or more stages, as in `of: [regeneration]`")
	}
	var stages []*stage.Stage
	for _, ref := range s.Of {
		upstream, err := b.Upstream("of", ref)
		switch {
		case err != nil:
			return nil, err
		case upstream.Kind.Name == kindName:
			return nil, fault.New("%q is itself a summary", ref).Setting("of").Fix("list the stages that it summarises instead")
		case slices.Contains(stages, upstream):
			return nil, fault.New("%q is listed twice", ref).Setting("of").Fix("list each stage once")
		}
		stages = append(stages, upstream)
	}
	return stages, nil
}

func describe(s *stage.Stage) (step, error) {
	var reads []string
	for _, upstream := range s.Upstream {
		reads = append(reads, upstream.Name)
	}
	slices.Sort(reads)
	flat, err := stage.Flatten(s.Settings)
	return step{s.Kind.Name, s.Kind.Version, slices.Compact(reads), flat}, err
}

// A writer holds the reporters, which are the stages' settings: the study carries those into the task's key.
type writer struct {
	name      string
	reporters map[string]stage.Reporter
}

// results holds a stage's tables by name.
type results = map[string]*table.Table

func (w writer) run(ctx context.Context, job *stage.Job, st study) (*stage.Output, error) {
	all := map[string]results{}
	for _, name := range st.upTo(st.Of...) {
		all[name] = job.Tables(name)
	}
	if err := job.Err(); err != nil {
		return nil, err
	}
	out := new(stage.Output).Table(stage.ParametersTable, pooledParameters(st.Of, all)).Table("diagnostics", diagnostics(st, all))
	doc := page.Document{Title: st.Title, Provenance: provenance(w.name, st, all)}
	for _, name := range st.Of {
		c, err := chapter(name, w.reporters[name], st, all)
		if err != nil {
			return nil, fmt.Errorf("reporting stage %s: %w", name, err)
		}
		doc.Chapters = append(doc.Chapters, c)
	}
	doc.Chapters = slices.Concat(doc.Chapters, unreportedWarnings(st, all), convergenceMethods(doc.Chapters, all))
	files, err := page.Render(ctx, doc)
	for _, f := range files {
		out.File(f.Name, f.Data)
	}
	return out, err
}

// upTo lists the named stages and all that they rest on, each after those that it reads.
func (st study) upTo(names ...string) []string {
	var order []string
	var visit func(names []string)
	visit = func(names []string) {
		for _, name := range names {
			if !slices.Contains(order, name) {
				visit(st.Stages[name].Reads)
				order = append(order, name)
			}
		}
	}
	visit(names)
	return order
}
