package biomass

import (
	"math"
	"slices"

	"understory/internal/fault"
	"understory/internal/geom"
	model "understory/models/biomass"
	"understory/stages/stage"
)

const defaultCells = 2500

// griddedCells covers the window, the strata's polygons or the hull of the tows.
// A cell that polygons divide is one piece for each, and the map shows the largest.
func griddedCells(g grid, p problem, about survey, out *stage.Output) (cells, error) {
	d, st := p.Data, about.Strata
	c := cells{Measured: true, AreaUnit: about.LengthUnit + "²", LengthUnit: about.LengthUnit, Region: "the window"}
	c.Cells.Covariates = make([][]float64, len(d.Covariates))
	window := g.Window.Window
	if window.IsZero() && len(st.Shapes) > 0 {
		window, c.Region = geom.Union(st.Shapes...), "the strata"
	} else if window.IsZero() {
		hull := geom.Hull(about.Points)
		if window, c.Region = geom.Polygons(geom.Polygon{Outer: hull}), "the convex hull of the tows"; len(hull) < 3 || window.Area() < 1e-6*math.Pow(window.Bounds().Diagonal(), 2) {
			return lineCells(d, about), nil
		}
	}
	if g.Cell == 0 {
		g.Cell = roundUp(math.Sqrt(window.Bounds().Area() / defaultCells))
	}
	if c.Grid = geom.Cover(window.Bounds(), g.Cell); c.Grid.Len() > model.MaxCells {
		return c, fault.New("the grid has %d cells, and the limit is %d", c.Grid.Len(), model.MaxCells).Setting("grid.cell").Fix("use larger cells")
	}
	c.cut(window, !g.Window.IsZero(), d, about)
	if len(c.Shown) == 0 {
		return c, fault.New("the window meets no stratum").Setting("grid.window").Fix("check its coordinates and their unit")
	}
	if len(st.Shapes) == 0 && len(st.Areas) > 0 && g.Window.IsZero() {
		if err := c.matchAreas(p, about); err != nil {
			return c, err
		}
	}
	if len(d.Covariates) > 0 {
		out.Warn("nearest_covariates", "Each cell of the map takes its covariates from the nearest tow. For a truer map and totals, list the cells and their covariates in `points`.")
	}
	return c, nil
}

// cut makes the pieces of each cell.
func (c *cells) cut(window geom.Window, clip bool, d model.Data, about survey) {
	shapes, tree := about.Strata.Shapes, geom.NewTree(about.Points)
	if len(shapes) == 0 {
		shapes, clip = []geom.Window{window}, false
	}
	var inside []float64
	if clip {
		inside = c.Grid.Areas(window)
	}
	largest := slices.Repeat([]int{-1}, c.Grid.Len())
	for stratum, shape := range shapes {
		for cell, area := range c.Grid.Areas(shape) {
			if clip && area > 0 { // exact unless the cell has the edges of both
				area *= inside[cell] / c.Grid.CellArea()
			}
			if area <= 0 {
				continue
			}
			tow, own := tree.Nearest(c.Grid.Centre(cell)).Index, stratum
			if len(about.Strata.Shapes) == 0 {
				own = indexAt(d.Tows.Stratum, tow)
			}
			if largest[cell] < 0 || area > c.Cells.Sizes[largest[cell]] {
				largest[cell] = len(c.Cells.Sizes)
			}
			c.add(d, tow, own, area)
			c.Cells.Points = append(c.Cells.Points, c.Grid.Centre(cell))
		}
	}
	c.Shown = slices.DeleteFunc(largest, func(piece int) bool { return piece < 0 })
}

// matchAreas scales the cells nearest to each stratum's tows to its listed area.
func (c *cells) matchAreas(p problem, about survey) error {
	first := len(c.Cells.Sizes)
	c.fitToStrata(p.Data, about.Strata)
	for _, stratum := range c.Cells.Stratum[first:] {
		tow := slices.Index(p.Data.Tows.Stratum, stratum)
		if tow < 0 && p.Config.Spatial.Continuous() {
			return fault.New("the stratum %q has no tows and no outline, so a field cannot say what it holds", about.Strata.Names[stratum]).
				Setting("strata").Fix("give the strata as polygons, list the cells in `points`, or remove that stratum")
		}
		c.Cells.Points = append(c.Cells.Points, about.Points[max(tow, 0)]) // read only by a field
	}
	return nil
}

// lineCells maps the tows' own places, when those enclose no area.
func lineCells(d model.Data, about survey) cells {
	c := cells{Cells: model.Cells{Places: d.Tows, Sizes: slices.Repeat([]float64{1}, len(d.Effort))}, LengthUnit: about.LengthUnit, Region: "the places towed"}
	for tow := range d.Effort {
		c.Shown = append(c.Shown, tow)
	}
	return c
}

// roundUp gives the next of 1, 2, 2.5, 5, 10, … in any decade.
func roundUp(x float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(x)))
	for _, step := range []float64{1, 2, 2.5, 5} {
		if step*decade >= x*(1-1e-9) {
			return step * decade
		}
	}
	return 10 * decade
}

// gridOf finds the grid whose cell centres the points are, or returns zero. Most
// must adjoin others, since scattered points with round coordinates fit a fine grid too.
func gridOf(points []geom.Point) geom.Grid {
	bounds := geom.BoundsOf(points)
	cols, width := spacing(points, bounds.Width(), func(p geom.Point) float64 { return p.X })
	rows, height := spacing(points, bounds.Height(), func(p geom.Point) float64 { return p.Y })
	g := geom.Grid{X0: bounds.Min.X - width/2, Y0: bounds.Min.Y - height/2, CellX: width, CellY: height, Cols: cols, Rows: rows}
	if cols < 2 || rows < 2 || cols*rows > 100*model.MaxCells {
		return geom.Grid{}
	}
	filled := map[int]bool{}
	for _, p := range points {
		cell, _ := g.Locate(p)
		if off := p.Sub(g.Centre(cell)); filled[cell] || math.Abs(off.X) > width/50 || math.Abs(off.Y) > height/50 {
			return geom.Grid{}
		}
		filled[cell] = true
	}
	adjoining := 0
	for cell := range filled {
		if (filled[cell-1] || filled[cell+1]) && (filled[cell-cols] || filled[cell+cols]) {
			adjoining++
		}
	}
	if 4*adjoining < 3*len(points) {
		return geom.Grid{}
	}
	return g
}

// spacing returns the count and step of a regular axis that spans the points, by their least gap.
func spacing(points []geom.Point, length float64, coordinate func(geom.Point) float64) (int, float64) {
	values := make([]float64, len(points))
	for i, p := range points {
		values[i] = coordinate(p)
	}
	slices.Sort(values)
	least := length
	for i := 1; i < len(values); i++ {
		if gap := values[i] - values[i-1]; gap > 1e-5*length {
			least = min(least, gap)
		}
	}
	if !(least > 0) {
		return 0, 0
	}
	steps := math.Round(length / least)
	return int(steps) + 1, length / steps
}
