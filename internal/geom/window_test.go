package geom

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"understory/internal/fault"
	"understory/internal/testkit"
)

var utm = Point{643300.1, 9838100.7}

func newSource() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func polygon(ring ...Point) Window { return Polygons(Polygon{Outer: ring}) }

// awkward has a concave clockwise part with a hole, two touching quadrats and a disc.
func awkward() Window {
	concave := Polygon{
		Outer: Ring{{0, 0}, {0, 10}, {5, 6}, {10, 10}, {10, 0}, {0, 0}},
		Holes: []Ring{{{2, 2}, {4, 2}, {3, 4}}},
	}
	return Union(Polygons(concave), Rect(12, 0, 14, 2), Rect(14, 1, 16, 4), Disc(Point{14, 8}, 2))
}

const awkwardArea = 80 - 2 + 4 + 6 + 4*math.Pi

// star returns a random simple polygon around the origin.
func star(source *rand.Rand) Window {
	ring := make(Ring, 5+source.IntN(12))
	for i := range ring {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + source.Float64()) / float64(len(ring)))
		ring[i] = Point{cos, sin}.Scale(1 + 6*source.Float64())
	}
	return polygon(ring...)
}

func TestWindowMeasures(t *testing.T) {
	for _, origin := range []Point{{}, utm} {
		w := awkward().Translate(origin)
		if err := w.Validate(); err != nil {
			t.Fatal(err)
		}
		testkit.Near(t, "area", w.Area(), awkwardArea, 1e-7)
		for p, want := range map[Point]bool{
			{1, 1}: true, {0, 0}: true, {3, 3}: false, {3, 2}: true, {5, 7}: false, {0.5, 9.6}: true, {0.5, 9.600001}: false,
			{14, 1.5}: true, {15.2, 9.6}: true, {11, 0}: false, {-1, 10}: false, {math.NaN(), 1}: false,
		} {
			if w.Contains(p.Add(origin)) != want {
				t.Errorf("Contains(%v) from %v is not %v", p, origin, want)
			}
		}
		testkit.Near(t, "distance on a shared side", w.Distance(origin.Add(Point{14, 1.5})), 0.5, 1e-8)
		testkit.Near(t, "distance from outside", w.Distance(origin.Add(Point{14, 13})), 3, 1e-8)
	}
	testkit.Near(t, "perimeter of touching quadrats", Union(Rect(0, 0, 2, 2), Rect(2, 1, 4, 4)).Boundary().Length(), 16, 1e-12)
}

func TestWindowSurvivesEncoding(t *testing.T) {
	var viaJSON, viaGob Window
	var buffer bytes.Buffer
	text, err := json.Marshal(awkward())
	if err != nil || json.Unmarshal(text, &viaJSON) != nil || gob.NewEncoder(&buffer).Encode(awkward()) != nil || gob.NewDecoder(&buffer).Decode(&viaGob) != nil {
		t.Fatal("cannot encode")
	}
	if !reflect.DeepEqual(viaJSON, awkward()) || !reflect.DeepEqual(viaGob, awkward()) {
		t.Errorf("got %v and %v", viaJSON, viaGob)
	}
}

func TestValidateNamesTheFault(t *testing.T) {
	square := Rect(0, 0, 4, 4).Parts[0].Outer
	for _, c := range []struct {
		w    Window
		want string
	}{
		{Window{}, "empty"},
		{Rect(0, 0, 0, 1), "no area"},
		{Rect(1, 0, 0, 1), "no area"},
		{Rect(0, 1, 1, 0), "no area"},
		{Rect(1, 1, 0, 0), "no area"},
		{polygon(), "no area"},
		{Rect(0, 0, math.NaN(), 1), "missing"},
		{Disc(Point{}, -1), "radius"},
		{polygon(Point{0, 0}, Point{2, 2}, Point{2, 0}, Point{0, 2}), "crosses itself near (1, 1)"},
		{polygon(Point{0, 0}, Point{1, 1}, Point{3, 3}, Point{3, -1}, Point{1, 1}, Point{0, 2}), "crosses itself"},
		{Union(Rect(0, 0, 2, 2), Rect(0, 0, 2, 2)), "overlap"},
		{Union(Rect(0, 0, 2, 2), Disc(Point{2.9, 1}, 1)), "overlap"},
		{Union(Disc(Point{}, 3), Disc(Point{1, 1}, 1)), "overlap"},
		{Polygons(Polygon{square, []Ring{{{3, 1}, {5, 1}, {3, 2}}}}), "not inside"},
		{Polygons(Polygon{square, []Ring{square}}), "no area outside"},
	} {
		if err := fault.As(c.w.Validate()); err == nil || !strings.Contains(err.Problem, c.want) {
			t.Errorf("%v: got %v, want %q", c.w, err, c.want)
		}
	}
}

