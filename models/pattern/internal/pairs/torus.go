package pairs

import "understory/internal/geom"

// Torus gives the cross K of two species in a rectangle whose opposite sides
// are joined, with the second species shifted. No radius may pass half a side.
type Torus struct {
	box     geom.Box
	radii   *Radii
	origins []Point
	targets *Strips // with copies beyond each side
	factor  float64
	sign    float64 // which way the origins move
}

// NewTorus prepares two species that lie in box.
func NewTorus(box geom.Box, radii *Radii, first, second []Point) *Torus {
	t := &Torus{box: box, radii: radii, sign: -1, factor: box.Area() / (float64(len(first)) * float64(len(second)))}
	if len(first) > len(second) { // fewer origins make longer runs
		first, second, t.sign = second, first, 1
	}
	wide := box.Expand(radii.Reach())
	var copies []Point
	for _, p := range second {
		for k := range 9 {
			at := p.Add(geom.Point{X: float64(k%3-1) * box.Width(), Y: float64(k/3-1) * box.Height()})
			if wide.Contains(at) {
				copies = append(copies, Point{at, p.Weight})
			}
		}
	}
	t.origins, t.targets = NewStrips(first, box, radii.Reach()).Points, NewStrips(copies, wide, radii.Reach())
	return t
}

// K returns the cross K after a shift of less than a side along each axis.
func (t *Torus) K(shift geom.Point) []float64 {
	histogram, runs, move := t.radii.histogram(), make([]Run, 0, 40), shift.Scale(t.sign)
	for _, p := range t.origins {
		p.Point = Wrap(t.box, p.Add(move))
		runs = t.targets.Near(runs, p.Point, 0)
		t.radii.addPlain(histogram, p, t.targets.Points, runs)
	}
	return accumulate(histogram, t.factor)
}

// Wrap brings a point that is less than a side beyond box back into it.
func Wrap(box geom.Box, p geom.Point) geom.Point {
	return geom.Point{X: wrap(p.X, box.Min.X, box.Max.X), Y: wrap(p.Y, box.Min.Y, box.Max.Y)}
}

func wrap(x, low, high float64) float64 {
	if x > high {
		return x - (high - low)
	}
	if x < low {
		return x + (high - low)
	}
	return x
}
