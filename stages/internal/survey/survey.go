// Package survey holds what the tasks of an environment stage hand to each
// other, and to a propagate stage.
package survey

import (
	"strconv"

	"understory/formats/table"
	"understory/internal/geom"
	"understory/models/environment"
	"understory/stages/stage"
)

// Names of an environment stage's tasks, and of their inputs and unpublished tables.
const (
	ModelTask    = "model"
	ModelTable   = ".model"
	TargetsTask  = "targets"
	TargetsTable = ".targets"
	ChainTable   = ".chain"
)

// ChainTask names the task of chain c, counted from 1.
func ChainTask(c int) string { return "chain-" + strconv.Itoa(c) }

// Model is a checked model with its data.
type Model struct {
	Config     environment.Config
	Data       environment.Data
	LengthUnit string
	Units      map[string]string // by variable and covariate
	// Classes lists, for each covariate that is text, its classes: the reference first.
	Classes map[string][]string
}

// Targets are every cell of a grid or, if Grid is zero, listed points.
type Targets struct {
	environment.Targets
	Grid geom.Grid
	// Shown lists the targets to publish: those in the window whose covariates are known.
	Shown []int
	IDs   []string // of listed points, if they have any
}

// Published returns the targets that are Shown.
func (t Targets) Published() environment.Targets {
	shown := environment.Data{Sites: t.Points, Covariates: t.Covariates}.Take(t.Shown)
	return environment.Targets{Points: shown.Sites, Covariates: shown.Covariates}
}

// Table starts a table in which the published targets are repeated some times.
func (t Targets) Table(times int, unit string) *table.Table {
	rows := make([]int, 0, times*len(t.Shown))
	for range times {
		rows = append(rows, t.Shown...)
	}
	places := stage.PointTable(t.Points, unit)
	if t.IDs != nil {
		places.Add(table.Texts("id", t.IDs))
	}
	if places = places.Take(rows); t.Grid.Len() > 0 {
		stage.OnGrid(places, t.Grid)
	}
	return places
}

// ModelInput declares the Model of an environment stage, for ReadModel.
func ModelInput(s *stage.Stage) stage.Input {
	return stage.From(ModelTask, s.Task(ModelTask), ModelTable)
}

// TargetsInput declares the Targets of an environment stage, for ReadTargets.
func TargetsInput(s *stage.Stage) stage.Input {
	return stage.From(TargetsTask, s.Task(TargetsTask), TargetsTable)
}

// PosteriorInputs declares the model and chains of an environment stage, and any others, for ReadPosterior.
func PosteriorInputs(s *stage.Stage, others ...stage.Input) []stage.Input {
	inputs := []stage.Input{ModelInput(s)}
	for c := 1; s.Task(ChainTask(c)) != nil; c++ {
		inputs = append(inputs, stage.From(ChainTask(c), s.Task(ChainTask(c)), ChainTable))
	}
	return append(inputs, others...)
}

// ReadTargets loads a TargetsInput.
func ReadTargets(job *stage.Job) Targets { return stage.Unpack[Targets](job, TargetsTask) }

// Fitted is a Model made ready, with the Chains and Posterior if they were asked for.
type Fitted struct {
	Model
	Checked   *environment.Model
	Chains    []environment.Chain
	Posterior *environment.Posterior
}

// ReadModel loads a ModelInput.
func ReadModel(job *stage.Job) (*Fitted, error) {
	f := &Fitted{Model: stage.Unpack[Model](job, ModelTask)}
	err := job.Err()
	if err == nil {
		f.Checked, err = environment.New(f.Config, f.Data)
	}
	return f, err
}

// ReadPosterior loads PosteriorInputs.
func ReadPosterior(job *stage.Job) (*Fitted, error) {
	f, err := ReadModel(job)
	if err != nil {
		return nil, err
	}
	for c := 1; job.Has(ChainTask(c)); c++ {
		f.Chains = append(f.Chains, stage.Unpack[environment.Chain](job, ChainTask(c)))
	}
	f.Posterior = f.Checked.Posterior(f.Chains...)
	return f, job.Err()
}