func TestCovers(t *testing.T) {
	w := awkward().Translate(utm)
	for i, c := range []struct {
		v    Window
		want bool
	}{
		{awkward(), true}, {Rect(13, 1, 15, 2), true}, {Disc(Point{7, 3}, 3), true}, {Disc(Point{15, 8}, 1), true},
		{Rect(1, 1, 5, 5), false}, {Disc(Point{7, 3}, 3.01), false}, {Rect(1, 8, 9, 9), false},
	} {
		if w.Covers(c.v.Translate(utm)) != c.want {
			t.Errorf("case %d: want %v", i, c.want)
		}
	}
}

func TestOverlapAgreesWithSampling(t *testing.T) {
	const n = 20000
	source := newSource()
	w := awkward()
	points := w.Sample(source, n)
	for range 20 {
		v := Union(star(source), Disc(Point{9, 0}, 2)).Translate(w.Bounds().Draw(source))
		inside := 0.0
		for _, p := range points {
			if v.Contains(p) {
				inside++
			}
		}
		testkit.Near(t, "share in both", w.Overlap(v)/awkwardArea, inside/n, 2/math.Sqrt(n))
	}
}

func TestCellAreasEqualOverlaps(t *testing.T) {
	source := newSource()
	windows := []Window{awkward(), Rect(-50, -50, 50, 50)}
	for range 10 {
		windows = append(windows, star(source))
	}
	for _, w := range windows {
		for _, g := range []Grid{{-3, -2, 0.7, 1.1, 26, 9}, {0, 0, 1, 1, 16, 10}} {
			for i, area := range g.Areas(w) {
				testkit.Near(t, "area in a cell", area, w.Overlap(g.Cell(i).Window()), 1e-10)
			}
		}
	}
}

func TestLocate(t *testing.T) {
	for _, origin := range []Point{{}, utm} {
		g := Cover(Box{origin, origin.Add(Point{0.7, 0.3})}, 0.1)
		if g.Cols != 7 || g.Rows != 3 {
			t.Fatalf("grid %+v", g)
		}
		for p, want := range map[Point]int{{0, 0}: 0, {0.3, 0.1}: 10, {0.7, 0.3}: 20, {0.29, 0.09}: 2, {0.71, 0}: -1, {0, -0.01}: -1, {math.NaN(), 0}: -1} {
			if got, ok := g.Locate(p.Add(origin)); got != want || ok != (want >= 0) {
				t.Errorf("Locate(%v) = %d, want %d", p, got, want)
			}
		}
	}
}

func TestTheNearestPointLiesOnTheBoundaryAtItsDistance(t *testing.T) {
	disc := Window{Discs: []Circle{{Point{8, 1}, 2}}}
	boundary, stream := Union(Rect(0, 0, 2, 2), Rect(2, 1, 4, 4), disc).Boundary(), rand.New(rand.NewPCG(1, 2))
	points := []Point{{8, 1}, {2, 2}}
	for range 200 {
		points = append(points, Point{14*stream.Float64() - 2, 9*stream.Float64() - 3})
	}
	for _, p := range points {
		nearest := boundary.Nearest(p)
		testkit.Near(t, "its distance from the point", p.Distance(nearest), boundary.Distance(p), 1e-12)
		testkit.Near(t, "its distance from the boundary", boundary.Distance(nearest), 0, 1e-12)
	}
}
