package geom

import (
	"math"
	"slices"
)

// Polygon is one connected part of a window. In a Window made by this package
// Outer runs anticlockwise and each hole clockwise, and no ring repeats its first vertex.
type Polygon struct {
	Outer Ring
	Holes []Ring `json:",omitempty"`
}

// Circle is a round part of a window.
type Circle struct {
	Centre Point
	Radius float64
}

// Window is a region of the plane: polygons and discs that may touch but not
// overlap. Make one with Rect, Disc, Polygons or Union, and call Validate on
// any that comes from a user; the other methods assume a valid window.
type Window struct {
	Parts []Polygon `json:",omitempty"`
	Discs []Circle  `json:",omitempty"`
}

// Rect returns a rectangle. If a minimum exceeds its maximum, Validate says so.
func Rect(xmin, ymin, xmax, ymax float64) Window {
	if xmin > xmax {
		ymax = ymin // reversing both axes must not pass for a rectangle turned half round
	}
	return Window{Parts: []Polygon{{Outer: Box{Point{xmin, ymin}, Point{xmax, ymax}}.ring()}}}
}

// Disc returns a round window.
func Disc(centre Point, radius float64) Window {
	return Window{Discs: []Circle{{centre, radius}}}
}

// Polygons returns the union of parts, whose rings may run either way and may
// repeat their first vertex.
func Polygons(parts ...Polygon) Window {
	var w Window
	for _, part := range parts {
		tidied := Polygon{Outer: part.Outer.tidy(true)}
		for _, hole := range part.Holes {
			tidied.Holes = append(tidied.Holes, hole.tidy(false))
		}
		w.Parts = append(w.Parts, tidied)
	}
	return w
}

// Union joins windows that do not overlap, such as quadrats.
func Union(windows ...Window) Window {
	var all Window
	for _, w := range windows {
		all.Parts = append(all.Parts, w.Parts...)
		all.Discs = append(all.Discs, w.Discs...)
	}
	return all
}

// Split returns each polygon, then each disc, as a window of its own.
func (w Window) Split() []Window {
	pieces := make([]Window, 0, len(w.Parts)+len(w.Discs))
	for i := range w.Parts {
		pieces = append(pieces, Window{Parts: w.Parts[i : i+1 : i+1]})
	}
	for i := range w.Discs {
		pieces = append(pieces, Window{Discs: w.Discs[i : i+1 : i+1]})
	}
	return pieces
}

// IsZero reports whether w was never set.
func (w Window) IsZero() bool { return len(w.Parts) == 0 && len(w.Discs) == 0 }

// Area returns the area of w.
func (w Window) Area() float64 {
	area := 0.0
	for _, part := range w.Parts {
		area += part.Outer.SignedArea()
		for _, hole := range part.Holes {
			area += hole.SignedArea()
		}
	}
	for _, c := range w.Discs {
		area += math.Pi * c.Radius * c.Radius
	}
	return area
}

// Bounds returns the least Box holding w.
func (w Window) Bounds() Box {
	if w.IsZero() {
		return Box{}
	}
	inf := math.Inf(1)
	b := Box{Point{inf, inf}, Point{-inf, -inf}}
	for _, part := range w.Parts {
		b = b.Union(BoundsOf(part.Outer))
	}
	for _, c := range w.Discs {
		b = b.Union(c.bounds())
	}
	return b
}

func (c Circle) bounds() Box { return Box{c.Centre, c.Centre}.Expand(c.Radius) }

// AsBox returns w as a Box, if it is one rectangle with sides along the axes.
func (w Window) AsBox() (Box, bool) {
	if len(w.Parts) != 1 || len(w.Discs) > 0 || len(w.Parts[0].Holes) > 0 {
		return Box{}, false
	}
	b := w.Bounds()
	for e := range w.Parts[0].Outer.Edges() {
		alongX := e.From.Y == e.To.Y && (e.To.Y == b.Min.Y || e.To.Y == b.Max.Y)
		alongY := e.From.X == e.To.X && (e.To.X == b.Min.X || e.To.X == b.Max.X)
		if !alongX && !alongY {
			return Box{}, false
		}
	}
	return b, true
}

// Contains reports whether p is in w. The boundary counts as inside, give or
// take the rounding of the coordinates.
func (w Window) Contains(p Point) bool {
	for _, part := range w.Parts {
		if part.contains(p) {
			return true
		}
	}
	for _, c := range w.Discs {
		if p.Distance(c.Centre) <= c.Radius+slack(c.Centre.size()+c.Radius) {
			return true
		}
	}
	return false
}

func (part Polygon) contains(p Point) bool {
	if len(part.Outer) < 3 || !p.Finite() {
		return false
	}
	tolerance := slack(max(p.size(), part.Outer[0].size(), part.Outer[len(part.Outer)/2].size()))
	if winding, on := part.Outer.locate(p, tolerance); on || winding == 0 {
		return on
	}
	for _, hole := range part.Holes {
		if winding, on := hole.locate(p, tolerance); on || winding != 0 {
			return on
		}
	}
	return true
}

// Distance returns the distance from p, inside or outside, to the boundary of
// w. For many points, call Boundary once and use its Distance.
func (w Window) Distance(p Point) float64 { return w.Boundary().Distance(p) }

// Covers reports whether v lies in w, but for a billionth of its area.
func (w Window) Covers(v Window) bool { return w.Overlap(v) >= v.Area()-v.areaSlack() }

// areaSlack is the area that rounding can add to or take from w.
func (w Window) areaSlack() float64 {
	b := w.Bounds()
	return 1e-9*math.Abs(w.Area()) + 4*b.Diagonal()*slack(b.size())
}

// Translate returns w moved by a vector.
func (w Window) Translate(by Point) Window {
	move := func(r Ring) Ring {
		moved := make(Ring, len(r))
		for i, p := range r {
			moved[i] = p.Add(by)
		}
		return moved
	}
	var out Window
	for _, part := range w.Parts {
		moved := Polygon{Outer: move(part.Outer)}
		for _, hole := range part.Holes {
			moved.Holes = append(moved.Holes, move(hole))
		}
		out.Parts = append(out.Parts, moved)
	}
	for _, c := range w.Discs {
		out.Discs = append(out.Discs, Circle{c.Centre.Add(by), c.Radius})
	}
	return out
}

// Rings returns every ring of w for drawing; a disc becomes a regular 128-gon.
func (w Window) Rings() []Ring {
	const sides = 128
	rings := w.polygonRings()
	for _, c := range w.Discs {
		ring := make(Ring, sides)
		for i := range ring {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / sides)
			ring[i] = c.Centre.Add(Point{cos, sin}.Scale(c.Radius))
		}
		rings = append(rings, ring)
	}
	return rings
}

func (w Window) polygonRings() []Ring {
	var rings []Ring
	for _, part := range w.Parts {
		rings = append(append(rings, part.Outer), part.Holes...)
	}
	return rings
}

func (w Window) edges() []Edge {
	var edges []Edge
	for _, ring := range w.polygonRings() {
		edges = slices.AppendSeq(edges, ring.Edges())
	}
	return edges
}
