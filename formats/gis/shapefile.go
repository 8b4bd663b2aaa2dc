package gis

import (
	"bytes"
	"encoding/binary"
	"math"
	"strings"

	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
)

const shapeHeader = 100

// isShapefile recognises a .shp file.
func isShapefile(data []byte) bool { return bytes.HasPrefix(data, []byte{0, 0, 0x27, 0x0a}) }

func readShapefile(path string, data []byte) (*Layer, error) {
	layer, err := parseShapes(data)
	if err != nil {
		return nil, err
	}
	if layer.CRS, layer.Unit, err = sidecarCRS(path); err != nil {
		return nil, err
	}
	records, err := sidecar(path, ".dbf")
	if err != nil || records == nil {
		return layer, err
	}
	page, err := sidecar(path, ".cpg")
	if err != nil {
		return nil, err
	}
	return layer, text.InFile(layer.addRecords(records, strings.TrimSpace(string(page))), Sidecars(path)[".dbf"])
}

func damagedShapefile(what string) error {
	return fault.New("the shapefile is damaged or cut short, at %s", what).Fix("export it again, and keep its .shp, .dbf and .prj files together")
}

func parseShapes(data []byte) (*Layer, error) {
	if len(data) < shapeHeader || 2*int(binary.BigEndian.Uint32(data[24:])) > len(data) {
		return nil, damagedShapefile("its header")
	}
	layer := &Layer{Format: "shapefile", Attributes: table.New()}
	for rest := data[shapeHeader:max(shapeHeader, 2*int(binary.BigEndian.Uint32(data[24:])))]; len(rest) > 0; {
		if len(rest) < 12 {
			return nil, damagedShapefile("its last shape")
		}
		end := 8 + 2*int(binary.BigEndian.Uint32(rest[4:]))
		if end < 12 || end > len(rest) {
			return nil, damagedShapefile("the length of a shape")
		}
		f, err := parseShape(rest[8:end])
		if err != nil {
			return nil, err
		}
		layer.Features, rest = append(layer.Features, f), rest[end:]
	}
	return layer, nil
}

func pointAt(b []byte) geom.Point {
	return geom.Point{X: math.Float64frombits(binary.LittleEndian.Uint64(b)), Y: math.Float64frombits(binary.LittleEndian.Uint64(b[8:]))}
}

// parseShape ignores heights and measures, whose types add 10 and 20 and whose values come last.
func parseShape(record []byte) (f Feature, err error) {
	const null, point, line, polygon = 0, 1, 3, 5
	const partsAt = 44 // after the type, a box and two counts
	number := func(at int) int { return int(binary.LittleEndian.Uint32(record[at:])) }
	kind := number(0) % 10
	switch {
	case kind == null:
		return f, nil
	case number(0) > 25 || kind != point && kind != line && kind != polygon:
		return f, fault.New("the shapefile holds shapes of type %d", number(0)).Fix("export single points or polygons")
	case kind == point && len(record) >= 20:
		return Feature{Points: []geom.Point{pointAt(record[4:])}}, nil
	case len(record) < partsAt || partsAt+4*number(36)+16*number(40) > len(record):
		return f, damagedShapefile("the counts of a shape")
	}
	rings, end := make([]geom.Ring, number(36)), number(40)
	for r := len(rings) - 1; r >= 0; r-- {
		start := number(partsAt + 4*r)
		if start >= end {
			return f, damagedShapefile("the parts of a shape")
		}
		for i := start; i < end; i++ {
			rings[r] = append(rings[r], pointAt(record[partsAt+4*len(rings)+16*i:]))
		}
		end = start
	}
	if kind == polygon {
		f.Parts, err = nest(rings)
		return f, err
	}
	for _, ring := range rings {
		f.addLine(ring)
	}
	return f, nil
}

// addRecords reads the dBASE table of attributes, and drops features marked as deleted.
func (l *Layer) addRecords(data []byte, page string) error {
	const entry = 32
	if len(data) < entry {
		return damagedShapefile("the header of its table")
	}
	count, start, size := int(binary.LittleEndian.Uint32(data[4:])), int(binary.LittleEndian.Uint16(data[8:])), int(binary.LittleEndian.Uint16(data[10:]))
	if count != len(l.Features) || size < 1 || start+count*size > len(data) {
		return damagedShapefile("the number of rows in its table")
	}
	var offsets []int
	var kept []Feature
	for row, f := range l.Features {
		if at := start + row*size; data[at] != '*' {
			offsets, kept = append(offsets, at), append(kept, f)
		}
	}
	l.Features = kept
	for at, from := entry, 1; at+entry <= start && data[at] != '\r'; at += entry {
		width := int(data[at+16])
		if width == 0 || from+width > size {
			return damagedShapefile("a column of its table")
		}
		column := table.Texts(dbaseText(data[at:at+11], page), make([]string, len(kept)))
		for row, offset := range offsets {
			cell := dbaseText(data[offset+from:][:width], page)
			if kind := data[at+11]; kind == 'D' && len(cell) == len("20240131") {
				cell = cell[:4] + "-" + cell[4:6] + "-" + cell[6:]
			}
			if strings.Trim(cell, "*") != "" && cell != "0000-00-00" { // the format's missing number and date
				column.Texts[row] = cell
			}
		}
		l.Attributes.Add(column)
		from += width
	}
	return nil
}

// dbaseText falls back on detection when the .cpg file is absent or wrong.
func dbaseText(field []byte, page string) string {
	field, _, _ = bytes.Cut(field, []byte{0})
	if strings.HasPrefix(page, "125") {
		page = "cp" + page
	}
	cell, err := text.DecodeAs(field, page)
	if err != nil {
		cell, _, _ = text.Decode(field) // without a zero byte this cannot fail
	}
	return strings.TrimSpace(cell)
}
