package ingest

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"understory/formats/gis"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
)

var nowhere = geom.Point{X: math.NaN(), Y: math.NaN()}

// setUnits applies the units that the user gives by column.
func (r request) setUnits(t *records) error {
	for _, name := range slices.Sorted(maps.Keys(r.Units.ByColumn)) {
		c, unit := t.key(name), r.Units.ByColumn[name]
		switch {
		case c == nil:
			return fault.New("there is no column %q", name).Setting("units."+name).Fix("%s", fault.Choose(name, t.Names()))
		case c.Name == timeName && t.Attributes[originAttribute] != "" && unit != c.Unit:
			return fault.New("time was read from dates, so it is in days").Setting("units." + name).Fix("remove its unit")
		case t.hasPoints() && (c.Name == x || c.Name == y):
			t.Column(x).Unit, t.Column(y).Unit = unit, unit
			if other := r.Units.ByColumn[map[string]string{x: y, y: x}[c.Name]]; other != "" && projection.Unit(other) != projection.Unit(unit) {
				return fault.New("x and y are given different units").Setting("units").Fix("convert one of them in the file")
			}
		}
		c.Unit = unit
	}
	if c := t.Column(timeName); c != nil && t.Attributes[originAttribute] == "" && isTimeUnit(r.Units.Coordinates) {
		c.Unit = r.Units.Coordinates
	}
	return nil
}

func isTimeUnit(unit string) bool {
	return slices.Contains([]string{"second", "seconds", "minute", "minutes", "hour", "hours", "day", "days", "week", "weeks", "year", "years"}, unit)
}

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

// plan settles the system and unit of some points, from the user's word, the file's, and their look.
func (r request) plan(f frame, points []geom.Point, notes *text.Notes) (conversion, error) {
	unit := projection.Unit(f.unit)
	if given := r.Units.Coordinates; given != "" && !isTimeUnit(given) {
		unit = projection.Unit(given)
	}
	c := conversion{from: cmp.Or(r.CRS, f.crs), in: 1, out: 1}
	switch {
	case c.from == projection.Local && unit != projection.Degrees:
	case unit == projection.Degrees && projection.Projected(c.from), unit != "" && unit != projection.Degrees && projection.Geographic(c.from):
		return c, fault.New("the coordinates cannot be both in %s and in %s", unit, c.from).Setting("units").Fix("correct `units` or `crs`")
	case projection.Code(c.from) > 0:
	case unit == projection.Degrees, unit == "" && c.from == "" && (f.degrees || projection.Geographic(r.Target)):
		c.from = projection.LonLat
	case unit == "" && c.from == "":
		if err := r.queryDegrees(points, notes); err != nil {
			return c, err
		}
	}
	var err error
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
	if c.project == nil || !known {
		return nil
	}
	b := projection.Bounds(points)
	notes.Say("projected from %s to %s (%s)", c.from, c.to, system.Name)
	worst := 0.0
	for _, p := range points {
		if p.X == b.Min.X || p.X == b.Max.X || p.Y == b.Min.Y || p.Y == b.Max.Y {
			worst = max(worst, system.Distortion(p.Scale(1/c.out)))
		}
	}
	const remedy = "check that x is the longitude and y the latitude, with their signs; or set the workflow's crs to a system made for this region"
	switch {
	case !(worst < 0.25):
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
