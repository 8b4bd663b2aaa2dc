package geom

import (
	"testing"

	"understory/internal/random"
	"understory/internal/testkit"
)

func TestSetCovarianceIsOverlapWithAMovedCopy(t *testing.T) {
	holed := Polygon{Outer: Ring{{0, 0}, {4, 0}, {4, 1}, {2, 3}, {0, 4}}, Holes: []Ring{{{1, 1}, {2, 1}, {1, 2}}}}
	w := Union(Polygons(holed), Disc(Point{5, 4}, 1), Disc(Point{-1, 1}, 0.5)).Translate(Point{6e5, 4e6})
	covariance, stream := w.SetCovariance(), random.New(1)
	testkit.Near(t, "no shift", covariance(Point{}), w.Area(), 1e-8)
	for range 200 {
		v := Point{stream.Uniform(-5, 5), stream.Uniform(-5, 5)}
		testkit.Near(t, "overlap", covariance(v), w.Overlap(w.Translate(v)), 1e-7)
	}
}
