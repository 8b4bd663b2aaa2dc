package regeneration

import (
	"context"
	"math"

	"understory/internal/chain"
	"understory/internal/field"
	"understory/internal/mcmc"
	"understory/internal/posterior"
	"understory/internal/random"
)

// Fit is Prepare, FitPart for each part in turn, and Pool.
func Fit(ctx context.Context, c Config, d Data, env Environment) (Result, error) {
	ctx = chain.Unwatched(ctx)
	pilot, err := Prepare(ctx, c, d, env)
	if err != nil {
		return Result{}, err
	}
	parts := make([]Part, pilot.Schedule.Parts())
	for p := range parts {
		var own Environment
		if pilot.Schedule.Imputations > 0 {
			own = env[p/pilot.Schedule.Chains:][:1]
		}
		if parts[p], err = FitPart(ctx, c, d, own, pilot, p, random.DeriveNth(c.Seed, "part", p)); err != nil {
			return Result{}, err
		}
	}
	return Pool(c, d, pilot, parts)
}

// Part is the outcome of one chain or maximisation. Its fields are exported only so that it can be stored.
type Part struct {
	Record             record
	Parentage, Mothers []Parentage
	Adults             []Adult
	Predictive         []Predictive
	Stats              mcmc.Stats
	PruningLoss        float64 // measured in the first part only
	Maximum            *maximum
}

// FitPart fits part p of the pilot's schedule. Env holds its own imputation, if it has one.
func FitPart(ctx context.Context, c Config, d Data, env Environment, pilot Pilot, p int, seed uint64) (Part, error) {
	m, err := pilot.resume(c, d)
	if err != nil {
		return Part{}, err
	}
	var own *field.Imputation
	if len(env) > 0 {
		own = &env[0]
	}
	s, err := newSampler(m, &pilot, own, seed)
	if err != nil {
		return Part{}, err
	}
	r, part := newRecorder(m, pilot.Schedule), Part{}
	if c.MaximumLikelihood {
		err = s.maximise(ctx, r, &part)
	} else {
		err = s.sample(ctx, r, &part)
	}
	if err != nil {
		return Part{}, err
	}
	r.tally(&part)
	if p == 0 && m.parents != nil {
		part.PruningLoss, err = m.pruningLoss(ctx, s.X)
	}
	return part, err
}

func (s *sampler) sample(ctx context.Context, r *recorder, part *Part) error {
	schedule := s.pilot.Schedule
	if err := s.run(ctx, schedule.Draws, max(schedule.Draws/8, 20), r); err != nil {
		return err
	}
	part.Record = s.Record
	for _, sampler := range s.Samplers[:heldHabitatBlock] {
		part.Stats.Add(sampler.Stats)
	}
	var loo posterior.LOO
	terms := make([]float64, len(s.Record.Pointwise))
	for i := range s.data.Juveniles.Positions {
		for draw, all := range s.Record.Pointwise {
			terms[draw] = all[i]
		}
		loo.Add(terms)
		part.Predictive = append(part.Predictive, Predictive{loo.Pointwise[i], math.Min(loo.ParetoK[i], 10)})
	}
	part.Record.Pointwise = nil
	return nil
}
