package ingest

import (
	"slices"

	"understory/formats/gis"
	"understory/formats/sheet"
	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/stages/stage"
)

// openRows recognises, by content, every format that can yield rows.
func openRows(path string, options sheet.Options, notes *text.Notes) (*sheet.Source, error) {
	layer, source, err := gis.Open(path, options, notes)
	if layer == nil || err != nil {
		return source, err
	}
	t, err := pointTable(layer)
	if err != nil {
		return nil, err
	}
	return sheet.FromTable(path, layer.Format, t, notes), nil
}

// pointTable has a row for each point, with its feature's attributes.
func pointTable(layer *gis.Layer) (*table.Table, error) {
	var points []geom.Point
	var rows []int
	for row, f := range layer.Features {
		switch {
		case len(f.Parts) > 0:
			return nil, fault.New("feature %d is a polygon, not a point", row+1).Fix("set `as: polygons`, or name the file as a stage's window")
		case len(f.Points) == 0:
			f.Points = []geom.Point{nowhere}
		}
		points, rows = append(points, f.Points...), append(rows, slices.Repeat([]int{row}, len(f.Points))...)
	}
	t := stage.PointTable(points, layer.Unit)
	t.CRS = layer.CRS
	if layer.Attributes != nil {
		taken := nameSet{x: true, y: true}
		for _, c := range layer.Attributes.Take(rows).Columns {
			c.Name = taken.claim(c.Name)
			t.Add(c)
		}
	}
	return t, nil
}
