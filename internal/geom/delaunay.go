package geom

import (
	"cmp"
	"math"
	"slices"
)

// Triangulation is the Delaunay triangulation of some points, by their indices.
type Triangulation struct {
	// Triangles run anticlockwise. There are none if the points lie in a line.
	Triangles [][3]int
	// Edges joins points whose Voronoi cells share a side; each pair and the
	// list are in increasing order. It leaves out a triangle's side between
	// cells that only meet at a corner, so a square grid gets four neighbours
	// a point, and points in a line get a path.
	Edges [][2]int
	// First maps each point to the lowest index at the same position. Only
	// those first points appear in Triangles and Edges.
	First []int
}

// Delaunay triangulates finite points, in exact arithmetic and O(n log n) expected time.
func Delaunay(points []Point) Triangulation {
	t := Triangulation{First: make([]int, len(points))}
	sorted := sequence(len(points))
	slices.SortFunc(sorted, func(i, j int) int { return cmp.Or(comparePoints(points[i], points[j]), i-j) })
	var distinct []int
	for k, i := range sorted {
		if k == 0 || points[i] != points[sorted[k-1]] {
			distinct = append(distinct, i)
		}
		t.First[i] = distinct[len(distinct)-1]
	}
	if m := triangulate(points, insertionOrder(points, distinct)); m != nil {
		t.read(m)
	} else {
		for k := 1; k < len(distinct); k++ {
			t.Edges = append(t.Edges, [2]int{min(distinct[k-1], distinct[k]), max(distinct[k-1], distinct[k])})
		}
	}
	slices.SortFunc(t.Edges, func(e, f [2]int) int { return cmp.Or(e[0]-f[0], e[1]-f[1]) })
	return t
}

func (t *Triangulation) read(m *mesh) {
	// The angles facing an edge sum to π when its Voronoi side has no length.
	// The margin absorbs the rounding of a rotated grid's coordinates.
	const flat = math.Pi - 1e-6
	for side, from := range m.corners {
		if side%3 == 0 && !m.isGhost(side) {
			t.Triangles = append(t.Triangles, [3]int(m.corners[side:]))
		}
		if to := m.corners[next(side)]; from != infinite && from < to && m.facing(side)+m.facing(m.twins[side]) < flat {
			t.Edges = append(t.Edges, [2]int{from, to})
		}
	}
}

// insertionOrder deals the points into rounds of doubling size, which bounds
// the expected work, and sorts each along a Hilbert curve, which keeps walks short.
func insertionOrder(points []Point, indices []int) []int {
	type keyed struct {
		index int
		key   uint64
	}
	bounds := BoundsOf(points)
	scale := (1<<31 - 1) / max(bounds.Width(), bounds.Height(), 1e-200)
	list := make([]keyed, len(indices))
	for k, i := range indices {
		list[k] = keyed{i, scramble(uint64(k))}
	}
	byKey := func(a, b keyed) int { return cmp.Or(cmp.Compare(a.key, b.key), a.index-b.index) }
	slices.SortFunc(list, byKey)
	for k := range list {
		p := points[list[k].index].Sub(bounds.Min).Scale(scale)
		list[k].key = hilbert(uint32(p.X), uint32(p.Y))
	}
	for end := len(list); end > 1; end /= 2 {
		slices.SortFunc(list[end/2:end], byKey)
	}
	order := make([]int, len(list))
	for k := range list {
		order[k] = list[k].index
	}
	return order
}

// scramble is a fixed pseudo-random permutation: the finaliser of SplitMix64.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// hilbert returns the place of (x, y) along a Hilbert curve through 2³¹ × 2³¹ cells.
func hilbert(x, y uint32) uint64 {
	place := uint64(0)
	for bit := 30; bit >= 0; bit-- {
		east, north := x>>bit&1, y>>bit&1
		place = place<<2 | uint64(3*east^north)
		if north == 0 {
			x, y = y^-east, x^-east
		}
	}
	return place
}
