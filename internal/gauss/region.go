// Package gauss integrates Gaussian kernels over rectangles and polygons.
package gauss

import (
	"math"
	"slices"

	"understory/internal/geom"
)

// discSides is the number of sides of the polygon, of equal area, that stands
// for a disc. Its outline strays by at most 5·10⁻⁵ of the radius.
const discSides = 256

// Region is a window prepared for integration.
type Region struct {
	Bounds geom.Box
	Rings  []geom.Ring // with the inside to the left; nil when the region is all of Bounds
}

// NewRegion prepares a valid window.
func NewRegion(w geom.Window) Region {
	if box, ok := w.AsBox(); ok {
		return Region{Bounds: box}
	}
	var rings []geom.Ring
	for _, part := range w.Parts {
		rings = append(append(rings, part.Outer), part.Holes...)
	}
	const turn = 2 * math.Pi / discSides
	for _, disc := range w.Discs {
		ring, radius := make(geom.Ring, discSides), disc.Radius*math.Sqrt(turn/math.Sin(turn))
		for i := range ring {
			sin, cos := math.Sincos(turn * float64(i))
			ring[i] = disc.Centre.Add(geom.Point{X: radius * cos, Y: radius * sin})
		}
		rings = append(rings, ring)
	}
	return Region{geom.BoundsOf(slices.Concat(rings...)), rings}
}

// Area returns the area of r.
func (r Region) Area() float64 {
	if r.Rings == nil {
		return r.Bounds.Area()
	}
	area := 0.0
	for _, ring := range r.Rings {
		area += ring.SignedArea()
	}
	return area
}

// Clip returns the part of r in a box, and whether it has any area beyond rounding.
func (r Region) Clip(box geom.Box) (Region, bool) {
	const rounding = 1e-9
	common := geom.Box{
		Min: geom.Point{X: max(box.Min.X, r.Bounds.Min.X), Y: max(box.Min.Y, r.Bounds.Min.Y)},
		Max: geom.Point{X: min(box.Max.X, r.Bounds.Max.X), Y: min(box.Max.Y, r.Bounds.Max.Y)},
	}
	if common.Width() <= rounding*box.Width() || common.Height() <= rounding*box.Height() {
		return Region{}, false
	}
	if r.Rings == nil {
		return Region{Bounds: common}, true
	}
	var rings []geom.Ring
	for _, ring := range r.Rings {
		ring = cut(ring, func(p geom.Point) float64 { return p.X - common.Min.X })
		ring = cut(ring, func(p geom.Point) float64 { return common.Max.X - p.X })
		ring = cut(ring, func(p geom.Point) float64 { return p.Y - common.Min.Y })
		if ring = cut(ring, func(p geom.Point) float64 { return common.Max.Y - p.Y }); len(ring) > 2 {
			rings = append(rings, ring)
		}
	}
	part := Region{geom.BoundsOf(slices.Concat(rings...)), rings}
	if part.Area() > (1-rounding)*common.Area() {
		return Region{Bounds: common}, true
	}
	return part, part.Area() > rounding*common.Area()
}

// cut keeps the side of a line on which depth is not negative (Sutherland and
// Hodgman). A concave ring may gain edges that run out and back, and so cancel.
func cut(ring geom.Ring, depth func(geom.Point) float64) geom.Ring {
	var kept geom.Ring
	for i, p := range ring {
		q := ring[(i+1)%len(ring)]
		dp, dq := depth(p), depth(q)
		if dp >= 0 {
			kept = append(kept, p)
		}
		if dp > 0 && dq < 0 || dp < 0 && dq > 0 {
			kept = append(kept, p.Add(q.Sub(p).Scale(dp/(dp-dq))))
		}
	}
	return kept
}

// Contains reports whether p is in r. On a polygon's outline it may say either.
func (r Region) Contains(p geom.Point) bool {
	if !r.Bounds.Contains(p) {
		return false
	}
	inside := r.Rings == nil
	for _, ring := range r.Rings {
		from := ring[len(ring)-1]
		for _, to := range ring {
			if (from.Y > p.Y) != (to.Y > p.Y) && (to.Sub(from).Cross(p.Sub(from)) > 0) == (to.Y > from.Y) {
				inside = !inside
			}
			from = to
		}
	}
	return inside
}

// Draw returns a uniform point of r, which must have some area.
func (r Region) Draw(source geom.Source) geom.Point {
	for {
		if p := r.Bounds.Draw(source); r.Contains(p) {
			return p
		}
	}
}
