package gis

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/projection"
	"understory/internal/testkit"
)

// randomRaster holds whole numbers from 0 to 199, which every type of sample can, and some gaps.
func randomRaster(r *rand.Rand, cols, rows int) Raster {
	g := geom.Grid{X0: 643000 + float64(r.IntN(100))/4, Y0: 38000, CellX: 2.5, CellY: 2.5, Cols: cols, Rows: rows}
	values := make([]float64, g.Len())
	for i := range values {
		if values[i] = float64(r.IntN(220)); values[i] >= 200 {
			values[i] = math.NaN()
		}
	}
	return Raster{Grid: g, Values: values, CRS: "EPSG:32617"}
}

func (r Raster) ascii() string {
	g := r.Grid
	var b strings.Builder
	fmt.Fprintf(&b, "NCOLS %d\nnrows %d\nxllcenter %f\nyllcenter %f\ncellsize %v\nNODATA_value 255\n", g.Cols, g.Rows, g.X0+g.CellX/2, g.Y0+g.CellY/2, g.CellX)
	for row := g.Rows - 1; row >= 0; row-- {
		b.WriteString(strings.NewReplacer("NaN", "255", "[", "", "]", "\n").Replace(fmt.Sprint(r.Values[row*g.Cols:][:g.Cols])))
	}
	return b.String()
}

func (r Raster) tiff(t testing.TB) []byte {
	var b bytes.Buffer
	if err := WriteGeoTIFF(&b, r.Grid, r.CRS, r.Unit, []Band{{"zeros", "", make([]float64, r.Grid.Len())}, {"a <b> & c", "kg", r.Values}}); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func wantRaster(t *testing.T, what string, got Raster, err error, want Raster) {
	t.Helper()
	if err != nil || got.Grid != want.Grid || got.CRS != want.CRS || slices.Compare(got.Values, want.Values) != 0 {
		t.Fatalf("%s: %v: got %+v in %q; want %+v in %q, and equal values", what, err, got.Grid, got.CRS, want.Grid, want.CRS)
	}
}

func wantMistake(t *testing.T, err error, phrase string) {
	t.Helper()
	if mistake := fault.As(err); mistake == nil || !strings.Contains(mistake.Problem, phrase) || mistake.Remedy == "" {
		t.Errorf("got %v; want %q, with a remedy", err, phrase)
	}
}

func TestRasterRoundTrips(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for i := range 30 {
		want := randomRaster(r, 1+r.IntN(200), 1+r.IntN(100))
		for k := range want.Values {
			want.Values[k] *= r.Float64()
		}
		want.CRS, want.Unit = []string{"EPSG:32617", "EPSG:31468", projection.Local}[i%3], "m"
		got, err := parseRaster(want.tiff(t), 2, new(text.Notes))
		wantRaster(t, "GeoTIFF", got, err, want)
		want.CRS = ""
		got, err = parseRaster([]byte(want.ascii()), 0, new(text.Notes))
		wantRaster(t, "ASCII", got, err, want)
	}
}

func TestBadRastersAreRefused(t *testing.T) {
	const header = "xllcorner 0\nyllcorner 0\ncellsize 1\nncols 2\n"
	whole := randomRaster(rand.New(rand.NewPCG(2, 2)), 9, 9).tiff(t)
	flipped := slices.Clone(whole)
	flipped[12] ^= 0xff
	for content, phrase := range map[string]string{
		header + "nrows 2\n1 2 3":          "ends after 3",
		header + "nrows 1\n1 2 3":          "more values",
		header + "nrows 1\n1 x":            "not a number",
		header + "nrows 9000000000\n1 2 3": "limit",
		header + "nrow 1\n1 2":             "not a key",
		string(whole[:len(whole)/2]):       "cut short",
		string(flipped):                    "damaged",
	} {
		_, err := parseRaster([]byte(content), 1, new(text.Notes))
		wantMistake(t, err, phrase)
	}
	_, err := parseRaster(whole, 0, new(text.Notes))
	wantMistake(t, err, "2 bands")
}

func TestReprojectKeepsValuesInPlace(t *testing.T) {
	degrees := Raster{Grid: geom.Grid{X0: -80, Y0: 9, CellX: 0.001, CellY: 0.001, Cols: 50, Rows: 40}, CRS: projection.LonLat}
	for _, p := range degrees.Grid.Centres() {
		degrees.Values = append(degrees.Values, p.X+2*p.Y)
	}
	metres, err := degrees.Reproject("EPSG:32617")
	if err != nil {
		t.Fatal(err)
	}
	system, _ := projection.Lookup(metres.CRS)
	filled := 0.0
	for i, v := range metres.Values {
		if p := system.Inverse(metres.Grid.Centre(i)); !math.IsNaN(v) {
			filled++
			testkit.Near(t, "value", v, p.X+2*p.Y, 0.00151) // half a cell each way
		}
	}
	testkit.Near(t, "cells", filled, 2000, 60)
}

func FuzzRaster(f *testing.F) {
	small := randomRaster(rand.New(rand.NewPCG(3, 3)), 3, 2)
	f.Add([]byte(small.ascii()))
	f.Add(small.tiff(f))
	for _, compression := range []uint16{uncompressed, lzwCoded, packBits, zstdCoded} {
		for predictor := range uint16(3) {
			file := bytes.NewBufferString("II*\x00....\x10" + strings.Repeat("\x80\x01\x02\x03", 16))
			appendDirectory(file, map[int]tagValues{
				tagWidth: shorts(3), tagHeight: shorts(2), tagTileWidth: shorts(2), tagTileHeight: shorts(2), tagBits: shorts(16),
				tagTileOffsets: longs(8, 8), tagTileBytes: longs(64, 0), tagCompression: shorts(compression), tagPredictor: shorts(predictor + 1),
				tagTransformation: {typeDouble, encode([]float64{1, 0, 0, 5, 0, 1, 0, 5})},
			})
			f.Add(file.Bytes())
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if image, err := openTIFF(data); err == nil {
			if cells := image.integer(tagWidth, 0, 0) * image.integer(tagHeight, 0, 0); cells > 1e5 && cells <= maxCells {
				return // a few bytes can rightly describe a large empty raster, which only slows the search
			}
		}
		r, err := parseRaster(data, 1, new(text.Notes))
		if err != nil && fault.As(err) == nil || err == nil && len(r.Values) != r.Grid.Len() {
			t.Fatalf("%d values on %+v: %v", len(r.Values), r.Grid, err)
		}
	})
}
