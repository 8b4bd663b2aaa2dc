package biomass

import (
	"context"
	"fmt"
	"slices"

	"understory/internal/chain"
	"understory/internal/random"
	model "understory/models/biomass"
	"understory/stages/stage"
)

// Names of inputs, of tables that tasks hand on, and of published tables.
const (
	sitesInput, strataInput, neighboursInput, pointsInput = "sites", "strata", "neighbours", "points"

	modelInput, surveyInput, cellsInput, resultInput = ".model", ".survey", ".cells", ".result"

	mapTable, totalsTable, towsTable, strataTable = "map", "totals", "tows", "strata"
	moranTable, comparisonTable                   = "moran", "comparison"
)

func chainName(i int) string { return fmt.Sprint("chain-", i+1) }
func foldName(i int) string  { return fmt.Sprint("fold-", i+1) }

// Plan declares a task that reads the survey and one that lays out the cells,
// then one for each chain and fold, and one that gathers them.
func (s *settings) Plan(b *stage.Builder) error {
	if err := s.validate(); err != nil {
		return err
	}
	read := stage.Add(b, stage.Task[readSettings]{
		Name: "survey", Quick: true, Run: readSurvey, Inputs: s.surveyInputs(b), Settings: readSettings{s.columns, s.choices, s.sampling, s.Chains},
	})
	fitting := []stage.Input{stage.From(modelInput, read, modelInput)}
	known := append(slices.Clip(fitting), stage.From(surveyInput, read, surveyInput))
	mapping := slices.Clone(known)
	if s.Points != "" {
		mapping = append(mapping, b.Data(pointsInput, s.Points, append(s.covariateColumns(), "x", "y", "area", s.stratumColumn())...))
	}
	cells := stage.Add(b, stage.Task[domain]{Name: "cells", Quick: true, Run: layCells, Inputs: mapping, Settings: s.domain})
	inputs := append(known, stage.From(cellsInput, cells, cellsInput))
	for i := 0; i < s.Chains && !s.maximises(); i++ {
		task := stage.Add(b, stage.Task[sampling]{Name: chainName(i), Run: runChain, Inputs: fitting, Settings: s.sampling})
		inputs = append(inputs, stage.From(chainName(i), task, resultInput))
	}
	for i := range s.Folds {
		task := stage.Add(b, stage.Task[foldSettings]{Name: foldName(i), Run: runFold, Inputs: fitting, Settings: foldSettings{s.sampling, s.Folds, i}})
		inputs = append(inputs, stage.From(foldName(i), task, resultInput))
	}
	gathering := gatherSettings{sampling: s.sampling, Folds: s.Folds}
	for i, ref := range s.Compare {
		rival, err := b.Upstream("compare", ref, "biomass")
		if err != nil {
			return err
		}
		if i == 0 {
			gathering.Rivals = []string{b.Stage().Name}
		}
		if !slices.Contains(gathering.Rivals, rival.Name) {
			k := len(gathering.Rivals)
			inputs = append(inputs, stage.From(rivalInput(k, towsTable), rival.Result, towsTable), stage.From(rivalInput(k, stage.FitTable), rival.Result, stage.FitTable))
			gathering.Rivals = append(gathering.Rivals, rival.Name)
		}
	}
	stage.Result(b, stage.Task[gatherSettings]{Name: "result", Run: gather, Inputs: inputs, Settings: gathering})
	return nil
}

func (c columns) surveyInputs(b *stage.Builder) []stage.Input {
	used := slices.Concat([]string{"id", "x", "y", c.Effort, c.Year}, c.Response, c.covariateColumns())
	if c.stratified() {
		used = append(used, c.stratumColumn())
	}
	inputs := []stage.Input{b.Data(sitesInput, c.Sites, slices.DeleteFunc(used, func(name string) bool { return name == "" })...)}
	if c.Strata != "" {
		inputs = append(inputs, b.Data(strataInput, c.Strata, append(c.nameColumns(), "area", geometryColumn)...))
	}
	if c.Neighbours != "" {
		inputs = append(inputs, b.Data(neighboursInput, c.Neighbours, append(c.nameColumns(), "neighbour", "neighbor")...))
	}
	return inputs
}

// problem is all that a chain depends on.
type problem struct {
	Config model.Config
	Data   model.Data
}

func loadModel(job *stage.Job) (problem, *model.Model, error) {
	p := stage.Unpack[problem](job, modelInput)
	if err := job.Err(); err != nil {
		return p, nil, err
	}
	m, err := model.New(p.Config, p.Data)
	return p, m, err
}

func runChain(ctx context.Context, job *stage.Job, s sampling) (*stage.Output, error) {
	_, m, err := loadModel(job)
	if err != nil {
		return nil, err
	}
	kept, err := m.Sample(ctx, s.Warmup, s.Draws, job.Seed())
	return stage.Pack(&stage.Output{}, resultInput, kept), err
}

type foldSettings struct {
	sampling
	Folds int `json:"folds"`
	Fold  int `json:"fold"`
}

// runFold fits one chain without a fold's catches, and scores them.
func runFold(ctx context.Context, job *stage.Job, s foldSettings) (*stage.Output, error) {
	p := stage.Unpack[problem](job, modelInput)
	if err := job.Err(); err != nil {
		return nil, err
	}
	m, err := model.New(p.Config, p.Data.Without(s.Fold, s.Folds))
	if err != nil {
		return nil, inFold(err, s.Fold)
	}
	var kept model.Chain
	if s.maximises() {
		var e model.Estimate
		e, err = m.Maximise(ctx, 0, job.Seed())
		kept.Positions = slices.Repeat(e.Best.Positions, s.Draws) // the repeats give replicate catches
	} else {
		kept, err = m.Sample(ctx, s.Warmup, s.Draws, job.Seed())
	}
	if err != nil {
		return nil, err
	}
	scores, err := m.Score(chain.Unwatched(ctx), []model.Chain{kept}, p.Data.Species, random.Derive(job.Seed(), "score"))
	out := stage.Pack(&stage.Output{}, resultInput, scores)
	if !s.maximises() {
		warnOfFold(out, m, kept)
	}
	return out, err
}
