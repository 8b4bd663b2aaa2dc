package biomass

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"understory/formats/gis"
	"understory/formats/report"
	"understory/formats/table"
	"understory/internal/geom"
	"understory/stages/stage"
)

func (r results) figures(species string) []report.Figure {
	cells, tows, totals := where(r.tables[mapTable], "species", species), where(r.tables[towsTable], "species", species), where(r.tables[totalsTable], "species", species)
	var figures []report.Figure
	if cells.Column("x") != nil {
		figures = r.maps(cells, tows)
	}
	prefix, name := r.quantity()
	if years := where(totals, "stratum", ""); years.Rows() > 1 {
		figures = append(figures, report.Figure{Name: "years", Title: "Biomass by year", Caption: "Medians and 95% intervals.", Plot: yearChart(years, prefix, name)})
	}
	const maxStrata = 60
	if strata := where(totals, "year", r.tables[mapTable].Attributes[yearAttribute]); strata.Rows() > 2 && strata.Rows() <= maxStrata+1 {
		figures = append(figures, report.Figure{Name: "strata", Title: "Biomass by stratum" + r.inYear(), Caption: "Medians and 95% intervals of the mean density.", Plot: strataChart(strata)})
	}
	figures = append(figures, report.Figure{
		Name: "residuals", Title: "Residuals", Plot: residualChart(tows),
		Caption: "Each catch's place among catches simulated from the fit, as a normal score. Under a right model the points follow the line; a field draws them a little towards zero.",
	})
	for i := 0; i < len(figures) && len(r.species) > 1; i++ {
		figures[i].Name, figures[i].Title = figures[i].Name+"-"+species, figures[i].Title+": "+species
	}
	return figures
}

func (r results) inYear() string {
	if year := r.tables[mapTable].Attributes[yearAttribute]; year != "" {
		return " in " + year
	}
	return ""
}

func withUnit(label string, c *table.Column) string {
	if c.Unit == "" {
		return label
	}
	return label + " (" + c.Unit + ")"
}

func (r results) maps(cells, tows *table.Table) []report.Figure {
	xs, ys, mean := cells.Column("x").Floats, cells.Column("y").Floats, cells.Column("mean")
	draw := func(values []float64, scale report.Scale) report.Map {
		m := report.Map{Unit: cells.Column("x").Unit, Scale: scale, Outlines: r.outlines()}
		if g, ok := stage.GridOf(r.tables[mapTable]); ok {
			m.Cells = report.Cells{X: xs, Y: ys, Values: values, Width: g.CellX, Height: g.CellY}
		} else {
			m.Points = []report.Points{{X: xs, Y: ys, Values: values, Mark: report.Square}}
		}
		return m
	}
	variation := make([]float64, len(xs))
	for i, sd := range cells.Column("sd").Floats {
		variation[i] = sd / mean.Floats[i]
	}
	uncertainty := draw(variation, report.Scale{Kind: report.Uncertainty, Label: "sd / mean"})
	if tows.Column("x") != nil {
		uncertainty.Points = append(uncertainty.Points, report.Points{Label: "tows", X: tows.Column("x").Floats, Y: tows.Column("y").Floats, Mark: report.Dot})
	}
	return []report.Figure{
		{Name: "biomass", Title: "Biomass" + r.inYear(), Caption: "Expected catch per unit effort, on a log scale.",
			Plot: draw(mean.Floats, report.Scale{Label: withUnit("biomass", mean), Log: true})},
		{Name: "empty-tows", Title: "Chance of an empty tow" + r.inYear(),
			Caption: "For a tow whose " + withUnit("effort", tows.Column("effort")) + " is " + report.Number(r.metric("standard_effort")) + ".",
			Plot:    draw(cells.Column("zero_probability").Floats, report.Scale{Label: "probability", Min: 0, Max: 1})},
		{Name: "uncertainty", Title: "Uncertainty of biomass", Caption: "The standard deviation of the expected catch, as a share of it.", Plot: uncertainty},
	}
}

func (r results) outlines() []report.Outline {
	t := r.tables[strataTable]
	if t == nil || t.Column(geometryColumn) == nil {
		return nil
	}
	outline := report.Outline{Label: "strata"}
	for _, text := range t.Column(geometryColumn).Texts {
		feature, _ := gis.ParseWKT(text) // written by this stage
		for _, ring := range geom.Polygons(feature.Parts...).Rings() {
			points := make([]report.Point, len(ring))
			for i, p := range ring {
				points[i] = report.Point(p)
			}
			outline.Rings = append(outline.Rings, points)
		}
	}
	return []report.Outline{outline}
}

func places(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i)
	}
	return values
}

func yearChart(t *table.Table, prefix, name string) report.Chart {
	median, low, high := t.Column(prefix+"q50"), t.Column(prefix+"q025").Floats, t.Column(prefix+"q975").Floats
	top := slices.Max(median.Floats)
	if !math.IsNaN(high[0]) {
		top = slices.Max(high)
	}
	return report.Chart{
		X: report.Axis{Label: "year", Categories: t.Column("year").Texts}, Y: report.Axis{Label: withUnit(name, median), Max: 1.05 * top},
		Series: []report.Series{{Style: report.Markers, X: places(t.Rows()), Y: median.Floats, Low: low, High: high}},
	}
}

func strataChart(t *table.Table) report.Chart {
	names, median := slices.Clone(t.Column("stratum").Texts), t.Column("density_q50")
	for i, name := range names {
		names[i] = cmp.Or(name, "all")
	}
	return report.Chart{
		X: report.Axis{Label: withUnit("biomass", median), Log: true}, Y: report.Axis{Label: "stratum", Categories: names},
		Series: []report.Series{{Style: report.Markers, X: median.Floats, Y: places(t.Rows()), Low: t.Column("density_q025").Floats, High: t.Column("density_q975").Floats}},
	}
}

func residualChart(tows *table.Table) report.Chart {
	sorted := slices.DeleteFunc(slices.Sorted(slices.Values(tows.Column("residual").Floats)), math.IsNaN)
	series := report.Series{Style: report.Markers}
	const maxPoints = 500
	for i := 0; i < len(sorted); i += 1 + len(sorted)/maxPoints {
		series.X, series.Y = append(series.X, mathext.NormalQuantile((float64(i)+0.5)/float64(len(sorted)))), append(series.Y, sorted[i])
	}
	return report.Chart{
		X: report.Axis{Label: "normal quantile"}, Y: report.Axis{Label: "residual"},
		Series: []report.Series{series}, Rules: []report.Rule{{Direction: report.Diagonal}},
	}
}
