package export

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"understory/formats/gis"
	"understory/formats/parquet"
	"understory/formats/sheet"
	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/testkit"
	"understory/stages/stage"
)

// longMap is two of the three cells of a grid in km, with a continuous variable and one of two classes.
func longMap() *table.Table {
	t := table.New(
		table.Floats("x", []float64{500.5, 502.5, 500.5, 502.5, 500.5, 502.5}).In("km"), table.Floats("y", []float64{0.5, 0.5, 0.5, 0.5, 0.5, 0.5}).In("km"),
		table.Texts("variable", []string{"slope", "slope", "soil", "soil", "soil", "soil"}), table.Texts("level", []string{"", "", "wet", "wet", "dry", "dry"}),
		table.Floats("mean", []float64{1, 2, 0.9, 0.2, 0.1, 0.8}), table.Texts("class", []string{"", "", "wet", "dry", "wet", "dry"}))
	t.CRS = "EPSG:32617"
	return stage.OnGrid(t, geom.Grid{X0: 500, CellX: 1, CellY: 1, Cols: 3, Rows: 1})
}

func write(t *testing.T, name string, tab *table.Table, o Options) (path, summary string, err error) {
	t.Helper()
	format, err := Choose("", name)
	if err != nil {
		return "", "", err
	}
	var content bytes.Buffer
	summary, err = format.Write(&content, tab, o)
	path = filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content.Bytes(), 0o666); err != nil {
		t.Fatal(err)
	}
	return path, summary, err
}

func TestMapBecomesBandsInMetres(t *testing.T) {
	path, summary, err := write(t, "map.tif", longMap(), Options{})
	const bands = `"slope mean", "soil wet mean", "soil wet class (1=dry, 2=wet)", "soil dry mean", "soil dry class (1=dry, 2=wet)"`
	if err != nil || !strings.HasSuffix(summary, bands) {
		t.Fatal(summary, err)
	}
	for i, want := range []string{"[1 NaN 2]", "[0.9 NaN 0.2]", "[2 NaN 1]", "[0.1 NaN 0.8]"} {
		r, err := gis.ReadRaster(path, i+1, new(text.Notes))
		if err != nil || fmt.Sprint(r.Values) != want || r.CRS != "EPSG:32617" || r.Grid.X0 != 500_000 || r.Grid.CellY != 1000 {
			t.Errorf("band %d: %+v, %v", i+1, r, err)
		}
	}
	if _, summary, err = write(t, "one.tif", longMap(), Options{Where: []string{"variable=slope"}, Columns: []string{"mean"}}); !strings.HasSuffix(summary, `bands "slope mean"`) {
		t.Error(summary, err)
	}
}

func TestPointsAndPolygonsKeepTheirPlace(t *testing.T) {
	points := table.New(table.Texts("id", []string{"a", "b"}), table.Floats("x", []float64{500, math.NaN()}).In("km"), table.Floats("y", []float64{0, 1}).In("km"))
	plots := table.New(table.Texts("id", []string{"a"}), table.Texts("geometry", []string{"POLYGON ((500 0, 501 0, 500 1, 500 0))"}).In("km"))
	points.CRS, plots.CRS = "EPSG:32617", "EPSG:32617"
	for crs, want := range map[string]geom.Point{"EPSG:32617": {X: 500_000}, "EPSG:4326": {X: -81}} {
		for _, name := range []string{"out.geojson", "out.parquet"} {
			for _, tab := range []*table.Table{points, plots} {
				path, _, err := write(t, name, tab, Options{CRS: crs})
				if err != nil {
					t.Fatal(err)
				}
				layer, _, err := gis.Open(path, sheet.Options{}, new(text.Notes))
				if err != nil || len(layer.Features) != tab.Rows() || fmt.Sprint(layer.Attributes.Names()) != "[id]" || layer.CRS != crs && layer.CRS != "" {
					t.Fatalf("%s in %s: %+v, %v", name, crs, layer, err)
				}
				testkit.Near(t, name, layer.Vertices()[0].Distance(want), 0, 1e-9)
			}
		}
	}
}

func TestFormulasStayTextInCSVAndExactInArrow(t *testing.T) {
	tab := table.New(table.Texts("=id", []string{"=1+1", "@a", "-b", "plain"}), table.Floats("n", []float64{-1, 0.1, math.NaN(), 1e-20}))
	read := func(name string) []byte {
		path, _, err := write(t, name, tab, Options{})
		content, readErr := os.ReadFile(path)
		if err != nil || readErr != nil {
			t.Fatal(err, readErr)
		}
		return content
	}
	if got := string(read("t.csv")); got != "'=id,n\n'=1+1,-1\n'@a,0.1\n'-b,\nplain,1e-20\n" {
		t.Error(got)
	}
	if back, err := parquet.ReadForeign(read("t.feather")); err != nil || back.Hash() != tab.Hash() {
		t.Error(back, err)
	}
}

func TestMistakes(t *testing.T) {
	bare, local := table.New(table.Floats("n", []float64{1})), longMap()
	local.CRS = "local"
	for _, c := range []struct {
		name   string
		table  *table.Table
		o      Options
		phrase string
	}{
		{"t.xls", bare, Options{}, "which format"},
		{"t.tif", bare, Options{}, "not a map"},
		{"t.geojson", bare, Options{}, "neither coordinates"},
		{"t.csv", bare, Options{Columns: []string{"m"}}, `no column "m"`},
		{"t.csv", local, Options{Where: []string{"variable=slop"}}, `"slope"`},
		{"t.tif", local, Options{CRS: "EPSG:4326"}, "applies only"},
		{"t.geojson", local, Options{CRS: "EPSG:4326"}, "local"},
		{"t.tif", local.Take([]int{0, 0}), Options{}, "one cell"},
	} {
		if _, _, err := write(t, c.name, c.table, c.o); fault.As(err) == nil || !strings.Contains(err.Error(), c.phrase) {
			t.Errorf("got %v; want %q", err, c.phrase)
		}
	}
}
