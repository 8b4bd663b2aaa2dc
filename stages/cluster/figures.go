package cluster

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/genotype"
	"understory/internal/slice"
	model "understory/models/cluster"
)

func (p published) figures() (figures []report.Figure) {
	if p.k > 1 && p.tables["map"] != nil {
		figures = append(figures, p.clusterMap(), p.certaintyMap())
	}
	if p.k > 1 {
		figures = append(figures, p.bars("membership", "Membership", p.tables["membership"].Column("probability").Floats))
	}
	if p.tables["choice"] != nil && p.tables["choice"].Rows() > 1 {
		figures = append(figures, p.choice())
	}
	if p.tables["isolation"] != nil {
		figures = append(figures, p.isolation())
	}
	if rivals := p.tables["rival_membership"]; rivals != nil {
		probabilities := rivals.Column("probability").Floats[:p.tables["membership"].Rows()]
		figures = append(figures, p.bars("rival-membership", "Membership in the next best solution", probabilities))
	}
	return figures
}

func (p published) classes() []string {
	return slice.Map(counting(p.k), func(k int) string { return "cluster " + strconv.Itoa(k) })
}

// bars orders the individuals by group, and then by their place in the reported solution.
func (p published) bars(name, title string, probabilities []float64) report.Figure {
	assignments := p.tables["assignments"]
	clusters, sureness, groups := assignments.Column("cluster").Ints, assignments.Column("probability").Floats, assignments.Column("group")
	order := slice.Map(counting(len(clusters)), func(i int) int { return i - 1 })
	slices.SortStableFunc(order, func(a, b int) int {
		byGroup := 0
		if groups != nil {
			byGroup = genotype.Compare(groups.Texts[a], groups.Texts[b])
		}
		return cmp.Or(byGroup, cmp.Compare(clusters[a], clusters[b]), cmp.Compare(sureness[b], sureness[a]))
	})
	bars := report.Bars{
		XLabel: "individuals", YLabel: "probability", Classes: p.classes(),
		Shares: slice.Map(order, func(i int) []float64 { return probabilities[i*p.k:][:p.k] }),
	}
	caption := "One bar for each individual: the probability that it belongs to each cluster. A mixed bar means doubt, not mixed ancestry."
	if p.Admixture {
		bars.YLabel, caption = "share of ancestry", "One bar for each individual: the share of its genes that comes from each cluster."
	}
	if groups != nil {
		bars.XLabel, bars.Groups = "individuals, by "+p.Group, slice.Map(order, func(i int) string { return groups.Texts[i] })
	}
	return report.Figure{Name: name, Title: title, Caption: caption, Plot: bars}
}

func (p published) baseMap(values []float64) report.Map {
	cells, individuals := p.tables["map"], p.tables["assignments"]
	return report.Map{
		Unit:   cells.Column("x").Unit,
		Cells:  report.Cells{X: cells.Column("x").Floats, Y: cells.Column("y").Floats, Values: values},
		Points: []report.Points{{Label: "individual", X: individuals.Column("x").Floats, Y: individuals.Column("y").Floats, Mark: report.Dot}},
	}
}

func (p published) mapCaption() string {
	if p.model == model.Voronoi && !p.Admixture {
		return "as the tiling gives it"
	}
	return "at the nearest sampled place"
}

func (p published) clusterMap() report.Figure {
	m := p.baseMap(slice.Map(p.tables["map"].Column("cluster").Ints, func(k int64) float64 { return float64(k - 1) }))
	m.Scale = report.Scale{Kind: report.Classes, Classes: p.classes()}
	m.Segments = []report.Segments{likelyBoundaries(p.tables["boundaries"])}
	return report.Figure{
		Name: "cluster-map", Title: "Clusters and their boundaries", Plot: m,
		Caption: "The likeliest cluster " + p.mapCaption() + ". A line runs between neighbouring places that may be of different clusters; the heavier it is, the likelier that is.",
	}
}

func likelyBoundaries(boundaries *table.Table) report.Segments {
	segments := report.Segments{Label: "boundary"}
	at := func(x, y string, row int) report.Point {
		return report.Point{X: boundaries.Column(x).Floats[row], Y: boundaries.Column(y).Floats[row]}
	}
	for row, probability := range boundaries.Column("probability").Floats {
		if probability >= 0.2 {
			segments.From, segments.To = append(segments.From, at("x0", "y0", row)), append(segments.To, at("x1", "y1", row))
			segments.Weights = append(segments.Weights, probability)
		}
	}
	return segments
}

func (p published) certaintyMap() report.Figure {
	m := p.baseMap(slice.Map(p.tables["map"].Column("probability").Floats, func(probability float64) float64 { return 1 - probability }))
	m.Scale = report.Scale{Kind: report.Uncertainty, Label: "membership of other clusters", Max: 1 - 1/float64(p.k)}
	return report.Figure{
		Name: "mixing-map", Title: "Where clusters mix or are in doubt", Plot: m,
		Caption: "The membership of all clusters but the likeliest, " + p.mapCaption() + ".",
	}
}

func (p published) choice() report.Figure {
	t := p.tables["choice"]
	series := report.Series{Style: report.Markers}
	for row, shortfall := range t.Column("shortfall").Floats {
		margin := 2 * t.Column("shortfall_se").Floats[row]
		series.X, series.Y = append(series.X, float64(row)), append(series.Y, -shortfall)
		series.Low, series.High = append(series.Low, -shortfall-margin), append(series.High, -shortfall+margin)
	}
	return report.Figure{
		Name: "number-of-clusters", Title: "How many clusters",
		Caption: fmt.Sprintf("How well each number of clusters predicts hidden genotypes, beside the best, with two standard errors. "+
			"The fewest whose bar reaches zero, or that come within %d of it, predict as well as any.", model.LeastGain),
		Plot: report.Chart{
			X: report.Axis{Label: "clusters", Categories: slice.Map(counting(t.Rows()), strconv.Itoa)}, Y: report.Axis{Label: "log probability, less the best"},
			Series: []report.Series{series}, Rules: []report.Rule{{Direction: report.Horizontal}},
		},
	}
}

func (p published) isolation() report.Figure {
	t := p.tables["isolation"]
	distance := t.Column("distance")
	return report.Figure{
		Name: "isolation-by-distance", Title: "Similarity and distance within clusters",
		Caption: fmt.Sprintf("In well-mixed clusters the line stays in the band. A line that falls across it points to a cline or to isolation by distance (Mantel r = %.2f, p = %.2g).",
			p.metric("isolation_correlation"), p.metric("isolation_p")),
		Plot: report.Chart{
			X: report.Axis{Label: "distance (" + cmp.Or(distance.Unit, "m") + ")"}, Y: report.Axis{Label: "genetic similarity"},
			Series: []report.Series{
				{Label: "95% of shuffled places", X: distance.Floats, Low: t.Column("low").Floats, High: t.Column("high").Floats, Muted: true},
				{Label: "observed", X: distance.Floats, Y: t.Column("similarity").Floats},
			},
		},
	}
}
