package gis

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"understory/formats/parquet"
	"understory/formats/sheet"
	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/testkit"
)

// randomPlots is star-shaped polygons in a row, each with a hole.
func randomPlots(r *rand.Rand) *Layer {
	star := func(centre geom.Point, radius float64) (ring geom.Ring) {
		for i, n := 0, 5+r.IntN(4); i < n; i++ {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
			ring = append(ring, centre.Add(geom.Point{X: cos, Y: sin}.Scale(radius*(1+r.Float64()))))
		}
		return ring
	}
	l, names := &Layer{CRS: "EPSG:32617"}, []string{}
	for i := range 1 + r.IntN(3) {
		centre := geom.Point{X: 643000 + 500*float64(i), Y: 38000}
		l.Features = append(l.Features, Feature{Parts: []geom.Polygon{{Outer: star(centre, 100), Holes: []geom.Ring{star(centre, 20)}}}})
		names = append(names, fmt.Sprint("plot", i))
	}
	l.Attributes = table.New(table.Texts("name", names))
	return l
}

func shapefile(l *Layer) []byte {
	file := binary.BigEndian.AppendUint32(make([]byte, 0, shapeHeader), 9994)[:shapeHeader]
	for _, f := range l.Features {
		rings := closedRings(f.Parts[0])
		record := slices.Concat(encode([]uint32{5}), make([]byte, 32), encode([]uint32{2, uint32(len(rings[0]) + len(rings[1])), 0, uint32(len(rings[0]))}))
		for _, p := range slices.Concat(rings...) {
			record = append(record, encode([]float64{p.X, p.Y})...)
		}
		file = append(binary.BigEndian.AppendUint64(file, uint64(len(record)/2)), record...)
	}
	binary.BigEndian.PutUint32(file[24:], uint32(len(file)/2))
	return file
}

func dbase(l *Layer) []byte {
	file := slices.Concat(encode([]uint32{3, uint32(len(l.Features))}), encode([]uint16{65, 9}), make([]byte, 20),
		[]byte("name\x00\x00\x00\x00\x00\x00\x00C\x00\x00\x00\x00\x08"), make([]byte, 15), []byte("\r"))
	for _, name := range l.Attributes.Columns[0].Texts {
		file = fmt.Appendf(file, " %-8s", name)
	}
	return file
}

// spellings writes a layer in every format, by file name.
func spellings(t testing.TB, l *Layer) map[string][]byte {
	var geojson, geoparquet, wkt bytes.Buffer
	shaped, metadata := l.GeoParquet()
	if err := parquet.WriteGeo(&geoparquet, shaped, metadata); err != nil {
		t.Fatal(err)
	}
	if err := l.WriteGeoJSON(&geojson, "m"); err != nil {
		t.Fatal(err)
	}
	vertices, wktTable := bytes.NewBufferString("name,ring,x,y\n"), bytes.NewBufferString("name\tWKT\n")
	for i, f := range l.Features {
		fmt.Fprintln(&wkt, FormatWKT(f.Parts))
		fmt.Fprintf(wktTable, "plot%d\t%s\n", i, FormatWKT(f.Parts))
		for k, ring := range (geom.Window{Parts: f.Parts}).Rings() {
			for _, p := range ring {
				fmt.Fprintf(vertices, "plot%d,%d,%v,%v\n", i, k, p.X, p.Y)
			}
		}
	}
	return map[string][]byte{
		"a.geojson": geojson.Bytes(), "b.parquet": geoparquet.Bytes(), "c.wkt": wkt.Bytes(),
		"d.csv": vertices.Bytes(), "e.tsv": wktTable.Bytes(), "f.shp": shapefile(l),
	}
}

