package biomass

import (
	"cmp"
	"context"
	"slices"

	"understory/formats/report"
	"understory/internal/fault"
	"understory/internal/geom"
	model "understory/models/biomass"
	"understory/stages/stage"
)

// cells are the places to map and total over. Their Sizes are areas, or mere weights.
type cells struct {
	Cells      model.Cells
	Shown      []int     // those that are rows of the map
	Grid       geom.Grid // zero for scattered places
	Year       int
	Measured   bool // Sizes are areas
	Listed     bool // those of the strata's column area
	AreaUnit   string
	LengthUnit string
	EffortArea float64 // 0 if unknown
	Region     string  // what the totals cover, in words
}

func layCells(_ context.Context, job *stage.Job, s domain) (*stage.Output, error) {
	p, m, err := loadModel(job)
	about, out := stage.Unpack[survey](job, surveyInput), &stage.Output{}
	if err = cmp.Or(err, job.Err()); err != nil {
		return nil, err
	}
	var c cells
	switch {
	case s.Points != "":
		c = listedCells(job, p, about, out)
	case len(about.Points) > 0 || len(about.Strata.Shapes) > 0 && len(p.Data.Covariates) == 0:
		c, err = griddedCells(s.Grid, p, about, out)
	case s.Grid.given():
		err = fault.New("a grid needs the coordinates of every tow").Setting("grid").Fix("add them, give `points`, or remove the key")
	default:
		c = towCells(p.Data, about.Strata)
	}
	if err = cmp.Or(job.Err(), err); err != nil {
		return nil, err
	}
	if c.Year = max(len(p.Data.Years)-1, 0); s.MapYear != "" {
		if c.Year = newNameIndex(p.Data.Years).find(s.MapYear); c.Year < 0 {
			return nil, fault.New("there are no tows in %s", s.MapYear).Setting("map_year").Fix("%s", fault.Choose(s.MapYear, p.Data.Years))
		}
	}
	if err := c.setEffortArea(s.EffortArea, about.EffortUnit, out); err != nil {
		return nil, err
	}
	c.checkAreas(p.Data, about.Strata, out)
	out.Info("%s, covering %s", report.Count(len(c.Shown), "place to map", "places to map"), c.Region)
	return stage.Pack(out, cellsInput, c), m.CheckCells(c.Cells)
}

// listedCells reads the user's own cells.
func listedCells(job *stage.Job, p problem, about survey, out *stage.Output) cells {
	d := job.Data(pointsInput)
	c := cells{Cells: model.Cells{Sizes: slices.Repeat([]float64{1}, d.Rows())}, Region: "the listed points"}
	c.Cells.Points = d.Points()
	if c.LengthUnit = job.LengthUnit(); about.LengthUnit != "" && (c.LengthUnit != about.LengthUnit || d.CRS != about.CRS) {
		d.Refuse(-1, "x", fault.New("these coordinates are in %s (%s), but the survey's in %s (%s)", c.LengthUnit, d.CRS, about.LengthUnit, about.CRS).
			Fix("give the workflow one projected `crs`, and both ingest stages the same `units`"))
	} else if len(about.Points) > 0 && !geom.BoundsOf(about.Points).Meets(geom.BoundsOf(c.Cells.Points)) {
		out.Warn("extrapolation", "No point to map lies among the tows: check that both tables have the same system of coordinates.")
	}
	if p.Config.Spatial.Stratified() || len(about.Strata.Names) > 0 && (d.Has(about.StratumColumn) || len(about.Strata.Shapes) > 0) {
		c.Cells.Stratum = about.Strata.assign(d, about.StratumColumn)
	}
	for _, e := range about.Encodings {
		c.Cells.Covariates = append(c.Cells.Covariates, e.read(d)...)
		if len(e.Levels) > 0 {
			continue
		}
		if beyond := len(slices.DeleteFunc(d.Numbers(e.Column), func(v float64) bool { return v >= e.Low && v <= e.High })); beyond > 0 {
			out.Warn("extrapolation", "At %s, %s lies outside its range at the tows, %s to %s. Biomass there is extrapolated; remove them if the totals should not rest on that.",
				report.Count(beyond, "point", "points"), e.Column, report.Number(e.Low), report.Number(e.High))
		}
	}
	if job.Err() != nil {
		return c
	}
	for row := range d.Rows() {
		c.Shown = append(c.Shown, row)
	}
	if c.Grid = gridOf(c.Cells.Points); d.Has("area") {
		c.Cells.Sizes, c.Measured, c.AreaUnit = positive(d, "area"), true, d.Need("area").Unit
		refuseRepeats(d, c.Cells.Places)
	} else if c.Grid.Len() > 0 {
		c.Cells.Sizes, c.Measured, c.AreaUnit = slices.Repeat([]float64{c.Grid.CellArea()}, d.Rows()), true, c.LengthUnit+"²"
	}
	return c
}

