package summary

import (
	"math"
	"slices"

	"understory/formats/report/page"
	"understory/formats/table"
	"understory/stages/stage"
)

// pooledParameters stacks the stages' parameters. A numeric column that only some kinds have is empty for the others.
func pooledParameters(stages []string, all map[string]results) *table.Table {
	var owners, extras []string
	var rows stage.Parameters
	shared := rows.Table().Names()
	for _, name := range stages {
		t := all[name][stage.ParametersTable]
		if t == nil {
			continue
		}
		rows, owners = append(rows, stage.ReadParameters(t)...), append(owners, slices.Repeat([]string{name}, t.Rows())...)
		for _, c := range t.Columns {
			if c.Numeric() && !slices.Contains(shared, c.Name) && !slices.Contains(extras, c.Name) {
				extras = append(extras, c.Name)
			}
		}
	}
	pooled := table.New(table.Texts("stage", owners)).Add(rows.Table().Columns...)
	for _, extra := range extras {
		var values []float64
		for _, name := range stages {
			values = append(values, numbers(all[name][stage.ParametersTable], extra)...)
		}
		pooled.Add(table.Floats(extra, values))
	}
	return pooled
}

// numbers gives a value for each row of t, which may be nil: NaN if there is no such column.
func numbers(t *table.Table, column string) []float64 {
	if t == nil {
		return nil
	}
	values := slices.Repeat([]float64{math.NaN()}, t.Rows())
	if c := t.Column(column); c != nil {
		for row := range values {
			values[row] = c.Number(row)
		}
	}
	return values
}

var statuses = map[page.Level]string{page.Unchecked: "unchecked", page.Passed: "ok", page.Careful: "warning", page.Failed: "failed"}

// diagnostics has a row for each parameter of the stages reported, and for each warning of those or of any before them.
func diagnostics(st study, all map[string]results) *table.Table {
	var stages, parameters, status, codes, messages []string
	var rhat, bulk, tail []float64
	add := func(name string, p stage.Parameter, w warning) {
		stages, parameters, status = append(stages, name), append(parameters, p.Name), append(status, statuses[w.Level])
		rhat, bulk, tail = append(rhat, p.Rhat), append(bulk, p.ESSBulk), append(tail, p.ESSTail)
		codes, messages = append(codes, w.code), append(messages, w.Reason)
	}
	var none stage.Parameter
	none.Rhat, none.ESSBulk, none.ESSTail = math.NaN(), math.NaN(), math.NaN()
	for _, name := range st.upTo(st.Of...) {
		for _, p := range stage.ReadParameters(all[name][stage.ParametersTable]) {
			add(name, p, warning{Verdict: page.Verdict{Level: levelOf(p)}})
		}
		for _, w := range warningsOf(all[name]) {
			add(name, none, w)
		}
	}
	return table.New(
		table.Texts("stage", stages), table.Texts("parameter", parameters), table.Texts("status", status),
		table.Floats("rhat", rhat), table.Floats("ess_bulk", bulk), table.Floats("ess_tail", tail),
		table.Texts("code", codes), table.Texts("message", messages),
	)
}
