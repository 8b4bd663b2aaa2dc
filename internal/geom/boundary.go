package geom

import (
	"cmp"
	"math"
	"slices"
)

// Boundary is the outline of a window. A side shared by two touching parts is not in it.
type Boundary struct {
	Edges   []Edge
	Circles []Circle
}

// Boundary returns the outline of w.
func (w Window) Boundary() Boundary {
	edges := w.edges()
	if len(w.Parts) > 1 {
		edges = dropShared(edges, slack(w.Bounds().size()))
	}
	return Boundary{edges, w.Discs}
}

// Distance returns the distance from p to the nearest point of b.
func (b Boundary) Distance(p Point) float64 {
	nearest := math.Inf(1)
	for _, e := range b.Edges {
		nearest = min(nearest, e.Distance(p))
	}
	for _, c := range b.Circles {
		nearest = min(nearest, math.Abs(p.Distance(c.Centre)-c.Radius))
	}
	return nearest
}

// Nearest returns that point. From the centre of a circle it lies due east.
func (b Boundary) Nearest(p Point) (nearest Point) {
	least := math.Inf(1)
	offer := func(q Point) {
		if d := p.SquaredDistance(q); d < least {
			least, nearest = d, q
		}
	}
	for _, e := range b.Edges {
		along := e.To.Sub(e.From)
		offer(e.From.Add(along.Scale(min(max(p.Sub(e.From).Dot(along)/along.Dot(along), 0), 1))))
	}
	for _, c := range b.Circles {
		sin, cos := math.Sincos(math.Atan2(p.Y-c.Centre.Y, p.X-c.Centre.X))
		offer(c.Centre.Add(Point{cos, sin}.Scale(c.Radius)))
	}
	return nearest
}

// Length returns the perimeter.
func (b Boundary) Length() float64 {
	length := 0.0
	for _, e := range b.Edges {
		length += e.From.Distance(e.To)
	}
	for _, c := range b.Circles {
		length += 2 * math.Pi * c.Radius
	}
	return length
}

// dropShared removes each stretch along which two edges run together.
func dropShared(edges []Edge, tolerance float64) []Edge {
	shared := make([][]Edge, len(edges))
	for i, j := range meetingPairs(edgeBoxes(edges, tolerance)) {
		if s, ok := edges[i].along(edges[j], tolerance); ok {
			shared[i] = append(shared[i], s)
			shared[j] = append(shared[j], Edge{s.To, s.From})
		}
	}
	var kept []Edge
	for i, e := range edges {
		slices.SortFunc(shared[i], func(s, t Edge) int {
			return cmp.Compare(e.From.SquaredDistance(s.From), e.From.SquaredDistance(t.From))
		})
		from := e.From
		for _, s := range append(shared[i], Edge{e.To, e.To}) {
			if from.Distance(s.From) > tolerance {
				kept = append(kept, Edge{from, s.From})
			}
			from = s.To
		}
	}
	return kept
}

func edgeBoxes(edges []Edge, margin float64) []Box {
	boxes := make([]Box, len(edges))
	for i, e := range edges {
		boxes[i] = e.Bounds().Expand(margin)
	}
	return boxes
}

// along returns the stretch of e over which f runs the opposite way, if there is one.
func (e Edge) along(f Edge, tolerance float64) (Edge, bool) {
	direction := e.To.Sub(e.From)
	if direction.Dot(f.To.Sub(f.From)) >= 0 {
		return Edge{}, false
	}
	s := e
	if f.To.Sub(e.From).Dot(direction) > 0 {
		s.From = f.To
	}
	if f.From.Sub(e.To).Dot(direction) < 0 {
		s.To = f.From
	}
	gap := max(e.Distance(s.From), e.Distance(s.To), f.Distance(s.From), f.Distance(s.To))
	return s, gap <= tolerance && s.From.Distance(s.To) > tolerance
}
