package shotnoise

import (
	"context"
	"math"

	model "understory/models/shotnoise"
	"understory/stages/stage"
)

// pilot is what the chains share: one model, and a kernel to start near.
type pilot struct {
	Config model.Config
	Near   model.Kernel
}

func (a assumptions) published() bool { return a.Priors == "published" }

func (a assumptions) hasBackground() bool {
	if a.Background != nil {
		return *a.Background
	}
	return !a.published()
}

func (a assumptions) config(m *model.Model) model.Config {
	scaled, published := m.DefaultPriors(), m.PublishedPriors()
	p := scaled
	if a.published() {
		p = published
	}
	if p.Background = 0; a.hasBackground() {
		p.Background = scaled.Background
	}
	if a.SurveyEffects {
		p.Effects = 1
	}
	p.Concentration = map[string]model.Prior{
		compare: scaled.Concentration, "dirichlet": published.Concentration,
		"equal": {Family: model.Fixed}, "independent": {Family: model.Fixed, A: math.Inf(1)},
	}[a.Contributions]
	return model.Config{Priors: p, Lead: a.Lead, MaxParents: a.MaxParents}
}

func load(job *stage.Job) (p prepared, m *model.Model, shared pilot, err error) {
	if p = stage.Unpack[prepared](job, preparedTable); job.Has(pilotTable) {
		shared = stage.Unpack[pilot](job, pilotTable)
	}
	if err = job.Err(); err == nil {
		m, err = model.New(p.Data)
	}
	return p, m, shared, err
}

func runPilot(ctx context.Context, job *stage.Job, a assumptions) (*stage.Output, error) {
	_, m, p, err := load(job)
	if err != nil {
		return nil, err
	}
	p.Config, p.Near, err = m.Pilot(ctx, a.config(m), job.Seed())
	if a.Margin != nil {
		p.Config.Margin = *a.Margin
	} else if a.published() {
		p.Config.Margin = 0
	}
	return stage.Pack(new(stage.Output), pilotTable, p), err
}

func runChain(ctx context.Context, job *stage.Job, s sampling) (*stage.Output, error) {
	_, m, p, err := load(job)
	if err != nil {
		return nil, err
	}
	if s.Thin != nil {
		p.Config.Thin = *s.Thin
	}
	c, err := m.Sample(ctx, p.Config, p.Near, s.Warmup, s.Draws, job.Seed())
	return stage.Pack(new(stage.Output), chainTable, c), err
}
