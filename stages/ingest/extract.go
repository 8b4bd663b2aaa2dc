package ingest

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"understory/formats/gis"
	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
	"understory/stages/stage"
)

func extractRole(name string) string { return "extract." + name }

// extract adds a column for each raster under `extract`. Written are the rows'
// coordinates as their file gave them.
func (r request) extract(t *records, written []geom.Point, job *stage.Job, notes *text.Notes) error {
	for _, name := range slices.Sorted(maps.Keys(r.Extract)) {
		switch {
		case !t.hasPoints():
			return fault.New("the rows have no coordinates at which to read a raster").Setting("extract").Fix("name them, as in `columns: {x: Easting, y: Northing}`")
		case name == "" || t.Find(name) != nil || slices.Contains(roles, name):
			return fault.New("the name %q is taken", name).Setting(extractRole(name)).Fix("choose another for the raster's values")
		}
		path := job.Path(extractRole(name))
		raster, err := gis.ReadRaster(path, r.Band, notes)
		if err != nil {
			return err
		}
		points, err := t.pointsOn(raster, written)
		if err != nil {
			return text.InFile(err, path)
		}
		c, lacking := valuesAt(raster, points, name)
		if len(lacking) == t.Rows() {
			return fault.New("the raster has no value at any row: it has %s", extent(raster.Grid.Bounds(), raster.Unit)).At(fault.Place{File: path}).
				Fix("check that it covers the study, and has the rows' coordinate system and unit")
		}
		if len(lacking) > 0 {
			notes.Warn("the raster of %q has no value at %s: %s", name, plural(len(lacking), "rows"), t.list(lacking))
		}
		querySentinels(c, notes)
		t.Add(c)
	}
	return nil
}

// pointsOn gives the rows' places in a raster's system and unit. A raster that
// declares neither is taken to share those of the rows' file.
func (t *records) pointsOn(raster gis.Raster, written []geom.Point) ([]geom.Point, error) {
	c := conversion{in: projection.Metres(t.Column(x).Unit), out: 1 / projection.Metres(cmp.Or(raster.Unit, "m"))}
	switch {
	case raster.CRS == gis.UnknownDegrees, projection.Geographic(raster.CRS) && projection.Code(t.CRS) == 0:
		return nil, fault.New("the raster is in degrees, which cannot be matched with coordinates in %s", t.CRS).Fix("set the workflow's crs, and reproject the raster to it with `gdalwarp -t_srs`")
	case projection.Code(raster.CRS) > 0 && projection.Code(t.CRS) > 0 && raster.CRS != t.CRS:
		var err error
		if c.project, err = projection.Between(t.CRS, raster.CRS); err != nil {
			return nil, err
		}
		if projection.Geographic(raster.CRS) {
			c.out = 1
		}
	case raster.Unit == "" && projection.Code(raster.CRS) == 0:
		return written, nil
	}
	if c.in == 0 || math.IsInf(c.out, 0) {
		return nil, fault.New("the raster's unit %q cannot be matched with the rows' %q", raster.Unit, t.Column(x).Unit).Fix("reproject it to metres with `gdalwarp -t_srs`")
	}
	points := t.points()
	for row, p := range points {
		points[row] = c.apply(p)
	}
	return points, nil
}

// valuesAt takes the value of each point's cell, and lists the points that get none.
func valuesAt(raster gis.Raster, points []geom.Point, name string) (c *table.Column, lacking []int) {
	values := make([]float64, len(points))
	for row, p := range points {
		values[row] = math.NaN()
		if cell, inside := raster.Grid.Locate(p); inside && p.Finite() {
			values[row] = raster.Values[cell]
		}
		if math.IsNaN(values[row]) {
			lacking = append(lacking, row)
		}
	}
	return table.Floats(name, values), lacking
}
