package gis

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"understory/formats/sheet"
	"understory/formats/text"
	"understory/internal/projection"
	"understory/internal/testkit"
)

// gdal runs one of GDAL's programs in dir, and fails on any complaint.
func gdal(t *testing.T, dir, command string, more ...string) string {
	t.Helper()
	testkit.Slow(t)
	words := append(strings.Fields(command), more...)
	run := exec.CommandContext(t.Context(), testkit.Tool(t, words[0]), words[1:]...)
	var complaints strings.Builder
	run.Dir, run.Stderr = dir, &complaints
	output, err := run.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s: %v\n%s", command, err, complaints.String())
	}
	return string(output)
}

func TestGDALReadsOurGeoTIFF(t *testing.T) {
	dir, want := t.TempDir(), randomRaster(rand.New(rand.NewPCG(1, 1)), 150, 70)
	save(t, dir, "ours.tif", want.tiff(t))
	var info struct {
		GeoTransform []float64
		Stac         struct {
			Code int `json:"proj:epsg"`
		}
		Bands []struct{ Description, Unit, NoDataValue string }
	}
	if err := json.Unmarshal([]byte(gdal(t, dir, "gdalinfo -json ours.tif")), &info); err != nil {
		t.Fatal(err)
	}
	g := want.Grid
	if !slices.Equal(info.GeoTransform, []float64{g.X0, 2.5, 0, g.Y0 + 175, 0, -2.5}) || info.Stac.Code != 32617 || fmt.Sprint(info.Bands) != "[{zeros  NaN} {a <b> & c kg NaN}]" {
		t.Errorf("%+v", info)
	}
	gdal(t, dir, "gdal_translate -q -b 2 -of XYZ ours.tif cells.xyz")
	cells, err := text.ReadFile(filepath.Join(dir, "cells.xyz"))
	if err != nil {
		t.Fatal(err)
	}
	reader := strings.NewReader(string(cells))
	for range g.Len() {
		p, v := g.Centre(0), 0.0
		_, err := fmt.Fscan(reader, &p.X, &p.Y, &v)
		if i, inside := g.Locate(p); err != nil || !inside || p != g.Centre(i) || slices.Compare([]float64{v}, want.Values[i:i+1]) != 0 {
			t.Fatalf("GDAL has %v at %v: %v", v, p, err)
		}
	}
	want.CRS, want.Unit = projection.Local, "km"
	save(t, dir, "local.tif", want.tiff(t))
	if info := gdal(t, dir, "gdalinfo local.tif"); !strings.Contains(info, "ENGCRS") || !strings.Contains(info, `"kilometre",1000`) {
		t.Error(info)
	}
}

func TestWeReadGDALsRasters(t *testing.T) {
	dir, want := t.TempDir(), randomRaster(rand.New(rand.NewPCG(2, 2)), 150, 70)
	save(t, dir, "source.asc", []byte(want.ascii()))
	const tiled = " -co TILED=YES -co BLOCKXSIZE=64 -co BLOCKYSIZE=32"
	for i, options := range []string{
		"-ot Float32", "-ot Float64" + tiled, "-ot Byte -co COMPRESS=PACKBITS", "-ot UInt32 -co COMPRESS=ZSTD",
		"-ot Float32 -co COMPRESS=LZW", "-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2" + tiled,
		"-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3" + tiled, "-ot Float64 -co COMPRESS=DEFLATE -co PREDICTOR=2 -co BLOCKYSIZE=9",
		"-ot Int32 -co ENDIANNESS=BIG -co COMPRESS=LZW -co PREDICTOR=2", "-ot UInt16 -co BIGTIFF=YES", "-ot Float32 -mo AREA_OR_POINT=Point",
		"-ot Float64 -b 1 -b 1 -scale_1 0 1 5 5 -co COMPRESS=LZW -co PREDICTOR=3", "-ot Int16 -b 1 -b 1 -scale_1 0 1 5 5 -co INTERLEAVE=BAND" + tiled,
		"-ot Int16 -b 1 -b 1 -scale_1 0 1 5 5 -co COMPRESS=DEFLATE -co PREDICTOR=2",
		"-ot Int16 -scale 0 1 -300 -298 -a_scale 0.5 -a_offset 150", "-ot Float32 -of COG", "-of AAIGrid",
	} {
		name := fmt.Sprint("raster", i, ".out")
		if !strings.Contains(options, "-of ") {
			options += " -of GTiff"
		}
		gdal(t, dir, "gdal_translate -q -a_srs EPSG:32617 "+options, "source.asc", name)
		got, err := ReadRaster(filepath.Join(dir, name), strings.Count(options, "-b "), new(text.Notes))
		wantRaster(t, options, got, err, want)
	}
	gdal(t, dir, "gdalwarp -q -ot Float32 -dstnodata -3.4e38 raster0.out lowest.tif")
	got, err := ReadRaster(filepath.Join(dir, "lowest.tif"), 0, new(text.Notes))
	wantRaster(t, "a no-data value that float32 rounds", got, err, want)
}

func TestGDALReadsOurGeoJSONAndWeReadItsFiles(t *testing.T) {
	dir, want := t.TempDir(), randomPlots(rand.New(rand.NewPCG(3, 3)))
	save(t, dir, "ours.geojson", spellings(t, want)["a.geojson"])
	if info := gdal(t, dir, "ogrinfo -al ours.geojson"); !strings.Contains(info, `ID["EPSG",32617]]`) || !strings.Contains(info, "name (String) = plot0") {
		t.Error(info)
	}
	for name, options := range map[string]string{
		"a.shp": "", "b.geojson": "-lco RFC7946=YES -lco COORDINATE_PRECISION=12", "c.shp": "-t_srs EPSG:4326 -dim XYZ",
		"d.shp": "-t_srs EPSG:3857", "e.csv": "-lco GEOMETRY=AS_WKT",
	} {
		gdal(t, dir, "ogr2ogr "+options, name, "ours.geojson")
		got, err := ReadPolygons(filepath.Join(dir, name), sheet.Options{}, new(text.Notes))
		if err == nil {
			err = got.project(want.CRS)
		}
		if err != nil || len(got.Features) != len(want.Features) || got.Attributes.Column("name").Text(0) != "plot0" || len(got.Features[0].Parts[0].Holes) != 1 {
			t.Fatalf("%s: %v", name, err)
		}
		for i, ring := range closedRings(got.Features[0].Parts[0]) {
			for k, p := range closedRings(want.Features[0].Parts[0])[i] {
				testkit.Near(t, name, ring[k].Distance(p), 0, 0.001)
			}
		}
	}
	want.CRS = projection.Local
	save(t, dir, "local.geojson", spellings(t, want)["a.geojson"])
	if info := gdal(t, dir, "ogrinfo -al -so local.geojson"); !strings.Contains(info, "ENGCRS") {
		t.Error(info)
	}
}

func TestGDALAgreesWithOurPROJJSON(t *testing.T) {
	for _, code := range []int{32617, 32760, 25832, 26910, 31982, 28355, 7855, 2972, 2193, 3006, 3067, 2154, 3347, 5070, 3310, 3005, 3577, 3035, 3857} {
		crs := projection.Named(code)
		described := string(projection.JSON(crs))
		if ours, theirs := gdal(t, "", "gdalsrsinfo -o proj4", described), gdal(t, "", "gdalsrsinfo -o proj4", crs); ours != theirs || jsonCRS([]byte(described)) != crs {
			t.Errorf("%s: %s is not %s", crs, ours, theirs)
		}
	}
}
