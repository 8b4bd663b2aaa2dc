package biomass

import (
	"math"
	"slices"
	"strconv"

	"understory/formats/gis"
	"understory/formats/table"
	"understory/internal/posterior"
	model "understory/models/biomass"
	"understory/stages/internal/tabulate"
	"understory/stages/stage"
)

// entry is a row of a table that has each place for each species.
type entry struct{ species, place int }

func (f *fitted) entries(places []int) (entries []entry, rows []int) {
	for species := range f.Data.Species {
		for _, place := range places {
			entries, rows = append(entries, entry{species, place}), append(rows, place)
		}
	}
	return entries, rows
}

func (f *fitted) speciesColumn(entries []entry) *table.Column {
	return tabulate.Texts("species", entries, func(e entry) string { return f.Data.Species[e.species].Name })
}

func labels(name string, names []string, index []int) *table.Column {
	return tabulate.Texts(name, index, func(i int) string { return names[i] })
}

// shared returns a unit of all species, or none if they differ.
func (f *fitted) shared(unit func(species int) string) string {
	if last := len(f.Data.Species) - 1; unit(0) != unit(last) {
		return ""
	}
	return unit(0)
}

func (f *fitted) catchUnit() string {
	return f.shared(func(species int) string { return f.CatchUnits[species] })
}

// summaryColumns are the mean, sd and quantiles of each summary, times a factor.
func summaryColumns(prefix, unit string, summaries []posterior.Summary, factor func(row int) float64) (columns []*table.Column) {
	for i, name := range []string{"mean", "sd", "q025", "q50", "q975"} {
		values := make([]float64, len(summaries))
		for row, s := range summaries {
			values[row] = factor(row) * [...]float64{s.Mean, s.SD, s.Q025, s.Q50, s.Q975}[i]
		}
		columns = append(columns, table.Floats(prefix+name, values).In(unit))
	}
	return columns
}

// honest blanks the spread of a summary that an irregular estimate gave none.
func (f *fitted) honest(s posterior.Summary) posterior.Summary {
	if f.estimate != nil && !f.estimate.Regular {
		s.SD, s.Q025, s.Q975 = math.NaN(), math.NaN(), math.NaN()
	}
	return s
}

func (f *fitted) mapTable(predictions []model.Prediction) *table.Table {
	c, t := f.cells, table.New()
	entries, rows := f.entries(c.Shown)
	if len(c.Cells.Points) > 0 {
		t = stage.PointTable(c.Cells.Points, c.LengthUnit).Take(rows)
	}
	if t.Add(f.speciesColumn(entries)); len(c.Cells.Stratum) > 0 {
		t.Add(labels("stratum", f.Strata.Names, c.Cells.Stratum).Take(rows))
	}
	summaries := make([]posterior.Summary, len(entries))
	for row, e := range entries {
		summaries[row] = f.honest(predictions[e.species].Biomass[e.place])
	}
	t.Add(summaryColumns("", f.shared(f.densityUnit), summaries, func(int) float64 { return 1 })...)
	t.Add(tabulate.Floats("zero_probability", entries, func(e entry) float64 { return predictions[e.species].ZeroProbability[e.place] }))
	if c.Grid.Len() > 0 {
		stage.OnGrid(t, c.Grid)
	}
	if len(f.Data.Years) > 0 {
		t.Set(yearAttribute, f.Data.Years[c.Year])
	}
	return t
}

// Attributes that the report reads.
const (
	yearAttribute, regionAttribute    = "year", "region"
	spatialAttribute, nuggetAttribute = "spatial", "nugget"
)

func (f *fitted) describeModel(fit *table.Table) *table.Table {
	return fit.Set(spatialAttribute, string(f.Config.Spatial)).Set(nuggetAttribute, strconv.FormatBool(f.Config.Nugget))
}

func (f *fitted) totalsTable(predictions []model.Prediction) *table.Table {
	var species, strata, years []string
	var summaries []posterior.Summary
	var sizes, areas []float64
	for i, p := range predictions {
		for _, total := range p.Totals {
			stratum, year, area := "", "", math.NaN()
			if total.Stratum >= 0 {
				stratum = f.Strata.Names[total.Stratum]
			}
			if len(f.Data.Years) > 0 {
				year = f.Data.Years[total.Year]
			}
			if f.cells.Measured {
				area = total.Size
			}
			species, strata, years = append(species, f.Data.Species[i].Name), append(strata, stratum), append(years, year)
			summaries, sizes, areas = append(summaries, f.honest(total.Summary)), append(sizes, total.Size), append(areas, area)
		}
	}
	toTotal := math.NaN()
	if f.cells.EffortArea > 0 {
		toTotal = 1 / f.cells.EffortArea
	}
	t := table.New(table.Texts("species", species), table.Texts("year", years), table.Texts("stratum", strata), table.Floats("area", areas).In(f.cells.AreaUnit))
	t.Add(summaryColumns("", f.catchUnit(), summaries, func(int) float64 { return toTotal })...)
	t.Add(summaryColumns("density_", f.shared(f.densityUnit), summaries, func(row int) float64 { return 1 / sizes[row] })...)
	return t.Set(regionAttribute, f.cells.Region)
}

