package geom

import (
	"cmp"
	"math"
	"slices"
)

// Overlap returns the exact area common to w and v.
func (w Window) Overlap(v Window) float64 {
	ours, theirs := w.Split(), v.Split()
	boxes := pieceBoxes(slices.Concat(ours, theirs))
	area := 0.0
	for i, j := range meetingPairs(boxes) {
		if i < len(ours) && j >= len(ours) {
			area += pieceOverlap(ours[i], theirs[j-len(ours)], boxes[i].Min)
		}
	}
	return max(area, 0)
}

func pieceBoxes(pieces []Window) []Box {
	boxes := make([]Box, len(pieces))
	for i, piece := range pieces {
		boxes[i] = piece.Bounds()
	}
	return boxes
}

// pieceOverlap is Overlap for windows of one polygon or disc each, near origin.
func pieceOverlap(a, b Window, origin Point) float64 {
	switch {
	case len(a.Discs) > 0 && len(b.Discs) > 0:
		return a.Discs[0].lens(b.Discs[0])
	case len(a.Discs) > 0:
		return a.Discs[0].clip(b.edges())
	case len(b.Discs) > 0:
		return b.Discs[0].clip(a.edges())
	}
	return spansOverlap(spansOf(a.edges(), origin), spansOf(b.edges(), origin), Point{})
}

// A span is an edge seen as a function of x. A polygon's indicator function is
// the signed sum of the regions under its spans, so the area common to two
// polygons is a signed sum over pairs of spans, with no special case for
// shared vertices or sides.
type span struct{ west, east, y, slope, sign float64 }

// spansOf returns the spans of edges, relative to origin, from west to east.
func spansOf(edges []Edge, origin Point) []span {
	spans := make([]span, 0, len(edges))
	for _, e := range edges {
		a, b, sign := e.From.Sub(origin), e.To.Sub(origin), -1.0
		if a.X > b.X {
			a, b, sign = b, a, 1
		}
		if a.X < b.X {
			spans = append(spans, span{a.X, b.X, a.Y, (b.Y - a.Y) / (b.X - a.X), sign})
		}
	}
	slices.SortStableFunc(spans, func(s, t span) int { return cmp.Compare(s.west, t.west) })
	return spans
}

// spansOverlap returns the area common to polygon a and polygon b moved by shift.
func spansOverlap(a, b []span, shift Point) float64 {
	area := 0.0
	for len(a) > 0 && len(b) > 0 {
		if a[0].west <= b[0].west+shift.X {
			area += a[0].under(b, shift)
			a = a[1:]
		} else {
			area += b[0].under(a, shift.Scale(-1))
			b = b[1:]
		}
	}
	return area
}

// under sums −|height difference|/2 between s and each of others that starts
// within it. That is the area under both, less terms that cancel round a ring.
func (s span) under(others []span, shift Point) float64 {
	sum := 0.0
	for _, t := range others {
		west := t.west + shift.X
		if west >= s.east {
			break
		}
		width := min(s.east, t.east+shift.X) - west
		first := s.y + s.slope*(west-s.west) - (t.y + shift.Y)
		last := first + (s.slope-t.slope)*width
		gap := math.Abs(first + last)
		if first*last < 0 {
			gap = (first*first + last*last) / math.Abs(first-last)
		}
		sum += t.sign * width * gap
	}
	return -s.sign * sum / 4
}

// lens returns the area common to two discs.
func (c Circle) lens(o Circle) float64 {
	d, r, s := c.Centre.Distance(o.Centre), c.Radius, o.Radius
	if d >= r+s {
		return 0
	}
	if d <= math.Abs(r-s) {
		return math.Pi * min(r, s) * min(r, s)
	}
	kite := math.Sqrt((r + s - d) * (d + r - s) * (d - r + s) * (d + r + s))
	return r*r*math.Atan2(kite, d*d+(r-s)*(r+s)) + s*s*math.Atan2(kite, d*d+(s-r)*(s+r)) - kite/2
}

// clip returns the area common to c and the polygon with these edges.
func (c Circle) clip(edges []Edge) float64 {
	area := 0.0
	for _, e := range edges {
		area += c.wedge(e)
	}
	return area
}

// wedge returns the signed area of c within the triangle from its centre to e.
func (c Circle) wedge(e Edge) float64 {
	a, b := e.From.Sub(c.Centre), e.To.Sub(c.Centre)
	enter, leave := chord(a, b, c.Radius)
	return (c.Radius*c.Radius*(angle(a, enter)+angle(leave, b)) + enter.Cross(leave)) / 2
}

// chord returns the ends of the stretch of segment ab within r of the origin; they coincide if there is none.
func chord(a, b Point, r float64) (enter, leave Point) {
	d := b.Sub(a)
	length2, across := d.Dot(d), a.Cross(d)
	room := r*r*length2 - across*across
	if room <= 0 {
		return a, a
	}
	middle, half := -a.Dot(d)/length2, math.Sqrt(room)/length2
	at := func(t float64) Point {
		if t >= 1 {
			return b
		}
		return a.Add(d.Scale(max(t, 0)))
	}
	return at(middle - half), at(middle + half)
}

// angle returns the turn from a to b, in (−π, π].
func angle(a, b Point) float64 {
	if a == b {
		return 0
	}
	return math.Atan2(a.Cross(b), a.Dot(b))
}
