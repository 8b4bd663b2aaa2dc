package pipeline

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"understory/formats/table"
	"understory/pipeline/store"
)

// fixture is a file of trees, "id dbh height" a line, and a graph on it:
// read → dbh (a sum) → double, and read → height.
type fixture struct {
	t      *testing.T
	file   string
	runner Runner
	graph  Graph
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{t: t, file: filepath.Join(t.TempDir(), "trees.txt"), runner: Runner{Store: store.At(t.TempDir())}}
	f.write("a 10 1\nb 20 2\n")
	read := &Task{Stage: "trees", Name: "read", Quick: true, Files: map[string]string{"file": f.file}, Run: readTrees}
	dbh := sumTask("dbh", Input{Name: "in", From: read, Table: "data", Columns: []string{"DBH"}})
	height := sumTask("height", Input{Name: "in", From: read, Table: "data", Columns: []string{"height"}})
	f.graph = Graph{read, dbh, height, sumTask("double", Input{Name: "in", From: dbh, Table: "sum"})}
	return f
}

func (f *fixture) write(content string) {
	if err := os.WriteFile(f.file, []byte(content), 0o666); err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) task(stage string) *Task { return f.graph.Find(stage + "/sum") }

// run runs the graph, and makes that run the previous one.
func (f *fixture) run() map[string]*Outcome {
	f.t.Helper()
	outcomes, err := f.runner.Run(f.t.Context(), f.graph)
	if err != nil {
		f.t.Fatal(err)
	}
	f.runner.Previous = map[string]store.Key{}
	for _, outcome := range outcomes {
		f.runner.Previous[outcome.Task.ID()] = outcome.Key
	}
	return byStage(outcomes)
}

func (f *fixture) plan() map[string]*Outcome {
	f.t.Helper()
	outcomes, err := f.runner.Plan(f.t.Context(), f.graph)
	if err != nil {
		f.t.Fatal(err)
	}
	return byStage(outcomes)
}

func byStage(outcomes []*Outcome) map[string]*Outcome {
	named := map[string]*Outcome{}
	for _, outcome := range outcomes {
		named[outcome.Task.Stage] = outcome
	}
	return named
}

// expect compares each stage's "status: reason" with the start that is wanted.
func expect(t *testing.T, outcomes map[string]*Outcome, want map[string]string) {
	t.Helper()
	for stage, start := range want {
		if got := string(outcomes[stage].Status) + ": " + outcomes[stage].Reason; !strings.HasPrefix(got, start) {
			t.Errorf("%s: got %q, want %q", stage, got, start)
		}
	}
}

func readTrees(_ context.Context, job *Job) (*Output, error) {
	content, err := os.ReadFile(job.Path("file"))
	data := table.New(table.Texts("id", nil), table.Floats("dbh", nil), table.Floats("height", nil))
	for i, word := range strings.Fields(string(content)) {
		if c := data.Columns[i%3]; c.Type == table.Text {
			c.Texts = append(c.Texts, word)
		} else {
			value, _ := strconv.ParseFloat(word, 64)
			c.Floats = append(c.Floats, value)
		}
	}
	return &Output{Tables: map[string]*table.Table{"data": data}}, err
}

// sumTask adds up every number that it is shown.
func sumTask(stage string, inputs ...Input) *Task {
	return &Task{Stage: stage, Name: "sum", Kind: stage, Version: 1, Inputs: inputs, Run: func(_ context.Context, job *Job) (*Output, error) {
		sum := 0.0
		for _, input := range inputs {
			t, err := job.Table(input.Name)
			if err != nil {
				return nil, err
			}
			for _, c := range t.Columns {
				for _, v := range c.Floats {
					sum += v
				}
			}
		}
		return &Output{Tables: map[string]*table.Table{"sum": table.New(table.Floats("sum", []float64{sum}))}}, nil
	}}
}
