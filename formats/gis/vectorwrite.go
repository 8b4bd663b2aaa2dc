package gis

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"understory/formats/plain"
	"understory/formats/table"
	"understory/internal/geom"
	"understory/internal/projection"
)

// WriteGeoJSON writes features that each hold one point, polygons or nothing.
// Any system but WGS 84 degrees is named in the "crs" member that GDAL reads.
// Unit is that of the coordinates, and matters only in a local system.
func (l *Layer) WriteGeoJSON(w io.Writer, unit string) error {
	out := bufio.NewWriter(w)
	fmt.Fprint(out, `{"type": "FeatureCollection", `)
	if l.CRS != projection.LonLat {
		name := fmt.Sprintf("urn:ogc:def:crs:EPSG::%d", projection.Code(l.CRS))
		if projection.Code(l.CRS) == 0 {
			name = localWKT(unit)
		}
		quoted, _ := json.Marshal(name) // a string always encodes
		fmt.Fprintf(out, `"crs": {"type": "name", "properties": {"name": %s}}, `, quoted)
	}
	fmt.Fprint(out, `"features": [`)
	object := plain.JSONObjects(l.Attributes)
	for row, f := range l.Features {
		geometry, err := json.Marshal(f.geoJSON())
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%s\n"+`{"type": "Feature", "properties": %s, "geometry": %s}`, strings.Repeat(",", min(row, 1)), object(row), geometry)
	}
	fmt.Fprint(out, "\n]}\n")
	return out.Flush()
}

func localWKT(unit string) string {
	if metres := projection.Metres(unit); metres > 0 && metres != 1 {
		return fmt.Sprintf(`LOCAL_CS["local",UNIT["%s",%v]]`, projection.Unit(unit), metres)
	}
	return `LOCAL_CS["local",UNIT["metre",1]]`
}

type geometryObject struct {
	Type        string `json:"type"`
	Coordinates any    `json:"coordinates"`
}

func (f Feature) geoJSON() *geometryObject {
	if len(f.Points) > 0 {
		return &geometryObject{"Point", [2]float64{f.Points[0].X, f.Points[0].Y}}
	}
	if len(f.Parts) == 0 {
		return nil
	}
	polygons := make([][][][2]float64, len(f.Parts))
	for i, part := range f.Parts {
		for _, ring := range closedRings(part) {
			positions := make([][2]float64, len(ring))
			for k, p := range ring {
				positions[k] = [2]float64{p.X, p.Y}
			}
			polygons[i] = append(polygons[i], positions)
		}
	}
	return &geometryObject{"MultiPolygon", polygons}
}

const wkbPoint, wkbPolygon, wkbMultiPolygon = 1, 3, 6

// wkb is the feature in well-known binary, or empty.
func (f Feature) wkb() string {
	le := binary.LittleEndian
	start := func(b []byte, kind uint32) []byte { return le.AppendUint32(append(b, 1), kind) }
	point := func(b []byte, p geom.Point) []byte {
		return le.AppendUint64(le.AppendUint64(b, math.Float64bits(p.X)), math.Float64bits(p.Y))
	}
	if len(f.Points) > 0 {
		return string(point(start(nil, wkbPoint), f.Points[0]))
	}
	if len(f.Parts) == 0 {
		return ""
	}
	b := le.AppendUint32(start(nil, wkbMultiPolygon), uint32(len(f.Parts)))
	for _, part := range f.Parts {
		rings := closedRings(part)
		b = le.AppendUint32(start(b, wkbPolygon), uint32(len(rings)))
		for _, ring := range rings {
			b = le.AppendUint32(b, uint32(len(ring)))
			for _, p := range ring {
				b = point(b, p)
			}
		}
	}
	return string(b)
}

// geoMetadata is the "geo" key of a GeoParquet file.
type geoMetadata struct {
	Version string               `json:"version"`
	Primary string               `json:"primary_column"`
	Columns map[string]geoColumn `json:"columns"`
}

type geoColumn struct {
	Encoding string          `json:"encoding"`
	Types    []string        `json:"geometry_types"`
	CRS      json.RawMessage `json:"crs,omitempty"` // absent for WGS 84 degrees, null if unknown
}

// GeoParquet gives the layer as a table whose last column holds well-known
// binary, and the metadata that describe that column.
func (l *Layer) GeoParquet() (t *table.Table, metadata string) {
	shapes, kinds := make([]string, len(l.Features)), map[string]bool{}
	for row, f := range l.Features {
		if shapes[row] = f.wkb(); len(f.Points) > 0 {
			kinds["Point"] = true
		} else if len(f.Parts) > 0 {
			kinds["MultiPolygon"] = true
		}
	}
	column := geoColumn{Encoding: "WKB", Types: append([]string{}, slices.Sorted(maps.Keys(kinds))...)}
	if l.CRS != projection.LonLat {
		column.CRS = projection.JSON(l.CRS)
	}
	encoded, _ := json.Marshal(geoMetadata{"1.0.0", GeometryColumn, map[string]geoColumn{GeometryColumn: column}}) // all of it encodes
	t = table.New(slices.Clone(l.Attributes.Columns)...).Add(table.Texts(GeometryColumn, shapes))
	t.CRS = l.CRS
	return t, string(encoded)
}
