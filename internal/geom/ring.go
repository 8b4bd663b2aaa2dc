package geom

import (
	"cmp"
	"iter"
	"slices"
)

// Edge is a directed segment. On a window's boundary the inside is to its left.
type Edge struct{ From, To Point }

// Bounds returns the least Box holding e.
func (e Edge) Bounds() Box { return Box{e.From, e.From}.Union(Box{e.To, e.To}) }

// Distance returns the distance from p to the nearest point of e.
func (e Edge) Distance(p Point) float64 {
	along, to := e.To.Sub(e.From), p.Sub(e.From)
	switch t := to.Dot(along); {
	case t <= 0:
		return to.Norm()
	case t >= along.Dot(along):
		return p.Distance(e.To)
	}
	across := along.Cross(to)
	return max(across, -across) / along.Norm()
}

// winding is ±1 if e crosses the ray going east from p, upwards or downwards.
func (e Edge) winding(p Point) int {
	fromBelow, toBelow := e.From.Y <= p.Y, e.To.Y <= p.Y
	if fromBelow == toBelow {
		return 0
	}
	side := e.To.Sub(e.From).Cross(p.Sub(e.From))
	switch {
	case fromBelow && side > 0:
		return 1
	case toBelow && side < 0:
		return -1
	}
	return 0
}

// Ring is a closed path; its last vertex joins its first.
type Ring []Point

// Edges yields the sides of r in order.
func (r Ring) Edges() iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for i := range r {
			if !yield(r.edge(i)) {
				return
			}
		}
	}
}

func (r Ring) edge(i int) Edge {
	if i == len(r)-1 {
		return Edge{r[i], r[0]}
	}
	return Edge{r[i], r[i+1]}
}

// SignedArea is positive for an anticlockwise ring.
func (r Ring) SignedArea() float64 {
	twice := 0.0
	for i := 2; i < len(r); i++ {
		twice += r[i-1].Sub(r[0]).Cross(r[i].Sub(r[0]))
	}
	return twice / 2
}

// tidy returns a copy of r without repeated neighbours, turning the given way.
func (r Ring) tidy(anticlockwise bool) Ring {
	out := slices.Compact(slices.Clone(r))
	if len(out) > 1 && out[0] == out[len(out)-1] {
		out = out[:len(out)-1]
	}
	if (out.SignedArea() > 0) != anticlockwise {
		slices.Reverse(out)
	}
	return out
}

// locate returns the winding number of r about p, and whether p is within tolerance of r.
func (r Ring) locate(p Point, tolerance float64) (winding int, on bool) {
	for i := range r {
		e := r.edge(i)
		if e.From.Y > p.Y+tolerance && e.To.Y > p.Y+tolerance || e.From.Y < p.Y-tolerance && e.To.Y < p.Y-tolerance {
			continue
		}
		if e.Distance(p) <= tolerance {
			return 0, true
		}
		winding += e.winding(p)
	}
	return winding, false
}

// meetingPairs yields each pair i < j of boxes that share a point, by a sweep from west to east.
func meetingPairs(boxes []Box) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		order := sequence(len(boxes))
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(boxes[i].Min.X, boxes[j].Min.X) })
		for k, i := range order {
			for _, j := range order[k+1:] {
				if boxes[j].Min.X > boxes[i].Max.X {
					break
				}
				if boxes[i].Meets(boxes[j]) && !yield(min(i, j), max(i, j)) {
					return
				}
			}
		}
	}
}

func sequence(n int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = i
	}
	return s
}
