package gis

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
)

// maxAttributeCells bounds features times distinct properties, which a small file could make huge.
const maxAttributeCells = 50_000_000

// geoObject is any GeoJSON object.
type geoObject struct {
	Type        string
	ID          json.RawMessage
	Coordinates json.RawMessage
	Geometry    *geoObject
	Geometries  []geoObject
	Features    []geoObject
	Properties  map[string]json.RawMessage
	CRS         struct{ Properties struct{ Name string } }
}

func isGeoJSON(content string) bool {
	return strings.HasPrefix(strings.TrimLeft(content, " \t\n"), "{")
}

func parseGeoJSON(content string) (*Layer, error) {
	var root geoObject
	if err := json.Unmarshal([]byte(content), &root); err != nil {
		mistake := fault.New("this is not valid GeoJSON: %v", err).Fix("export it again")
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			mistake.Place.Line = 1 + strings.Count(content[:syntax.Offset], "\n")
		}
		return nil, mistake
	}
	features := root.Features
	if !strings.EqualFold(root.Type, "FeatureCollection") {
		features = []geoObject{root}
	}
	layer := &Layer{Format: "GeoJSON", CRS: parseCRS(root.CRS.Properties.Name), Unit: parseUnit(root.CRS.Properties.Name), Features: make([]Feature, len(features))}
	for i := range features {
		if err := layer.Features[i].addGeoJSON(&features[i], 0); err != nil {
			return nil, fault.New("feature %d: %v", i+1, err).Fix("export it again, as points or polygons")
		}
	}
	if layer.CRS == "" && projection.LookOf(layer.Vertices()) == projection.LikeDegrees {
		layer.CRS = projection.LonLat // as the standard says, though many write a plot's metres
	}
	var err error
	layer.Attributes, err = geoAttributes(features)
	return layer, err
}

func (f *Feature) addGeoJSON(o *geoObject, depth int) error {
	if depth > maxNesting {
		return fault.New("collections are nested past the limit of %d", maxNesting)
	}
	switch kind := strings.ToLower(o.Type); kind {
	case "feature":
		if o.Geometry == nil {
			return nil
		}
		return f.addGeoJSON(o.Geometry, depth+1)
	case "geometrycollection":
		for i := range o.Geometries {
			if err := f.addGeoJSON(&o.Geometries[i], depth+1); err != nil {
				return err
			}
		}
		return nil
	default:
		return f.addCoordinates(kind, o.Coordinates)
	}
}

// addCoordinates wraps any geometry's coordinates up to the depth of a multipolygon's.
func (f *Feature) addCoordinates(kind string, coordinates json.RawMessage) error {
	wraps, known := map[string]int{"point": 3, "multipoint": 2, "linestring": 2, "multilinestring": 1, "polygon": 1, "multipolygon": 0}[kind]
	if !known {
		return fault.New("%q is not a GeoJSON geometry", kind)
	}
	var polygons [][][][]*float64
	if json.Unmarshal([]byte(strings.Repeat("[", wraps)+string(coordinates)+strings.Repeat("]", wraps)), &polygons) != nil {
		return fault.New("the coordinates are not those of a %s", kind)
	}
	for _, polygon := range polygons {
		rings := make([]geom.Ring, len(polygon))
		for r, positions := range polygon {
			for _, position := range positions {
				if len(position) < 2 || position[0] == nil || position[1] == nil {
					return fault.New("a position lacks a coordinate")
				}
				rings[r] = append(rings[r], geom.Point{X: *position[0], Y: *position[1]})
			}
			if strings.HasSuffix(kind, "point") {
				f.Points = append(f.Points, rings[r]...)
			} else if strings.HasSuffix(kind, "string") {
				f.addLine(rings[r])
			}
		}
		if strings.HasSuffix(kind, "polygon") {
			f.Parts = append(f.Parts, polygonOf(rings)...)
		}
	}
	return nil
}

func geoAttributes(features []geoObject) (*table.Table, error) {
	columns := map[string][]string{}
	for row, feature := range features {
		values := map[string]json.RawMessage{}
		if feature.ID != nil {
			values["id"] = feature.ID
		}
		maps.Copy(values, feature.Properties)
		for name, raw := range values {
			if columns[name] == nil {
				if (len(columns)+1)*len(features) > maxAttributeCells {
					return nil, fault.New("the properties fill more than the limit of %d cells", maxAttributeCells).Fix("keep fewer of them")
				}
				columns[name] = make([]string, len(features))
			}
			if json.Unmarshal(raw, &columns[name][row]) != nil {
				columns[name][row] = string(raw)
			}
		}
	}
	attributes := table.New()
	for _, name := range slices.Sorted(maps.Keys(columns)) {
		attributes.Add(table.Texts(name, columns[name]))
	}
	return attributes, nil
}
