package biomass

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"understory/formats/report"
	"understory/formats/table"
	"understory/stages/stage"
)

// results are a stage's published tables, read for its report.
type results struct {
	*settings
	tables     map[string]*table.Table
	parameters stage.Parameters
	species    []string
}

// Report describes totals, effects, spatial pattern and fit.
func (s *settings) Report(tables map[string]*table.Table) (report.Section, error) {
	for _, name := range []string{totalsTable, mapTable, towsTable, moranTable, stage.FitTable} {
		if tables[name] == nil {
			return report.Section{}, fmt.Errorf("the table %s is missing", name)
		}
	}
	r := results{s, tables, stage.ReadParameters(tables[stage.ParametersTable]), slices.Compact(slices.Clone(tables[totalsTable].Column("species").Texts))}
	section := report.Section{Title: "Biomass"}
	for _, species := range r.species {
		section.Findings = append(section.Findings, r.totalFinding(species))
		section.Figures = append(section.Figures, r.figures(species)...)
	}
	section.Findings = slices.Concat(section.Findings, r.parameterFindings(), r.fitFindings())
	section.Tables = slices.DeleteFunc([]report.Table{r.totals(), r.effects(), r.comparison()}, func(t report.Table) bool { return len(t.Rows) == 0 })
	section.Methods, section.References = r.methods()
	return section, nil
}

func (r results) metric(name string) float64 { return stage.ReadMetric(r.tables[stage.FitTable], name) }

// where returns the rows of a table that have the given text in each column, as column, text, column, text, ….
func where(t *table.Table, pairs ...string) *table.Table {
	var rows []int
	for row := range t.Rows() {
		matches := true
		for pair := range slices.Chunk(pairs, 2) {
			matches = matches && t.Column(pair[0]).Text(row) == pair[1]
		}
		if matches {
			rows = append(rows, row)
		}
	}
	return t.Take(rows)
}

// quantity is the prefix of the columns that give totals if they are known, and otherwise mean densities.
func (r results) quantity() (prefix, name string) {
	if math.IsNaN(r.tables[totalsTable].Column("q50").Number(0)) {
		return "density_", "mean biomass"
	}
	return "", "total biomass"
}

func estimateAt(t *table.Table, prefix string, row int) string {
	median := t.Column(prefix + "q50")
	return report.Estimate(median.Number(row), t.Column(prefix+"q025").Number(row), t.Column(prefix+"q975").Number(row), median.Unit)
}

func (r results) totalFinding(species string) report.Finding {
	prefix, name := r.quantity()
	year, region := r.tables[mapTable].Attributes[yearAttribute], r.tables[totalsTable].Attributes[regionAttribute]
	t := where(r.tables[totalsTable], "species", species, "stratum", "", "year", year)
	if year != "" {
		year = " in " + year
	}
	f := report.Finding{Text: fmt.Sprintf("%s (%s) over %s%s was %s", name, species, region, year, estimateAt(t, prefix, 0))}
	if prefix == "" {
		f.Caveat = "This is what the gear would catch if it swept the whole area: whatever escapes it is not counted."
	}
	return f
}

func (r results) parameterFindings() (findings []report.Finding) {
	phrases := map[string]string{
		"correlation": "the two species' fields have a correlation of %s",
		"power":       "the Tweedie power is %s; the law of leaks has 1.5",
		"range":       "the correlation of biomass between places falls to 37%% over %s",
		"catch_range": "the correlation of positive catches between places falls to 37%% over %s",
		"nugget_sd":   "log biomass varies from tow to tow at one place with a standard deviation of %s",
	}
	for _, side := range []string{"patches", "presence"} {
		phrases[side+"_spatial_share"] = "the share of the variation in " + side + " among strata that follows their neighbours is %s"
	}
	for _, p := range r.parameters {
		if phrase, ok := phrases[p.Name]; ok {
			findings = append(findings, report.Finding{Text: fmt.Sprintf(phrase, report.Estimate(p.Q50, p.Q025, p.Q975, p.Unit)), Parameters: []string{p.Name}})
		}
	}
	return findings
}

