package shotnoise

import (
	"math"

	"understory/formats/table"
	"understory/internal/geom"
	model "understory/models/shotnoise"
	"understory/stages/internal/events"
	"understory/stages/internal/tabulate"
	"understory/stages/stage"
)

// maxMappedSurveys is the most surveys that get a map each.
const maxMappedSurveys = 24

func (r *results) maps(cells []model.Cell, grid geom.Grid) {
	type cell = model.Cell
	unit, centres := "per "+r.LengthUnit+"²", make([]geom.Point, len(cells))
	for i, c := range cells {
		centres[i] = c.Centre
	}
	r.out.Table("map", stage.OnGrid(stage.PointTable(centres, r.LengthUnit).Add(
		events.Floats("mean", cells, func(c cell) float64 { return c.Intensity.Mean }).In(unit),
		events.Floats("sd", cells, func(c cell) float64 { return c.Intensity.SD }).In(unit),
		events.Floats("q025", cells, func(c cell) float64 { return c.Intensity.Q025 }).In(unit),
		events.Floats("q50", cells, func(c cell) float64 { return c.Intensity.Q50 }).In(unit),
		events.Floats("q975", cells, func(c cell) float64 { return c.Intensity.Q975 }).In(unit),
	), grid))
	if r.Data.Dates == nil || len(r.Data.Dates) > maxMappedSurveys+1 {
		return
	}
	var places []geom.Point
	var times, means []float64
	for interval, date := range r.Data.Dates[1:] {
		for _, c := range cells {
			places, times, means = append(places, c.Centre), append(times, date), append(means, c.ByInterval[interval])
		}
	}
	t := stage.PointTable(places, r.LengthUnit).Add(table.Floats("time", times).In(r.Clock.Unit), table.Floats("mean", means).In(unit))
	r.out.Table("map_by_survey", r.Clock.Stamp(stage.OnGrid(t, grid)))
}

// date is that of the survey that ends an interval, or NaN for the whole period or a model without time.
func (r *results) date(interval int) float64 {
	if interval+1 >= len(r.Data.Dates) {
		return math.NaN()
	}
	return r.Data.Dates[interval+1]
}

func (r *results) totals(checks model.Checks) *table.Table {
	type total = model.Total
	rows := checks.Totals
	if r.Data.Dates == nil {
		rows = rows[1:]
	}
	dates := make([]float64, len(rows))
	for i := range rows {
		dates[i] = r.date(i)
	}
	return r.Clock.Stamp(table.New(
		table.Floats("time", dates).In(r.Clock.Unit),
		events.Floats("observed", rows, func(t total) float64 { return t.Observed }),
		events.Floats("mean", rows, func(t total) float64 { return t.Fitted.Mean }),
		events.Floats("q025", rows, func(t total) float64 { return t.Fitted.Q025 }),
		events.Floats("q975", rows, func(t total) float64 { return t.Fitted.Q975 }),
		events.Floats("new_parents_mean", rows, func(t total) float64 { return t.Renewed.Mean }),
		events.Floats("new_parents_q025", rows, func(t total) float64 { return t.Renewed.Q025 }),
		events.Floats("new_parents_q975", rows, func(t total) float64 { return t.Renewed.Q975 }),
	))
}

func (r *results) residuals(checks model.Checks) *table.Table {
	var centres []geom.Point
	var dates, observed, raw, pearson []float64
	for i, c := range checks.Counts {
		centres, dates, observed = append(centres, checks.Areas[c.Area].Bounds().Centre()), append(dates, r.date(c.Interval)), append(observed, c.N)
		raw, pearson = append(raw, c.N-checks.Expected[i]), append(pearson, (c.N-checks.Expected[i])/math.Sqrt(max(checks.Expected[i], 1e-300)))
	}
	return r.Clock.Stamp(stage.PointTable(centres, r.LengthUnit).Add(
		table.Floats("time", dates).In(r.Clock.Unit), table.Floats("observed", observed), table.Floats("expected", checks.Expected),
		table.Floats("residual", raw), table.Floats("pearson", pearson),
	))
}

func indices(checks model.Checks) *table.Table {
	type index = model.Index
	rows := []index{checks.Dispersion, checks.Moran}
	return table.New(
		table.Texts("index", []string{"dispersion", "moran"}),
		events.Floats("value", rows, func(i index) float64 { return i.Value }),
		events.Floats("p", rows, func(i index) float64 { return i.P }),
		events.Floats("p_randomisation", rows, func(i index) float64 { return i.Randomisation }),
		events.Floats("p_permutation", rows, func(i index) float64 { return i.Permutation }),
		events.Floats("p_fitted", rows, func(i index) float64 { return i.Fitted }),
		events.Floats("p_new_parents", rows, func(i index) float64 { return i.Renewed }),
	)
}

// parents lists those of a few draws spread over the chains.
func (r *results) parents() *table.Table {
	const shown = 20
	var samples []int
	var places []geom.Point
	var dates, contributions []float64
	for sample := range min(shown, len(r.states)) {
		s := r.states[sample*len(r.states)/min(shown, len(r.states))]
		for j, parent := range s.Parents {
			samples, places, dates, contributions = append(samples, sample+1), append(places, parent.Point), append(dates, parent.Date), append(contributions, s.Contribution(j))
		}
	}
	t := table.New(table.Ints("sample", samples)).Add(stage.PointTable(places, r.LengthUnit).Columns...)
	if r.Data.Dates != nil {
		t.Add(table.Floats("time", dates).In(r.Clock.Unit))
	}
	return r.Clock.Stamp(t.Add(table.Floats("contribution", contributions)))
}

func (r *results) comparison() {
	type hypothesis = model.Hypothesis
	rows, worst := model.Hypotheses(r.chains), 0.0
	r.out.Table("hypotheses", table.New(
		tabulate.Texts("contributions", rows, func(h hypothesis) string { return h.Name }),
		events.Floats("probability", rows, func(h hypothesis) float64 { return h.Probability }),
		events.Floats("error", rows, func(h hypothesis) float64 { return h.Error }),
		events.Floats("bayes_factor", rows, func(h hypothesis) float64 { return h.BayesFactor }),
	))
	values, priors, posteriors := model.Concentrations(r.chains)
	r.out.Table("concentration", table.New(
		events.Floats("concentration", values, func(v float64) float64 { return v }), table.Floats("prior", priors), table.Floats("posterior", posteriors),
	))
	for _, h := range rows {
		if h.Error > worst {
			worst = h.Error
		}
	}
	if worst > 0.05 || r.switches < 5*len(r.chains) {
		r.out.Warn("few_switches", "The chains moved %d times between equal, shared and independent contributions, so their probabilities are rough (error %.2f or more). Raise `thin` before quoting them.", r.switches, worst)
	}
}
