package export

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"understory/formats/gis"
	"understory/formats/parquet"
	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
)

func writeGeoJSON(w io.Writer, t *table.Table, o Options) (string, error) {
	l, unit, err := layerOf(t, o)
	if err != nil {
		return "", err
	}
	return describe(l), l.WriteGeoJSON(w, unit)
}

func writeGeoParquet(w io.Writer, t *table.Table, o Options) (string, error) {
	l, _, err := layerOf(t, o)
	if err != nil {
		return "", err
	}
	shaped, metadata := l.GeoParquet()
	return describe(l), parquet.WriteGeo(w, shaped, metadata)
}

func describe(l *gis.Layer) string { return fmt.Sprintf("%d features in %s", len(l.Features), l.CRS) }

func hasPoints(t *table.Table) bool {
	x, y := t.Column("x"), t.Column("y")
	return x != nil && y != nil && x.Numeric() && y.Numeric()
}

// toSystemUnit is the factor from a table's unit of length to its system's.
// Every system that can be converted is in metres; one in feet is left as it is.
func toSystemUnit(crs, unit string) float64 {
	_, known := projection.Lookup(crs)
	if metres := projection.Metres(unit); metres > 0 && projection.Projected(crs) && (known || unit != "ft") {
		return metres
	}
	return 1
}

func layerOf(t *table.Table, o Options) (l *gis.Layer, unit string, err error) {
	columns, err := choose(t, o.Columns)
	if err != nil {
		return nil, "", err
	}
	l = &gis.Layer{CRS: t.CRS}
	var used []*table.Column
	if l.Features, used, err = features(t); err != nil {
		return nil, "", err
	}
	l.Attributes = table.New(slices.DeleteFunc(columns, func(c *table.Column) bool { return slices.Contains(used, c) })...)
	unit = used[0].Unit
	factor := toSystemUnit(t.CRS, unit)
	l.Move(func(p geom.Point) geom.Point { return p.Scale(factor) })
	if o.CRS == "" || strings.EqualFold(o.CRS, t.CRS) {
		return l, unit, nil
	}
	if projection.Code(t.CRS) == 0 {
		return nil, "", fault.New("the table's coordinates are local, so they have no place in %s", o.CRS).Fix("set `crs` at the top of the workflow, and run it again")
	}
	convert, err := projection.Between(t.CRS, o.CRS)
	if err != nil {
		return nil, "", fault.As(err).Fix("leave --crs out, and convert the file with `ogr2ogr -t_srs`")
	}
	l.Move(convert)
	l.CRS = projection.Named(projection.Code(o.CRS))
	return l, unit, nil
}

// features takes each row's polygons or, failing those, its point. It also returns the columns that held them.
func features(t *table.Table) ([]gis.Feature, []*table.Column, error) {
	all := make([]gis.Feature, t.Rows())
	if shapes := t.Column(gis.GeometryColumn); shapes != nil {
		for row := range all {
			var err error
			if all[row], err = gis.ParseWKT(shapes.Text(row)); err != nil {
				return nil, nil, fault.New("row %d of the column %q is not well-known text", row+1, shapes.Name).Fix("export the table to CSV, or rename that column in the ingest stage")
			}
		}
		return all, []*table.Column{shapes}, nil
	}
	if !hasPoints(t) {
		return nil, nil, fault.New("this table has neither coordinates (x and y) nor polygons").Fix("export it to CSV or Arrow")
	}
	xs, ys := t.Column("x"), t.Column("y")
	for row := range all {
		if p := (geom.Point{X: xs.Number(row), Y: ys.Number(row)}); p.Finite() {
			all[row].Points = []geom.Point{p}
		}
	}
	return all, []*table.Column{xs, ys}, nil
}