func (r results) fitFindings() []report.Finding {
	findings := []report.Finding{{Text: fmt.Sprintf("%s of the %s were zero, and the model expects %s",
		report.Percent(r.metric("zero_share_observed")), report.Count(int(r.metric("catches")), "catch", "catches"), report.Percent(r.metric("zero_share_expected")))}}
	residuals := where(r.tables[moranTable], "quantity", "residual")
	for row := range residuals.Rows() {
		p := residuals.Column("p_permutation").Number(row)
		f := report.Finding{Text: fmt.Sprintf("among neighbours, the residuals of %s have a Moran's I of %.2f (p = %s)",
			residuals.Column("species").Text(row), residuals.Column("i").Number(row), report.Number(p))}
		if p <= 0.01 {
			f.Caveat = "Neighbours are more alike than the model allows, so its intervals are too narrow. Add a spatial structure, or the covariate behind the pattern."
		}
		findings = append(findings, f)
	}
	if covered := r.metric("coverage95_held_out"); !math.IsNaN(covered) {
		findings = append(findings, report.Finding{Text: report.Percent(covered) + " of held-out catches fell within their 95% prediction intervals"})
	}
	return findings
}

func (r results) totals() report.Table {
	prefix, name := r.quantity()
	t := where(r.tables[totalsTable], "stratum", "")
	shown := report.Table{Title: "By year", Caption: "Medians. A year scales the whole map, so the strata in the table totals all share this trend.", Columns: []string{"species", "year", name}}
	for row := 0; row < t.Rows() && r.Year != ""; row++ {
		shown.Rows = append(shown.Rows, []string{t.Column("species").Text(row), t.Column("year").Text(row), estimateAt(t, prefix, row)})
	}
	return shown
}

func (r results) effects() report.Table {
	shown := report.Table{
		Title: "Effects as factors", Columns: []string{"effect", "factor"},
		Caption: "What a rise of one in the term, or a class in place of the baseline, multiplies biomass by; in a logarithm, that is 2.72 times the value. " +
			"Effects on presence multiply its odds. Polynomials have no single factor, and are left out.",
	}
	for _, p := range r.parameters {
		if name, _, _ := strings.Cut(p.Name, "["); strings.HasSuffix(name, "effect") && !strings.HasPrefix(p.Name, name+"[year:") && !r.polynomial(p.Name) {
			shown.Rows = append(shown.Rows, []string{p.Name, report.Estimate(math.Exp(p.Q50), math.Exp(p.Q025), math.Exp(p.Q975), "")})
		}
	}
	return shown
}

// polynomial reports whether an effect is one of the powers of a covariate.
func (r results) polynomial(name string) bool {
	return slices.ContainsFunc(r.parameters, func(p stage.Parameter) bool {
		term, end, squared := strings.Cut(p.Name, "^2")
		return squared && (name == term+end || strings.HasPrefix(name, term+"^"))
	})
}

func (r results) comparison() report.Table {
	shown := report.Table{
		Title: "Other models", Columns: []string{"stage", "leave-one-out", "unreliable catches", "held out", "DIC", "AIC", "log Bayes factor"},
		Caption: "Log scores and Bayes factors are each stage's less this one's, so positive is better; a score counts when it exceeds twice its standard error. Lower DIC and AIC are better.",
	}
	t := r.tables[comparisonTable]
	if t == nil {
		return shown
	}
	for row := range t.Rows() {
		cell := func(format string, columns ...string) string {
			var values []any
			for _, column := range columns {
				if t.Column(column).Missing(row) {
					return ""
				}
				values = append(values, t.Column(column).Number(row))
			}
			return fmt.Sprintf(format, values...)
		}
		lead := func(score string) string { return cell("%+.1f ± %.1f", score+"_difference", score+"_difference_se") }
		shown.Rows = append(shown.Rows, []string{
			t.Column("stage").Text(row), lead(looColumn), cell("%.0f", "pareto_k_high"), lead(heldOutColumn), cell("%.1f", "dic"), cell("%.1f", "aic"), cell("%+.1f", "log_bayes_factor"),
		})
	}
	return shown
}
