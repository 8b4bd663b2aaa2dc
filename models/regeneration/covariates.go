package regeneration

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"understory/internal/fault"
	"understory/internal/field"
	"understory/internal/geom"
	"understory/models/regeneration/internal/mesh"
	"understory/models/regeneration/internal/survival"
)

const maxClasses = 30

// knownRaster returns a covariate that needs no imputation, if there is one of that name.
func knownRaster(c Config, d Data, name string, extent geom.Box) (r Raster, known bool, err error) {
	if i := slices.IndexFunc(d.Rasters, func(r Raster) bool { return r.Name == name }); i >= 0 {
		return d.Rasters[i], true, nil
	}
	if name != AdultDistance && name != Competition {
		return r, false, nil
	}
	if !d.hasAdults() {
		return r, false, fault.New("%s is computed from the adults, and there are none", name).Setting("survival").Fix("give adults, or remove it")
	}
	r = Raster{Name: name, Grid: mesh.Aligned(extent, max(d.spacing()/12, math.Sqrt(extent.Area()/maxCells)), geom.Grid{})}
	adults, radius := geom.NewTree(d.Adults.Positions), cmp.Or(c.CompetitionRadius, d.spacing())
	var near []geom.Neighbour
	for _, p := range r.Grid.Centres() {
		if name == Competition {
			near = adults.Within(near, p, radius)
			r.Values = append(r.Values, float64(len(near)))
		} else { // a third of a side is the typical distance from a cell's centre to its points
			r.Values = append(r.Values, math.Log(max(adults.Nearest(p).Distance, r.Grid.CellX/3)))
		}
	}
	return r, true, nil
}

// lacking returns the share of a window in which the raster has no data.
func (r Raster) lacking(w geom.Window) float64 {
	known := 0.0
	for cell, area := range r.Grid.Areas(w) {
		if !math.IsNaN(r.Values[cell]) {
			known += area
		}
	}
	return 1 - known/w.Area()
}

// mended fills the empty cells that the edge of the window cuts, which is what
// clipping a raster to that window leaves, from a neighbour.
func (g *ground) mended(r Raster, w geom.Window) Raster {
	if !slices.ContainsFunc(r.Values, math.IsNaN) {
		return r
	}
	values, filled := slices.Clone(r.Values), 0
	for cell, area := range r.Grid.Areas(w) {
		if area == 0 || area == r.Grid.CellArea() || !math.IsNaN(values[cell]) {
			continue
		}
		for _, step := range [][2]float64{{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}} {
			next, ok := r.Grid.Locate(r.Grid.Centre(cell).Add(geom.Point{X: step[0] * r.Grid.CellX, Y: step[1] * r.Grid.CellY}))
			if ok && !math.IsNaN(r.Values[next]) {
				values[cell], filled = r.Values[next], filled+1
				break
			}
		}
	}
	if filled > 0 {
		g.warnings = append(g.warnings, warn("raster_edge", "The raster %q has no data in %d cells on the edge of juvenile_window; "+
			"each takes a neighbour's value. To avoid this, clip the raster with a margin.", r.Name, filled))
	}
	r.Values = values
	return r
}

// describe completes the site, once every habitat is numbered.
func (g *ground) describe(c Config, env *field.Imputation) error {
	s, cells := &g.site, g.habitats.Cells
	s.Habitats, s.Logistic = g.habitats.Len, c.Link == LogisticLink
	if c.Residual {
		s.ResidualCell = cells[len(cells)-1]
	}
	if g.latentGrid.Len() > 0 {
		numbers := map[int32]int32{}
		for _, cell := range cells[len(g.rasters)] {
			if _, ok := numbers[cell]; !ok {
				numbers[cell], s.Targets = int32(len(s.Targets)), append(s.Targets, g.latentGrid.Centre(int(cell)))
			}
			s.LatentCell = append(s.LatentCell, numbers[cell])
		}
	}
	combinations := 1
	for _, t := range c.terms() {
		covariate := &survival.Covariate{Name: t.name, Squared: t.squared}
		var err error
		switch i := slices.IndexFunc(g.rasters, func(r Raster) bool { return r.Name == t.name }); {
		case i >= 0:
			err = g.readRaster(covariate, g.rasters[i], cells[i])
		case env != nil:
			err = g.readLatent(covariate, env)
			combinations *= max(len(covariate.Levels), 1)
		default:
			continue
		}
		if err := cmp.Or(err, checkCovariate(covariate, combinations)); err != nil {
			return err
		}
		s.Covariates = append(s.Covariates, covariate)
	}
	return nil
}

