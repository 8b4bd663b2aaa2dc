package ingest_test

import (
	"fmt"
	"testing"

	"understory/internal/testkit"
	"understory/pipeline"
	"understory/stages/stage"
)

const (
	grid = "ncols 2\nnrows 2\nxllcorner 1000\nyllcorner 2000\ncellsize 500\nNODATA_value -9999\n1 2\n3 -9999\n"
	// Four points near (−81°, 9°), which `gdaltransform` puts at northing 994852.177 in UTM zone 17N.
	panama   = "a,-81,9,1\nb,-81.0012,9.0012,1\nc,-81.0034,9.001,1\nd,-81.0056,9.002,1\n"
	northing = 994852.177
)

func TestDegreesAreProjectedOnce(t *testing.T) {
	const point = `{"type": "Feature", "id": "a", "geometry": {"type": "Point", "coordinates": [-81, 9]}}`
	for keys, content := range map[string]string{
		"missing: NA":                      "id,Longitude,Latitude,n\n" + panama,
		"units: degrees":                   "id,x,y,n\n" + panama,
		"crs: EPSG:4326":                   point,
		"missing: NA\ncrs: EPSG:4326":      "id,x,y,n\n" + panama,
		"missing: NA\ncrs: EPSG:32617":     "id,x,y\na,81°0'0\"W,9°N\n",
		"columns: {x: SiteLon, y: Y}":      "id,SiteLon,Y,n\n" + panama,
		"crs: EPSG:32717\ncrs: EPSG:32617": fmt.Sprintf("id,x,y\na,500000,%f\n", 1e7+northing),
	} {
		got := data(t, project(t, "as: sites, file: f, "+keys, files{"f": content}))
		if got.CRS != "EPSG:32617" || got.Column("x").Unit != "m" {
			t.Errorf("%s: in %s and %s", keys, got.CRS, got.Column("x").Unit)
		}
		testkit.Near(t, keys, got.Column("x").Floats[0], 500_000, 0.001)
		testkit.Near(t, keys, got.Column("y").Floats[0], northing, 0.001)
	}
}

func TestDoubtfulCoordinatesAreQuestioned(t *testing.T) {
	for _, c := range []struct{ keys, file, phrase string }{
		{"missing: NA", "id,x,y,n\n" + panama, "look like degrees"},
		{"missing: NA\ncrs: EPSG:32617", "x,y\n1,2\n", "look like degrees"},
		{"units: degrees", "x,y\n30,10\n40,-120\n", "f:3:1"},
		{"units: degrees\ncrs: EPSG:32617", "x,y\n9,-8\n", "far from"},
		{"units: degrees\ncrs: EPSG:27700", "x,y\n-1,52\n", "supported systems"},
		{"units: km", `{"type": "Point", "coordinates": [500000, 9], "crs": {"properties": {"name": "EPSG:32617"}}}`, "convert_to"},
		{"units: {x: km, y: m}", "x,y\n500,9\n", "different units"},
		{"crs: EPSG:4267", "x,y\n-81,9\n", "datum"},
		{"crs: EPSG:4326, units: km", "x,y\n-81,9\n", "both"},
	} {
		wantMistake(t, project(t, "as: sites, file: f, "+c.keys, files{"f": c.file}).Try(), c.phrase)
	}
	for keys, content := range (files{"units: m": "id,x,y,n\n" + panama, "missing: NA": "x,y\n0.123,0.5\n19.456,3.3\n7.891,20\n3.001,9\n"}) {
		if p := project(t, "as: sites, file: f, "+keys, files{"f": content}).Run(); notes(p, pipeline.Warning) != "" || data(t, p).CRS != "local" {
			t.Errorf("%s: a small plot was questioned", keys)
		}
	}
}

func TestResultsKeepTheZoneAndZonesNeverMix(t *testing.T) {
	p := project(t, "as: sites, file: f\n  far: {kind: ingest, as: sites, file: g}\n  later: {kind: probe, of: in}",
		files{"f": "id,lon,lat,n\n" + panama, "g": "lon,lat,n\n-77,9,1\n"})
	p.Kinds = append(p.Kinds, probeKind)
	if crs := p.Run().Table("later", "in").CRS; crs != "EPSG:32617" {
		t.Error(crs)
	}
	wantMistake(t, p.Try("later.of=[in, far]"), "EPSG:32618", "EPSG:32617")
}

func TestRaster(t *testing.T) {
	got := data(t, project(t, "as: raster, file: f, convert_to: km, missing: 2", files{"f": grid}))
	if cells, _ := stage.GridOf(got); csv(t, got) != "x,y,value\n1.25,2.25,3\n1.75,2.25,\n1.25,2.75,1\n1.75,2.75,\n" || cells.CellX != 0.5 {
		t.Error(cells, csv(t, got))
	}
	got = data(t, project(t, "as: raster, file: f.asc", files{
		"f.asc": "ncols 2\nnrows 2\nxllcorner -81\nyllcorner 9\ncellsize 0.001\n1 2\n3 4\n", "f.prj": `GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984"]]`,
	}))
	cells, _ := stage.GridOf(got)
	if testkit.Near(t, "south edge", cells.Y0, northing, 0.01); got.CRS != "EPSG:32617" || got.Column("value").Floats[0] != 3 {
		t.Error(got.CRS, csv(t, got))
	}
}

func TestFeetAndStretchedMapsAreNotTakenForTrueMetres(t *testing.T) {
	got := data(t, project(t, "as: raster, file: f.asc", files{"f.asc": grid, "f.prj": `PROJCS["Plane",GEOGCS["G",UNIT["Degree",0.017]],UNIT["Foot",0.3048]]`}))
	if unit := got.Column("x").Unit; unit != "ft" {
		t.Error(unit)
	}
	p := project(t, "as: sites, file: f\ncrs: EPSG:3857", files{"f": "x,y\n0,8399738\n"}).Run() // at 60° north
	wantPhrases(t, notes(p, pipeline.Warning), "distorts distances here by up to 99.")
}

func TestPolygons(t *testing.T) {
	got := data(t, project(t, "as: polygons, file: f", files{"f": "name,x,y\nB,200,0\nB,300,0\nB,200,100\nA,0,0\nA,0,100\nA,100,0\n"}))
	if got.Rows() != 2 || got.Column("name").Text(0) != "A" || got.Column("area").Number(0) != 5000 || got.Column("geometry").Text(1) != "MULTIPOLYGON (((200 0, 300 0, 200 100, 200 0)))" {
		t.Error(csv(t, got))
	}
}
