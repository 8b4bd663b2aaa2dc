package page

import (
	"math"
	"math/rand/v2"

	"understory/formats/report"
)

// everyPlot gives one figure of each kind, with label wherever a user's text can appear.
func everyPlot(label string) []report.Figure {
	r := rand.New(rand.NewPCG(1, 2))
	series := func(n int, f func(i float64) float64) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = f(float64(i))
		}
		return values
	}
	scatter := func(n int) []float64 { return series(n, func(float64) float64 { return 300 * r.Float64() }) }
	wave := func(shift float64) []float64 {
		return series(50, func(i float64) float64 { return shift + 2 + math.Sin(i/8) })
	}
	steps, names := series(50, func(i float64) float64 { return i + 1 }), []string{label, "fair", "poor"}
	cells := report.Cells{
		X: series(900, func(i float64) float64 { return 5 + 10*math.Mod(i, 30) }),
		Y: series(900, func(i float64) float64 { return 5 + 10*math.Floor(i/30) }),
	}
	cells.Values = series(900, func(i float64) float64 { return 10 + 8*math.Sin(cells.X[int(i)]/50)*math.Cos(cells.Y[int(i)]/70) })
	square := func(low, high float64) []report.Point {
		return []report.Point{{X: low, Y: low}, {X: high, Y: low}, {X: high, Y: high}, {X: low, Y: high}}
	}
	curves := report.Chart{X: report.Axis{Label: label, Log: true}, Y: report.Axis{Label: label}, Rules: []report.Rule{{Label: "no effect", At: 2}}, Series: []report.Series{
		{Label: label, X: steps, Y: wave(0), Low: wave(-0.3), High: wave(0.3)},
		{Label: "pollen", X: steps, Y: wave(1), Style: report.Steps},
		{Label: "prior", X: steps, Low: wave(-2), High: wave(-1), Muted: true},
	}}
	var shares [][]float64
	var groups []string
	for i := range 3000 {
		first := 1 / (1 + math.Exp(float64(i-1200)/150+r.NormFloat64()))
		shares, groups = append(shares, []float64{first, 0.9 * (1 - first), 0.1 * (1 - first)}), append(groups, names[i/1000])
	}
	var figures []report.Figure
	for _, plot := range []report.Plot{
		report.Map{
			Scale: report.Scale{Label: label}, Cells: cells, Outlines: []report.Outline{{Label: "census", Rings: [][]report.Point{square(20, 280)}, Dashed: true}},
			Points: []report.Points{{Label: label, X: scatter(60), Y: scatter(60), Sizes: scatter(60)}, {Label: "juveniles", X: scatter(300), Y: scatter(300), Mark: report.Dot}},
		},
		report.Map{
			Unit: label, Scale: report.Scale{Kind: report.Classes, Label: label, Classes: names},
			Polygons: []report.Polygon{{Rings: [][]report.Point{square(0, 200), square(50, 100)}, Value: 1}},
			Segments: []report.Segments{{Label: label, From: square(10, 250), To: square(100, 120), Weights: []float64{1, 0.5, 0.2, 1}}},
			Points:   []report.Points{{X: scatter(50), Y: scatter(50), Values: series(50, func(i float64) float64 { return math.Mod(i, 3) }), Mark: report.Triangle}},
		},
		report.Map{Points: []report.Points{{Label: "a crowd", X: scatter(4000), Y: scatter(4000)}}},
		curves,
		report.Panels{{Title: label, Chart: curves}, {Title: "trace", Chart: report.Chart{Series: []report.Series{{X: series(400, math.Abs), Y: scatter(400)}}}}},
		report.Chart{Y: report.Axis{Categories: names}, Rules: []report.Rule{{Direction: report.Vertical}}, Series: []report.Series{
			{Label: label, Style: report.Markers, X: []float64{-0.3, 0.1, 0.4}, Y: []float64{0, 1, 2}, Low: []float64{-0.5, -0.1, 0.3}, High: []float64{-0.1, 0.3, 0.5}},
			{Label: "plug-in", Style: report.Markers, X: []float64{-0.2}, Y: []float64{0}, Low: []float64{-0.3}, High: []float64{-0.1}},
		}},
		report.Bars{XLabel: label, YLabel: "membership", Classes: names, Shares: shares, Groups: groups},
		report.Histogram{X: report.Axis{Label: label}, Values: scatter(500), Rules: []report.Rule{{Label: "observed", Direction: report.Vertical, At: 120}}},
		report.Heatmap{Rows: names, Columns: names, Values: [][]float64{{1, -0.8, 0.2}, {-0.8, 1, 0}, {0.2, 0, 1}}, Scale: report.Scale{Kind: report.Diverging, Label: label}},
		report.Tree{Label: label, Root: report.Node{Children: []report.Node{{Label: label, Length: 3}, {Label: "98", Length: 1, Children: []report.Node{{Label: "b", Length: 1}, {Label: "c", Length: 2}}}}}},
		report.Graph{{Name: label, Note: label}, {Name: "adults"}, {Name: "soil", Inputs: []int{0}}, {Name: "fit", Inputs: []int{1, 2}}, {Name: "summary", Inputs: []int{2, 3}}},
	} {
		figures = append(figures, report.Figure{Name: label, Title: label, Caption: label, Plot: plot})
	}
	return figures
}

// sample is a document with label wherever a user's text can appear.
func sample(label string) Document {
	table := report.Table{Title: label, Caption: label, Columns: []string{label, "mean"}, Rows: [][]string{{label, "1,200"}}}
	section := report.Section{
		Title: label, Findings: []report.Finding{{Text: label, Caveat: label}}, Figures: everyPlot(label),
		Tables: []report.Table{table}, Methods: label, References: []string{label},
	}
	return Document{
		Title:      label,
		Chapters:   []Chapter{{Stage: label, Section: section, Verdicts: []Verdict{{Careful, label}}, Warnings: []Verdict{{Failed, label}}, Parameters: table}},
		Provenance: report.Section{Methods: label, Tables: []report.Table{table}},
	}
}
