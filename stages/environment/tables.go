package environment

import (
	"math"
	"slices"
	"strings"

	"understory/formats/table"
	"understory/internal/geom"
	"understory/internal/slice"
	model "understory/models/environment"
	"understory/stages/internal/survey"
	"understory/stages/stage"
)

// The tables that the stage publishes, beside those of every model.
const (
	mapTable          = "map"
	variogramTable    = "variograms"
	validationTable   = "validation"
	predictionsTable  = "predictions"
	observationsTable = "observations"
)

func layOutMap(m survey.Model, targets survey.Targets, layers []model.Layer) *table.Table {
	n := len(targets.Shown)
	numbers := func(name string, of func(model.Layer) []float64) *table.Column {
		return table.Floats(name, slices.Concat(slice.Map(layers, of)...))
	}
	var variables, levels, classes, units []string
	for _, layer := range layers {
		v := m.Config.Variables[slices.IndexFunc(m.Config.Variables, func(v model.Variable) bool { return v.Name == layer.Variable })]
		unit, own := "", make([]string, n)
		if layer.Class != nil {
			own = slice.Map(layer.Class, func(level int) string { return v.Levels[level] })
		} else if v.Family == model.Gaussian {
			unit = m.Units[v.Name]
		}
		variables, levels = append(variables, slices.Repeat([]string{v.Name}, n)...), append(levels, slices.Repeat([]string{layer.Level}, n)...)
		classes, units = append(classes, own...), append(units, slices.Repeat([]string{unit}, n)...)
	}
	return targets.Table(len(layers), m.LengthUnit).Add(
		table.Texts("variable", variables), table.Texts("level", levels),
		numbers("mean", func(l model.Layer) []float64 { return l.Mean }), numbers("sd", func(l model.Layer) []float64 { return l.SD }),
		numbers("q025", func(l model.Layer) []float64 { return l.Q025 }), numbers("q50", func(l model.Layer) []float64 { return l.Q50 }),
		numbers("q975", func(l model.Layer) []float64 { return l.Q975 }), table.Texts("class", classes), table.Texts("unit", units))
}

func layOutVariograms(m survey.Model, lags []model.Lag) *table.Table {
	numbers := func(name string, of func(model.Lag) float64) *table.Column {
		return table.Floats(name, slice.Map(lags, of))
	}
	return table.New(
		table.Texts("variable", slice.Map(lags, func(l model.Lag) string { return m.Config.Variables[l.Variable].Name })),
		table.Texts("with", slice.Map(lags, func(l model.Lag) string { return m.Config.Variables[l.With].Name })),
		numbers("distance", func(l model.Lag) float64 { return l.Distance }).In(m.LengthUnit),
		table.Ints("pairs", slice.Map(lags, func(l model.Lag) int { return l.Pairs })),
		numbers("empirical", func(l model.Lag) float64 { return l.Empirical }), numbers("fitted", func(l model.Lag) float64 { return l.Fitted }),
		numbers("q025", func(l model.Lag) float64 { return l.Low }), numbers("q975", func(l model.Lag) float64 { return l.High }))
}

// scaleOf names the scale on which a variable is predicted and scored.
func scaleOf(v model.Variable) string {
	if v.Log {
		return "log"
	}
	return "original"
}

func layOutScores(m survey.Model, scores []model.Score) *table.Table {
	return table.New(
		table.Texts("variable", slice.Map(scores, func(s model.Score) string { return m.Config.Variables[s.Variable].Name })),
		table.Texts("metric", slice.Map(scores, func(s model.Score) string { return s.Metric })),
		table.Floats("value", slice.Map(scores, func(s model.Score) float64 { return s.Value })),
		table.Texts("scale", slice.Map(scores, func(s model.Score) string {
			if strings.HasSuffix(s.Metric, "_untransformed") {
				return "original"
			}
			return scaleOf(m.Config.Variables[s.Variable])
		})))
}

// spell returns a value as a number or as a class, and leaves the other missing.
func spell(v model.Variable, value float64) (float64, string) {
	if len(v.Levels) > 0 {
		return math.NaN(), v.Levels[int(value)]
	}
	return value, ""
}

func layOutObservations(m survey.Model) *table.Table {
	var points []geom.Point
	var names, classes []string
	var values []float64
	for i, v := range m.Config.Variables {
		for row, value := range m.Data.Values[i] {
			if !math.IsNaN(value) {
				number, class := spell(v, value)
				points, names, values, classes = append(points, m.Data.Sites[row]), append(names, v.Name), append(values, number), append(classes, class)
			}
		}
	}
	return stage.PointTable(points, m.LengthUnit).Add(table.Texts("variable", names), table.Floats("value", values), table.Texts("class", classes))
}

func layOutPredictions(m survey.Model, parts []predicted) *table.Table {
	type row struct {
		geom.Point
		fold                                      int
		variable, scale, observedClass, class     string
		observed, mean, sd, q10, q90, probability float64
	}
	var rows []row
	for _, part := range parts {
		for _, p := range part.Predictions {
			v, none := m.Config.Variables[p.Variable], math.NaN()
			r := row{Point: part.Held.Sites[p.Row], fold: part.Fold, variable: v.Name, scale: scaleOf(v), mean: p.Mean, sd: p.SD, q10: p.Q10, q90: p.Q90, probability: none}
			if r.observed, r.observedClass = spell(v, p.Observed); r.observedClass != "" {
				r.class, r.probability, r.mean, r.sd, r.q10, r.q90 = v.Levels[p.Class], p.Probabilities[int(p.Observed)], none, none, none, none
			}
			rows = append(rows, r)
		}
	}
	numbers := func(name string, of func(row) float64) *table.Column { return table.Floats(name, slice.Map(rows, of)) }
	texts := func(name string, of func(row) string) *table.Column { return table.Texts(name, slice.Map(rows, of)) }
	return stage.PointTable(slice.Map(rows, func(r row) geom.Point { return r.Point }), m.LengthUnit).Add(
		texts("variable", func(r row) string { return r.variable }), table.Ints("fold", slice.Map(rows, func(r row) int { return r.fold })),
		texts("scale", func(r row) string { return r.scale }), numbers("observed", func(r row) float64 { return r.observed }),
		numbers("mean", func(r row) float64 { return r.mean }), numbers("sd", func(r row) float64 { return r.sd }),
		numbers("q10", func(r row) float64 { return r.q10 }), numbers("q90", func(r row) float64 { return r.q90 }),
		texts("observed_class", func(r row) string { return r.observedClass }), texts("class", func(r row) string { return r.class }),
		numbers("probability", func(r row) float64 { return r.probability }))
}