func save(t testing.TB, dir, name string, content []byte) string {
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func outlines(l *Layer) (all []string) {
	for _, f := range l.Features {
		all = append(all, FormatWKT(f.Parts))
	}
	return all
}

func TestPolygonRoundTrips(t *testing.T) {
	r, dir := rand.New(rand.NewPCG(1, 1)), t.TempDir()
	for range 20 {
		want, area := randomPlots(r), 0.0
		for _, f := range want.Features {
			area += f.Parts[0].Outer.SignedArea() - f.Parts[0].Holes[0].SignedArea()
		}
		save(t, dir, "f.dbf", dbase(want))
		for name, content := range spellings(t, want) {
			path := save(t, dir, name, content)
			got, err := ReadPolygons(path, sheet.Options{}, new(text.Notes))
			if err != nil || !slices.Equal(outlines(got), outlines(want)) {
				t.Fatalf("%s: %v", name, err)
			}
			if name != "c.wkt" && !slices.Equal(got.Attributes.Column("name").Texts, want.Attributes.Columns[0].Texts) || name < "c" && got.CRS != want.CRS {
				t.Fatalf("%s lost its names or its system", name)
			}
			window, err := ReadWindow(path, want.CRS)
			if err != nil {
				t.Fatal(name, err)
			}
			testkit.Near(t, name, window.Area(), area, 1e-4)
		}
	}
}

func TestWindowsInDegreesAreProjected(t *testing.T) {
	const square = `{"type": "Polygon", "coordinates": [[[-81.001, 0.001], [-80.991, 0.001], [-80.991, 0.011], [-81.001, 0.011], [-81.001, 0.001]]]}`
	path := save(t, t.TempDir(), "w.geojson", []byte(square))
	for _, crs := range []string{"EPSG:32617", "local"} {
		window, err := ReadWindow(path, crs)
		if err != nil {
			t.Fatal(err)
		}
		// A hundredth of a degree at the equator, times the scale on the central meridian.
		testkit.Near(t, crs, window.Area(), 1113.195*1105.743*0.9996*0.9996, 5)
	}
}

func TestBadWindowsAreRefused(t *testing.T) {
	nested := strings.Repeat("GEOMETRYCOLLECTION (", 100) + "POINT (1 1)" + strings.Repeat(")", 100)
	for content, phrase := range map[string]string{
		"POLYGON ((0 0, 10 0, 10 x))":             "expected a number",
		"POLYGON ((0 0, 10 10, 10 0, 0 20, 0 0))": "cross",
		"POINT (1 2)": "no polygon",
		nested:        "limit",
		`{"type": "Polygon", "coordinates": [[[0, 0]`:      "not valid GeoJSON",
		`{"type": "Polygon", "coordinates": [[0, 0]]}`:     "not those of a polygon",
		`{"a":` + strings.Repeat("[", 100_000):             "not valid GeoJSON",
		"a,b\n1,2\n":                                       "x and y",
		"SRID=4267;POLYGON ((-80 9, -79 9, -79 8, -80 9))": "datum",
		"\x00\x00\x27\x0a":                                 "cut short",
	} {
		_, err := ReadWindow(save(t, t.TempDir(), "w", []byte(content)), "EPSG:32617")
		wantMistake(t, err, phrase)
	}
}

// FuzzVector covers GeoJSON, WKT, shapefiles and tables of vertices; and, in
// its second argument, dBASE, well-known binary and descriptions of systems.
func FuzzVector(f *testing.F) {
	l := randomPlots(rand.New(rand.NewPCG(2, 2)))
	l.Move(func(p geom.Point) geom.Point {
		return geom.Point{X: math.Round(p.X - 643000), Y: math.Round(p.Y - 38000)}
	})
	files := spellings(f, l)
	delete(files, "b.parquet")
	for _, name := range slices.Sorted(maps.Keys(files)) {
		f.Add(files[name], dbase(l))
	}
	f.Add([]byte("SRID=4326;GEOMETRYCOLLECTION (POINT Z (1 2 3), LINESTRING (0 0, 1 0, 1 1, 0 0))"), []byte(l.Features[0].wkb()))
	f.Add([]byte("1 2\n3 4\n5 0\n"), []byte(`PROJCS["WGS_1984_UTM_Zone_17N",AUTHORITY["EPSG","32617"]]`))
	f.Fuzz(func(t *testing.T, data, companion []byte) {
		if bytes.HasPrefix(data, []byte("PK")) {
			return // workbooks are the library's to parse
		}
		parseCRS(string(companion))
		parseUnit(string(companion))
		(&wkbParser{rest: companion}).geometry(new(Feature), 0)
		layer, source, err := open("", data, sheet.Options{}, new(text.Notes))
		if layer == nil && err == nil {
			layer, err = polygonTable(source)
		}
		if err == nil && isShapefile(data) {
			err = layer.addRecords(companion, "")
		}
		if err == nil {
			_, err = layer.window("EPSG:32617")
		}
		if err != nil && fault.As(err) == nil {
			t.Fatalf("not an input mistake: %v", err)
		}
	})
}