// towCells has the tows stand for their strata, for want of coordinates.
func towCells(d model.Data, st strata) cells {
	c := cells{Cells: model.Cells{Places: model.Places{Covariates: make([][]float64, len(d.Covariates))}}, Region: "the places towed"}
	if len(d.Covariates) > 0 {
		for tow := range d.Effort {
			c.add(d, tow, indexAt(d.Tows.Stratum, tow), 1)
		}
	} else if len(st.Names) == 0 {
		c.add(d, 0, 0, 1)
	}
	c.fitToStrata(d, st)
	for i := range c.Cells.Sizes {
		c.Shown = append(c.Shown, i)
	}
	if len(st.Names) > 0 && !c.Measured { // strata then count by their tows
		counts, cellCounts := make([]float64, len(st.Names)), c.strataSizes(len(st.Names))
		for _, stratum := range d.Tows.Stratum {
			counts[stratum]++
		}
		for i, stratum := range c.Cells.Stratum {
			c.Cells.Sizes[i] = counts[stratum] / cellCounts[stratum]
		}
	}
	return c
}

// add appends a cell with the covariates of a tow or, if that is negative, the survey's usual ones.
func (c *cells) add(d model.Data, tow, stratum int, size float64) {
	if c.Cells.Sizes = append(c.Cells.Sizes, size); len(d.Strata.Names) > 0 {
		c.Cells.Stratum = append(c.Cells.Stratum, stratum)
	}
	for i, values := range d.Tows.Covariates {
		if tow >= 0 {
			c.Cells.Covariates[i] = append(c.Cells.Covariates[i], values[tow])
		} else {
			c.Cells.Covariates[i] = append(c.Cells.Covariates[i], usual(values, len(d.Covariates[i].Levels)))
		}
	}
}

// usual is the mean of a number, or the commonest of some levels.
func usual(values []float64, levels int) (mean float64) {
	counts := make([]int, levels)
	for _, v := range values {
		if mean += v / float64(len(values)); levels > 0 {
			counts[int(v)]++
		}
	}
	if levels > 0 {
		return float64(slices.Index(counts, slices.Max(counts)))
	}
	return mean
}

func (c *cells) strataSizes(strata int) []float64 {
	sizes := make([]float64, strata)
	for i, stratum := range c.Cells.Stratum {
		sizes[stratum] += c.Cells.Sizes[i]
	}
	return sizes
}

// fitToStrata gives each stratum a cell if it has none and, where their areas are listed, exactly its area.
func (c *cells) fitToStrata(d model.Data, st strata) {
	sizes := c.strataSizes(len(st.Names))
	for stratum, size := range sizes {
		if size == 0 {
			sizes[stratum] = 1
			c.add(d, slices.Index(d.Tows.Stratum, stratum), stratum, 1)
		}
	}
	if len(st.Areas) > 0 {
		c.Measured, c.Listed, c.AreaUnit, c.Region = true, true, st.AreaUnit, "the strata"
		for i, stratum := range c.Cells.Stratum {
			c.Cells.Sizes[i] *= st.Areas[stratum] / sizes[stratum]
		}
	}
}
