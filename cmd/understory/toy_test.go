package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"understory/formats/table"
	"understory/internal/chain"
	"understory/internal/random"
	"understory/pipeline"
	"understory/stages/stage"
)

// The runner is tested on two kinds that cost nothing: a file of numbers, and
// random walks that start from their sum.
var toyKinds = []stage.Kind{
	{Name: "numbers", Version: 1, New: func() stage.Settings { return &numbers{} }},
	{Name: "walk", Version: 1, New: func() stage.Settings { return &walk{Chains: 2, Steps: 200} }},
}

// toyVariable names a folder. Walks note their starts and ends in its file
// "log", and stall halfway while it has a file "hold".
const toyVariable = "UNDERSTORY_TEST_TOY"

type numbers struct {
	File stage.Path `json:"file" required:""`
}

func (n *numbers) Plan(b *stage.Builder) error {
	stage.Result(b, stage.Task[numbers]{Name: "read", Quick: true, Files: map[string]stage.Path{"file": n.File}, Run: readNumbers})
	return nil
}

func readNumbers(_ context.Context, job *stage.Job, _ numbers) (*stage.Output, error) {
	content, err := os.ReadFile(job.Path("file"))
	var values []float64
	for word := range strings.FieldsSeq(string(content)) {
		value, errWord := strconv.ParseFloat(word, 64)
		values, err = append(values, value), errors.Join(err, errWord)
	}
	return new(stage.Output).Table(stage.DataTable, table.New(table.Floats("value", values))), err
}

type walk struct {
	From    stage.Ref `json:"from" required:""`
	Chains  int       `json:"chains"`
	Steps   int       `json:"steps"`
	Outcome string    `json:"outcome" choices:"error,doubt"`
}

func (w *walk) Plan(b *stage.Builder) error {
	from, err := b.Upstream("from", w.From)
	if err != nil {
		return err
	}
	var chains []stage.Input
	for i := range w.Chains {
		name := fmt.Sprint("chain-", i+1)
		task := stage.Add(b, stage.Task[walk]{Name: name, Settings: *w, Inputs: []stage.Input{stage.From("start", from.Result, stage.DataTable)}, Run: runWalk})
		chains = append(chains, stage.From(name, task, stage.DataTable))
	}
	stage.Result(b, stage.Task[walk]{Name: "join", Settings: *w, Inputs: chains, Run: joinWalks})
	return nil
}

func runWalk(ctx context.Context, job *stage.Job, w walk) (*stage.Output, error) {
	if w.Outcome == "error" {
		return nil, errors.New("the walk fell over")
	}
	state := struct {
		Path []float64
	}{[]float64{0}}
	for _, value := range job.Table("start").Column("value").Floats {
		state.Path[0] += value
	}
	err := chain.Run(ctx, w.Steps, &state, func(i int) error {
		if i == 0 {
			noteToy("started", job)
		}
		if i == w.Steps/2 {
			holdToy(ctx, job)
		}
		state.Path = append(state.Path, state.Path[i]+float64(random.Derive(job.Seed(), strconv.Itoa(i))%7)-3)
		return nil
	})
	if err != nil {
		return nil, err
	}
	noteToy("ended", job)
	return new(stage.Output).Table(stage.DataTable, table.New(table.Floats("value", state.Path))), nil
}

func joinWalks(_ context.Context, job *stage.Job, w walk) (*stage.Output, error) {
	var values []float64
	for i := range w.Chains {
		values = append(values, job.Table(fmt.Sprint("chain-", i+1)).Column("value").Floats...)
	}
	output := new(stage.Output).Table(stage.DataTable, table.New(table.Floats("value", values)))
	if w.Outcome == "doubt" {
		output.Fail(stage.NotConverged, "The walks disagree.")
	}
	return output, nil
}

func noteToy(event string, job *stage.Job) {
	dir := os.Getenv(toyVariable)
	if dir == "" {
		return
	}
	if log, err := os.OpenFile(filepath.Join(dir, "log"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666); err == nil {
		fmt.Fprintln(log, event, job.Seed())
		_ = log.Close()
	}
}

func holdToy(ctx context.Context, job *stage.Job) {
	for held := false; ctx.Err() == nil && os.Getenv(toyVariable) != ""; held = true {
		if _, err := os.Stat(filepath.Join(os.Getenv(toyVariable), "hold")); err != nil {
			return
		}
		if !held {
			noteToy("held", job)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// toyWorkflow has nine tasks: a file, and two stages of three walks and their join.
const toyWorkflow = `stages:
  start:  {kind: numbers, file: numbers.txt}
  first:  {kind: walk, from: start, chains: 3}
  second: {kind: walk, from: first, chains: 3}
`

const toyWalks = 6

func withStatus(tasks []taskJSON, status pipeline.Status) (ids []string) {
	for _, task := range tasks {
		if task.Status == status {
			ids = append(ids, task.Stage+"/"+task.Task)
		}
	}
	return ids
}
