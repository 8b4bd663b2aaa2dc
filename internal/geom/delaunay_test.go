package geom

import (
	"math"
	"slices"
	"testing"

	"understory/internal/testkit"
)

func lattice(cols, rows int, across, up Point) []Point {
	var points []Point
	for i := range cols * rows {
		points = append(points, utm.Add(across.Scale(float64(i%cols)).Add(up.Scale(float64(i/cols)))))
	}
	return points
}

func TestDelaunayOfSixSites(t *testing.T) {
	got := Delaunay([]Point{{0.1, 0.1}, {0.5, 0}, {0.9, 0.2}, {0.2, 0.8}, {0.5, 0.45}, {0.85, 0.9}}).Edges
	want := [][2]int{{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 4}, {2, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}}
	if !slices.Equal(got, want) {
		t.Errorf("edges %v, want %v", got, want)
	}
}

func TestDelaunayTilesTheHullWithEmptyCircles(t *testing.T) {
	source := newSource()
	for trial := range 200 {
		points := Rect(0, 0, 6, 6).Sample(source, 3+source.IntN(60))
		for i, p := range points {
			if trial%4 > 0 { // repeated, collinear and cocircular points
				points[i] = Point{math.Round(p.X), math.Round(p.Y)}.Scale([]float64{1, 0.1, 1e-9}[trial%4-1])
			}
		}
		area := 0.0
		for _, c := range Delaunay(points).Triangles {
			a, b, c := points[c[0]], points[c[1]], points[c[2]]
			area += Ring{a, b, c}.SignedArea()
			if orient(a, b, c) <= 0 || slices.ContainsFunc(points, func(p Point) bool { return inCircle(a, b, c, p) > 0 }) {
				t.Fatalf("trial %d: triangle %v %v %v", trial, a, b, c)
			}
		}
		hull := Hull(points).SignedArea()
		testkit.Near(t, "area", area, hull, 1e-12*hull)
	}
}

func TestDelaunayOfDegeneratePoints(t *testing.T) {
	for name, c := range map[string]struct {
		points []Point
		edges  int
	}{
		"none":         {nil, 0},
		"one place":    {[]Point{{1, 1}, {1, 1}, {1, 1}}, 0},
		"line":         {lattice(9, 1, Point{0, 2}, Point{}), 8},
		"rounded line": {lattice(90, 1, Point{0.3, 0.7}, Point{}), 89},
		"grid":         {lattice(30, 20, Point{0.1, 0}, Point{0, 0.1}), 29*20 + 30*19},
		"rotated grid": {lattice(30, 20, Point{0.6, 0.7}, Point{-0.7, 0.6}), 29*20 + 30*19},
		"two lines":    {lattice(500, 2, Point{1, 0}, Point{0, 1000}), 2*499 + 500},
	} {
		if got := len(Delaunay(c.points).Edges); got != c.edges {
			t.Errorf("%s: %d edges, want %d", name, got, c.edges)
		}
	}
	got := Delaunay([]Point{{2, 2}, {0, 0}, {2, 2}, {1, 1}})
	if !slices.Equal(got.First, []int{0, 1, 0, 3}) || !slices.Equal(got.Edges, [][2]int{{0, 3}, {1, 3}}) {
		t.Errorf("repeated point: %+v", got)
	}
}

func TestDelaunayOfManyPointsObeysEuler(t *testing.T) {
	testkit.Slow(t)
	points := Rect(0, 0, 1000, 500).Translate(utm).Sample(newSource(), 100_000)
	if got, want := len(Delaunay(points).Triangles), 2*len(points)-2-len(Hull(points)); got != want {
		t.Errorf("%d triangles, want %d", got, want)
	}
	if got := len(Delaunay(lattice(400, 250, Point{0.1, 0}, Point{0, 0.1})).Triangles); got != 2*399*249 {
		t.Errorf("%d triangles on a grid", got)
	}
}

func TestPredicatesSeeOneUnitInTheLastPlace(t *testing.T) {
	for _, direction := range []float64{-1, 1} {
		if got := orient(Point{12, 12}, Point{24, 24}, Point{0.5, math.Nextafter(0.5, 9*direction)}); got*direction <= 0 {
			t.Errorf("orient = %g", got)
		}
		if got := inCircle(Point{0.1, 0.1}, Point{77.7, 0.1}, Point{77.7, 0.3}, Point{0.1, math.Nextafter(0.3, 9*direction)}); got*direction >= 0 {
			t.Errorf("inCircle = %g", got)
		}
	}
}

func TestAdjacent(t *testing.T) {
	areas := []Window{Rect(0, 0, 2, 1), Rect(0, 1, 1, 2), Rect(1, 1, 2, 2), Rect(2, 2, 3, 3), Rect(5, 5, 6, 6)}
	for contact, want := range map[Contact][][]int{
		Rook:  {{1, 2}, {0, 2}, {0, 1}, nil, nil},
		Queen: {{1, 2}, {0, 2}, {0, 1, 3}, {2}, nil},
	} {
		if got := Adjacent(areas, contact); !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
