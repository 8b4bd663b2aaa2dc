package shotnoise

import (
	"fmt"
	"math"
	"slices"

	"understory/formats/report"
	"understory/formats/table"
	"understory/stages/internal/events"
	"understory/stages/stage"
)

// published is a stage's tables, read back for the report.
type published struct {
	*settings
	tables     map[string]*table.Table
	parameters stage.Parameters
	clock      events.Clock
}

func (s *settings) Report(tables map[string]*table.Table) (report.Section, error) {
	p := published{s, tables, stage.ReadParameters(tables[stage.ParametersTable]), events.StampedClock(tables["totals"], "time")}
	return report.Section{
		Title: "Clusters and their hidden parents", Findings: p.findings(), Figures: p.figures(), Tables: []report.Table{p.totalsTable(), p.indicesTable()},
		Methods: p.methods(), References: []string{events.Valmy},
	}, nil
}

func (p published) column(name, column string) []float64 { return p.tables[name].Column(column).Floats }

func (p published) findings() (findings []report.Finding) {
	say := func(name, text string, factor float64, unit string) {
		if parameter, ok := p.parameters.Find(name); ok {
			findings = append(findings, report.Finding{Text: text + events.Estimate(p.parameters, name, factor, parameter.Unit+unit), Parameters: []string{name}})
		}
	}
	say("parents", "the number of parents in the window is ", 1, "")
	say("cluster_size", "the mean number of offspring of each is ", 1, "")
	say("sigma", "the mean distance of offspring from their parent is ", math.Sqrt(math.Pi/2), "")
	say("mean_lag", "their mean delay after it is ", 1, "")
	say("background_share", "the share of events without a parent is ", 100, "%")
	if t := p.tables["hypotheses"]; t != nil {
		chances := p.column("hypotheses", "probability")
		verdict := "the data do not settle whether parents are equally productive"
		if chances[0] < 0.05 {
			verdict = "parents differ in productivity"
		} else if chances[0] > 0.9 {
			verdict = "parents are about equally productive"
		}
		findings = append(findings, report.Finding{Parameters: []string{"cluster_size"}, Text: fmt.Sprintf(
			"%s: equal, partly shared and independent contributions have probabilities %.2f, %.2f and %.2f, from a third each", verdict, chances[0], chances[1], chances[2])})
	}
	check := report.Finding{Text: "patterns simulated from new parents are about as patchy as the data", Parameters: []string{"sigma"}}
	if tails := p.column("indices", "p_new_parents"); slices.ContainsFunc(tails, func(p float64) bool { return p < 0.0125 || p > 0.9875 }) {
		check.Text = "patterns simulated from new parents differ from the data in their dispersion or Moran index"
		check.Caveat = "One size of cluster, scattered at random, does not describe this pattern fully. The map is less affected than the number and size of clusters."
	}
	return append(findings, check)
}

func (p published) figures() []report.Figure {
	cells, window := p.tables["map"], p.Window.Window
	label, means := "events "+cells.Column("mean").Unit, p.column("map", "mean")
	scale := report.Scale{Label: label}
	if sorted := slices.Sorted(slices.Values(means)); sorted[0] > 0 && sorted[len(sorted)-1] > 20*sorted[len(sorted)/2] {
		scale = report.Scale{Label: label, Log: true, Min: max(sorted[0], sorted[len(sorted)-1]/1000), Max: sorted[len(sorted)-1]}
	}
	figures := []report.Figure{
		{Name: "intensity", Title: "Intensity", Caption: "The posterior mean density of events, over the whole period.", Plot: events.Map(cells, "mean", scale, window)},
		{Name: "uncertainty", Title: "Uncertainty of the intensity", Caption: "Its posterior standard deviation.", Plot: events.Map(cells, "sd", report.Scale{Kind: report.Uncertainty, Label: label}, window)},
	}
	if t := p.tables["parents"]; t.Rows() > 0 {
		n, _ := slices.BinarySearch(t.Column("sample").Ints, t.Column("sample").Ints[0]+1)
		figures = append(figures, report.Figure{
			Name: "parents", Title: "One possible set of parents", Caption: "A single draw, with areas in proportion to contributions. Other draws differ, most of all in their small parents.",
			Plot: report.Map{Unit: t.Column("x").Unit, Outlines: events.Outline(window), Points: []report.Points{
				{Label: "parent", X: p.column("parents", "x")[:n], Y: p.column("parents", "y")[:n], Sizes: p.column("parents", "contribution")[:n]},
			}},
		})
	}
	return append(figures, report.Figure{
		Name: "fit", Title: "Observed and fitted counts", Caption: "Each point is an area in one survey. They should scatter about the diagonal by roughly the square root of the count.",
		Plot: report.Chart{X: report.Axis{Label: "fitted count"}, Y: report.Axis{Label: "observed count"}, Rules: []report.Rule{{Direction: report.Diagonal}}, Series: []report.Series{
			{Style: report.Markers, X: p.column("residuals", "expected"), Y: p.column("residuals", "observed")},
		}},
	})
}

