package etas

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"understory/formats/report"
	"understory/formats/table"
	model "understory/models/etas"
	"understory/stages/internal/events"
	"understory/stages/stage"
)

// published is a stage's tables, read back for the report.
type published struct {
	*settings
	tables     map[string]*table.Table
	parameters stage.Parameters
	clock      events.Clock
	trigger    string
}

var lawNames = map[string]string{"omori": "Omori", "gamma": "gamma", "weibull": "Weibull", "lognormal": "log-normal", poisson: "Poisson (no triggering)"}

func (s *settings) Report(tables map[string]*table.Table) (report.Section, error) {
	comparison := tables["comparison"]
	p := published{
		s, tables, stage.ReadParameters(tables[stage.ParametersTable]), events.StampedClock(tables["residuals"], "time"),
		comparison.Column("trigger").Text(slices.Index(comparison.Column("chosen").Bools, true)),
	}
	section := report.Section{Title: "Triggering of events", Findings: p.findings(), Figures: p.figures(), Tables: []report.Table{p.lawsTable(), p.testsTable()}}
	section.Methods, section.References = p.methods()
	return section, nil
}

func (p published) metric(name string) float64 {
	return stage.ReadMetric(p.tables[stage.FitTable], name)
}

func (p published) column(name, column string) []float64 { return p.tables[name].Column(column).Floats }

func (p published) findings() (findings []report.Finding) {
	say := func(name, format, unit string) {
		if _, ok := p.parameters.Find(name); ok {
			findings = append(findings, report.Finding{Text: fmt.Sprintf(format, events.Estimate(p.parameters, name, 1, unit)), Parameters: []string{name}})
		}
	}
	findings = append(findings, report.Finding{
		Text:       fmt.Sprintf("of the %s events, the share triggered by earlier ones is estimated at %s", report.Number(p.metric("events")), report.Percent(p.metric("triggered_share"))),
		Parameters: []string{"mu"},
	})
	say("mu", "the background rate is %s", "per "+p.clock.One())
	say("branching_ratio_in_period", "within one period's length, the mean number of direct offspring of an event is %s", "")
	say("median_lag_in_period", "half of those follow within %s", p.clock.Units())
	if alpha, ok := p.parameters.Find("alpha"); ok {
		findings = append(findings, report.Finding{
			Text:       "one more unit of magnitude multiplies the offspring by " + report.Estimate(math.Exp(alpha.Q50), math.Exp(alpha.Q025), math.Exp(alpha.Q975), ""),
			Parameters: []string{"alpha"},
		})
	}
	if t := p.tables["map"]; t != nil {
		unit, at := t.Column("x").Unit, ""
		if reference := p.metric("reference_magnitude"); !math.IsNaN(reference) {
			at = " of an event of magnitude " + report.Number(reference)
		}
		say("sigma_x", "the offspring"+at+" scatter from west to east with a standard deviation of %s", unit)
		say("sigma_y", "from south to north it is %s", unit)
	}
	if t := p.tables["forecast"]; t != nil {
		findings = append(findings, p.forecastFinding(t))
	}
	return append(findings, p.fitFinding())
}

func (p published) forecastFinding(t *table.Table) report.Finding {
	last := func(column string) string {
		if c := t.Column(column); !c.Missing(t.Rows() - 1) {
			return report.Number(c.Number(t.Rows() - 1))
		}
		return "no limit"
	}
	f := report.Finding{
		Text:       fmt.Sprintf("the median forecast for the next %s %s is %s events, 95%% interval %s to %s", report.Number(p.Forecast), p.clock.Units(), last("q50"), last("q025"), last("q975")),
		Parameters: []string{"mu", "branching_ratio_in_period"},
	}
	if !p.bayes() {
		f.Caveat = "This takes the estimates as exact. `method: bayes` allows for their uncertainty."
	}
	return f
}

func (p published) fitFinding() report.Finding {
	values, words := p.column("tests", "p"), "find no fault with"
	if p.Bootstrap > 0 {
		values = p.column("tests", "p_bootstrap")
	}
	smallest, rejected := verdict(values)
	if rejected {
		words = "reject the fit of"
	}
	return report.Finding{Text: fmt.Sprintf("the residual tests %s the %s law (smallest p = %s of %d)", words, lawNames[p.trigger], report.Number(smallest), len(values)), Parameters: []string{"p"}}
}

