package pattern

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/slice"
	model "understory/models/pattern"
	"understory/stages/stage"
)

// listed is the most species or pairs that a finding names.
const listed = 3

// results is a stage's published tables, read for the report.
type results struct {
	*settings
	tables    map[string]*table.Table
	unit      string
	envelopes map[model.Null][]envelope // the clearest departures first
}

// envelope is a row of "tests", and its rows of "envelopes".
type envelope struct {
	from, to  string
	adjusted  float64
	effect    model.Effect
	method    string
	curve     model.Envelope
	departure float64 // the greatest departure, in half-widths of the band
}

func (e envelope) name() string {
	if e.from == e.to {
		return e.from
	}
	return e.from + " and " + e.to
}

func (s *settings) Report(tables map[string]*table.Table) (report.Section, error) {
	r := &results{settings: s, tables: tables, unit: tables["k"].Column("r").Unit, envelopes: readEnvelopes(tables["tests"], tables["envelopes"])}
	section := report.Section{Title: "Spatial pattern", Findings: r.findings(), Figures: r.figures()}
	if indices := r.indicesTable(); len(indices.Rows) > 0 {
		section.Tables = append(section.Tables, indices)
	}
	section.Methods, section.References = r.methods()
	return section, nil
}

// readEnvelopes relies on the two tables being in the same order.
func readEnvelopes(tests, curves *table.Table) map[model.Null][]envelope {
	all, next := map[model.Null][]envelope{}, 0
	text := func(t *table.Table, column string, row int) string { return t.Column(column).Text(row) }
	for row := range tests.Rows() {
		if text(tests, "test", row) != model.EnvelopeTest || tests.Column("p").Missing(row) {
			continue
		}
		e, null, first := envelope{
			from: text(tests, "from", row), to: text(tests, "to", row), method: text(tests, "method", row),
			adjusted: tests.Column("p_adjusted").Number(row), effect: model.Effect(text(tests, "effect", row)),
		}, text(tests, "null_model", row), next
		for next < curves.Rows() && text(curves, "from", next) == e.from && text(curves, "to", next) == e.to && text(curves, "null_model", next) == null {
			next++
		}
		part := func(column string) []float64 { return curves.Column(column).Floats[first:next] }
		e.curve = model.Envelope{R: part("r"), Observed: part("observed"), Mean: part("mean"), Low: part("low"), High: part("high")}
		for j, value := range e.curve.Observed {
			if width := e.curve.High[j] - e.curve.Low[j]; width > 0 {
				e.departure = max(e.departure, 2*math.Abs(value-e.curve.Mean[j])/width)
			}
		}
		all[model.Null(null)] = append(all[model.Null(null)], e)
	}
	for _, list := range all {
		slices.SortStableFunc(list, func(a, b envelope) int {
			return cmp.Or(cmp.Compare(a.adjusted, b.adjusted), cmp.Compare(b.departure, a.departure))
		})
	}
	return all
}

// A question is how the report words the envelope tests of one null model.
type question struct {
	null         model.Null
	title, model string
	one, many    string
	caveat       string
}

var questions = []question{
	{model.PoissonGivenIntensity, "Check of the intensity", "a Poisson process of the given intensity", "pattern", "patterns",
		"A departure means that the intensity leaves some structure out, so a model that produced it states too narrow intervals. The check is cautious when the intensity was fitted to these same points."},
	{model.Independence, "Pairs against independence", "independence", "pair of species", "pairs of species",
		"These tests cannot tell an interaction from a shared or opposite response to habitat, and assume no trend across the plot."},
	{model.IndependenceInHabitat, "Pairs, allowing for intensity", "independence once intensity is allowed for", "pair of species", "pairs of species", ""},
	{model.CompleteRandomness, "Species against randomness", "complete spatial randomness", "pattern", "patterns", ""},
	{model.RandomLabelling, "Pairs against random labelling", "random labelling", "pair of species", "pairs of species",
		"Two independent species also fail random labelling if either is clumped: repulsion here means only that like stands by like."},
}

