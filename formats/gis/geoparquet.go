package gis

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"slices"
	"strings"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
)

// fromGeoParquet makes a layer of a table whose "geo" metadata name a column of well-known binary.
func fromGeoParquet(t *table.Table, metadata string) (*Layer, error) {
	var geo geoMetadata
	err := json.Unmarshal([]byte(metadata), &geo)
	shapes, described := t.Column(geo.Primary), geo.Columns[geo.Primary]
	if err != nil || shapes == nil || shapes.Type != table.Text || !strings.EqualFold(described.Encoding, "WKB") {
		return nil, fault.New("the file's geometry is not in well-known binary").Fix("save it again with the WKB encoding, which is the usual one")
	}
	layer := &Layer{Format: "GeoParquet", CRS: jsonCRS(described.CRS), Features: make([]Feature, t.Rows())}
	layer.Attributes = table.New(slices.DeleteFunc(slices.Clone(t.Columns), func(c *table.Column) bool { _, is := geo.Columns[c.Name]; return is })...)
	for row, shape := range shapes.Texts {
		p := wkbParser{rest: []byte(shape)}
		if shape != "" && !p.geometry(&layer.Features[row], 0) {
			return nil, fault.New("the geometry of row %d is damaged, or is neither points nor polygons", row+1).Fix("export it again, as points or polygons")
		}
	}
	return layer, nil
}

// jsonCRS reads PROJJSON, or the name that some writers put in its place.
func jsonCRS(raw json.RawMessage) string {
	var name string
	var system struct {
		Type string
		ID   struct {
			Authority string
			Code      json.RawMessage
		}
	}
	switch {
	case raw == nil:
		return projection.LonLat
	case json.Unmarshal(raw, &name) == nil:
		return parseCRS(name)
	case json.Unmarshal(raw, &system) == nil && (system.ID.Authority == "EPSG" || system.ID.Authority == "OGC"):
		return parseCRS(system.ID.Authority + ":" + strings.Trim(string(system.ID.Code), `"`))
	case system.Type == "GeographicCRS":
		return UnknownDegrees
	case system.Type == "EngineeringCRS":
		return projection.Local
	}
	return UnknownPlane
}

// wkbParser reads well-known binary. Its methods report whether they succeeded.
type wkbParser struct {
	rest  []byte
	order binary.ByteOrder
	size  int // the bytes in a position
}

func (p *wkbParser) count() (int, bool) {
	if len(p.rest) < 4 {
		return 0, false
	}
	n := p.order.Uint32(p.rest)
	p.rest = p.rest[4:]
	return int(n), true
}

func (p *wkbParser) geometry(f *Feature, depth int) bool {
	const multiPoint, collection = 4, 7
	if len(p.rest) < 5 || depth > maxNesting {
		return false
	}
	if p.order = binary.ByteOrder(binary.LittleEndian); p.rest[0] == 0 {
		p.order = binary.BigEndian
	}
	p.rest = p.rest[1:]
	kind, _ := p.count()
	if kind >= 4000 {
		return false
	}
	p.size = 16 + 8*((kind/1000+1)/2) // 1000 adds a height, 2000 a measure, 3000 both
	if kind %= 1000; kind == wkbPoint {
		point, ok := p.path(1)
		f.Points = append(f.Points, point...)
		return ok
	}
	n, ok := p.count()
	if kind == wkbPolygon {
		return ok && p.polygon(f, n)
	}
	for ok = ok && (kind == multiPoint || kind == wkbMultiPolygon || kind == collection); ok && n > 0; n-- {
		ok = p.geometry(f, depth+1)
	}
	return ok
}

func (p *wkbParser) polygon(f *Feature, n int) bool {
	var rings []geom.Ring
	for range n {
		vertices, counted := p.count()
		ring, read := p.path(vertices)
		if !counted || !read {
			return false
		}
		rings = append(rings, ring)
	}
	f.Parts = append(f.Parts, polygonOf(rings)...)
	return true
}

func (p *wkbParser) path(n int) (geom.Ring, bool) {
	if n > len(p.rest)/p.size {
		return nil, false
	}
	ring := make(geom.Ring, n)
	for i := range ring {
		ring[i] = geom.Point{X: math.Float64frombits(p.order.Uint64(p.rest)), Y: math.Float64frombits(p.order.Uint64(p.rest[8:]))}
		p.rest = p.rest[p.size:]
	}
	return ring, true
}
