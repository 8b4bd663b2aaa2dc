package gis

import (
	"slices"

	"understory/formats/parquet"
	"understory/formats/sheet"
	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
)

// Limits on polygons. Checking that rings do not cross takes time beyond their number.
const (
	maxRings   = 20_000 // in one feature
	maxNesting = 16     // of collections
)

// Feature is a point or a set of polygons. With neither it has no geometry.
type Feature struct {
	Points []geom.Point
	Parts  []geom.Polygon
}

// Layer is features and their attributes.
type Layer struct {
	Features   []Feature
	Attributes *table.Table // a row for each feature, unless it has no columns
	CRS        string       // empty if the file does not say
	Unit       string       // of the coordinates, if the file says
	Format     string

	loose bool // one feature's ring may be a hole in another's
}

// Open recognises a file by its content, and gives either its features or its rows.
func Open(path string, options sheet.Options, notes *text.Notes) (*Layer, *sheet.Source, error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	layer, source, err := open(path, data, options, notes)
	return layer, source, text.InFile(err, path)
}

func open(path string, data []byte, options sheet.Options, notes *text.Notes) (layer *Layer, source *sheet.Source, err error) {
	isRaster := fault.New("this file is a raster").Fix("read it in an ingest stage with `as: raster`")
	switch foreign, err := parquet.ReadForeign(data); {
	case err != nil:
		return nil, nil, err
	case foreign != nil:
		return openForeign(path, foreign, notes)
	case isTIFF(data):
		return nil, nil, isRaster
	case isShapefile(data):
		layer, err = readShapefile(path, data)
		return layer, nil, err
	}
	switch source, err = sheet.Open(path, data, options, notes); {
	case err != nil:
	case isASCIIGrid(source.Text):
		err = isRaster
	case isGeoJSON(source.Text):
		layer, err = parseGeoJSON(source.Text)
	case isWKT(source.Text):
		layer, err = parseWKT(source.Text)
	}
	return layer, source, err
}

func openForeign(path string, f *parquet.Foreign, notes *text.Notes) (*Layer, *sheet.Source, error) {
	if len(f.Skipped) > 0 {
		notes.Say("columns of lists or other nested values were passed over: %s", fault.List(slices.Compact(f.Skipped)))
	}
	if f.Geo == "" {
		return nil, sheet.FromTable(path, f.Format, f.Table, notes), nil
	}
	layer, err := fromGeoParquet(f.Table, f.Geo)
	return layer, nil, err
}

// ReadPolygons reads a shapefile, GeoJSON, GeoParquet, WKT, or a table of vertices or of WKT.
func ReadPolygons(path string, options sheet.Options, notes *text.Notes) (*Layer, error) {
	layer, source, err := Open(path, options, notes)
	if layer == nil && err == nil {
		layer, err = polygonTable(source)
	}
	if err == nil && !slices.ContainsFunc(layer.Features, func(f Feature) bool { return len(f.Parts) > 0 }) {
		err = fault.New("the file holds no polygon").Fix("draw the outline as a polygon, or list its vertices in a table with columns x and y")
	}
	return layer, text.InFile(err, path)
}

// ReadWindow reads the union of a file's polygons, in the workflow's system.
func ReadWindow(path, crs string) (geom.Window, error) {
	layer, err := ReadPolygons(path, sheet.Options{}, new(text.Notes))
	if err != nil {
		return geom.Window{}, err
	}
	window, err := layer.window(crs)
	return window, text.InFile(err, path)
}

func (l *Layer) window(crs string) (geom.Window, error) {
	if err := l.project(crs); err != nil {
		return geom.Window{}, err
	}
	var parts []geom.Polygon
	for _, f := range l.Features {
		parts = append(parts, f.Parts...)
	}
	if l.loose {
		var err error
		if parts, err = nest(geom.Window{Parts: parts}.Rings()); err != nil {
			return geom.Window{}, err
		}
	}
	window := geom.Polygons(parts...)
	return window, window.Validate()
}

// project converts the layer to the workflow's system, as Plan decides.
func (l *Layer) project(crs string) error {
	vertices, from := l.Vertices(), l.CRS
	if from == "" && projection.Code(crs) > 0 && projection.CouldBeDegrees(geom.BoundsOf(vertices)) {
		from = projection.LonLat
	}
	to, convert, err := Plan(from, crs, vertices)
	if l.CRS = to; convert != nil {
		l.Move(convert)
	}
	return err
}

// Vertices lists every point and every vertex.
func (l *Layer) Vertices() (vertices []geom.Point) {
	l.eachVertex(func(p *geom.Point) { vertices = append(vertices, *p) })
	return vertices
}

// Move replaces every point and every vertex.
func (l *Layer) Move(to func(geom.Point) geom.Point) {
	l.eachVertex(func(p *geom.Point) { *p = to(*p) })
}

// OffGlobe reports whether a point is known, and cannot be a longitude and latitude.
func OffGlobe(p geom.Point) bool {
	return p.Finite() && !projection.CouldBeDegrees(geom.Box{Min: p, Max: p})
}

// Plan decides in which system to hold points that are in from, which may be
// empty, when the workflow's is crs. Degrees go to crs if it is a projection, and
// otherwise to their own UTM zone. Convert is nil if the points stay as they are.
func Plan(from, crs string, points []geom.Point) (to string, convert func(geom.Point) geom.Point, err error) {
	to = crs
	_, known := projection.Lookup(from)
	switch {
	case from == UnknownDegrees, !known && projection.Code(from) > 0 && projection.LookOf(points) != projection.Planar:
		return to, nil, fault.New("the coordinates are degrees on a datum that cannot be converted here").Fix("reproject the file with GDAL or QGIS to the workflow's crs")
	case projection.Geographic(from):
		if i := slices.IndexFunc(points, OffGlobe); i >= 0 {
			return to, nil, fault.New("(%v, %v) is not a longitude and latitude", points[i].X, points[i].Y).Fix("make x the longitude and y the latitude; if these are not degrees, give the ingest stage their `units` or `crs`")
		}
		if !projection.Projected(crs) {
			to = projection.Zone(points)
		}
	case projection.Projected(from) && projection.Geographic(crs):
		return from, nil, nil
	case projection.Geographic(crs):
		return projection.Local, nil, nil
	case from == crs || !projection.Projected(from) || !projection.Projected(crs):
		return to, nil, nil
	}
	convert, err = projection.Between(from, to)
	return to, convert, err
}

func (l *Layer) eachVertex(visit func(*geom.Point)) {
	for _, f := range l.Features {
		paths := []geom.Ring{f.Points}
		for _, part := range f.Parts {
			paths = append(append(paths, part.Outer), part.Holes...)
		}
		for _, path := range paths {
			for i := range path {
				visit(&path[i])
			}
		}
	}
}
