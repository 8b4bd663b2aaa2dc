package etas

import (
	"math"
	"slices"

	"understory/formats/report"
	"understory/stages/internal/events"
)

// maxDrawn keeps the figures of a large catalogue small.
const maxDrawn = 2000

// spaced returns value(i) for up to maxDrawn evenly spaced i below n, with the first and the last.
func spaced(n int, value func(i int) float64) []float64 {
	values := make([]float64, min(n, maxDrawn))
	for k := range values {
		values[k] = value(k * (n - 1) / (len(values) - 1))
	}
	return values
}

func (p published) figures() []report.Figure {
	times, rescaled, start := p.column("residuals", "time"), p.column("residuals", "rescaled_time"), p.metric("period_start")
	n, background := len(times), slices.Clone(p.column("declustered", "background_probability"))
	for i := 1; i < n; i++ {
		background[i] += background[i-1]
	}
	of := func(values []float64) []float64 { return spaced(n, func(i int) float64 { return values[i] }) }
	elapsed, timeAxis := spaced(n, func(i int) float64 { return times[i] - start }), report.Axis{Label: "time since " + p.clock.Moment(start) + " (" + p.clock.Units() + ")"}
	band, total := 1.358*math.Sqrt(float64(n)), p.metric("expected_events")
	gaps := slices.Sorted(slices.Values(p.column("residuals", "gap")))
	figures := []report.Figure{{
		Name: "counts", Title: "Events over time",
		Caption: "Running totals. The fitted curve should follow the observed one, and the declustered one should be straight.",
		Plot: report.Chart{X: timeAxis, Y: report.Axis{Label: "events so far"}, Series: []report.Series{
			{Label: "observed", Style: report.Steps, X: elapsed, Y: spaced(n, func(i int) float64 { return float64(i + 1) })},
			{Label: "fitted", Style: report.DashedLine, X: elapsed, Y: of(rescaled)},
			{Label: "declustered", X: elapsed, Y: of(background)},
		}},
	}, {
		Name: "residuals", Title: "Residuals",
		Caption: "Observed less expected events. A climb is more activity than the model expects; a right model stays in the band at least 95% of the time.",
		Plot: report.Chart{X: report.Axis{Label: "rescaled time (expected events)"}, Y: report.Axis{Label: "excess of events"}, Rules: []report.Rule{{}}, Series: []report.Series{
			{Label: "95% band", Muted: true, X: []float64{0, total}, Low: []float64{-band, float64(n) - total - band}, High: []float64{band, float64(n) - total + band}},
			{Label: "residual", X: of(rescaled), Y: of(p.column("residuals", "residual"))},
		}},
	}, {
		Name: "gaps", Title: "Gaps in rescaled time", Caption: "If the model is right, the sorted gaps follow the diagonal.",
		Plot: report.Chart{X: report.Axis{Label: "exponential quantile"}, Y: report.Axis{Label: "gap (expected events)"}, Rules: []report.Rule{{Direction: report.Diagonal}}, Series: []report.Series{
			{Style: report.Markers, X: spaced(n, func(i int) float64 { return -math.Log1p(-(float64(i) + 0.5) / float64(n)) }), Y: of(gaps)},
		}},
	}}
	if p.tables["forecast"] != nil {
		ahead := slices.Clone(p.column("forecast", "time"))
		for i := range ahead {
			ahead[i] -= p.metric("period_end")
		}
		figures = append(figures, report.Figure{
			Name: "forecast", Title: "Forecast", Caption: "The median and 95% range of the number of further events, over the simulated futures.",
			Plot: report.Chart{X: report.Axis{Label: "time ahead (" + p.clock.Units() + ")"}, Y: report.Axis{Label: "further events"}, Series: []report.Series{
				{X: ahead, Y: p.column("forecast", "q50"), Low: p.column("forecast", "q025"), High: p.column("forecast", "q975")},
			}},
		})
	}
	return append(figures, p.maps()...)
}

func (p published) maps() []report.Figure {
	cells, window := p.tables["map"], p.Window.Window
	if cells == nil {
		return nil
	}
	figures := []report.Figure{{
		Name: "declustering", Title: "Background and triggered events", Caption: "Each event is coloured by its probability of being background.",
		Plot: report.Map{
			Unit: cells.Column("x").Unit, Scale: report.Scale{Label: "probability of being background", Max: 1}, Outlines: events.Outline(window),
			Points: []report.Points{{X: p.column("declustered", "x"), Y: p.column("declustered", "y"), Values: p.column("declustered", "background_probability")}},
		},
	}}
	if rates := cells.Column("background"); slices.Min(rates.Floats) < slices.Max(rates.Floats) {
		figures = append(figures, report.Figure{
			Name: "background", Title: "Background rate", Caption: "Where events arise without a trigger.",
			Plot: events.Map(cells, "background", report.Scale{Label: "events " + rates.Unit}, window),
		})
	}
	if expected := cells.Column("forecast"); expected != nil && !expected.Missing(0) {
		figures = append(figures, report.Figure{
			Name: "forecast-map", Title: "Where further events are expected", Caption: "The mean over the simulated futures; it is grainy where events are rare.",
			Plot: events.Map(cells, "forecast", report.Scale{Label: "events in a cell"}, window),
		})
	}
	return figures
}
