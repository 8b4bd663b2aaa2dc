package regeneration

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/geom"
	"understory/internal/slice"
	"understory/stages/stage"
)

// mostMarks is the number of plants beyond which their marks would hide a map.
const mostMarks = 1500

func band(label string, g group, x, y string) report.Series {
	return report.Series{Label: label, X: g.floats(x), Y: g.floats(y), Low: g.floats("q025"), High: g.floats("q975")}
}

func (p published) kernelChart() []report.Figure {
	series := slice.Map(groups(p.tables["kernels"], "kernel"), func(g group) report.Series { return band(g.name, g, "distance", "within") })
	if len(series) == 0 {
		return nil
	}
	return []report.Figure{{
		Name: "kernels", Title: "Dispersal kernels", Caption: "The share of seed or pollen that stays within each distance of its parent, with its 95% band.",
		Plot: report.Chart{
			X: report.Axis{Label: labelled("distance", p.lengthUnit())}, Y: report.Axis{Label: "share within that distance", Max: 1}, Series: series,
		},
	}}
}

func (p published) survivalCharts() []report.Figure {
	what := strings.TrimPrefix(p.response(), "the odds of ")
	return slice.Map(groups(p.tables["survival"], "variable"), func(g group) report.Figure {
		series, base := band("", g, "value", "survival"), "the mean of "+g.name
		chart := report.Chart{X: report.Axis{Label: labelled(g.name, g.Column("unit").Texts[0])}}
		if levels := g.Column("level").Texts; levels[0] != "" {
			chart.X, series.Style, base = report.Axis{Label: g.name, Categories: levels}, report.Markers, "the first level"
			series.X = floats.Span(make([]float64, len(levels)), 0, float64(len(levels)-1))
		}
		caption := "The chance of surviving, with its 95% interval, where other covariates are at their mean or first level."
		if chart.Y = (report.Axis{Label: "chance of survival", Max: 1}); p.Link != "logistic" {
			caption = "Relative to " + what + " at " + base + ", with the 95% interval."
			chart.Y, chart.Rules = report.Axis{Label: "relative " + what, Log: true}, []report.Rule{{At: 1}}
		}
		chart.Series = []report.Series{series}
		return report.Figure{Name: "survival-" + g.name, Title: "Effect of " + g.name, Caption: caption, Plot: chart}
	})
}

// plot starts a map with the windows.
func (p published) plot() report.Map {
	m := report.Map{Unit: p.lengthUnit()}
	for i, w := range []stage.Window{p.AdultWindow, p.JuvenileWindow} {
		if w.IsZero() {
			continue
		}
		rings := slice.Map(w.Rings(), func(ring geom.Ring) []report.Point {
			return slice.Map(ring, func(at geom.Point) report.Point { return report.Point(at) })
		})
		m.Outlines = append(m.Outlines, report.Outline{Label: []string{"adults' window", "juveniles' window"}[i], Rings: rings, Dashed: i == 1})
	}
	return m
}

func marks(t *table.Table, label string, mark report.Mark) []report.Points {
	if t == nil || t.Rows() > mostMarks {
		return nil
	}
	return []report.Points{{Label: label, X: t.Column("x").Floats, Y: t.Column("y").Floats, Mark: mark}}
}

func placeOf(t *table.Table, row int) report.Point {
	return report.Point{X: t.Column("x").Floats[row], Y: t.Column("y").Floats[row]}
}

// parentageCertainty shows how sure the likeliest mother is, if there are mothers to find.
func (p published) parentageCertainty() []report.Figure {
	if _, dispersed := p.parameters.Find("seed_immigration"); !dispersed || p.metric("loci") == 0 {
		return nil
	}
	return []report.Figure{{
		Name: "mothers", Title: "How sure the mothers are",
		Caption: "The probability of each juvenile's likeliest mother, mapped or not. Values near a half often mean that both parents are known, but not which is the mother.",
		Plot: report.Histogram{
			X: report.Axis{Label: "probability of the likeliest mother", Max: 1}, YLabel: "juveniles", Values: p.tables["juveniles"].Column("probability").Floats, Bins: 20,
		},
	}}
}

