package biomass

import (
	"cmp"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"understory/formats/report"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
	model "understory/models/biomass"
	"understory/stages/stage"
)

func (c *cells) setEffortArea(given float64, effortUnit string, out *stage.Output) error {
	implied := squareMetres(effortUnit) / squareMetres(c.AreaUnit)
	switch known := implied > 0 && !math.IsInf(implied, 0); {
	case !c.Measured && given > 0:
		return fault.New("effort_area is given, but there are no areas to total over").Setting("effort_area").
			Fix("give `strata` or `points` with a column area, or the tows' coordinates")
	case !c.Measured:
		out.Info("the places have no areas, so totals gives only mean catch per unit effort")
	case given > 0 && known && math.Abs(given/implied-1) > 1e-6:
		out.Warn("effort_area", "effort_area is %g, though an effort of 1 %s is %g %s. Totals use %g: check that this is meant.", given, effortUnit, implied, c.AreaUnit, given)
		fallthrough
	case given > 0:
		c.EffortArea = given
	case known:
		c.EffortArea = implied
	default:
		out.Warn("no_totals", "The totals give only mean catch per unit effort, since the ground that a unit of effort sweeps is unknown. "+
			"Set effort_area to it, in %s, or give both the effort and the areas a unit of area in their ingest stages.", c.unit())
	}
	return nil
}

func (c *cells) unit() string { return cmp.Or(c.AreaUnit, "units of the column area") }

// squareMetres is the size of a unit of area such as km2, m² or ha, or 0 if it is not one.
func squareMetres(unit string) float64 {
	unit = strings.ToLower(strings.TrimSpace(unit))
	if unit == "ha" {
		return 1e4
	}
	for _, square := range []string{"²", "^2", "2"} {
		if length, ok := strings.CutSuffix(unit, square); ok {
			return math.Pow(projection.Metres(projection.Unit(length)), 2)
		}
	}
	return 0
}

// checkAreas shows what the totals rest on, since a wrong unit gives a wrong total and nothing else.
func (c *cells) checkAreas(d model.Data, st strata, out *stage.Output) {
	if c.EffortArea == 0 {
		return
	}
	region := floats.Sum(c.Cells.Sizes)
	sizes := "one unit of effort sweeps " + report.Number(c.EffortArea) + " and the region covers " + report.Number(region) + ", both in " + c.unit()
	out.Info("%s", sizes)
	if outlined := len(st.Shapes) > 0 && st.AreaUnit == st.LengthUnit+"²"; len(st.Areas) > 0 && !outlined && !c.Listed {
		out.Warn("unused_areas", "The totals cover %s, and do not use the strata's column area: %s.", c.Region, sizes)
	}
	if swept := floats.Sum(d.Effort) * c.EffortArea / float64(max(len(d.Years), 1)) / region; swept < 1e-7 || swept > 1.001 {
		out.Warn("implausible_area", "A year's tows would sweep %.2g times the region: %s. If that is not so, the totals are wrong: check the units and effort_area.", swept, sizes)
	}
}

// refuseRepeats keeps a grid that is listed once for each year from being summed as many times.
func refuseRepeats(d *stage.Data, places model.Places) {
	type piece struct {
		geom.Point
		stratum int
	}
	seen := map[piece]bool{}
	for row, p := range places.Points {
		at := piece{p, indexAt(places.Stratum, row)}
		if seen[at] {
			d.Refuse(row, "x", fault.New("the cell at (%g, %g) is listed more than once, so the totals would count its area again", p.X, p.Y).
				Fix("keep one row for each cell; if the grid is repeated for each year, keep one year's rows"))
			return
		}
		seen[at] = true
	}
}
