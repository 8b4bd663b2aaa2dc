package ingest_test

import (
	"fmt"
	"testing"

	"understory/pipeline"
)

func TestExtractTakesTheCellOfEachRow(t *testing.T) {
	const (
		plot    = "ncols 2\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\n1 2\n3 -9999\n"
		degrees = "ncols 2\nnrows 1\nxllcorner -82\nyllcorner 0\ncellsize 1\n7 8\n"
	)
	p := project(t, "as: sites, file: f, convert_to: km, extract: {z: g.asc}", files{"f": "id,x,y\na,101,219\nb,119,211\nc,101,201\nd,115,205\ne,99,205\nf,,\n", "g.asc": plot})
	if got := fmt.Sprint(data(t, p).Column("z").Floats); got != "[1 2 3 NaN NaN NaN]" {
		t.Error(got)
	}
	wantPhrases(t, notes(p, pipeline.Warning), `no value at 3 rows: "d", "e", "f"`)
	p.Write("g.asc", plot[:len(plot)-6]+"4\n")
	if got := data(t, p).Column("z").Floats[3]; got != 4 {
		t.Errorf("after editing the raster: %v", got)
	}

	// The meridian of UTM zone 17 is 81° W, at 500 km.
	mixed := files{"f": "id,x,y\na,499,50\nb,501,50\n", "g.asc": degrees, "g.prj": "EPSG:4326"}
	if got := fmt.Sprint(data(t, project(t, "as: sites, file: f, units: km, extract: {z: g.asc}\ncrs: EPSG:32617", mixed)).Column("z").Floats); got != "[7 8]" {
		t.Error(got)
	}
	wantMistake(t, project(t, "as: sites, file: f, extract: {z: g.asc}", mixed).Try(), "g.asc", "in degrees")
	for content, phrase := range map[string]string{"x,y\n1000,1000\n": "no value at any row", "n\n1\n": "no coordinates", "x,y,Z\n101,201,0\n": "is taken"} {
		wantMistake(t, project(t, "as: sites, file: f, extract: {z: g.asc}", files{"f": content, "g.asc": plot}).Try(), phrase)
	}
}
