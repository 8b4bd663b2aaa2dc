// Package gis reads and writes rasters, points and polygons in the formats of
// geographic information systems.
package gis

import (
	"math"
	"slices"
	"strings"

	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
)

// maxCells is the most cells that a raster may have.
const maxCells = 50_000_000

// Raster is one band of values, in the order of its grid, with NaN for no data.
type Raster struct {
	Grid   geom.Grid
	Values []float64
	CRS    string // empty if unknown
	Unit   string // of the coordinates, if the file says
}

// ReadRaster reads a GeoTIFF or an ESRI ASCII grid. Band counts from 1, or is 0 for the only one.
func ReadRaster(path string, band int, notes *text.Notes) (Raster, error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return Raster{}, err
	}
	r, err := parseRaster(data, band, notes)
	if err == nil && r.CRS == "" {
		r.CRS, r.Unit, err = sidecarCRS(path)
	}
	return r, text.InFile(err, path)
}

func parseRaster(data []byte, band int, notes *text.Notes) (Raster, error) {
	if isTIFF(data) {
		notes.Say("read as GeoTIFF")
		return parseGeoTIFF(data, band, notes)
	}
	content, _, err := text.Decode(data)
	switch {
	case err != nil:
		return Raster{}, fault.New("this is neither a GeoTIFF nor an ESRI ASCII grid").Fix("convert it with `gdal_translate in out.tif`")
	case strings.TrimSpace(content) == "":
		return Raster{}, fault.New("the file is empty").Fix("export or copy it again")
	case band > 1:
		return Raster{}, fault.New("an ASCII grid has only one band").Setting("band").Fix("remove `band`")
	}
	notes.Say("read as an ESRI ASCII grid")
	return parseASCIIGrid(content)
}

// ScaleGrid changes a grid's unit of length.
func ScaleGrid(g geom.Grid, factor float64) geom.Grid {
	g.X0, g.Y0, g.CellX, g.CellY = g.X0*factor, g.Y0*factor, g.CellX*factor, g.CellY*factor
	return g
}

func checkGrid(g geom.Grid) error {
	const farthest = 1e12
	switch b := g.Bounds(); {
	case g.Cols < 1 || g.Rows < 1 || !(g.CellX > 0 && g.CellY > 0):
		return fault.New("the raster has %d columns and %d rows of cells %g by %g", g.Cols, g.Rows, g.CellX, g.CellY).Fix("export it again; all four must be positive")
	case g.Cols > maxCells/g.Rows:
		return fault.New("the raster has %d by %d cells; the limit is %d in all", g.Cols, g.Rows, maxCells).Fix("crop it to the study area, as with gdal_translate -projwin")
	case !(b.Min.Norm() < farthest && b.Max.Norm() < farthest):
		return fault.New("the raster's corners are not map coordinates").Fix("export it again")
	}
	return nil
}

// flipRows turns north-first rows, as files have them, into south-first ones, and back.
func flipRows(values []float64, cols int) {
	slices.Reverse(values)
	for row := range slices.Chunk(values, cols) {
		slices.Reverse(row)
	}
}

// Reproject resamples a raster onto square cells of about the same area in
// another system. Each takes the value at its centre, so classes stay classes.
func (r Raster) Reproject(crs string) (Raster, error) {
	forward, err := projection.Between(r.CRS, crs)
	if err != nil {
		return r, err
	}
	back, _ := projection.Between(crs, r.CRS) // both systems are known by now
	const steps = 32
	var outline geom.Ring
	for edge := range r.Grid.Bounds().Window().Parts[0].Outer.Edges() {
		for i := range steps {
			outline = append(outline, forward(edge.From.Add(edge.To.Sub(edge.From).Scale(float64(i)/steps))))
		}
	}
	cell := math.Sqrt(math.Abs(outline.SignedArea()) / float64(r.Grid.Len()))
	if !(cell > 0 && cell < math.MaxFloat64) || r.Grid.Bounds().Width() > 60 && projection.Geographic(r.CRS) {
		return r, fault.New("the raster is too large, or too far away, to be drawn in %s", crs).Fix("crop it to the study area")
	}
	out := Raster{Grid: geom.Cover(geom.BoundsOf(outline), cell), CRS: crs}
	if err := checkGrid(out.Grid); err != nil {
		return r, err
	}
	out.Values = make([]float64, out.Grid.Len())
	for i := range out.Values {
		p := back(out.Grid.Centre(i))
		if p.X < r.Grid.X0 && projection.Geographic(r.CRS) {
			p.X += 360
		}
		out.Values[i] = math.NaN()
		if from, inside := r.Grid.Locate(p); inside {
			out.Values[i] = r.Values[from]
		}
	}
	return out, nil
}
