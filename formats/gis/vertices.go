package gis

import (
	"math"
	"slices"

	"understory/formats/sheet"
	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
)

var (
	featureNames = []string{"name", "polygon", "stratum", "zone", "id", "plot", "quadrat"}
	ringNames    = []string{"part", "piece", "ring", "hole", "group", "subgroup", "L1", "L2", "L3"}
)

// polygonTable reads a table with a column of well-known text, or a row for each vertex.
func polygonTable(source *sheet.Source) (*Layer, error) {
	frame, err := vertexFrame(source)
	if err != nil {
		return nil, err
	}
	if k := slices.IndexFunc(frame.Columns, func(c *sheet.Column) bool { return isWKT(c.At(0)) }); k >= 0 {
		return wktTable(frame, frame.Columns[k])
	}
	x, y, degrees := FindCoordinates(frame.Columns)
	if x == nil {
		return nil, fault.New("a table of vertices needs columns x and y, or longitude and latitude; it has %s", fault.List(frame.Names())).
			At(fault.Place{Line: frame.Header}).Fix("rename them, or give a GeoJSON, WKT or shapefile polygon")
	}
	xs, err := frame.OnlyNumbers(x, sheet.Missing{}, source.Notes)
	if err != nil {
		return nil, err
	}
	ys, err := frame.OnlyNumbers(y, sheet.Missing{}, source.Notes)
	if err != nil {
		return nil, err
	}
	vertices := make([]geom.Point, len(xs))
	for row := range vertices {
		if vertices[row] = (geom.Point{X: xs[row], Y: ys[row]}); math.IsNaN(xs[row]) != math.IsNaN(ys[row]) {
			return nil, fault.New("the vertex has only one coordinate").At(frame.Place(row, x)).Fix("fill in the other")
		}
	}
	layer, err := joinVertices(frame, vertices, x, y)
	if err == nil && degrees {
		layer.CRS = projection.LonLat
	}
	return layer, err
}

// vertexFrame also takes two bare columns of numbers.
func vertexFrame(source *sheet.Source) (*sheet.Frame, error) {
	if first := source.Head(1); len(first) == 1 && len(first[0].Filled()) == 2 {
		if _, numeric := sheet.Number(first[0].Cells[0]); numeric {
			frame := source.NewFrame(sheet.Row{Line: 1, Cells: []string{"x", "y"}})
			return frame, source.Fill(frame, 0)
		}
	}
	return source.Frame(slices.Concat(CoordinateNames(), featureNames, []string{"wkt"}))
}

// labels returns the columns with one of the names, less any that merely numbers the vertices.
func labels(frame *sheet.Frame, names []string) []*sheet.Column {
	var found []*sheet.Column
	for _, name := range names {
		if c, _ := frame.Find(name); c != nil && c.Len() > 1 && c.At(0) == c.At(1) {
			found = append(found, c)
		}
	}
	return found
}

// joinVertices starts a ring where a label changes, after a row without
// coordinates, and after a ring returns to its first vertex.
func joinVertices(frame *sheet.Frame, vertices []geom.Point, x, y *sheet.Column) (*Layer, error) {
	names := labels(frame, featureNames)
	breaks := slices.Concat(names, labels(frame, ringNames))
	var rings [][]geom.Ring // by feature
	var firstRows []int
	features, open := map[string]int{}, false
	for row, p := range vertices {
		if !p.Finite() {
			open = false
			continue
		}
		name := ""
		if len(names) > 0 {
			name = names[0].At(row)
		}
		f, known := features[name]
		if !known {
			f = len(rings)
			features[name], rings, firstRows = f, append(rings, nil), append(firstRows, row)
		}
		if !open || slices.ContainsFunc(breaks, func(c *sheet.Column) bool { return c.At(row) != c.At(row-1) }) {
			rings[f] = append(rings[f], nil)
		}
		ring := &rings[f][len(rings[f])-1]
		*ring = append(*ring, p)
		open = len(*ring) < 4 || p != (*ring)[0]
	}
	layer := &Layer{Format: "table of vertices", Features: make([]Feature, len(rings)), loose: true}
	layer.Attributes = attributesOf(frame, firstRows, slices.Concat([]*sheet.Column{x, y}, breaks[len(names):]))
	for f := range rings {
		var err error
		if layer.Features[f].Parts, err = nest(rings[f]); err != nil {
			return nil, err
		}
	}
	return layer, nil
}

func wktTable(frame *sheet.Frame, shapes *sheet.Column) (*Layer, error) {
	layer := &Layer{Format: "table of WKT", Features: make([]Feature, frame.Rows())}
	rows := make([]int, frame.Rows())
	for row := range rows {
		one, err := parseWKT(shapes.At(row))
		if err != nil {
			return nil, fault.As(err).At(frame.Place(row, shapes))
		}
		for _, f := range one.Features {
			layer.Features[row].Parts, layer.CRS = append(layer.Features[row].Parts, f.Parts...), one.CRS
		}
		rows[row] = row
	}
	layer.Attributes = attributesOf(frame, rows, []*sheet.Column{shapes})
	return layer, nil
}

func attributesOf(frame *sheet.Frame, rows []int, except []*sheet.Column) *table.Table {
	attributes := table.New()
	for _, c := range frame.Columns {
		if c.Name == "" || slices.Contains(except, c) {
			continue
		}
		texts := make([]string, len(rows))
		for i, row := range rows {
			texts[i] = c.At(row)
		}
		attributes.Add(table.Texts(c.Name, texts))
	}
	return attributes
}
