package cluster

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/slice"
	model "understory/models/cluster"
	"understory/stages/stage"
)

// published is a stage's tables, as the report reads them.
type published struct {
	*settings
	tables   map[string]*table.Table
	model    model.Model
	k        int // fitted
	clusters int // occupied
}

func (p published) metric(name string) float64 {
	return stage.ReadMetric(p.tables[stage.FitTable], name)
}

// Report implements stage.Reporter.
func (s *settings) Report(tables map[string]*table.Table) (report.Section, error) {
	for _, name := range []string{stage.FitTable, "assignments", "membership", "diversity", "fst", "modes"} {
		if tables[name] == nil {
			return report.Section{}, fmt.Errorf("the table %q is missing", name)
		}
	}
	p := published{settings: s, tables: tables, model: model.Model(tables[stage.FitTable].Attributes[modelAttribute])}
	p.k, p.clusters = int(p.metric("k")), int(p.metric("clusters"))
	section := report.Section{Title: "Genetic clusters", Findings: p.findings(), Figures: p.figures(), Tables: p.summaries()}
	section.Methods, section.References = p.methods()
	return section, nil
}

func (p published) findings() []report.Finding {
	findings := []report.Finding{p.numberFinding()}
	add := func(text string, parameters ...string) {
		findings = append(findings, report.Finding{Text: text, Parameters: parameters})
	}
	if p.clusters > 1 {
		add(p.certainty())
		add(p.divergence())
	}
	parameters := stage.ReadParameters(p.tables[stage.ParametersTable])
	if inbreeding := p.inbreeding(parameters); inbreeding.Text != "" {
		findings = append(findings, inbreeding)
	}
	if psi, ok := parameters.Find("interaction"); ok {
		add("neighbours agree with an interaction of "+report.Estimate(psi.Mean, psi.Q025, psi.Q975, "")+", where 0 would be no spatial pattern", psi.Name)
	}
	return findings
}

// inbreeding gives F_IS in place of the model's estimate, which the default prior keeps away from zero.
func (p published) inbreeding(parameters stage.Parameters) (f report.Finding) {
	for _, phi := range parameters {
		if strings.HasPrefix(phi.Name, "inbreeding") {
			f.Parameters = append(f.Parameters, phi.Name)
		}
	}
	if len(f.Parameters) == 0 {
		return f
	}
	f.Text = "the shortage of heterozygotes, F_IS, is " + report.List(slice.Map(p.tables["diversity"].Column("fis").Floats, func(v float64) string {
		if math.IsNaN(v) {
			return "unknown"
		}
		return fmt.Sprintf("%.3f", v)
	})) + ", where 0 would be random mating"
	return f
}

func (p published) numberFinding() report.Finding {
	diversity := p.tables["diversity"]
	total := p.tables["assignments"].Rows()
	f := report.Finding{Text: fmt.Sprintf("the %d individuals form a single genetic cluster", total), Parameters: []string{"log_likelihood"}}
	if p.clusters > 1 {
		sizes := slice.Map(diversity.Column("individuals").Ints, func(n int64) string { return strconv.FormatInt(n, 10) })
		f.Text = fmt.Sprintf("the %d individuals fall into %d genetic clusters, of %s", total, p.clusters, report.List(sizes))
	}
	switch heldOut, emptying := p.metric("k_held_out"), p.metric("k_emptying"); {
	case p.K != nil:
		f.Text += "; the number was given, not chosen"
	case heldOut == emptying:
		f.Text += "; two ways of choosing the number agree"
	case !math.IsNaN(emptying):
		f.Text += fmt.Sprintf("; two ways of choosing the number differ, giving %.0f (by predicting hidden genotypes) and %.0f (by letting spare clusters empty, which is the less reliable)", heldOut, emptying)
	}
	if p.clusters > 1 && (model.Isolation{P: p.metric("isolation_p"), GradientP: p.metric("gradient_p")}).Found(p.clusters) {
		f.Caveat = "Genes also change with distance within the clusters, so they may be stretches of a cline."
	}
	return f
}

func (p published) certainty() string {
	probabilities, sure := p.tables["assignments"].Column("probability").Floats, 0.0
	for _, probability := range probabilities {
		if probability >= 0.9 {
			sure++
		}
	}
	share := report.Percent(sure / float64(len(probabilities)))
	if p.Admixture {
		return share + " of individuals have at least nine tenths of their ancestry from one cluster"
	}
	return share + " of individuals are placed with a probability of at least 0.9"
}

func (p published) divergence() string {
	low, high := math.Inf(1), math.Inf(-1)
	for _, fst := range p.tables["fst"].Column("fst").Floats {
		if !math.IsNaN(fst) {
			low, high = min(low, fst), max(high, fst)
		}
	}
	switch {
	case low > high:
		return "the clusters are too small for F_ST to be estimated"
	case p.clusters == 2 && !p.tables["fst"].Column("se").Missing(0):
		return fmt.Sprintf("the two clusters differ by an F_ST of %.3f, with a standard error over loci of %.3f", low, p.tables["fst"].Column("se").Floats[0])
	case p.clusters == 2:
		return fmt.Sprintf("the two clusters differ by an F_ST of %.3f", low)
	}
	return fmt.Sprintf("pairs of clusters differ by an F_ST of %.3f to %.3f", low, high)
}

// shown is a column of a table for people.
type shown struct{ heading, column, format string }

func (p published) summary(name, title, caption string, columns ...shown) report.Table {
	t := report.Table{Title: title, Caption: caption, Columns: slice.Map(columns, func(c shown) string { return c.heading })}
	for row := range p.tables[name].Rows() {
		t.Rows = append(t.Rows, slice.Map(columns, func(c shown) string {
			column := p.tables[name].Column(c.column)
			if c.format == "" || column.Missing(row) {
				return column.Text(row)
			}
			return fmt.Sprintf(c.format, column.Number(row))
		}))
	}
	return t
}

func (p published) summaries() []report.Table {
	tables := []report.Table{p.summary("diversity", "Diversity", "Means over loci, with each individual in its likeliest cluster. Richness is rarefied to equal samples.",
		shown{"Cluster", "cluster", ""}, shown{"Individuals", "individuals", ""}, shown{"Alleles", "alleles", "%.1f"}, shown{"Richness", "allelic_richness", "%.2f"},
		shown{"Private alleles", "private_alleles", "%.0f"}, shown{"Observed heterozygosity", "observed_heterozygosity", "%.3f"},
		shown{"Expected", "expected_heterozygosity", "%.3f"}, shown{"F_IS", "fis", "%.3f"})}
	if p.clusters > 1 {
		tables = append(tables, p.summary("fst", "Differences between clusters", "The clusters were chosen to differ at these same loci, so F_ST is biased upwards and is no test.",
			shown{"Cluster", "from", ""}, shown{"Against", "to", ""}, shown{"F_ST", "fst", "%.3f"}, shown{"Standard error", "se", "%.3f"}))
	}
	if p.tables["modes"].Rows() > 1 {
		tables = append(tables, p.summary("modes", "Rival solutions", "Chains that disagree are never averaged. Everything else here describes the first.",
			shown{"Mode", "mode", ""}, shown{"Chains", "chains", ""}, shown{"Log-likelihood", "log_likelihood", "%.1f"}, shown{"Share reassigned", "reassigned", "%.3f"}))
	}
	return tables
}
