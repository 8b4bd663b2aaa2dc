package summary_test

import (
	"context"
	"slices"

	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/posterior"
	"understory/internal/random"
	"understory/stages/stage"
)

// toyKind stands in for a model: its chains are independent normal draws, as good or as bad as a test asks.
var toyKind = stage.Kind{Name: "toy", Version: 1, New: func() stage.Settings { return &toy{Draws: 500} }}

type toy struct {
	After  stage.Ref `json:"after"`
	Draws  int       `json:"draws"`
	Apart  float64   `json:"apart"` // the gap between the chains of seed_distance
	Weight float64   `json:"weight"`
}

func (s *toy) Plan(b *stage.Builder) error {
	stage.Result(b, stage.Task[toy]{Name: "fit", Settings: *s, Run: fitToy})
	return nil
}

func fitToy(_ context.Context, job *stage.Job, s toy) (*stage.Output, error) {
	stream := random.New(job.Seed())
	chains := make([]posterior.Draws, 4)
	for c := range chains {
		chains[c] = posterior.NewDraws("seed_distance", "survival[slope]")
		for range s.Draws {
			chains[c].Append(stream.Normal(38+s.Apart*float64(c), 2), stream.Normal(-0.5, 0.1))
		}
	}
	parameters := stage.Summarise(chains, nil)
	listed := parameters.Table()
	if s.Weight > 0 {
		listed.Add(table.Floats("weight", slices.Repeat([]float64{s.Weight}, len(parameters))))
	}
	out := new(stage.Output).Table(stage.ParametersTable, listed).Table(stage.DrawsTable, stage.Draws(chains, nil))
	out.Diagnose(parameters, "raise `draws`")
	return out, nil
}

func (s *toy) Report(tables map[string]*table.Table) (report.Section, error) {
	section := report.Section{Title: "A toy", Methods: "Draws were made up."}
	for _, p := range stage.ReadParameters(tables[stage.ParametersTable]) {
		section.Findings = append(section.Findings, report.Finding{
			Text: p.Name + " is " + report.Estimate(p.Mean, p.Q025, p.Q975, ""), Parameters: []string{p.Name},
		})
	}
	return section, nil
}
