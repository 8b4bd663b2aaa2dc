package pattern

import (
	"math"
	"slices"

	"understory/formats/table"
	"understory/internal/geom"
	"understory/internal/slice"
	model "understory/models/pattern"
	"understory/stages/internal/tabulate"
	"understory/stages/stage"
)

// The ending of the tables that allow for an intensity.
const inhomogeneous = "_inhomogeneous"

func (in *input) publish(out *stage.Output, r *model.Result) {
	out.Table("k", in.kTable(r.K, false)).Table("nearest", in.nearestTable(r.Nearest, false))
	if in.data.Intensity != nil || in.config.Bandwidth > 0 {
		out.Table("k"+inhomogeneous, in.kTable(r.K, true)).Table("nearest"+inhomogeneous, in.nearestTable(r.Nearest, true))
	}
	out.Table("indices", in.indicesTable(r)).Table("tests", in.testsTable(r.Tests)).Table("envelopes", in.envelopesTable(r.Tests))
	in.publishSpecies(out)
	fit := stage.Metrics{
		{Name: "points", Value: float64(in.points())}, {Name: "species", Value: float64(len(in.data.Species))},
		{Name: "area", Value: in.data.Window.Area()}, {Name: "max_r", Value: in.config.MaxRadius},
	}
	if c := r.Community; c != nil {
		in.publishCommunity(out, c)
		fit = append(fit, stage.Metrics{
			{Name: "quadrat_side", Value: c.Side}, {Name: "quadrats", Value: float64(c.Quadrats)}, {Name: "cophenetic_correlation", Value: c.Cophenetic},
		}...)
	}
	if t := r.Triple; t != nil {
		fit = append(fit, stage.Metrics{
			{Name: "triple_quadrats", Value: float64(t.Quadrats)}, {Name: "triple_pearson", Value: t.Pearson},
			{Name: "triple_likelihood_ratio", Value: t.LikelihoodRatio}, {Name: "triple_p", Value: t.P}, {Name: "triple_textbook_p", Value: t.TextbookP},
		}...)
	}
	out.Table(stage.FitTable, fit.Table())
}

// squared spells the unit of an area, after a prefix.
func (in *input) squared(prefix string) string {
	if in.unit == "" {
		return ""
	}
	return prefix + in.unit + "²"
}

func (in *input) name(species int) string { return in.data.Species[species].Name }

// joined makes a column of each item's values in turn.
func joined[T any](name string, items []T, f func(T) []float64) *table.Column {
	return table.Floats(name, slices.Concat(slice.Map(items, f)...))
}

// curveTable starts a table that has a row for each radius of each item.
func curveTable[T any](in *input, items []T, f func(T) (from, to int, r []float64)) *table.Table {
	var froms, tos [][]string
	var radii [][]float64
	for _, item := range items {
		from, to, r := f(item)
		froms, tos = append(froms, slices.Repeat([]string{in.name(from)}, len(r))), append(tos, slices.Repeat([]string{in.name(to)}, len(r)))
		radii = append(radii, r)
	}
	return table.New(table.Texts("from", slices.Concat(froms...)), table.Texts("to", slices.Concat(tos...)), table.Floats("r", slices.Concat(radii...)).In(in.unit))
}

func (in *input) kTable(all []model.Curve, weighted bool) *table.Table {
	curves := slices.DeleteFunc(slices.Clone(all), func(c model.Curve) bool { return c.Inhomogeneous != weighted })
	t := curveTable(in, curves, func(c model.Curve) (int, int, []float64) { return c.From, c.To, in.config.Radii })
	k := joined("value", curves, func(c model.Curve) []float64 { return c.K })
	return t.Add(
		k.In(in.squared("")),
		tabulate.Floats("poisson", t.Column("r").Floats, func(r float64) float64 { return math.Pi * r * r }).In(k.Unit),
		tabulate.Floats("l", k.Floats, func(k float64) float64 { return math.Sqrt(k / math.Pi) }).In(in.unit),
		joined("pair_correlation", curves, func(c model.Curve) []float64 { return c.Correlation }))
}

func (in *input) nearestTable(all []model.Nearest, weighted bool) *table.Table {
	curves := slices.DeleteFunc(slices.Clone(all), func(n model.Nearest) bool { return n.Inhomogeneous != weighted })
	return curveTable(in, curves, func(n model.Nearest) (int, int, []float64) { return n.From, n.To, n.R }).Add(
		joined("f", curves, func(n model.Nearest) []float64 { return n.F }),
		joined("g", curves, func(n model.Nearest) []float64 { return n.G }),
		joined("poisson", curves, func(n model.Nearest) []float64 { return n.Poisson }))
}

