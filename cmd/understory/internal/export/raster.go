package export

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"understory/formats/gis"
	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/genotype"
	"understory/internal/geom"
	"understory/stages/stage"
)

const maxBandCells = 500_000_000

// layer is the rows of a map that share their labels, at most one in each cell.
type layer struct {
	labels []string
	rows   []int
}

// writeGeoTIFF writes a band for each column of values in each layer of a map.
func writeGeoTIFF(w io.Writer, t *table.Table, o Options) (string, error) {
	grid, onGrid := stage.GridOf(t)
	if !onGrid || !hasPoints(t) {
		return "", fault.New("this table is not a map on a grid").Fix("export points or polygons to GeoJSON or GeoParquet, and other tables to CSV")
	}
	columns, err := choose(t, o.Columns)
	if err != nil {
		return "", err
	}
	cells := make([]int, t.Rows())
	all := layer{}
	xs, ys := t.Column("x"), t.Column("y")
	for row := range cells {
		var inside bool
		if cells[row], inside = grid.Locate(geom.Point{X: xs.Number(row), Y: ys.Number(row)}); inside {
			all.rows = append(all.rows, row)
		}
	}
	layers, keys, err := separate(t, all, cells)
	if err != nil {
		return "", err
	}
	columns = slices.DeleteFunc(columns, func(c *table.Column) bool { return c == xs || c == ys || slices.Contains(keys, c) })
	if float64(len(layers))*float64(len(columns))*float64(grid.Len()) > maxBandCells {
		return "", fault.New("the bands would hold more than the limit of %d cells", maxBandCells).Fix("select some with --where or --columns")
	}
	var bands []gis.Band
	var names []string
	for _, l := range layers {
		for _, c := range columns {
			if band, filled := l.band(c, cells, grid.Len()); filled {
				bands, names = append(bands, band), append(names, band.Name)
			}
		}
	}
	if len(bands) == 0 {
		return "", fault.New("the selected columns hold no values").Fix("choose others with --columns")
	}
	summary := fmt.Sprintf("%d by %d cells in %s; bands %s", grid.Cols, grid.Rows, t.CRS, fault.List(names))
	return summary, gis.WriteGeoTIFF(w, gis.ScaleGrid(grid, toSystemUnit(t.CRS, xs.Unit)), t.CRS, xs.Unit, bands)
}

// separate splits rows by the columns that label them, from the left, until no
// two in a layer share a cell. A leading column of one word is a label too.
func separate(t *table.Table, all layer, cells []int) (layers []layer, keys []*table.Column, err error) {
	layers = []layer{all}
	crowded := func() bool { return slices.ContainsFunc(layers, func(l layer) bool { return l.crowded(cells) }) }
	leading := true
	for _, c := range t.Columns {
		if c.Type == table.Float {
			leading = leading && (c.Name == "x" || c.Name == "y")
			continue
		}
		if !crowded() && (!leading || c == t.Columns[len(t.Columns)-1] || len(levels(c)) > 1) {
			break
		}
		var finer []layer
		for _, l := range layers {
			finer = append(finer, l.split(c)...)
		}
		layers, keys = finer, append(keys, c)
	}
	if crowded() {
		return nil, nil, fault.New("several rows fall in one cell, and no label tells them apart").Fix("select one for each cell with --where")
	}
	return layers, keys, nil
}

func (l layer) crowded(cells []int) bool {
	used := make([]int, len(l.rows))
	for i, row := range l.rows {
		used[i] = cells[row]
	}
	slices.Sort(used)
	return len(slices.Compact(used)) < len(l.rows)
}

func (l layer) split(c *table.Column) (parts []layer) {
	index := map[string]int{}
	for _, row := range l.rows {
		label := c.Text(row)
		i, seen := index[label]
		if !seen {
			i, index[label] = len(parts), len(parts)
			if c.Numeric() {
				label = c.Name + " " + label
			}
			parts = append(parts, layer{labels: append(slices.Clone(l.labels), label)})
		}
		parts[i].rows = append(parts[i].rows, row)
	}
	return parts
}

// band numbers words from 1, and lists them in the band's name.
func (l layer) band(c *table.Column, cells []int, size int) (band gis.Band, filled bool) {
	values := c.Take(l.rows)
	band = gis.Band{Name: strings.Join(strings.Fields(strings.Join(append(slices.Clone(l.labels), c.Name), " ")), " "), Unit: c.Unit}
	band.Values = slices.Repeat([]float64{math.NaN()}, size)
	codes := map[string]float64{}
	if !c.Numeric() {
		var legend []string
		for _, word := range slices.SortedFunc(slices.Values(levels(values)), genotype.Compare) {
			if word != "" {
				legend = append(legend, fmt.Sprintf("%d=%s", len(legend)+1, word))
				codes[word] = float64(len(legend))
			}
		}
		band.Name += " (" + strings.Join(legend, ", ") + ")"
	}
	for i, row := range l.rows {
		switch {
		case values.Missing(i):
			continue
		case c.Numeric():
			band.Values[cells[row]] = values.Number(i)
		default:
			band.Values[cells[row]] = codes[values.Text(i)]
		}
		filled = true
	}
	return band, filled
}
