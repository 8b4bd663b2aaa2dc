package etas

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"understory/formats/table"
	"understory/internal/geom"
	"understory/internal/random"
	model "understory/models/etas"
	"understory/stages/internal/events"
	"understory/stages/internal/tabulate"
	"understory/stages/stage"
)

const poisson = "poisson"

func (r *results) comparison() *table.Table {
	rows := append(slices.Clone(r.candidates), candidate{Estimate: r.Poisson(), HeldOut: r.candidates[0].HeldOutPoisson})
	rows[len(rows)-1].Estimate.Parameters.Trigger = poisson
	lowest := math.Inf(1)
	var free []int
	var regular, chosen []bool
	for _, c := range rows {
		e := c.Estimate
		lowest, free, regular, chosen = min(lowest, e.AIC()), append(free, e.Free), append(regular, e.Regular), append(chosen, e.Parameters.Trigger == r.Centre.Trigger)
	}
	return table.New(
		tabulate.Texts("trigger", rows, func(c candidate) string { return string(c.Estimate.Parameters.Trigger) }),
		table.Ints("parameters", free),
		events.Floats("log_likelihood", rows, func(c candidate) float64 { return c.Estimate.LogLikelihood }),
		events.Floats("aic", rows, func(c candidate) float64 { return c.Estimate.AIC() }),
		events.Floats("delta_aic", rows, func(c candidate) float64 { return c.Estimate.AIC() - lowest }),
		events.Floats("held_out_log_likelihood", rows, func(c candidate) float64 { return c.HeldOut }),
		table.Bools("regular", regular), table.Bools("chosen", chosen),
	)
}

// targets starts a table with a row for each event of the period.
func (r *results) targets() *table.Table {
	t := table.New(table.Texts("id", r.ids[r.History:]), table.Floats("time", r.Times[r.History:]).In(r.Clock.Unit))
	if r.Magnitudes != nil {
		t.Add(table.Floats("magnitude", r.Magnitudes[r.History:]))
	}
	return r.Clock.Stamp(t)
}

func (r *results) residuals() {
	times, total := r.Rescale(r.Centre)
	gaps, excess, last := make([]float64, len(times)), make([]float64, len(times)), 0.0
	for i, t := range times {
		gaps[i], excess[i], last = t-last, float64(i+1)-t, t
	}
	r.measure("expected_events", total)
	r.out.Table("residuals", r.targets().Add(table.Floats("rescaled_time", times), table.Floats("gap", gaps), table.Floats("residual", excess)))

	tests := model.Tests(times, total)
	plain := events.Floats("p", tests, func(t model.Test) float64 { return t.P })
	calibrated, judged := slices.Repeat([]float64{math.NaN()}, len(tests)), plain.Floats
	if r.bootstrap != nil {
		calibrated, judged = r.bootstrap.Residuals, r.bootstrap.Residuals
	}
	if smallest, rejected := verdict(judged); rejected {
		r.out.Warn("poor_fit", "The residual tests reject the fit (smallest p = %.2g), so treat its intervals as too narrow. Look in the residuals for missed events or a changing background.", smallest)
	}
	r.out.Table("tests", table.New(
		tabulate.Texts("test", tests, func(t model.Test) string { return t.Name }),
		events.Floats("statistic", tests, func(t model.Test) float64 { return t.Statistic }),
		plain, table.Floats("p_bootstrap", calibrated),
	))
}

// verdict joins the residual tests by Bonferroni's rule, at 5%.
func verdict(ps []float64) (smallest float64, rejected bool) {
	smallest = 1
	for _, p := range ps {
		if p < smallest { // which passes over NaN
			smallest = p
		}
	}
	return smallest, smallest*float64(len(ps)) <= 0.05
}

func (r *results) declustered(seed uint64) *table.Table {
	t, stream := r.targets(), random.New(random.Derive(seed, "decluster"))
	if r.Points != nil {
		t.Add(stage.PointTable(r.Points[r.History:], r.LengthUnit).Columns...)
	}
	n := r.Targets()
	kept, parents, chances := make([]bool, n), make([]string, n), make([]float64, n)
	for i, parent := range r.Parents(r.Centre) {
		if kept[i], chances[i] = stream.Bernoulli(r.Background[i]), math.NaN(); parent.Event >= 0 {
			parents[i], chances[i] = r.ids[parent.Event], parent.Share*max(1-r.Background[i], 0)
		}
	}
	return t.Add(table.Floats("background_probability", r.Background), table.Bools("kept", kept), table.Texts("parent", parents), table.Floats("parent_probability", chances))
}

func (r *results) forecastTable(f forecast) *table.Table {
	quantile := func(name string, p float64) *table.Column {
		return events.Floats(name, f.counts, func(counts []float64) float64 { return stat.Quantile(p, stat.Empirical, counts, nil) })
	}
	return r.Clock.Stamp(table.New(
		table.Floats("time", f.ends).In(r.Clock.Unit),
		events.Floats("mean", f.counts, func(counts []float64) float64 { return stat.Mean(counts, nil) }),
		quantile("q025", 0.025), quantile("q50", 0.5), quantile("q975", 0.975),
		events.Floats("probability_any", f.counts, func(counts []float64) float64 {
			none, _ := slices.BinarySearch(counts, 1)
			return 1 - float64(none)/float64(len(counts))
		}),
	))
}

func (r *results) mapTable(f forecast) *table.Table {
	var centres []geom.Point
	var rates, expected []float64
	for cell, area := range r.grid.Areas(r.Config.Window) {
		if centre := r.grid.Centre(cell); area > 0 {
			centres, rates = append(centres, centre), append(rates, r.Centre.Mu*r.BackgroundDensity(r.Centre.Surface, centre))
			if f.byCell != nil {
				expected = append(expected, f.byCell[cell])
			}
		}
	}
	t := stage.PointTable(centres, r.LengthUnit).Add(table.Floats("background", rates).In("per " + r.LengthUnit + "² per " + r.Clock.One()))
	if f.byCell != nil {
		t.Add(table.Floats("forecast", expected))
	}
	return stage.OnGrid(t, r.grid)
}

func (r *results) quadrats() *table.Table {
	const side, periods = 5, 4
	type row = model.Quadrat
	rows := r.Quadrats(r.Centre, side, periods)
	return r.Clock.Stamp(table.New(
		events.Floats("x", rows, func(q row) float64 { return q.Box.Centre().X }).In(r.LengthUnit),
		events.Floats("y", rows, func(q row) float64 { return q.Box.Centre().Y }).In(r.LengthUnit),
		events.Floats("from", rows, func(q row) float64 { return q.From }).In(r.Clock.Unit),
		events.Floats("to", rows, func(q row) float64 { return q.To }).In(r.Clock.Unit),
		events.Floats("observed", rows, func(q row) float64 { return q.Observed }),
		events.Floats("expected", rows, func(q row) float64 { return q.Expected }),
		events.Floats("pearson", rows, func(q row) float64 { return (q.Observed - q.Expected) / math.Sqrt(q.Expected) }),
	))
}
