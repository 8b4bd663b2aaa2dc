package shotnoise

import (
	"cmp"
	"math"
	"slices"

	"understory/formats/gis"
	"understory/internal/bucket"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/stages/stage"
)

var corners = []string{"xmin", "ymin", "xmax", "ymax"}

// area is where a count was made.
type area struct {
	geom.Window
	bounds  geom.Box
	outline string // as text, for a polygon
}

func rectangle(b geom.Box) area { return area{Window: b.Window(), bounds: b} }

func (a area) compare(b area) int {
	return cmp.Or(comparePoints(a.bounds.Min, b.bounds.Min), comparePoints(a.bounds.Max, b.bounds.Max), cmp.Compare(a.outline, b.outline))
}

// readAreas reads each row's polygon, or else its corners, or else its centre. It also returns their unit.
func (l layout) readAreas(job *stage.Job, d *stage.Data, out *stage.Output) ([]area, string) {
	areas := make([]area, d.Rows())
	if l.Cell != nil && (d.Has(gis.GeometryColumn) || d.Has(corners[0])) {
		d.Refuse(-1, "", fault.New("these areas have their own outlines, so `cell` cannot apply").Fix("remove it; the map's cells are set by `map_cell`"))
	}
	switch {
	case d.Has(gis.GeometryColumn):
		for row, text := range d.Texts(gis.GeometryColumn) {
			feature, err := gis.ParseWKT(text)
			window := geom.Polygons(feature.Parts...)
			if err != nil || window.Validate() != nil {
				d.Refuse(row, gis.GeometryColumn, fault.New("this is not a valid polygon").Fix("read the areas in an ingest stage with `as: polygons`"))
				break
			}
			areas[row] = area{window, window.Bounds(), text}
		}
		return areas, cmp.Or(d.Need(gis.GeometryColumn).Unit, "m")
	case d.Has(corners[0]):
		west, south, east, north := d.Complete(corners[0]), d.Complete(corners[1]), d.Complete(corners[2]), d.Complete(corners[3])
		for row := range areas {
			if areas[row] = rectangle(geom.Box{Min: geom.Point{X: west[row], Y: south[row]}, Max: geom.Point{X: east[row], Y: north[row]}}); !(west[row] < east[row] && south[row] < north[row]) {
				d.Refuse(row, corners[2], fault.New("this rectangle has no area").Fix("xmax must be above xmin, and ymax above ymin"))
			}
		}
		return areas, cmp.Or(d.Need(corners[0]).Unit, "m")
	}
	centres := d.Points()
	if job.Err() != nil {
		return areas, ""
	}
	half := l.cellSize(d, out).Scale(0.5)
	for row, centre := range centres {
		areas[row] = rectangle(geom.Box{Min: centre.Sub(half), Max: centre.Add(half)})
	}
	return areas, job.LengthUnit()
}

func (l layout) cellSize(d *stage.Data, out *stage.Output) geom.Point {
	if l.Cell != nil {
		return geom.Point{X: *l.Cell, Y: *l.Cell}
	}
	if grid, raster := stage.GridOf(d.Table); raster {
		return geom.Point{X: grid.CellX, Y: grid.CellY}
	}
	x, y := spacing(d.Numbers("x")), spacing(d.Numbers("y"))
	if x, y = cmp.Or(x, y), cmp.Or(y, x); !(x > 0 && y > 0) {
		d.Refuse(-1, "", fault.New("the counts are not on a regular grid, so the size of their areas is unknown").Fix("set `cell` to the side of the quadrats, or add the columns xmin, ymin, xmax and ymax"))
	}
	out.Info("x and y are taken as the centres of touching cells of %.6g by %.6g; if the quadrats were smaller, set `cell`", x, y)
	return geom.Point{X: x, Y: y}
}

// spacing returns the step of a lattice that most neighbouring values are one step apart on, 0 for a single value, or else NaN.
func spacing(values []float64) float64 {
	slices.Sort(values)
	if values = slices.Compact(values); len(values) < 2 {
		return 0
	}
	step, steps := math.Inf(1), 0.0
	for i, v := range values[1:] {
		step = min(step, v-values[i])
	}
	for i, v := range values[1:] {
		gap := (v - values[i]) / step
		if steps += math.Round(gap); math.Abs(gap-math.Round(gap)) > 0.02*gap {
			return math.NaN()
		}
	}
	if steps > 2*float64(len(values)) {
		return math.NaN()
	}
	return (values[len(values)-1] - values[0]) / steps
}

// refuseOverlaps allows the slivers that rounding and digitising leave.
func refuseOverlaps(d *stage.Data, areas []tally) {
	const sliver = 0.02
	var centres []geom.Point
	for _, a := range areas {
		centres = append(centres, a.area.bounds.Centre())
	}
	index := bucket.New(centres)
	var runs []bucket.Run
	for i, own := range areas {
		a := own.area
		runs = index.Near(runs, centres[i], a.bounds.Diagonal(), a.bounds.Diagonal()) // the larger of a pair finds the smaller
		for _, run := range runs {
			for _, j := range index.Order[run.From:run.To] {
				if b := areas[j].area; j != i && a.bounds.Meets(b.bounds) && a.Overlap(b.Window) > sliver*min(a.Area(), b.Area()) {
					d.Refuse(own.row, "", fault.New("this area overlaps the one round (%g, %g), so events could be counted twice", centres[j].X, centres[j].Y).Fix("check the outlines, or lower `cell`"))
					return
				}
			}
		}
	}
}
