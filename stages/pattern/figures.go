package pattern

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/geom"
	"understory/internal/slice"
	"understory/stages/stage"
)

// What a figure can hold and stay legible.
const (
	mostPanels  = 4
	mostColours = 6
	mostLeaves  = 60
	mostMapped  = 20000
)

func (r *results) figures() []report.Figure {
	rows := rowsBy(r.tables["points"], "species")
	ranked := slices.SortedFunc(maps.Keys(rows), func(a, b string) int { return cmp.Or(len(rows[b])-len(rows[a]), cmp.Compare(a, b)) })
	common := ranked[:min(len(ranked), mostColours)]
	figures := []report.Figure{r.mapFigure(common, rows), r.correlationFigure(common)}
	for _, q := range questions {
		if tests := r.envelopes[q.null]; len(tests) > 0 {
			figures = append(figures, r.envelopeFigure(q, tests))
		}
	}
	if tree := r.tables["tree"]; tree != nil && tree.Rows() > 3 {
		figures = append(figures, r.communityFigures(tree, ranked)...)
	}
	return figures
}

func rowsBy(t *table.Table, column string) map[string][]int {
	rows, c := map[string][]int{}, t.Column(column)
	for row := range t.Rows() {
		rows[c.Text(row)] = append(rows[c.Text(row)], row)
	}
	return rows
}

func (r *results) length(quantity string) string {
	if r.unit == "" {
		return quantity
	}
	return quantity + " (" + r.unit + ")"
}

func (r *results) mapFigure(common []string, rows map[string][]int) report.Figure {
	rings := slice.Map(r.Window.Rings(), func(ring geom.Ring) []report.Point {
		return slice.Map(ring, func(p geom.Point) report.Point { return report.Point(p) })
	})
	plot, caption := report.Map{Unit: cmp.Or(r.unit, "units"), Outlines: []report.Outline{{Label: "window", Rings: rings}}}, "The mapped points, by species."
	if len(common) < len(rows) {
		caption = fmt.Sprintf("The points of the %d commonest species.", len(common))
	}
	total := 0
	for _, name := range common {
		total += len(rows[name])
	}
	stride, mark := (total+mostMapped-1)/mostMapped, report.Circle
	if stride > 1 {
		caption += fmt.Sprintf(" One point in %d is drawn.", stride)
	}
	if total > 3000 {
		mark = report.Dot
	}
	for _, name := range common {
		var drawn []int
		for i := 0; i < len(rows[name]); i += stride {
			drawn = append(drawn, rows[name][i])
		}
		points := r.tables["points"].Take(drawn)
		plot.Points = append(plot.Points, report.Points{Label: name, X: points.Column("x").Floats, Y: points.Column("y").Floats, Mark: mark})
	}
	return report.Figure{Name: "map", Title: "Positions", Caption: caption, Plot: plot}
}

func (r *results) correlationFigure(common []string) report.Figure {
	k := r.tables["k"]
	from, to := k.Column("from"), k.Column("to")
	chart := report.Chart{
		X: report.Axis{Label: r.length("distance")}, Y: report.Axis{Label: "pair correlation"},
		Rules: []report.Rule{{Label: "random", Direction: report.Horizontal, At: 1}},
	}
	for _, name := range common {
		var rows []int
		for row := range k.Rows() {
			if from.Text(row) == name && to.Text(row) == name {
				rows = append(rows, row)
			}
		}
		chart.Series = append(chart.Series, report.Series{
			Label: name, Style: styleFor(len(rows)), X: k.Column("r").Take(rows).Floats, Y: k.Column("pair_correlation").Take(rows).Floats,
		})
	}
	return report.Figure{Name: "pair-correlation", Title: "Neighbours of the same species", Plot: chart,
		Caption: "The density of neighbours at each distance, as a multiple of the species' mean density. Above 1 is clumping."}
}

func styleFor(radii int) report.Style {
	if radii == 1 {
		return report.Markers
	}
	return report.Line
}

