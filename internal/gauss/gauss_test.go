package gauss

import (
	"math"
	"testing"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/testkit"
)

// frame is a 4 × 3 rectangle with a notch and a hole, which frameBoxes adds up.
var (
	frame = NewRegion(geom.Polygons(geom.Polygon{
		Outer: geom.Ring{{}, {X: 4}, {X: 4, Y: 2}, {X: 3, Y: 2}, {X: 3, Y: 3}, {Y: 3}},
		Holes: []geom.Ring{{{X: 1, Y: 1}, {X: 2, Y: 1}, {X: 2, Y: 2}, {X: 1, Y: 2}}},
	}))
	frameBoxes = [3]Region{NewRegion(geom.Rect(0, 0, 4, 3)), NewRegion(geom.Rect(3, 2, 4, 3)), NewRegion(geom.Rect(1, 1, 2, 2))}
)

func TestPolygonMassAndSlopesMatchRectangles(t *testing.T) {
	stream := random.New(1)
	for i := range 2000 {
		k := Kernel{Centre: frame.Bounds.Expand(1).Draw(stream), X: math.Exp(stream.Uniform(-5, 4)), Y: math.Exp(stream.Uniform(-5, 4))}
		if i%4 == 0 { // on corners and sides
			k.Centre = geom.Point{X: math.Round(k.Centre.X), Y: math.Round(2*k.Centre.Y) / 2}
		}
		exact := func(dx, dy float64) float64 {
			k := Kernel{Centre: k.Centre, X: k.X * math.Exp(dx), Y: k.Y * math.Exp(dy)}
			return frameBoxes[0].Mass(k) - frameBoxes[1].Mass(k) - frameBoxes[2].Mass(k)
		}
		const h = 1e-5
		byX, byY := frame.Slopes(k)
		testkit.Near(t, "mass", frame.Mass(k), exact(0, 0), 1e-10)
		testkit.Near(t, "slope in x", byX, (exact(h, 0)-exact(-h, 0))/(2*h), 1e-8)
		testkit.Near(t, "slope in y", byY, (exact(0, h)-exact(0, -h))/(2*h), 1e-8)
	}
}

func TestSlantedSidesAndShear(t *testing.T) {
	disc, k := NewRegion(geom.Disc(geom.Point{X: 6e5, Y: 4e6}, 3)), Kernel{Centre: geom.Point{X: 6e5, Y: 4e6}, X: 2, Y: 2}
	testkit.Near(t, "disc", disc.Mass(k), 1-math.Exp(-9.0/8), 1e-8)
	byX, byY := disc.Slopes(k)
	testkit.Near(t, "slope in x", byX, -9.0/8*math.Exp(-9.0/8), 1e-8)
	testkit.Near(t, "slope in y", byY, byX, 1e-8)
	const correlation = 0.6 // Sheppard's formula for a quadrant
	sheared := Kernel{X: 2, Shear: correlation, Y: math.Sqrt(1 - correlation*correlation)}
	testkit.Near(t, "quadrant", NewRegion(geom.Rect(0, 0, 99, 99)).Mass(sheared), 0.25+math.Asin(correlation)/(2*math.Pi), 1e-10)
	testkit.Near(t, "far tail", Interval(-21, -20)/2.7536241186e-89, 1, 1e-8)
}

func TestClippedPartsAddUp(t *testing.T) {
	stream, k := random.New(2), Kernel{Centre: geom.Point{X: 2, Y: 1}, X: 1, Y: 2}
	grid, area, mass := geom.Cover(frame.Bounds.Expand(0.3), 0.7), 0.0, 0.0
	for cell := range grid.Len() {
		if part, ok := frame.Clip(grid.Cell(cell)); ok {
			area, mass = area+part.Area(), mass+part.Mass(k)
			if p := part.Draw(stream); frameBoxes[1].Contains(p) || frameBoxes[2].Contains(p) || !grid.Cell(cell).Contains(p) {
				t.Errorf("%v is outside its part", p)
			}
		}
	}
	testkit.Near(t, "area", area, 10, 1e-9)
	testkit.Near(t, "mass", mass, frame.Mass(k), 1e-9)
}

func TestQuickInterval(t *testing.T) {
	stream := random.New(3)
	for range 5000 {
		low := stream.Uniform(-10, 10)
		high := low + math.Exp(stream.Uniform(-8, 4))
		testkit.Near(t, "mass", QuickInterval(low, high), Interval(low, high), 1.2e-11)
	}
}