func checkCovariate(c *survival.Covariate, combinations int) error {
	name := strconv.Quote(c.Name)
	return firstBroken([]rule{
		{c.Levels != nil && c.Squared, "survival", name + " has classes, so it has no square", "remove the ^2"},
		{len(c.Levels) == 1 || c.Levels == nil && !(c.Scale > 1e-12*math.Abs(c.Centre) && !math.IsInf(c.Scale, 0)), "survival",
			name + " is the same throughout juvenile_window, so its effect cannot be estimated", "remove it from the list"},
		{combinations > survival.MaxCombinations, "survival", "the sampled classes have more than 256 combinations of levels", "merge levels, or remove a variable"},
	})
}

func (g *ground) readRaster(c *survival.Covariate, r Raster, cells []int32) error {
	for _, cell := range cells {
		c.Known = append(c.Known, r.Values[cell])
	}
	census := c.Known[:len(g.site.Counts)]
	if !r.Classes {
		standardise(c, census)
		return nil
	}
	codes := slices.Compact(slices.Sorted(slices.Values(census)))
	if len(codes) > maxClasses {
		return fault.New("the raster %q has %d different values, too many for classes", r.Name, len(codes)).Setting("class_rasters").
			Fix("merge them into %d or fewer, or treat the raster as continuous", maxClasses)
	}
	for _, code := range codes {
		c.Levels = append(c.Levels, strconv.FormatFloat(code, 'f', -1, 64))
	}
	for h, code := range c.Known {
		level, seen := slices.BinarySearch(codes, code)
		if !seen {
			return fault.New("class %g of the raster %q occurs only outside juvenile_window, so nothing can be predicted in it", code, r.Name).
				Setting("class_rasters").Fix("merge it with another class, or set prediction_window to avoid it")
		}
		c.Known[h] = float64(level)
	}
	return nil
}

// readLatent standardises by one drawn map, which varies as much as the true one, and by the noise of a measurement.
func (g *ground) readLatent(c *survival.Covariate, env *field.Imputation) error {
	v, ok := env.Find(c.Name)
	if !ok {
		return fault.New("the environment has no variable %q", c.Name).Setting("survival").Fix("add it to the environment stage, or remove it here")
	}
	if v.Classes() {
		c.Levels = v.Levels
		return nil
	}
	values := env.Sample(env.Map, v.Fields(), g.site.Targets[:slices.Max(g.site.LatentCell[:len(g.site.Counts)])+1])
	for i, eta := range values {
		values[i], _ = v.Value(eta)
	}
	standardise(c, values)
	// Where the sites cannot tell field from noise, a drawn map may be nearly flat. The prior must not widen with it.
	if v.Family == field.Gaussian && env.Covariance.Noise != nil {
		c.Scale *= math.Sqrt(1 + env.Covariance.Noise[v.First*(env.Covariance.Fields()+1)]/env.Covariance.Variance(v.First))
	}
	return nil
}

func standardise(c *survival.Covariate, values []float64) {
	c.Centre, c.Scale = stat.PopMeanStdDev(values, nil)
	sorted := slices.Sorted(slices.Values(values))
	if c.Low, c.High = sorted[len(sorted)/100], sorted[len(sorted)-1-len(sorted)/100]; c.Low == c.High {
		c.Low, c.High = sorted[0], sorted[len(sorted)-1]
	}
}
