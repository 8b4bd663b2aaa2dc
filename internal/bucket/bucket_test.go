package bucket

import (
	"math"
	"testing"

	"understory/internal/geom"
	"understory/internal/random"
)

func TestNearMissesNoPointAndRepeatsNone(t *testing.T) {
	stream := random.New(1)
	for _, extent := range []geom.Point{{X: 100, Y: 30}, {X: 100}, {Y: 1e-3}, {}} {
		for _, n := range []int{0, 1, 500} {
			corner := geom.Point{X: 6e5, Y: 4e6}
			box, points := geom.Box{Min: corner, Max: corner.Add(extent)}, make([]geom.Point, n)
			for i := range points {
				points[i] = box.Draw(stream)
			}
			ix := New(points)
			for _, reach := range []float64{0, 1e-4, 3, 40, math.Inf(1)} {
				centre, seen := box.Expand(reach/(1+reach)).Draw(stream), make([]int, n)
				for _, run := range ix.Near(nil, centre, reach, reach/2) {
					for _, i := range ix.Order[run.From:run.To] {
						seen[i]++
					}
				}
				for i, p := range points {
					if near := math.Abs(p.X-centre.X) <= reach && math.Abs(p.Y-centre.Y) <= reach/2; seen[i] > 1 || near && seen[i] == 0 {
						t.Fatalf("extent %v, reach %g: point %d seen %d times", extent, reach, i, seen[i])
					}
				}
			}
		}
	}
}