func (r *results) findings() (findings []report.Finding) {
	for _, q := range questions {
		if tests := r.envelopes[q.null]; len(tests) > 0 {
			findings = append(findings, r.finding(q, tests))
		}
	}
	fit := r.tables[stage.FitTable]
	if p := stage.ReadMetric(fit, "triple_p"); !math.IsNaN(p) {
		findings = append(findings, report.Finding{Text: fmt.Sprintf("the test of mutual independence among %s gives p = %s", report.List(r.Triple), report.Number(p))})
	}
	return append(findings, report.Finding{Text: fmt.Sprintf("the window holds %s of %s",
		report.Count(int(stage.ReadMetric(fit, "points")), "point", "points"), report.Count(int(stage.ReadMetric(fit, "species")), "species", "species"))})
}

func (r *results) finding(q question, tests []envelope) report.Finding {
	found := slices.DeleteFunc(slices.Clone(tests), func(e envelope) bool { return e.effect == model.NoEffect })
	if len(found) == 0 {
		return report.Finding{Text: fmt.Sprintf("no departure from %s was found in %s (least adjusted p = %s)",
			q.model, report.Count(len(tests), q.one, q.many), report.Number(tests[0].adjusted))}
	}
	examples := slice.Map(found[:min(len(found), listed)], func(e envelope) string { return fmt.Sprintf("%s (%s)", e.name(), r.departures(e)) })
	text := fmt.Sprintf("departures from %s, in %d of %s", q.model, len(found), report.Count(len(tests), q.one, q.many))
	if len(found) > listed {
		text += ", most clearly"
	}
	return report.Finding{Text: text + ": " + strings.Join(examples, "; "), Caveat: q.caveat}
}

// departures words where a curve leaves its band.
func (r *results) departures(e envelope) string {
	words := [2]model.Effect{model.Repulsion, model.Attraction}
	if e.from == e.to {
		words = [2]model.Effect{model.Regular, model.Clumped}
	}
	var phrases []string
	for side, word := range words {
		var outside []float64
		for j, value := range e.curve.Observed {
			if side == 0 && value < e.curve.Low[j] || side == 1 && value > e.curve.High[j] {
				outside = append(outside, e.curve.R[j])
			}
		}
		if len(outside) > 0 {
			span := slices.Compact([]string{report.Number(outside[0]), report.Number(outside[len(outside)-1])})
			phrases = append(phrases, strings.TrimSpace(fmt.Sprintf("%s at %s %s", word, strings.Join(span, " to "), r.unit)))
		}
	}
	return strings.Join(append(phrases, "adjusted p = "+report.Number(e.adjusted)), ", ")
}

func (r *results) indicesTable() report.Table {
	const mostRows = 20
	shown := []string{"quadrat", "kershaw", "diggle_cox", "goodall", "nearest_neighbour", "sup_inf", "pielou", "ripley_1", "ripley_2"}
	t := report.Table{
		Title:   "Indices of dissimilarity",
		Columns: []string{"Pair", "Quadrat φ", "Kershaw", "Diggle–Cox", "Goodall", "Nearest neighbour", "Sup of inf", "Pielou", "Ripley 1", "Ripley 2"},
		Caption: fmt.Sprintf("A star marks an adjusted p of at most %v, under random labelling for Pielou and Ripley 2 and under independence for the rest. "+
			"Attraction raises the first four and Ripley 1, and lowers nearest neighbour, sup of inf and Pielou.", r.Level),
	}
	indices := r.tables["indices"]
	wanted := slice.Map(r.envelopes[model.Independence][:min(mostRows, len(r.envelopes[model.Independence]))], envelope.name)
	rows := map[string][]string{}
	for row := range indices.Rows() {
		pair, column := indices.Column("from").Text(row)+" and "+indices.Column("to").Text(row), slices.Index(shown, indices.Column("index").Text(row))
		if len(wanted) < mostRows && !slices.Contains(wanted, pair) {
			wanted = append(wanted, pair)
		}
		if column < 0 || !slices.Contains(wanted, pair) {
			continue
		}
		if rows[pair] == nil {
			rows[pair] = append([]string{pair}, make([]string, len(shown))...)
		}
		if rows[pair][column+1] = report.Number(indices.Column("value").Number(row)); indices.Column("p_adjusted").Number(row) <= r.Level*(1+1e-12) {
			rows[pair][column+1] += "*"
		}
	}
	if t.Rows = slice.Map(wanted, func(pair string) []string { return rows[pair] }); len(t.Rows) == mostRows {
		t.Caption += " The table `indices` has every pair."
	}
	return t
}