func (f *fitted) towsTable() *table.Table {
	d, tows := f.Data, make([]int, len(f.IDs))
	for i := range tows {
		tows[i] = i
	}
	entries, rows := f.entries(tows)
	t := table.New(table.Texts("id", f.IDs))
	if len(f.Points) > 0 {
		t.Add(stage.PointTable(f.Points, f.LengthUnit).Columns...)
	}
	if len(d.Years) > 0 {
		t.Add(labels("year", d.Years, d.Year))
	}
	if len(d.Strata.Names) > 0 {
		t.Add(labels("stratum", d.Strata.Names, d.Tows.Stratum))
	}
	t = t.Add(table.Floats("effort", d.Effort).In(f.EffortUnit)).Take(rows)
	t.Add(f.speciesColumn(entries), tabulate.Floats("catch", entries, func(e entry) float64 { return d.Species[e.species].Catch[e.place] }).In(f.catchUnit()))
	fits := slices.Concat(f.criteria.Tows...)
	t.Add(
		tabulate.Floats("mean", fits, func(v model.Fitted) float64 { return v.Mean }).In(f.catchUnit()),
		tabulate.Floats("q025", fits, func(v model.Fitted) float64 { return v.Low }).In(f.catchUnit()),
		tabulate.Floats("q975", fits, func(v model.Fitted) float64 { return v.High }).In(f.catchUnit()),
		tabulate.Floats("zero_probability", fits, func(v model.Fitted) float64 { return v.ZeroProbability }),
		tabulate.Floats("residual", fits, func(v model.Fitted) float64 { return v.Residual }),
		tabulate.Floats("log_density", fits, func(v model.Fitted) float64 { return v.LogDensity }),
	)
	if f.estimate == nil {
		t.Add(tabulate.Floats(looColumn, fits, func(v model.Fitted) float64 { return v.LOO }), tabulate.Floats("pareto_k", fits, func(v model.Fitted) float64 { return v.ParetoK }))
	}
	if f.heldOut != nil {
		t.Add(tabulate.Floats(heldOutColumn, slices.Concat(f.heldOut...), func(v model.Fitted) float64 { return v.LogDensity })).Set(foldsAttribute, strconv.Itoa(f.folds))
	}
	return t
}

func (f *fitted) moranTable(tests []model.Moran) *table.Table {
	return table.New(
		tabulate.Texts("species", tests, func(m model.Moran) string { return f.Data.Species[m.Species].Name }),
		tabulate.Texts("quantity", tests, func(m model.Moran) string { return m.Quantity }),
		tabulate.Floats("units", tests, func(m model.Moran) float64 { return float64(m.Units) }),
		tabulate.Floats("i", tests, func(m model.Moran) float64 { return m.I }),
		tabulate.Floats("expected", tests, func(m model.Moran) float64 { return m.Expected }),
		tabulate.Floats("p_normal", tests, func(m model.Moran) float64 { return m.PNormal }),
		tabulate.Floats("p_permutation", tests, func(m model.Moran) float64 { return m.PPermutation }),
	)
}

func (f *fitted) strataTable() *table.Table {
	st := f.Strata
	tows, neighbours := make([]int, len(st.Names)), make([]int, len(st.Names))
	for _, stratum := range f.Data.Tows.Stratum {
		tows[stratum]++
	}
	for _, pair := range st.Neighbours {
		neighbours[pair[0]]++
		neighbours[pair[1]]++
	}
	t := table.New(table.Texts("stratum", st.Names), table.Ints("tows", tows), table.Ints("neighbours", neighbours))
	if len(st.Areas) > 0 {
		t.Add(table.Floats("area", st.Areas).In(st.AreaUnit))
	}
	if len(st.Shapes) > 0 {
		shapes := make([]string, len(st.Shapes))
		for i, shape := range st.Shapes {
			shapes[i] = gis.FormatWKT(shape.Parts)
		}
		t.Add(table.Texts(geometryColumn, shapes).In(st.LengthUnit))
	}
	return t
}
