package environment

import (
	"context"

	"understory/internal/random"
	model "understory/models/environment"
	"understory/stages/internal/survey"
	"understory/stages/stage"
)

func runChain(ctx context.Context, job *stage.Job, _ struct{}) (*stage.Output, error) {
	f, err := survey.ReadModel(job)
	if err != nil {
		return nil, err
	}
	chain, err := f.Checked.Sample(ctx, job.Seed())
	return stage.Pack(&stage.Output{}, survey.ChainTable, chain), err
}

func runMap(ctx context.Context, job *stage.Job, _ struct{}) (*stage.Output, error) {
	targets := survey.ReadTargets(job)
	f, err := survey.ReadPosterior(job)
	if err != nil {
		return nil, err
	}
	layers, err := f.Posterior.Map(ctx, targets.Published())
	if err != nil {
		return nil, err
	}
	return new(stage.Output).Table(mapTable, layOutMap(f.Model, targets, layers)), nil
}

func runVariograms(_ context.Context, job *stage.Job, _ struct{}) (*stage.Output, error) {
	f, err := survey.ReadPosterior(job)
	if err != nil {
		return nil, err
	}
	lags, err := f.Posterior.Variograms(job.Seed())
	return new(stage.Output).Table(variogramTable, layOutVariograms(f.Model, lags)), err
}

const predictedTable = ".predicted"

// predicted is what one fold, or the validation set, hands to the result.
type predicted struct {
	Fold        int // 0 for a validation set
	Held        model.Data
	Predictions []model.Prediction
}

func runValidation(ctx context.Context, job *stage.Job, _ struct{}) (*stage.Output, error) {
	held := stage.Unpack[model.Data](job, heldTable)
	f, err := survey.ReadPosterior(job)
	if err != nil {
		return nil, err
	}
	predictions, err := f.Posterior.Predict(ctx, held, job.Seed())
	return stage.Pack(&stage.Output{}, predictedTable, predicted{Held: model.Data{Sites: held.Sites}, Predictions: predictions}), err
}

// foldSettings holds the workflow's seed, since every fold must deal the sites alike.
type foldSettings struct {
	Folds folds  `json:"folds"`
	Seed  uint64 `json:"seed"`
	Fold  int    `json:"fold"`
}

func (s foldSettings) deal(job *stage.Job) (*survey.Fitted, []int, error) {
	f, err := survey.ReadModel(job)
	if err != nil {
		return nil, nil, err
	}
	dealt, err := f.Checked.Folds(s.Folds.Count, s.Folds.Block, random.Derive(s.Seed, "folds"))
	return f, dealt, err
}

func checkFolds(_ context.Context, job *stage.Job, s foldSettings) (*stage.Output, error) {
	_, _, err := s.deal(job)
	return nil, err
}

func runFold(ctx context.Context, job *stage.Job, s foldSettings) (*stage.Output, error) {
	// One short chain's R̂ is noisy, and this is the largest over all parameters.
	const failingRhat = 1.2
	f, dealt, err := s.deal(job)
	if err != nil {
		return nil, err
	}
	predictions, rhat, err := f.Checked.CrossValidate(ctx, dealt, s.Fold-1, job.Seed())
	out := &stage.Output{}
	if rhat > failingRhat {
		out.Warn("fold_not_converged", "The chain of fold %d has not settled (R-hat %.2f), so the scores are rough. Raise `warmup`.", s.Fold, rhat)
	}
	return stage.Pack(out, predictedTable, predicted{s.Fold, model.Data{Sites: f.Data.Sites}, predictions}), err
}
