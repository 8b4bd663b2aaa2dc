package etas

import (
	"context"
	"math"
	"slices"

	model "understory/models/etas"
	"understory/stages/stage"
)

// candidate is the fit of one law.
type candidate struct {
	Estimate model.Estimate
	// HeldOut is the log-likelihood of the end of the period, under the law and under the Poisson process, or NaN.
	HeldOut, HeldOutPoisson float64
}

// loaded is a task's view of those before it.
type loaded struct {
	prepared
	*model.Model
	candidates []candidate
	best       model.Estimate
}

func load(job *stage.Job) (*loaded, error) {
	l := &loaded{prepared: stage.Unpack[prepared](job, preparedTable)}
	for _, trigger := range laws {
		if job.Has(fitName(trigger)) {
			l.candidates = append(l.candidates, stage.Unpack[candidate](job, fitName(trigger)))
		}
	}
	err := job.Err()
	if err != nil {
		return nil, err
	}
	lowest := math.Inf(1)
	for _, c := range l.candidates {
		score := c.Estimate.AIC()
		if !c.Estimate.Regular { // a law at one of its limits must be clearly better
			score += 2
		}
		if score < lowest {
			l.best, lowest = c.Estimate, score
		}
	}
	l.Model, err = model.New(l.Data, l.Config)
	return l, err
}

func runFit(ctx context.Context, job *stage.Job, s fitSettings) (*stage.Output, error) {
	l, err := load(job)
	if err != nil {
		return nil, err
	}
	c := candidate{HeldOut: math.NaN(), HeldOutPoisson: math.NaN()}
	if c.Estimate, err = l.Fit(ctx, s.Trigger); err != nil {
		return nil, err
	}
	if s.Holdout > 0 {
		if c.HeldOut, err = l.HeldOut(ctx, s.Trigger, s.Holdout); err != nil {
			return nil, err
		}
		c.HeldOutPoisson, err = l.HeldOut(ctx, "", s.Holdout)
	}
	out := new(stage.Output)
	if s.Holdout > 0 && math.IsNaN(c.HeldOut) {
		out.Warn("holdout", "Fewer than %d events come before the part held out, so the laws were not compared on it. Lower `holdout`.", model.MinEvents)
	}
	return stage.Pack(out, fitTable, c), err
}

func runChain(ctx context.Context, job *stage.Job, s sampling) (*stage.Output, error) {
	l, err := load(job)
	if err != nil {
		return nil, err
	}
	c, err := l.Sample(ctx, l.best, s.Warmup, s.Draws, job.Seed())
	return stage.Pack(new(stage.Output), chainTable, c), err
}

func runBootstrap(ctx context.Context, job *stage.Job, s bootstrapSettings) (*stage.Output, error) {
	l, err := load(job)
	if err != nil {
		return nil, err
	}
	b, err := l.Bootstrap(ctx, l.best, s.Bootstrap, job.Seed())
	out := new(stage.Output)
	if lost := s.Bootstrap - b.Used; lost*10 > s.Bootstrap {
		out.Warn("bootstrap", "%d of %d simulated catalogues exploded or had too few events to refit, so the calibrated p-values are rough.", lost, s.Bootstrap)
	}
	return stage.Pack(out, bootTable, b), err
}

// forecast holds the simulated futures.
type forecast struct {
	ends      []float64
	counts    [][]float64 // for each end, the events up to it in each future, in increasing order
	byCell    []float64   // mean events in each cell of the map
	explosive int         // futures that were abandoned, and count as infinite
}

func (l *loaded) forecast(ctx context.Context, r *results, s outputs, seed uint64) (f forecast, err error) {
	const steps = 20
	f = forecast{counts: make([][]float64, steps), byCell: make([]float64, r.grid.Len())}
	for step := range steps {
		f.ends = append(f.ends, l.End+s.Forecast*float64(step+1)/steps)
	}
	limit := min(10_000+int(50*float64(l.Targets())*s.Forecast/(l.End-l.Start)), model.MaxEvents)
	f.explosive, err = l.Forecast(ctx, r.Processes, f.ends[steps-1], s.Simulations, limit, seed, func(future model.Data) {
		var counts [steps + 1]float64
		for _, t := range future.Times {
			step, _ := slices.BinarySearch(f.ends, t)
			counts[step]++
		}
		for step := range steps {
			f.counts[step] = append(f.counts[step], counts[step])
			counts[step+1] += counts[step]
		}
		for _, p := range future.Points {
			if cell, inside := r.grid.Locate(p); inside {
				f.byCell[cell]++
			}
		}
	})
	for cell := range f.byCell {
		f.byCell[cell] /= float64(s.Simulations - f.explosive)
	}
	for step := range steps {
		slices.Sort(f.counts[step])
		f.counts[step] = append(f.counts[step], slices.Repeat([]float64{math.Inf(1)}, f.explosive)...)
	}
	return f, err
}