func (p published) parentageMap() []report.Figure {
	adults, juveniles := p.tables["adults"], p.tables["juveniles"]
	if adults == nil || p.metric("loci") == 0 {
		return nil
	}
	places := map[string]report.Point{}
	for row, id := range adults.Column("id").Texts {
		places[id] = placeOf(adults, row)
	}
	links := report.Segments{Label: "mother to juvenile"}
	link := func(from string, to report.Point, probability float64) {
		if at, mapped := places[from]; mapped && from != "" && at != to && probability >= 0.5 {
			links.From, links.To, links.Weights = append(links.From, at), append(links.To, to), append(links.Weights, probability)
		}
	}
	for row, mother := range juveniles.Column("mother").Texts {
		link(mother, placeOf(juveniles, row), juveniles.Column("probability").Floats[row])
	}
	m, caption := p.plot(), "Each juvenile is joined to its mother, where one mapped adult has at least half the probability."
	m.Points = slices.Concat(marks(adults, "adult", report.Triangle), marks(juveniles, "juvenile", report.Dot))
	if _, dispersed := p.parameters.Find("seed_mean_distance"); !dispersed {
		pairs := p.tables["parentage"]
		for row, father := range pairs.Column("father").Texts {
			link(father, places[pairs.Column("mother").Texts[row]], pairs.Column("probability").Floats[row])
		}
		links.Label, m.Points = "father to mother", marks(adults, "adult", report.Triangle)
		caption = "Each seed's mother is joined to its father, where one mapped adult has at least half the probability."
	}
	m.Segments = []report.Segments{links}
	return []report.Figure{{Name: "parentage", Title: "Parentage", Caption: caption, Plot: m}}
}

// cells draws values on the rows of one of the stage's tables of maps.
func (p published) cells(name string, rows *table.Table, values []float64, scale report.Scale, points []report.Points) report.Map {
	m := p.plot()
	grid, _ := stage.GridOf(p.tables[name])
	m.Scale, m.Points = scale, points
	m.Cells = report.Cells{X: rows.Column("x").Floats, Y: rows.Column("y").Floats, Values: values, Width: grid.CellX, Height: grid.CellY}
	return m
}

func (p published) maps() (figures []report.Figure) {
	t, juveniles, adults := p.tables["map"], marks(p.tables["juveniles"], "juvenile", report.Dot), marks(p.tables["adults"], "adult", report.Triangle)
	add := func(name, title, caption string, values []float64, scale report.Scale, points []report.Points) {
		figures = append(figures, report.Figure{Name: name, Title: title, Caption: caption, Plot: p.cells("map", t, values, scale, points)})
	}
	if c := t.Column("intensity"); c != nil {
		add("density", "Expected density", "The fitted density of juveniles: seed rain times survival. It is predicted beyond their window too.",
			c.Floats, report.Scale{Label: labelled("juveniles", c.Unit), Log: true}, juveniles)
		add("density-sd", "Uncertainty of the density", "The standard deviation of the expected density, as a share of its mean.",
			floats.DivTo(make([]float64, t.Rows()), t.Column("intensity_sd").Floats, c.Floats), report.Scale{Kind: report.Uncertainty, Label: "sd / mean"}, juveniles)
	}
	if c := t.Column("seed_rain"); c != nil {
		add("seed-rain", "Seed rain", "Where seed falls before any of it dies, relative to the mean over the map.",
			c.Floats, report.Scale{Label: "relative seed rain", Log: true}, adults)
	}
	if c := t.Column("residual"); c != nil {
		add("residual", "Residual field", "What seed rain and the covariates leave unexplained, on the scale of survival's predictor.",
			c.Floats, report.Scale{Kind: report.Diverging, Label: "residual"}, juveniles)
	}
	if c := t.Column("heterozygosity"); c != nil {
		add("diversity", "Genetic diversity of the juveniles", "Expected heterozygosity. It dips where one mother supplies most of the seed.",
			c.Floats, report.Scale{Label: "expected heterozygosity"}, adults)
	}
	return figures
}

// environmentMaps shows a variable of classes by the probability of its last level.
func (p published) environmentMaps() (figures []report.Figure) {
	juveniles, units := marks(p.tables["juveniles"], "juvenile", report.Dot), map[string]string{}
	for _, g := range groups(p.tables["survival"], "variable") {
		units[g.name] = g.Column("unit").Texts[0]
	}
	for _, g := range groups(p.tables["environment_map"], "variable") {
		levels := groups(g.Table, "level")
		last, label := levels[len(levels)-1], labelled(g.name, units[g.name])
		if last.name != "" {
			label = "chance that " + g.name + " is " + last.name
		}
		figures = append(figures, report.Figure{
			Name: "updated-" + g.name, Title: "Map of " + g.name + ", updated by the juveniles",
			Caption: "The posterior mean given both the samples and where juveniles survived.",
			Plot:    p.cells("environment_map", last.Table, last.floats("mean"), report.Scale{Label: label}, juveniles),
		}, report.Figure{
			Name: "updated-sd-" + g.name, Title: "Uncertainty of the updated " + g.name, Caption: "The posterior standard deviation.",
			Plot: p.cells("environment_map", last.Table, last.floats("sd"), report.Scale{Kind: report.Uncertainty, Label: "sd of " + label}, juveniles),
		})
	}
	return figures
}
