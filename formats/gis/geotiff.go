package gis

import (
	"cmp"
	"encoding/xml"
	"math"
	"slices"
	"strings"

	"understory/formats/sheet"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
)

// GeoTIFF's keys, and some of their values.
const (
	keyModel, keyRasterType, keyGeographic, keyProjected, keyLinearUnit = 1024, 1025, 2048, 3072, 3076

	modelProjected, modelGeographic, pixelIsArea, pixelIsPoint, userDefined = 1, 2, 1, 2, 32767
)

var linearUnits = map[int]string{9001: "m", 9002: "ft", 9003: "US survey ft", 9030: "nmi", 9036: "km", 9093: "mi"}

// gdalMetadata is the XML in which GDAL keeps each band's name, unit, scale and offset.
type gdalMetadata struct {
	XMLName xml.Name   `xml:"GDALMetadata"`
	Items   []gdalItem `xml:"Item"`
}

type gdalItem struct {
	Name   string `xml:"name,attr"`
	Sample int    `xml:"sample,attr"`
	Role   string `xml:"role,attr"`
	Value  string `xml:",chardata"`
}

// parseGeoTIFF reads one band, numbered from 1; or, given 0, the only one.
func parseGeoTIFF(data []byte, band int, notes *text.Notes) (r Raster, err error) {
	t, err := openTIFF(data)
	if err != nil {
		return r, err
	}
	if bands := t.integer(tagSamples, 0, 1); band > bands || band == 0 && bands != 1 {
		return r, fault.New("the GeoTIFF has %d bands", bands).Setting("band").Fix("set `band` to the one to read, from 1 to %d", bands)
	}
	band = max(band-1, 0)
	keys := t.geoKeys()
	var northFirst bool
	if r.Grid, northFirst, err = t.grid(keys[keyRasterType] == pixelIsPoint); err != nil {
		return r, err
	}
	b, err := t.blocksOf(band)
	if err != nil {
		return r, err
	}
	noData, declared := gridNumber(t.text(tagNoData))
	if b.format == floatSamples && b.size == 4 && !math.IsInf(float64(float32(noData)), 0) {
		noData = float64(float32(noData))
	}
	empty := 0.0
	if declared = declared && t.text(tagNoData) != ""; declared {
		empty = noData
	} else {
		noData = math.NaN()
	}
	if r.Values, err = b.values(empty); err != nil {
		return r, err
	}
	if blank(r.Values, noData); northFirst {
		flipRows(r.Values, r.Grid.Cols)
	}
	t.rescale(r.Values, band, notes)
	if t.hasMask() {
		notes.Warn("the GeoTIFF's mask was not applied; turn it into a no-data value with `gdalwarp -dstnodata nan -ot Float32`")
	}
	if r.CRS = geoCRS(keys); keys[keyModel] != modelGeographic {
		r.Unit = linearUnits[keys[keyLinearUnit]]
	}
	return r, nil
}

// geoKeys gives the keys whose values are small integers.
func (t tiff) geoKeys() map[int]int {
	keys := map[int]int{}
	for i := 4; i+4 <= t.count(tagGeoKeys); i += 4 {
		if t.integer(tagGeoKeys, i+1, 0) == 0 {
			keys[t.integer(tagGeoKeys, i, 0)] = t.integer(tagGeoKeys, i+3, 0)
		}
	}
	return keys
}

func geoCRS(keys map[int]int) string {
	switch projected := keys[keyProjected]; {
	case projected > 0 && projected < userDefined:
		return projection.Named(projected)
	case keys[keyModel] == modelGeographic && projection.Geographic(projection.Named(keys[keyGeographic])):
		return projection.Named(keys[keyGeographic])
	case keys[keyModel] == modelGeographic:
		return UnknownDegrees
	case keys[keyModel] == modelProjected:
		return UnknownPlane
	case keys[keyLinearUnit] > 0:
		return projection.Local
	}
	return ""
}

func (t tiff) grid(pointPixels bool) (g geom.Grid, northFirst bool, err error) {
	g.Cols, g.Rows = t.integer(tagWidth, 0, 0), t.integer(tagHeight, 0, 0)
	var step, corner geom.Point // from one pixel to the next, and the first one's outer corner
	switch {
	case t.count(tagPixelScale) >= 2 && t.count(tagTiepoint) == 6:
		step = geom.Point{X: t.double(tagPixelScale, 0), Y: -t.double(tagPixelScale, 1)}
		corner = geom.Point{X: t.double(tagTiepoint, 3) - step.X*t.double(tagTiepoint, 0), Y: t.double(tagTiepoint, 4) - step.Y*t.double(tagTiepoint, 1)}
	case t.double(tagTransformation, 1) == 0 && t.double(tagTransformation, 4) == 0:
		step = geom.Point{X: t.double(tagTransformation, 0), Y: t.double(tagTransformation, 5)}
		corner = geom.Point{X: t.double(tagTransformation, 3), Y: t.double(tagTransformation, 7)}
	case t.count(tagTransformation)+t.count(tagTiepoint) > 0:
		return g, false, fault.New("the GeoTIFF is rotated, or placed by control points").Fix("put north up with `gdalwarp in.tif out.tif`")
	default:
		return g, false, fault.New("the TIFF does not say where its cells lie").Fix("write its position into it with `gdal_translate in.tif out.tif`, which reads any world file")
	}
	if pointPixels {
		corner = corner.Sub(step.Scale(0.5))
	}
	g.X0, g.Y0, g.CellX, g.CellY = corner.X, min(corner.Y, corner.Y+step.Y*float64(g.Rows)), step.X, math.Abs(step.Y)
	return g, step.Y < 0, checkGrid(g)
}

// rescale applies the scale and offset with which values are packed into small integers.
func (t tiff) rescale(values []float64, band int, notes *text.Notes) {
	var metadata gdalMetadata
	_ = xml.Unmarshal([]byte(t.text(tagMetadata)), &metadata) // most files have none
	find := func(role string) float64 {
		i := slices.IndexFunc(metadata.Items, func(item gdalItem) bool { return item.Sample == band && strings.EqualFold(item.Role, role) })
		if i < 0 {
			return 0
		}
		v, _ := sheet.Number(strings.TrimSpace(metadata.Items[i].Value))
		return v
	}
	scale, offset := cmp.Or(find("scale"), 1), find("offset")
	if scale == 1 && offset == 0 {
		return
	}
	for i := range values {
		values[i] = float64(values[i]*scale) + offset
	}
	notes.Say("as the file asks, its values were multiplied by %v and %v was added", scale, offset)
}
