package summary

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"understory/formats/report"
	"understory/formats/report/page"
	"understory/stages/stage"
)

// chapter joins a stage's own section, if it has one, to what every stage gets: verdicts, parameters and traces.
func chapter(name string, reporter stage.Reporter, st study, all map[string]results) (page.Chapter, error) {
	c, tables := page.Chapter{Stage: name}, all[name]
	if reporter != nil {
		var err error
		if c.Section, err = reporter.Report(tables); err != nil {
			return c, err
		}
	}
	c.Title = cmp.Or(c.Title, st.Stages[name].Kind)
	e := evidence{parameters: stage.ReadParameters(tables[stage.ParametersTable]), warnings: warningsOf(tables)}
	c.Warnings = verdictsOf(e.warnings)
	for _, earlier := range st.upTo(st.Stages[name].Reads...) {
		warnings := warningsOf(all[earlier])
		if slices.ContainsFunc(warnings, func(w warning) bool { return w.Level == page.Failed }) {
			e.failedInputs = append(e.failedInputs, earlier)
		} else if slices.ContainsFunc(warnings, func(w warning) bool { return w.code != stage.FewDraws }) {
			e.doubtfulInputs = append(e.doubtfulInputs, earlier)
		}
	}
	for _, f := range c.Findings {
		c.Verdicts = append(c.Verdicts, e.judge(f))
	}
	c.Parameters = parametersTable(e.parameters)
	c.Checks = chainFigures(tables[stage.DrawsTable], worthTracing(e.parameters, c.Findings))
	return c, nil
}

// unreportedWarnings gives a hearing to the stages, such as those that read the data, which have no chapter of their own.
func unreportedWarnings(st study, all map[string]results) (chapters []page.Chapter) {
	for _, name := range st.upTo(st.Of...) {
		if warnings := warningsOf(all[name]); len(warnings) > 0 && !slices.Contains(st.Of, name) {
			c := page.Chapter{Stage: name, Warnings: verdictsOf(warnings)}
			if c.Title = st.Stages[name].Kind; c.Title == "ingest" {
				c.Title = "Data"
			}
			chapters = append(chapters, c)
		}
	}
	return chapters
}

func parametersTable(parameters stage.Parameters) report.Table {
	t := report.Table{Title: "Parameters", Columns: []string{"parameter", "estimate", "95% interval"}}
	sampled := slices.ContainsFunc(parameters, func(p stage.Parameter) bool { return !math.IsNaN(p.Rhat) })
	if sampled {
		t.Columns = []string{"parameter", "mean", "median", "95% interval", "R-hat", "effective draws"}
		t.Caption = fmt.Sprintf("R-hat should be at most %g, and the effective draws at least %d; ▲ marks a near miss and ✕ a failure.",
			stage.GoodRhat, stage.GoodESS)
	}
	signs := map[page.Level]string{page.Careful: " ▲", page.Failed: " ✕"}
	for _, p := range parameters {
		mean, low, high := report.Round(p.Mean, p.Q025, p.Q975)
		median, _, _ := report.Round(p.Q50, p.Q025, p.Q975)
		name, interval := p.Name, low+" to "+high
		if p.Unit != "" {
			name += " (" + p.Unit + ")"
		}
		name += signs[levelOf(p)]
		if !(p.Q025 < p.Q975) {
			interval = "–"
		}
		if sampled {
			t.Rows = append(t.Rows, []string{name, mean, median, interval, rhatText(p.Rhat), essText(p.ESSBulk)})
		} else {
			t.Rows = append(t.Rows, []string{name, mean, interval})
		}
	}
	return t
}

func rhatText(rhat float64) string {
	if !(rhat < 10) {
		return report.Number(rhat)
	}
	return strconv.FormatFloat(rhat, 'f', 3, 64)
}

// essText rounds as the stages' warnings do, but never up to a threshold that was missed.
func essText(ess float64) string {
	whole := math.RoundToEven(ess)
	if whole == stage.GoodESS || whole == stage.FailingESS {
		whole = math.Floor(ess)
	}
	return report.Number(whole)
}

// convergenceMethods is a closing paragraph of methods, if any stage ran chains.
func convergenceMethods(chapters []page.Chapter, all map[string]results) []page.Chapter {
	if !slices.ContainsFunc(chapters, func(c page.Chapter) bool { return len(c.Checks) > 0 }) {
		return nil
	}
	within := ""
	for _, tables := range all {
		if draws := tables[stage.DrawsTable]; draws != nil && draws.Column(imputationColumn) != nil {
			within = " With imputations, both were computed within each one; we give the root mean square of R-hat and the sum of the sample sizes."
		}
	}
	return []page.Chapter{{Section: report.Section{
		Title: "Convergence",
		Methods: fmt.Sprintf("Chains were judged by rank-normalised split R-hat and bulk effective sample size (Vehtari et al. 2021).%s "+
			"A parameter passed with R-hat of at most %g and at least %d effective draws, and failed with R-hat above %g or fewer than %d.",
			within, stage.GoodRhat, stage.GoodESS, stage.FailingRhat, stage.FailingESS),
		References: []string{"Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021). Rank-normalization, folding, " +
			"and localization: an improved R-hat for assessing convergence of MCMC. Bayesian Analysis 16, 667–718."},
	}}}
}