func (p published) totalsTable() report.Table {
	t := report.Table{Title: "Totals", Columns: []string{"survey", "observed", "from the fitted parents", "from new parents"}, Caption: "Predicted numbers of events, with their 95% intervals."}
	for row, date := range p.column("totals", "time") {
		cells := []string{"all", report.Number(p.column("totals", "observed")[row])}
		if !math.IsNaN(date) {
			cells[0] = p.clock.Moment(date)
		}
		for _, prefix := range []string{"", "new_parents_"} {
			cells = append(cells, fmt.Sprintf("%.0f (%.0f to %.0f)", p.column("totals", prefix+"mean")[row], p.column("totals", prefix+"q025")[row], p.column("totals", prefix+"q975")[row]))
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

func (p published) indicesTable() report.Table {
	t := report.Table{
		Title: "Indices of clustering", Columns: []string{"index", "value", "p at random", "from the fitted parents", "from new parents"},
		Caption: "A small p rejects complete randomness. The last two columns are the shares of simulated patterns with an index at least as large; near 0 or 1, the model misses something.",
	}
	for row, name := range []string{"dispersion", "Moran's I"} {
		cells := []string{name}
		for _, column := range []string{"value", []string{"p", "p_permutation"}[row], "p_fitted", "p_new_parents"} {
			cells = append(cells, report.Number(p.column("indices", column)[row]))
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

func (p published) methods() string {
	metric := func(name string) string { return report.Number(stage.ReadMetric(p.tables[stage.FitTable], name)) }
	data := "mapped events"
	if p.Counts != "" || p.Cell != nil {
		data = "events counted in areas"
	}
	text := fmt.Sprintf("A shot-noise Cox process (Valmy 2012) was fitted to %s %s. Hidden parents formed a Poisson process reaching %s %s beyond the window, and scattered offspring as a Gaussian",
		metric("observed_total"), data, metric("margin"), p.tables["map"].Column("x").Unit)
	if surveys := p.tables["totals"].Rows() - 1; surveys > 0 {
		text += fmt.Sprintf(" after exponential delays, seen in %d surveys", surveys)
	}
	text += ". Their expected numbers of offspring " + map[string]string{
		compare:     "came from a Dirichlet process with a gamma base, whose concentration was 0 (all equal), infinite (independent) or in between with equal prior probability",
		"dirichlet": "came from a Dirichlet process with a gamma base and a Gamma(9, 0.5) concentration", "equal": "were equal", "independent": "were independent gamma variables",
	}[p.Contributions] + ". "
	if p.hasBackground() {
		text += "A uniform background took events without a parent. "
	}
	if p.SurveyEffects {
		text += "Each survey multiplied the intensity by its own factor. "
	}
	if p.Exposure+p.Population != "" {
		text += "Expected counts were proportional to " + p.Exposure + p.Population + ". "
	}
	priors := "wide priors scaled to the window and the number of events"
	if p.published() {
		priors = "the published priors"
	}
	thin := int(stage.ReadMetric(p.tables[stage.FitTable], "thin"))
	return text + fmt.Sprintf("The posterior, under %s, was sampled by reversible jump with births, deaths, splits and merges, in %s of %d sweeps after %d of warm-up, keeping one in %d.",
		priors, report.Count(p.Chains, "chain", "chains"), p.Draws*thin, p.Warmup*thin, thin)
}
