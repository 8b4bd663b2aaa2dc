package ingest

import (
	"cmp"
	"math"
	"slices"

	"understory/formats/gis"
	"understory/formats/sheet"
	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
	"understory/stages/stage"
)

func (r request) raster(path string, notes *text.Notes) (*table.Table, error) {
	raster, err := gis.ReadRaster(path, r.Band, notes)
	if err != nil {
		return nil, err
	}
	missing := sheet.NewMissing(slices.Concat(r.Missing.Codes, r.Missing.ByColumn["value"])...)
	for i, v := range raster.Values {
		if missing.HasNumber(v) {
			raster.Values[i] = math.NaN()
		}
	}
	g := raster.Grid
	outline := []geom.Point{g.Bounds().Min, g.Centre(0), g.Centre(g.Len() / 2), g.Centre(g.Len() - 1), g.Bounds().Max}
	c, err := r.plan(frame{crs: raster.CRS, unit: raster.Unit}, outline, notes)
	if err != nil {
		return nil, err
	}
	if c.project == nil {
		raster.Grid = gis.ScaleGrid(g, c.in*c.out)
	} else {
		raster.CRS, raster.Grid = c.from, gis.ScaleGrid(g, c.in)
		if raster, err = raster.Reproject(c.to); err != nil {
			return nil, err
		}
		raster.Grid = gis.ScaleGrid(raster.Grid, c.out)
		notes.Say("each new cell takes the value at its centre")
	}
	g = raster.Grid
	if err := c.report([]geom.Point{g.Bounds().Min, g.Bounds().Max}, notes); err != nil {
		return nil, err
	}
	t := stage.RasterTable(g, raster.Values, c.unit)
	t.CRS, t.Column("value").Unit = c.to, r.Units.ByColumn["value"]
	notes.Say("%d by %d cells of %.6g by %.6g %s; %s", g.Cols, g.Rows, g.CellX, g.CellY, c.unit, extent(g.Bounds(), c.unit))
	notes.Say("%s", describeColumn(t.Column("value")))
	if !slices.ContainsFunc(raster.Values, func(v float64) bool { return !math.IsNaN(v) }) {
		return nil, fault.New("no cell of the raster has a value").Fix("check its no-data value, and `missing`")
	}
	querySentinels(t.Column("value"), notes)
	return t, nil
}

// polygons gives a row for each feature: its attributes, area, and outline as well-known text.
func (r request) polygons(path string, notes *text.Notes) (*table.Table, error) {
	options, _ := r.sheetOptions() // validated
	layer, err := gis.ReadPolygons(path, options, notes)
	if err != nil {
		return nil, err
	}
	c, err := r.plan(frame{crs: layer.CRS, unit: layer.Unit}, layer.Vertices(), notes)
	if err != nil {
		return nil, err
	}
	layer.Move(c.apply)
	if err := c.report(layer.Vertices(), notes); err != nil {
		return nil, err
	}
	shapes, areas := make([]string, len(layer.Features)), make([]float64, len(layer.Features))
	for i, f := range layer.Features {
		window := geom.Polygons(f.Parts...)
		if err := window.Validate(); err != nil {
			mistake := cmp.Or(fault.As(err), fault.New("%v", err))
			return nil, fault.New("feature %d: %s", i+1, mistake.Problem).Fix("%s", mistake.Remedy)
		}
		shapes[i], areas[i] = gis.FormatWKT(window.Parts), window.Area()
	}
	t, taken := &table.Table{CRS: c.to}, nameSet{"area": true, gis.GeometryColumn: true}
	if layer.Attributes != nil {
		for _, attribute := range layer.Attributes.Columns {
			attribute.Name = taken.claim(cmp.Or(attribute.Name, "column"))
			t.Add(attribute)
		}
	}
	t.Add(table.Floats("area", areas).In(c.unit+"²"), table.Texts(gis.GeometryColumn, shapes).In(c.unit))
	notes.Say("read as %s", layer.Format)
	notes.Say("%s; %s", plural(t.Rows(), "polygons"), extent(projection.Bounds(layer.Vertices()), c.unit))
	return t.Take(naturalOrder(shapes)), nil
}
