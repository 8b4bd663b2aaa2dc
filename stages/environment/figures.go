package environment

import (
	"math"
	"slices"

	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/geom"
	"understory/internal/slice"
	model "understory/models/environment"
	"understory/stages/stage"
)

func floatsOf(t *table.Table, column string) []float64 { return t.Column(column).Floats }

// maps draws what is predicted of a variable, and how surely.
func (p published) maps(name string) []report.Figure {
	rows, v := p.rows(mapTable, "variable", name), p.Variables[name]
	if v.classes() {
		return p.classMaps(name, rows)
	}
	unit := ""
	if own := rows.Column("unit").Texts[0]; own != "" {
		unit = " (" + own + ")"
	} else if v.Exposure != "" {
		unit = " per unit of " + v.Exposure
	}
	return []report.Figure{
		{
			Name: "map-" + name, Title: "Predicted " + name, Caption: "The posterior mean. It is smoother than the truth, especially far from the sites.",
			Plot: p.drawMap(name, rows, floatsOf(rows, "mean"), report.Scale{Label: name + unit}),
		},
		{
			Name: "sd-" + name, Title: "Uncertainty of " + name, Caption: "The posterior standard deviation, without the noise of a new measurement.",
			Plot: p.drawMap(name, rows, floatsOf(rows, "sd"), report.Scale{Kind: report.Uncertainty, Label: "sd of " + name + unit}),
		},
	}
}

func (p published) classMaps(name string, rows *table.Table) []report.Figure {
	levels := slices.Compact(slices.Clone(rows.Column("level").Texts))
	n := rows.Rows() / len(levels)
	classes, doubts := make([]float64, n), make([]float64, n)
	for i, class := range rows.Column("class").Texts[:n] {
		level := slices.Index(levels, class)
		classes[i], doubts[i] = float64(level), 1-floatsOf(rows, "mean")[level*n+i]
	}
	scale, caption := report.Scale{Kind: report.Ordered, Label: name, Classes: levels}, "The median class. Where little is known, that is a middle class, even if it is not the likeliest."
	if p.Variables[name].Family == string(model.Nominal) {
		scale.Kind, caption = report.Classes, "The likeliest class."
	}
	return []report.Figure{
		{Name: "map-" + name, Title: "Predicted " + name, Caption: caption, Plot: p.drawMap(name, rows, classes, scale)},
		{
			Name: "doubt-" + name, Title: "Uncertainty of " + name, Caption: "The probability that a new sample would not be of the class that is mapped.",
			Plot: p.drawMap(name, rows, doubts, report.Scale{Kind: report.Uncertainty, Label: "chance of another class"}),
		},
	}
}

// drawMap colours the places of the first rows, and marks the variable's sites unless they would hide the map.
func (p published) drawMap(name string, rows *table.Table, values []float64, scale report.Scale) report.Map {
	const mostSites = 1500
	xs, ys := floatsOf(rows, "x")[:len(values)], floatsOf(rows, "y")[:len(values)]
	m := report.Map{Unit: rows.Column("x").Unit, Scale: scale}
	if grid, ok := stage.GridOf(p.tables[mapTable]); ok {
		m.Cells = report.Cells{X: xs, Y: ys, Values: values, Width: grid.CellX, Height: grid.CellY}
	} else if cell, ok := lattice(xs, ys); ok {
		m.Cells = report.Cells{X: xs, Y: ys, Values: values, Width: cell, Height: cell}
	} else {
		m.Points = []report.Points{{X: xs, Y: ys, Values: values}}
	}
	if sites := p.rows(observationsTable, "variable", name); sites.Rows() <= mostSites {
		m.Points = append(m.Points, report.Points{Label: "site", X: floatsOf(sites, "x"), Y: floatsOf(sites, "y"), Mark: report.Dot})
	}
	if window := p.Grid.Window; !window.IsZero() {
		rings := slice.Map(window.Rings(), func(ring geom.Ring) []report.Point {
			return slice.Map(ring, func(at geom.Point) report.Point { return report.Point(at) })
		})
		m.Outlines = []report.Outline{{Rings: rings}}
	}
	return m
}

// lattice reports whether listed points fill a fair part of a square grid, and gives its cell.
func lattice(xs, ys []float64) (cell float64, ok bool) {
	columns := slices.Compact(slices.Sorted(slices.Values(xs)))
	west, south := columns[0], slices.Min(ys)
	cell = math.Inf(1)
	for i := 1; i < len(columns); i++ {
		cell = min(cell, columns[i]-columns[i-1])
	}
	off := func(offset float64) bool { return math.Abs(math.Remainder(offset, cell)) > cell/1000 }
	for i := range xs {
		if off(xs[i]-west) || off(ys[i]-south) {
			return 0, false
		}
	}
	cells := (1 + (slices.Max(xs)-west)/cell) * (1 + (slices.Max(ys)-south)/cell)
	return cell, len(columns) > 1 && cells < 10*float64(len(xs))
}

func (p published) variograms() []report.Figure {
	var panels report.Panels
	for _, name := range p.names() {
		rows := p.rows(variogramTable, "variable", name, "with", name)
		if rows.Rows() == 0 {
			continue
		}
		distances, label := floatsOf(rows, "distance"), "distance"
		if unit := rows.Column("distance").Unit; unit != "" {
			label += " (" + unit + ")"
		}
		panels = append(panels, report.Panel{Title: p.modelled(name), Chart: report.Chart{
			X: report.Axis{Label: label}, Y: report.Axis{Label: "semivariance"},
			Series: []report.Series{
				{Label: "fitted", X: distances, Y: floatsOf(rows, "fitted"), Low: floatsOf(rows, "q025"), High: floatsOf(rows, "q975")},
				{Label: "observed", Style: report.Markers, X: distances, Y: floatsOf(rows, "empirical")},
			},
		}})
	}
	if len(panels) == 0 {
		return nil
	}
	return []report.Figure{{
		Name: "variograms", Title: "Variograms", Plot: panels,
		Caption: "Half the mean squared difference between sites, by distance. The band holds 95% of data sets simulated from the fit; a run of points outside it calls for another kernel, or for covariates.",
	}}
}

func (p published) heldOut() (figures []report.Figure) {
	for _, name := range p.names() {
		if math.IsNaN(p.score(name, "rmse")) {
			continue
		}
		rows, label := p.rows(predictionsTable, "variable", name), p.modelled(name)
		if mean, _ := p.parameters.Find("mean[" + name + "]"); mean.Unit != "" && label == name {
			label += " (" + mean.Unit + ")"
		}
		figures = append(figures, report.Figure{
			Name: "held-out-" + name, Title: "Held-out " + name, Caption: "Predictions with their 80% intervals, four fifths of which should cross the diagonal.",
			Plot: report.Chart{
				X: report.Axis{Label: "observed " + label}, Y: report.Axis{Label: "predicted " + label},
				Series: []report.Series{{Style: report.Markers, X: floatsOf(rows, "observed"), Y: floatsOf(rows, "mean"), Low: floatsOf(rows, "q10"), High: floatsOf(rows, "q90")}},
				Rules:  []report.Rule{{Direction: report.Diagonal}},
			},
		})
	}
	return figures
}
