package gis

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"understory/formats/sheet"
	"understory/internal/fault"
	"understory/internal/geom"
)

var asciiKeys = []string{"ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"}

// isASCIIGrid recognises an ESRI ASCII grid.
func isASCIIGrid(content string) bool {
	start := strings.Fields(strings.ToLower(content[:min(len(content), 200)]))
	return len(start) > 2 && slices.Contains(asciiKeys, start[0]) && slices.Contains(asciiKeys, start[2])
}

// parseASCIIGrid reads an ESRI ASCII grid, with decimal points or commas.
func parseASCIIGrid(content string) (Raster, error) {
	header := map[string]float64{}
	var r Raster
	number := 0
	for line := range strings.Lines(content) {
		number++
		column := 0
		for word := range strings.FieldsSeq(line) {
			column++
			v, numeric := gridNumber(word)
			if !numeric && r.Values == nil {
				if err := readKey(header, line); err != nil {
					return r, err.At(fault.Place{Line: number})
				}
				break
			}
			if r.Values == nil {
				var err error
				if r.Grid, err = asciiGrid(header); err != nil {
					return r, err
				}
				r.Values = make([]float64, 0, min(r.Grid.Len(), len(content)))
			}
			switch place := (fault.Place{Line: number, Column: column}); {
			case !numeric:
				return r, fault.New("%s is not a number", sheet.Quote(word)).At(place).Fix("write the header's NODATA_value for a cell without data")
			case len(r.Values) == r.Grid.Len():
				return r, fault.New("there are more values than %d columns by %d rows", r.Grid.Cols, r.Grid.Rows).At(place).Fix("correct ncols and nrows")
			}
			r.Values = append(r.Values, v)
		}
	}
	if r.Values == nil || len(r.Values) < r.Grid.Len() {
		return r, fault.New("the grid ends after %d of its %g by %g values", len(r.Values), header["ncols"], header["nrows"]).At(fault.Place{Line: number}).
			Fix("export it again, since it may have been cut short; or correct ncols and nrows")
	}
	noData, declared := header["nodata_value"]
	if !declared {
		noData = -9999 // the format's default
	}
	blank(r.Values, noData)
	flipRows(r.Values, r.Grid.Cols)
	return r, nil
}

// blank turns the no-data value into NaN. Programs print the lowest float32,
// a usual choice, with fewer digits in one place than in another.
func blank(values []float64, noData float64) {
	for i, v := range values {
		if v == noData || math.IsInf(v, 0) || math.Abs(noData) > 1e30 && math.Abs(v/noData-1) < 1e-5 {
			values[i] = math.NaN()
		}
	}
}

func gridNumber(word string) (float64, bool) {
	if v, ok := sheet.Number(word); ok {
		return v, true
	}
	if (sheet.Missing{}).Has(strings.TrimPrefix(word, "-")) {
		return math.NaN(), true
	}
	return sheet.Number(strings.Replace(word, ",", ".", 1))
}

func readKey(header map[string]float64, line string) *fault.Error {
	words := strings.Fields(line)
	key := strings.Replace(strings.ToLower(words[0]), "centre", "center", 1)
	if !slices.Contains(asciiKeys, key) {
		return fault.New("%s is not a key of an ESRI ASCII grid", sheet.Quote(words[0])).Fix("a raster must be such a grid, or a GeoTIFF; %s", fault.Choose(key, asciiKeys))
	}
	v, ok := gridNumber(words[len(words)-1])
	if !ok || len(words) != 2 {
		return fault.New("%s needs one number", key).Fix("put each key on its own line, as in `ncols 100`")
	}
	header[key] = v
	return nil
}

func asciiGrid(header map[string]float64) (geom.Grid, error) {
	g := geom.Grid{CellX: cmp.Or(header["dx"], header["cellsize"]), CellY: cmp.Or(header["dy"], header["cellsize"])}
	if x, ok := header["xllcenter"]; ok {
		header["xllcorner"] = x - g.CellX/2
	}
	if y, ok := header["yllcenter"]; ok {
		header["yllcorner"] = y - g.CellY/2
	}
	for _, key := range asciiKeys[:4] {
		if v, ok := header[key]; !ok || key[0] == 'n' && (v != math.Trunc(v) || math.Abs(v) > 1e15) {
			return g, fault.New("the header has no valid %s", key).At(fault.Place{Line: 1}).
				Fix("start the file with ncols, nrows, xllcorner, yllcorner and cellsize, each on a line with its number")
		}
	}
	g.Cols, g.Rows, g.X0, g.Y0 = int(header["ncols"]), int(header["nrows"]), header["xllcorner"], header["yllcorner"]
	return g, checkGrid(g)
}