func (in *input) indicesTable(r *model.Result) *table.Table {
	type key struct {
		from, to int
		name     string
	}
	tests := map[key]*model.Test{}
	for i, t := range r.Tests {
		tests[key{t.From, t.To, t.Name}] = &r.Tests[i]
	}
	untested := &model.Test{P: math.NaN(), Adjusted: math.NaN()}
	matched := slice.Map(r.Indices, func(i model.Index) *model.Test {
		if t := tests[key{i.From, i.To, i.Name}]; t != nil {
			return t
		}
		return untested
	})
	return table.New(
		tabulate.Texts("from", r.Indices, func(i model.Index) string { return in.name(i.From) }),
		tabulate.Texts("to", r.Indices, func(i model.Index) string { return in.name(i.To) }),
		tabulate.Texts("index", r.Indices, func(i model.Index) string { return i.Name }),
		tabulate.Floats("value", r.Indices, func(i model.Index) float64 { return i.Value }),
		table.Ints("n_from", slice.Map(r.Indices, func(i model.Index) int { return len(in.data.Species[i.From].Points) })),
		table.Ints("n_to", slice.Map(r.Indices, func(i model.Index) int { return len(in.data.Species[i.To].Points) })),
		table.Ints("kept", slice.Map(r.Indices, func(i model.Index) int { return i.Kept })),
		tabulate.Texts("null_model", r.Indices, func(i model.Index) string { return string(i.Null) }),
		tabulate.Floats("p", matched, func(t *model.Test) float64 { return t.P }),
		tabulate.Floats("p_adjusted", matched, func(t *model.Test) float64 { return t.Adjusted }),
		tabulate.Floats("textbook_p", r.Indices, func(i model.Index) float64 { return i.TextbookP }))
}

func (in *input) testsTable(tests []model.Test) *table.Table {
	return table.New(
		tabulate.Texts("from", tests, func(t model.Test) string { return in.name(t.From) }),
		tabulate.Texts("to", tests, func(t model.Test) string { return in.name(t.To) }),
		tabulate.Texts("test", tests, func(t model.Test) string { return t.Name }),
		tabulate.Texts("null_model", tests, func(t model.Test) string { return string(t.Null) }),
		tabulate.Floats("p", tests, func(t model.Test) float64 { return t.P }),
		tabulate.Floats("p_adjusted", tests, func(t model.Test) float64 { return t.Adjusted }),
		tabulate.Texts("effect", tests, func(t model.Test) string {
			if math.IsNaN(t.P) {
				return ""
			}
			return string(t.Effect)
		}),
		tabulate.Floats("statistic", tests, func(t model.Test) float64 { return t.Statistic }),
		tabulate.Floats("null_mean", tests, func(t model.Test) float64 { return t.NullMean }),
		tabulate.Floats("null_sd", tests, func(t model.Test) float64 { return t.NullSD }),
		tabulate.Texts("method", tests, func(t model.Test) string { return t.Method }),
		table.Ints("simulations", slice.Map(tests, func(t model.Test) int { return t.Simulations })))
}

func (in *input) envelopesTable(all []model.Test) *table.Table {
	tests := slices.DeleteFunc(slices.Clone(all), func(t model.Test) bool { return t.Envelope == nil })
	unit := in.unit
	if in.config.Envelope == "g" {
		unit = ""
	}
	nulls := slice.Map(tests, func(t model.Test) []string { return slices.Repeat([]string{string(t.Null)}, len(t.Envelope.R)) })
	return curveTable(in, tests, func(t model.Test) (int, int, []float64) { return t.From, t.To, t.Envelope.R }).Add(
		table.Texts("null_model", slices.Concat(nulls...)),
		joined("observed", tests, func(t model.Test) []float64 { return t.Envelope.Observed }).In(unit),
		joined("mean", tests, func(t model.Test) []float64 { return t.Envelope.Mean }).In(unit),
		joined("low", tests, func(t model.Test) []float64 { return t.Envelope.Low }).In(unit),
		joined("high", tests, func(t model.Test) []float64 { return t.Envelope.High }).In(unit))
}

// publishSpecies gives intensities no interval: the plot is a census, and the
// error of extending it elsewhere depends on clumping at scales beyond the plot.
func (in *input) publishSpecies(out *stage.Output) {
	var parameters stage.Parameters
	var points []geom.Point
	var names []string
	for _, s := range in.data.Species {
		nan, intensity := math.NaN(), float64(len(s.Points))/in.data.Window.Area()
		parameters = append(parameters, stage.Estimate("intensity["+s.Name+"]", in.squared("1/"), intensity, nan, nan, nan))
		points, names = append(points, s.Points...), append(names, slices.Repeat([]string{s.Name}, len(s.Points))...)
	}
	out.Table(stage.ParametersTable, parameters.Table()).Table("points", stage.PointTable(points, in.unit).Add(table.Texts("species", names)))
}
