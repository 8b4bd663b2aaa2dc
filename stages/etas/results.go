package etas

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"understory/internal/geom"
	"understory/internal/mcmc"
	"understory/internal/posterior"
	model "understory/models/etas"
	"understory/stages/internal/events"
	"understory/stages/stage"
)

// results gathers a stage's tasks.
type results struct {
	*loaded
	model.Fitted
	out       *stage.Output
	chains    []model.Chain
	bootstrap *model.Bootstrap
	ids       []string // of the catalogue's events
	grid      geom.Grid
	metrics   stage.Metrics
}

func runResults(ctx context.Context, job *stage.Job, s outputs) (*stage.Output, error) {
	l, err := load(job)
	if err != nil {
		return nil, err
	}
	r := &results{loaded: l, out: new(stage.Output), ids: job.Table(idsTable).Take(l.Rows).Column("id").Texts}
	for c := 1; job.Has(chainName(c)); c++ {
		r.chains = append(r.chains, stage.Unpack[model.Chain](job, chainName(c)))
	}
	if job.Has(bootTable) {
		r.bootstrap = new(stage.Unpack[model.Bootstrap](job, bootTable))
	}
	if err := job.Err(); err != nil {
		return nil, err
	}
	r.Fitted = l.Pool(l.best, r.chains)
	r.measure("log_likelihood", l.best.LogLikelihood)
	r.measure("aic", l.best.AIC())
	r.measure("events", float64(l.Targets()))
	r.measure("history_events", float64(l.History))
	r.measure("events_below_minimum", float64(l.Below))
	r.measure("tied_events", float64(l.Tied))
	r.measure("period_start", l.Start)
	r.measure("period_end", l.End)
	if l.Magnitudes != nil {
		r.measure("reference_magnitude", l.Reference)
		r.measure("max_magnitude", max(l.Marks.Highest, l.Marks.Lowest))
	}
	r.measure("triggered_share", 1-stat.Mean(r.Background, nil))
	r.judge(r.parameters())
	r.out.Table("comparison", r.comparison()).Table("declustered", r.declustered(job.Seed()))
	r.residuals()

	if l.Points != nil {
		r.grid, _ = events.Grid(l.Config.Window, s.Cell, "cell") // checked
	}
	var f forecast
	if s.Forecast > 0 {
		if f, err = l.forecast(ctx, r, s, job.Seed()); err != nil {
			return nil, err
		}
		if r.out.Table("forecast", r.forecastTable(f)); f.explosive > 0 {
			r.out.Warn("explosive", "%d of %d simulated futures multiplied without limit, so the forecast has no mean, and its map shows only the others. Shorten `forecast`, or lower `max_magnitude`.", f.explosive, s.Simulations)
		}
	}
	if l.Points != nil {
		r.out.Table("map", r.mapTable(f)).Table("quadrats", r.quadrats())
	}
	return r.out.Table(stage.FitTable, r.metrics.Table()), nil
}

func (r *results) measure(name string, value float64) {
	r.metrics = append(r.metrics, stage.Metric{Name: name, Value: value})
}

func (r *results) unit(name string) string {
	switch {
	case name == "mu":
		return "per " + r.Clock.One()
	case name == "c" && r.Centre.Trigger == model.LogNormal:
		return "ln " + r.Clock.Units()
	case name == "c" || name == "median_lag_in_period":
		return r.Clock.Units()
	case name == "sigma_x" || name == "sigma_y":
		return r.LengthUnit
	}
	return ""
}

// parameters writes that table and the draws, without the quantities that are or may be infinite.
func (r *results) parameters() (parameters stage.Parameters) {
	var draws []posterior.Draws
	var stats mcmc.Stats
	for _, c := range r.chains {
		stats.Add(c.Stats)
		draws = append(draws, c.Draws)
	}
	kept := make([]posterior.Draws, max(len(draws), 1))
	for _, q := range r.best.Quantities {
		values := posterior.Chains(draws, q.Name)
		if len(draws) == 0 {
			values = [][]float64{{q.Value}}
		}
		all := slices.Concat(values...)
		if q.Name == "branching_ratio" && len(draws) > 0 {
			r.measure("probability_supercritical", float64(len(slices.DeleteFunc(slices.Clone(all), func(eta float64) bool { return eta < 1 })))/float64(len(all)))
		}
		if math.IsInf(slices.Max(all), 1) {
			continue
		}
		if len(draws) == 0 {
			parameters, values[0] = append(parameters, stage.Estimate(q.Name, r.unit(q.Name), q.Value, q.SE, q.Low, q.High)), nil
		}
		for c := range kept {
			kept[c].Names, kept[c].Values = append(kept[c].Names, q.Name), append(kept[c].Values, values[c])
		}
	}
	if len(draws) > 0 {
		parameters = stage.Summarise(kept, r.unit)
		r.out.Diagnose(parameters, "raise `draws` and `warmup`")
		if r.measure("divergences", float64(stats.Divergences)); stats.Divergences*100 > stats.Steps {
			r.out.Warn("divergences", "%d of %d steps of the sampler diverged, so the ends of intervals may be wrong. Raise `warmup`, or try another `trigger`.", stats.Divergences, stats.Steps)
		}
	}
	r.out.Table(stage.ParametersTable, parameters.Table()).Table(stage.DrawsTable, stage.Draws(kept, r.unit))
	return parameters
}

// judge warns of fits that do not mean what they seem to.
func (r *results) judge(parameters stage.Parameters) {
	gain := r.Poisson().AIC() - r.best.AIC()
	if r.bootstrap != nil {
		r.measure("triggering_p", r.bootstrap.Triggering)
	}
	if gain < 10 && (r.bootstrap == nil || r.bootstrap.Triggering > 0.05) {
		r.out.Warn("no_triggering", "Triggering lowers the AIC by only %.1f, so the events may be independent, and the parameters of triggering then mean nothing. `bootstrap: 199` tests it.", gain)
	}
	if len(r.chains) == 0 && !r.best.Regular {
		r.out.Fail("no_maximum", "The likelihood of the %s law has no clear maximum: it is flat, or keeps rising towards a limit of the law. There are no standard errors. Try another `trigger`, or `method: bayes`.", r.Centre.Trigger)
	} else if mu, _ := parameters.Find("mu"); math.IsNaN(mu.SD) {
		r.out.Warn("no_background", "The background rate is estimated at 0, so it has no standard error, and the others take it as known. `method: bayes` gives it an interval.")
	}
	beyond := r.BeyondPeriod(r.Centre)
	r.measure("offspring_beyond_period", beyond)
	eta, finite := parameters.Find("branching_ratio")
	if within, _ := parameters.Find("branching_ratio_in_period"); within.Q50 >= 1 {
		r.out.Warn("supercritical", "An event has on average %.2g direct offspring within one period's length, so the fitted process would grow without limit. Slow changes in the background rate can look like this; keep forecasts short.", within.Q50)
	} else if finite && eta.Q50 >= 1 && beyond <= 0.2 {
		r.out.Warn("supercritical", "The branching_ratio is %.2g, so in the long run the fitted process would grow without limit.", eta.Q50)
	}
	if r.Centre.Trigger == model.Omori && (!finite || math.IsNaN(eta.SD) && r.best.Regular) {
		r.out.Warn("long_tail", "Omori's p may be 1 or less, when offspring never stop, so A and branching_ratio have no upper limit. Rely on K and on the ratio within the period.")
	} else if beyond > 0.2 {
		r.out.Warn("long_tail", "%.0f%% of all offspring are expected after the period's end, so A and branching_ratio are extrapolations. Rely on the ratio within the period.", 100*beyond)
	}
}
