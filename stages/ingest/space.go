package ingest

import (
	"cmp"
	"math"
	"slices"

	"understory/formats/gis"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
)

var nowhere = geom.Point{X: math.NaN(), Y: math.NaN()}

// frame is what is known of some coordinates before they are converted.
type frame struct {
	crs, unit string // as the file declares them, or empty
	degrees   bool   // the headings say so
}

// conversion takes coordinates to the system and unit in which they are stored.
type conversion struct {
	from, to string
	unit     string
	project  func(geom.Point) geom.Point // nil if the system stays
	in, out  float64                     // factors before and after projecting
}

func (c conversion) keeps() bool { return c.project == nil && c.in*c.out == 1 }

func (c conversion) apply(p geom.Point) geom.Point {
	switch {
	case c.project == nil:
		return p.Scale(c.in * c.out)
	case !p.Finite():
		return nowhere
	}
	return c.project(p.Scale(c.in)).Scale(c.out)
}

// settle completes what the file declares with the user's word and the points' look.
func (r request) settle(f frame, points []geom.Point, notes *text.Notes) (frame, error) {
	declared := projection.Unit(f.unit)
	if _, known := projection.Lookup(f.crs); declared == "" && known && projection.Projected(f.crs) && r.CRS == "" {
		declared = "m"
	}
	f.crs, f.unit = cmp.Or(r.CRS, f.crs), cmp.Or(r.lengthUnit(), declared)
	degrees := f.unit == projection.Degrees
	switch {
	case projection.Metres(declared) > 0 && declared != f.unit:
		return f, fault.New("the file says that its coordinates are in %s, not %s", declared, f.unit).Setting("units").Fix("remove `units`; `convert_to` changes the unit")
	case degrees && projection.Projected(f.crs), f.unit != "" && !degrees && projection.Geographic(f.crs):
		return f, fault.New("the coordinates cannot be both in %s and in %s", f.unit, f.crs).Setting("units").Fix("correct `units` or `crs`")
	case projection.Code(f.crs) > 0:
	case degrees, f.unit == "" && f.crs == "" && (f.degrees || projection.Geographic(r.Target)):
		f.crs = projection.LonLat
	case f.unit == "" && f.crs == "":
		return f, r.queryDegrees(points, notes)
	}
	return f, nil
}

// plan decides how to convert some points.
func (r request) plan(f frame, points []geom.Point, notes *text.Notes) (conversion, error) {
	f, err := r.settle(f, points, notes)
	c, unit := conversion{from: f.crs, in: 1, out: 1}, f.unit
	if err != nil {
		return c, err
	}
	if c.to, c.project, err = gis.Plan(c.from, r.Target, points); err != nil {
		return c, err
	}
	if unit == "" || unit == projection.Degrees {
		unit = "m"
	}
	if c.from == gis.UnknownPlane && projection.Projected(r.Target) {
		notes.Warn("the file's projection was not recognised, and was taken to be the workflow's, %s; confirm that with `crs`", r.Target)
	} else if projection.Projected(c.from) && c.to == projection.Local {
		notes.Say("the file is in %s; set the workflow's crs to that for results to keep their place on the map", c.from)
	}
	if c.unit = cmp.Or(r.ConvertTo, unit); c.project == nil && c.unit == unit {
		return c, nil
	}
	if c.in, c.out = projection.Metres(unit), 1/projection.Metres(c.unit); c.in == 0 {
		return c, fault.New("coordinates in %q cannot be converted", unit).Setting("units").Fix("give one of mm, cm, m, km, ft, mi or nmi")
	}
	return c, nil
}

// queryDegrees questions undeclared coordinates that look like longitude and latitude.
func (r request) queryDegrees(points []geom.Point, notes *text.Notes) error {
	const remedy = "set `units: degrees` if they are longitude and latitude, or `units: m` if they are metres"
	look := projection.LookOf(points)
	if look == projection.Planar {
		return nil
	}
	b := projection.Bounds(points)
	mistake := fault.New("the coordinates look like degrees: x runs from %.6g to %.6g and y from %.6g to %.6g", b.Min.X, b.Max.X, b.Min.Y, b.Max.Y)
	switch {
	case look == projection.LikeDegrees, projection.Projected(r.Target):
		return mistake.Fix(remedy)
	case look == projection.FarFromZero:
		notes.Warn("%s; %s", mistake.Problem, remedy)
	}
	return nil
}

// report says what was projected, given the converted points, and refuses a map that would distort them badly.
func (c conversion) report(points []geom.Point, notes *text.Notes) error {
	system, known := projection.Lookup(c.to)
	if !known {
		return nil
	}
	if c.project != nil {
		notes.Say("projected from %s to %s (%s)", c.from, c.to, system.Name)
	}
	b, worst := projection.Bounds(points), 0.0
	for _, p := range points {
		if p.X == b.Min.X || p.X == b.Max.X || p.Y == b.Min.Y || p.Y == b.Max.Y {
			worst = max(worst, system.Distortion(p.Scale(cmp.Or(projection.Metres(c.unit), 1))))
		}
	}
	const remedy = "check that x runs east and y north, with their signs and units; or set the workflow's crs to a system made for this region"
	switch {
	case !(worst < 0.25) && c.project != nil:
		return fault.New("the coordinates lie far from where %s (%s) is true to scale", c.to, system.Name).Fix(remedy)
	case worst > 0.01:
		notes.Warn("%s distorts distances here by up to %.1f%%; %s", c.to, 100*worst, remedy)
	}
	return nil
}

// place converts a table's coordinates, if it has any.
func (r request) place(t *records, notes *text.Notes) error {
	xs, ys := t.Column(x), t.Column(y)
	if !t.hasPoints() {
		t.CRS = ""
		return nil
	}
	if xs.Unit != "" && ys.Unit != "" && projection.Unit(xs.Unit) != projection.Unit(ys.Unit) {
		return fault.New("x is in %s but y in %s", xs.Unit, ys.Unit).At(t.at(-1, y)).Fix("convert one of them in the file")
	}
	points := t.points()
	c, err := r.plan(frame{t.CRS, cmp.Or(xs.Unit, ys.Unit), t.degrees}, points, notes)
	if mistake := fault.As(err); mistake != nil && mistake.Key == "" {
		row := -1
		if projection.Geographic(c.from) {
			row = slices.IndexFunc(points, gis.OffGlobe)
		}
		mistake.Place = t.at(row, x)
	}
	if err != nil {
		return err
	}
	for row := 0; row < len(points) && !c.keeps(); row++ {
		points[row] = c.apply(points[row])
		xs.Floats[row], ys.Floats[row] = points[row].X, points[row].Y
	}
	t.CRS, xs.Unit, ys.Unit = c.to, c.unit, c.unit
	return c.report(points, notes)
}
