// Package propagate is the stage that turns an environment's posterior into
// imputations, so that later models carry its uncertainty.
package propagate

import (
	"context"
	"math"
	"slices"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/field"
	"understory/internal/random"
	"understory/stages/internal/imputed"
	"understory/stages/internal/survey"
	"understory/stages/stage"
)

// Kind is the propagate stage.
var Kind = stage.Kind{
	Name:    "propagate",
	Summary: "Draw whole maps from an environment's posterior, to carry its uncertainty into later stages.",
	Version: 1,
	New:     func() stage.Settings { return &settings{Count: 20} },
}

type settings struct {
	Environment stage.Ref `json:"environment" required:"" doc:"The environment stage to draw from."`
	Count       int       `json:"count" min:"1" max:"1000" doc:"Number of imputations."`
}

type position struct {
	Imputation int `json:"imputation"`
	Count      int `json:"count"`
}

const (
	imputationsTable = "imputations"
	krigedTable      = ".kriged"
	drawnTable       = ".drawn"
	// maxValues bounds imputations times places times variables, which keeps the table under 2 GB.
	maxValues = 12_000_000
)

func (s *settings) Plan(b *stage.Builder) error {
	source, err := b.Upstream("environment", s.Environment, "environment")
	if err != nil {
		return err
	}
	targets := survey.TargetsInput(source)
	fixed := []stage.Input{survey.ModelInput(source), targets}
	stage.Add(b, stage.Task[settings]{Name: "check", Settings: *s, Quick: true, Inputs: fixed, Run: checkSize})
	kriged := stage.Add(b, stage.Task[struct{}]{Name: "kriged", Inputs: survey.PosteriorInputs(source, targets), Run: runKriged})
	inputs := slices.Clone(fixed)
	for m := 1; m <= s.Count; m++ {
		task := stage.Add(b, stage.Task[position]{
			Name: imputed.TaskName(m), Settings: position{m, s.Count}, Run: runImputation,
			Inputs: survey.PosteriorInputs(source, targets, stage.From(krigedTable, kriged, krigedTable)),
		})
		inputs = append(inputs, stage.From(task.Name, task, drawnTable))
	}
	stage.Result(b, stage.Task[settings]{Name: "result", Settings: *s, Inputs: inputs, Run: runResult})
	return nil
}

func checkSize(_ context.Context, job *stage.Job, s settings) (*stage.Output, error) {
	targets := survey.ReadTargets(job)
	f, err := survey.ReadModel(job)
	if err != nil {
		return nil, err
	}
	if each := len(targets.Points) * len(f.Config.Variables); each*s.Count > maxValues {
		return nil, fault.New("%d imputations of %d values each are too many: the limit is %d values in all", s.Count, each, maxValues).
			Setting("count").Fix("lower it to %d, or use larger cells", maxValues/each)
	}
	if states := f.Checked.States(); s.Count > states {
		return nil, fault.New("the environment keeps %d draws to impute from, fewer than the %d asked for", states, s.Count).Setting("count").Fix("lower it to %d", states)
	}
	return nil, nil
}

func runKriged(ctx context.Context, job *stage.Job, _ struct{}) (*stage.Output, error) {
	targets := survey.ReadTargets(job)
	f, err := survey.ReadPosterior(job)
	if err != nil {
		return nil, err
	}
	kriged, err := f.Posterior.Kriged(ctx, targets.Targets)
	return stage.Pack(&stage.Output{}, krigedTable, kriged), err
}

func runImputation(_ context.Context, job *stage.Job, at position) (*stage.Output, error) {
	targets, kriged := survey.ReadTargets(job), stage.Unpack[[][]float64](job, krigedTable)
	f, err := survey.ReadPosterior(job)
	if err != nil {
		return nil, err
	}
	drawn, err := f.Posterior.Impute(targets.Targets, at.Imputation-1, at.Count, job.Seed())
	if err != nil {
		return nil, err
	}
	drawn.Grid, drawn.Kriged = targets.Grid, kriged
	out := stage.Pack(&stage.Output{}, imputed.Table, imputed.Imputation{Imputation: drawn, LengthUnit: f.LengthUnit, Units: f.Units})
	return stage.Pack(out, drawnTable, realise(drawn, targets.Shown, random.New(random.Derive(job.Seed(), "classes")))), nil
}

// realise returns [variable][target]: an expected measurement, or a level drawn with its noise.
func realise(drawn field.Imputation, targets []int, stream *random.Stream) [][]float64 {
	all := make([][]float64, len(drawn.Variables))
	for i, v := range drawn.Variables {
		utilities := make([]float64, len(v.Fields()))
		for _, target := range targets {
			value, _ := v.Value(drawn.Map[v.First][target])
			if v.Classes() {
				for j := range utilities {
					utilities[j] = stream.Normal(drawn.Map[v.First+j][target], 1)
				}
				value = float64(v.Level(utilities))
			}
			all[i] = append(all[i], value)
		}
	}
	return all
}

func runResult(_ context.Context, job *stage.Job, s settings) (*stage.Output, error) {
	targets := survey.ReadTargets(job)
	f, err := survey.ReadModel(job)
	if err != nil {
		return nil, err
	}
	t := targets.Table(s.Count*len(f.Config.Variables), f.LengthUnit)
	n, row := t.Rows(), 0
	numbers, names, values, classes := make([]int64, n), make([]string, n), make([]float64, n), make([]string, n)
	for m := 1; m <= s.Count; m++ {
		for i, drawn := range stage.Unpack[[][]float64](job, imputed.TaskName(m)) {
			v := f.Config.Variables[i]
			for _, value := range drawn {
				if numbers[row], names[row], values[row] = int64(m), v.Name, value; len(v.Levels) > 0 {
					values[row], classes[row] = math.NaN(), v.Levels[int(value)]
				}
				row++
			}
		}
	}
	t.Add(table.Ints("imputation", numbers), table.Texts("variable", names), table.Floats("value", values), table.Texts("class", classes))
	return new(stage.Output).Table(imputationsTable, t), nil
}
