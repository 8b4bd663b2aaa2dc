package stage

import (
	"math"
	"slices"

	"understory/formats/table"
	"understory/internal/posterior"
)

// Parameter is a row of the "parameters" table, in the user's units.
type Parameter struct {
	Name string
	Unit string
	posterior.Summary
}

// Parameters is a stage's parameters, in the order to show them.
type Parameters []Parameter

// Summarise describes every parameter of chains that sample one posterior.
// Unit may be nil. Chains on different imputations rightly differ: diagnose each alone.
func Summarise(chains []posterior.Draws, unit func(name string) string) Parameters {
	var parameters Parameters
	for _, name := range chains[0].Names {
		p := Parameter{Name: name, Summary: posterior.Summarise(posterior.Chains(chains, name))}
		if unit != nil {
			p.Unit = unit(name)
		}
		parameters = append(parameters, p)
	}
	return parameters
}

// Estimate is a maximum-likelihood parameter with its standard error and 95% interval.
func Estimate(name, unit string, estimate, se, low, high float64) Parameter {
	none := math.NaN()
	return Parameter{name, unit, posterior.Summary{
		Mean: estimate, SD: se, Q025: low, Q50: estimate, Q975: high, Rhat: none, ESSBulk: none, ESSTail: none,
	}}
}

// Find returns the named parameter, if there is one.
func (ps Parameters) Find(name string) (Parameter, bool) {
	if i := slices.IndexFunc(ps, func(p Parameter) bool { return p.Name == name }); i >= 0 {
		return ps[i], true
	}
	return Parameter{}, false
}

var summaryColumns = []string{"mean", "sd", "q025", "q50", "q975", "rhat", "ess_bulk", "ess_tail"}

// fields lists the numbers of p in the order of summaryColumns.
func (p *Parameter) fields() []*float64 {
	return []*float64{&p.Mean, &p.SD, &p.Q025, &p.Q50, &p.Q975, &p.Rhat, &p.ESSBulk, &p.ESSTail}
}

// Table lays the parameters out; a kind may add columns of its own.
func (ps Parameters) Table() *table.Table {
	names, units := make([]string, len(ps)), make([]string, len(ps))
	t := table.New(table.Texts("parameter", names))
	for _, name := range summaryColumns {
		t.Add(table.Floats(name, make([]float64, len(ps))))
	}
	for row, p := range ps {
		names[row], units[row] = p.Name, p.Unit
		for i, field := range p.fields() {
			t.Columns[i+1].Floats[row] = *field
		}
	}
	return t.Add(table.Texts("unit", units))
}

// ReadParameters reverses Parameters.Table. A nil table has none.
func ReadParameters(t *table.Table) Parameters {
	if t == nil {
		return nil
	}
	ps := make(Parameters, t.Rows())
	for row := range ps {
		ps[row].Name, ps[row].Unit = t.Column("parameter").Text(row), t.Column("unit").Text(row)
		for i, field := range ps[row].fields() {
			*field = t.Column(summaryColumns[i]).Number(row)
		}
	}
	return ps
}

// Metric is a row of the "fit" table.
type Metric struct {
	Name  string
	Value float64
}

// Metrics is a stage's measures of fit, such as log_likelihood and aic.
type Metrics []Metric

// Table lays the metrics out.
func (ms Metrics) Table() *table.Table {
	names, values := make([]string, len(ms)), make([]float64, len(ms))
	for row, m := range ms {
		names[row], values[row] = m.Name, m.Value
	}
	return table.New(table.Texts("metric", names), table.Floats("value", values))
}

// ReadMetric returns a value of a "fit" table, or NaN if it has none of that name.
func ReadMetric(t *table.Table, name string) float64 {
	if row := slices.Index(t.Column("metric").Texts, name); row >= 0 {
		return t.Column("value").Number(row)
	}
	return math.NaN()
}