func (r *results) envelopeFigure(q question, tests []envelope) report.Figure {
	label := "L − r"
	if r.Envelope == "g" {
		label = "g"
	}
	caption := fmt.Sprintf("The band is the %s global envelope under %s: a curve that leaves it anywhere is a departure, before allowing for the number of tests. "+
		"Above it there are more neighbours than expected.", report.Percent(1-r.Level), q.model)
	if len(tests) > mostPanels {
		caption += fmt.Sprintf(" These are the %d clearest of %d.", mostPanels, len(tests))
	}
	panels := slice.Map(tests[:min(len(tests), mostPanels)], func(e envelope) report.Panel {
		style := styleFor(len(e.curve.R))
		return report.Panel{Title: e.name() + ", adjusted p = " + report.Number(e.adjusted), Chart: report.Chart{
			X: report.Axis{Label: r.length("distance r")}, Y: report.Axis{Label: label},
			Series: []report.Series{
				{Label: "simulations", Style: style, X: e.curve.R, Y: e.curve.Mean, Low: e.curve.Low, High: e.curve.High, Muted: true},
				{Label: "observed", Style: style, X: e.curve.R, Y: e.curve.Observed},
			},
		}}
	})
	return report.Figure{Name: strings.ReplaceAll(string(q.null), "_", "-"), Title: q.title, Caption: caption, Plot: report.Panels(panels)}
}

func (r *results) communityFigures(tree *table.Table, ranked []string) []report.Figure {
	children := rowsBy(tree, "parent")
	var leaves []int // in the tree's order
	// Species seldom join far below 0.7, so whole tips would squeeze the forks together.
	heights := tree.Column("height").Floats
	lowest := heights[len(heights)/2+1]
	tips := max(0, lowest-max(0.01, (heights[len(heights)-1]-lowest)/4))
	var grow func(row int, above float64) report.Node
	grow = func(row int, above float64) report.Node {
		height := max(heights[row], tips)
		node := report.Node{Label: tree.Column("species").Text(row), Length: max(0, above-height)}
		if node.Label != "" {
			leaves = append(leaves, row)
		} else if support := tree.Column("support").Number(row); support >= 0.5 {
			node.Label = report.Percent(support)
		}
		for _, child := range children[tree.Column("node").Text(row)] {
			node.Children = append(node.Children, grow(child, height))
		}
		return node
	}
	root, names, distances := grow(tree.Rows()-1, 0), tree.Column("species").Take(leaves).Texts, r.tables["distances"].Column("value").Floats
	values := slice.Map(leaves, func(i int) []float64 {
		return slice.Map(leaves, func(j int) float64 {
			if i == j {
				return math.NaN()
			}
			return distances[i*len(leaves)+j]
		})
	})
	figures := []report.Figure{{
		Name: "distances", Title: "Distances between species",
		Caption: "Species that occupy quadrats independently are 0.71 apart; less means that they grow together, and more that they grow apart.",
		Plot:    report.Heatmap{Rows: names, Columns: names, Values: values, Scale: report.Scale{Kind: report.Diverging, Label: "distance", Centre: math.Sqrt(0.5)}},
	}}
	if len(leaves) <= mostLeaves {
		figures = append(figures, report.Figure{
			Name: "tree", Title: "Species that grow together", Plot: report.Tree{Label: "height below the root", Root: root},
			Caption: fmt.Sprintf("Average linkage, with the share of resampled plots that give each group, where that is at least half. Tips are shortened. The tree's correlation with the distances is %s.",
				report.Number(stage.ReadMetric(r.tables[stage.FitTable], "cophenetic_correlation"))),
		})
	}
	if n := len(leaves); r.tables["ordination"].Rows() >= 2*n {
		figures = append(figures, ordinationFigure(r.tables["ordination"], n, ranked))
	}
	return figures
}

// ordinationFigure lists species from the commonest, so that they keep the colours of the map.
func ordinationFigure(t *table.Table, n int, ranked []string) report.Figure {
	scores := t.Column("value").Floats
	// One range for both axes, so that neither exaggerates its differences.
	low, high := 1.1*slices.Min(scores[:2*n]), 1.1*slices.Max(scores[:2*n])
	axis := func(k int) report.Axis {
		return report.Axis{Label: fmt.Sprintf("axis %d (%s of variance)", k+1, report.Percent(t.Column("share").Number(k*n))), Min: low, Max: high}
	}
	chart := report.Chart{X: axis(0), Y: axis(1)}
	if n > mostColours+2 {
		chart.Series = []report.Series{{Label: "species", Style: report.Markers, X: scores[:n], Y: scores[n : 2*n]}}
	}
	for _, name := range ranked {
		if i := slices.Index(t.Column("species").Texts[:n], name); i >= 0 && n <= mostColours+2 {
			chart.Series = append(chart.Series, report.Series{Label: name, Style: report.Markers, X: scores[i : i+1], Y: scores[n+i : n+i+1]})
		}
	}
	return report.Figure{Name: "ordination", Title: "Ordination of species", Plot: chart, Caption: "Principal coordinates of the distances. Species that lie close share quadrats."}
}