func (p published) lawsTable() report.Table {
	c := p.tables["comparison"]
	t := report.Table{Title: "Triggering laws", Columns: []string{"law", "log-likelihood", "AIC", "above the best"},
		Caption: "Laws within about 2 of the lowest AIC fit equally well. * marks a law whose likelihood has no clear maximum."}
	columns := []string{"log_likelihood", "aic", "delta_aic"}
	if !c.Column("held_out_log_likelihood").Missing(0) {
		t.Columns, columns = append(t.Columns, "held-out log-likelihood"), append(columns, "held_out_log_likelihood")
	}
	for row := range c.Rows() {
		cells := []string{lawNames[c.Column("trigger").Text(row)]}
		if !c.Column("regular").Bools[row] {
			cells[0] += " *"
		}
		for _, column := range columns {
			cells = append(cells, strconv.FormatFloat(c.Column(column).Number(row), 'f', 2, 64))
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

func (p published) testsTable() report.Table {
	questions := map[string]string{
		"gaps_ks": "gaps are exponential (Kolmogorov–Smirnov)", "gaps_chi_squared": "gaps are exponential (χ², 12 bins)",
		"times_ks": "times are uniform (Kolmogorov–Smirnov)", "gaps_correlation": "successive gaps are uncorrelated",
	}
	tests := p.tables["tests"]
	t := report.Table{Title: "Tests of rescaled times", Columns: []string{"hypothesis", "statistic", "p"}, Caption: "These p-values are too large, since the model was fitted to the same events. `bootstrap` corrects them."}
	if p.Bootstrap > 0 {
		t.Columns, t.Caption = append(t.Columns, "p by bootstrap"), "Only the last column allows for the model having been fitted to the same events."
	}
	for row := range tests.Rows() {
		cells := []string{questions[tests.Column("test").Text(row)]}
		for _, column := range []string{"statistic", "p", "p_bootstrap"}[:len(t.Columns)-1] {
			cells = append(cells, report.Number(tests.Column(column).Number(row)))
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

func (p published) methods() (string, []string) {
	form, references := "temporal", []string{ogata, events.Valmy}
	if !p.Window.IsZero() {
		form = "space-time"
	}
	text := fmt.Sprintf("A %s epidemic-type aftershock sequence model (Ogata 1988; Valmy 2012) with the %s law of delays was fitted to %s events from %s to %s, with %s earlier ones as history. ",
		form, lawNames[p.trigger], report.Number(p.metric("events")), p.clock.Moment(p.metric("period_start")), p.clock.Moment(p.metric("period_end")), report.Number(p.metric("history_events")))
	if laws := p.tables["comparison"].Rows() - 1; laws > 1 {
		text += fmt.Sprintf("That law was chosen by AIC among %d, each at its maximum likelihood. ", laws)
	}
	if p.MinMagnitude != nil {
		text += fmt.Sprintf("Events below magnitude %g were %s. ", *p.MinMagnitude, belowWords[p.Below])
	}
	if _, marked := p.parameters.Find("alpha"); marked {
		text += fmt.Sprintf("Productivity refers to magnitude %g, and magnitudes were taken to fall off exponentially up to %g. ", p.metric("reference_magnitude"), p.metric("max_magnitude"))
	}
	if p.Jitter > 0 {
		text += fmt.Sprintf("Times were redrawn uniformly within their resolution of %g. ", p.Jitter)
	}
	if !p.Window.IsZero() {
		text += "Offspring scattered as a Gaussian, integrated exactly over the window, and the background was " + map[model.Background]string{
			model.Uniform: "uniform. ", model.Kernel: "a kernel estimate weighted by stochastic declustering (Zhuang et al. 2006). ", model.Dirichlet: "a Dirichlet-process mixture of Gaussians. ",
		}[p.Background]
		if p.Background == model.Kernel {
			references = append(references, zhuang)
		}
	}
	if p.bayes() {
		text += fmt.Sprintf("The posterior, under wide Gaussian and log-normal priors, was sampled by the no-U-turn sampler in %s of %d draws after %d of warm-up. ", report.Count(p.Chains, "chain", "chains"), p.Draws, p.Warmup)
	} else {
		text += "Estimates are by maximum likelihood, with standard errors from the observed information. "
	}
	if text += "The fit was checked on rescaled times"; p.Bootstrap > 0 {
		text += fmt.Sprintf(", with p-values from %d simulated and refitted catalogues", p.Bootstrap)
	}
	if text += "."; p.Forecast > 0 {
		text += fmt.Sprintf(" The forecast rests on %d simulated futures.", p.Simulations)
	}
	return text, references
}

const (
	ogata  = "Ogata, Y. (1988). Statistical models for earthquake occurrences and residual analysis for point processes. Journal of the American Statistical Association 83, 9–27."
	zhuang = "Zhuang, J., Ogata, Y. and Vere-Jones, D. (2006). Diagnostic analysis of space-time branching processes for earthquakes. " +
		"In Case Studies in Spatial Point Process Modeling, 275–292. Springer."
)
