package stage

import (
	"encoding/json"
	"math"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/geom"
)

// gridAttribute holds, as JSON, the geom.Grid whose cell centres a table's x and y are.
const gridAttribute = "grid"

// OnGrid marks a table as a raster or map, so that it can be drawn and exported
// as one. It need not have a row for every cell, and may have several.
func OnGrid(t *table.Table, grid geom.Grid) *table.Table {
	encoded, _ := json.Marshal(grid) // a grid is finite
	return t.Set(gridAttribute, string(encoded))
}

// GridOf returns the grid that OnGrid stored, if any.
func GridOf(t *table.Table) (grid geom.Grid, ok bool) {
	err := json.Unmarshal([]byte(t.Attributes[gridAttribute]), &grid)
	return grid, err == nil
}

// PointTable starts a table with the columns x and y.
func PointTable(points []geom.Point, unit string) *table.Table {
	xs, ys := make([]float64, len(points)), make([]float64, len(points))
	for i, p := range points {
		xs[i], ys[i] = p.X, p.Y
	}
	return table.New(table.Floats("x", xs).In(unit), table.Floats("y", ys).In(unit))
}

// RasterTable is the form of an ingested raster: x, y and value for every cell, in the grid's order.
func RasterTable(grid geom.Grid, values []float64, lengthUnit string) *table.Table {
	return OnGrid(PointTable(grid.Centres(), lengthUnit).Add(table.Floats("value", values)), grid)
}

// Cells spreads a numeric column of a table on a grid over that grid's cells,
// from the rows that keep accepts (all, if it is nil). Other cells are NaN.
func Cells(t *table.Table, grid geom.Grid, column string, keep func(row int) bool) []float64 {
	cells := make([]float64, grid.Len())
	for i := range cells {
		cells[i] = math.NaN()
	}
	xs, ys, values := t.Column("x"), t.Column("y"), t.Column(column)
	for row := range t.Rows() {
		if cell, inside := grid.Locate(geom.Point{X: xs.Number(row), Y: ys.Number(row)}); inside && (keep == nil || keep(row)) {
			cells[cell] = values.Number(row)
		}
	}
	return cells
}

// Raster reads an ingested raster, with NaN for a cell without data.
func (d *Data) Raster() (geom.Grid, []float64) {
	grid, ok := GridOf(d.Table)
	if !ok || !d.Has("value") {
		d.Refuse(-1, "", fault.New("%s is not a raster", d.input).Fix("name an ingest stage with `as: raster`"))
		return geom.Grid{}, nil
	}
	d.job.useCoordinates(d.input, d.Need("x").Unit, d.CRS)
	return grid, Cells(d.Table, grid, "value", nil)
}
