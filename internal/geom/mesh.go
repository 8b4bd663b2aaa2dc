package geom

import "math"

// infinite is a vertex joined to every point of the hull. With its ghost
// triangles the mesh has no border, and a point outside the hull is no special case.
const infinite = -1

// A mesh is built by the Bowyer–Watson method: each new point removes the
// triangles whose circles hold it, and is joined to the rim of the cavity.
// Side s belongs to triangle s/3, and runs from corners[s] to corners[next(s)].
type mesh struct {
	points  []Point
	corners []int
	twins   []int // the same side, seen from the triangle across it
	recent  int   // a side near the last point

	cavity []int // first sides of the triangles being removed
	rim    []rimSide
}

type rimSide struct{ from, outer int }

func next(side int) int     { return side - side%3 + (side+1)%3 }
func previous(side int) int { return next(next(side)) }

// triangulate inserts distinct points in order. It returns nil if they lie in a line.
func triangulate(points []Point, order []int) *mesh {
	for k := 2; k < len(order); k++ {
		a, b, c := order[0], order[1], order[k]
		turn := orient(points[a], points[b], points[c])
		if turn == 0 {
			continue
		}
		if turn < 0 {
			a, b = b, a
		}
		m := &mesh{
			points:  points,
			corners: []int{a, b, c, b, a, infinite, c, b, infinite, a, c, infinite},
			twins:   []int{3, 6, 9, 0, 11, 7, 1, 5, 10, 2, 8, 4},
		}
		for _, i := range order[2:] {
			if i != c {
				m.insert(i)
			}
		}
		return m
	}
	return nil
}

func (m *mesh) isGhost(side int) bool {
	c := m.corners[side-side%3:]
	return c[0] == infinite || c[1] == infinite || c[2] == infinite
}

// hullSide returns the one finite side of a ghost triangle.
func (m *mesh) hullSide(side int) int {
	for m.corners[previous(side)] != infinite {
		side = next(side)
	}
	return side
}

func (m *mesh) ends(side int) (from, to Point) {
	return m.points[m.corners[side]], m.points[m.corners[next(side)]]
}

// locate walks to a triangle that holds p, or to a ghost whose hull side p can see.
func (m *mesh) locate(p Point) int {
	side := m.recent
	if m.isGhost(side) {
		side = m.twins[m.hullSide(side)]
	}
	for passed := 0; passed < 3 && !m.isGhost(side); {
		if from, to := m.ends(side); orient(from, to, p) < 0 {
			side, passed = m.twins[side], 0
		}
		side, passed = next(side), passed+1
	}
	return side
}

// conflicts reports whether p is inside the circle of side's triangle. A
// ghost's circle is the open half-plane beyond its hull side, with that side.
func (m *mesh) conflicts(side int, p Point) bool {
	if !m.isGhost(side) {
		from, to := m.ends(side)
		return inCircle(from, to, m.points[m.corners[previous(side)]], p) > 0
	}
	from, to := m.ends(m.hullSide(side))
	turn := orient(from, to, p)
	return turn > 0 || turn == 0 && comparePoints(from, p) == comparePoints(p, to)
}

func (m *mesh) insert(i int) {
	p := m.points[i]
	first := m.locate(p) / 3 * 3
	m.cavity, m.rim = append(m.cavity[:0], first), m.rim[:0]
	for side := first; side < first+3; side++ {
		m.dig(side, p)
	}
	// The rim has two more sides than the cavity had triangles.
	m.cavity = append(m.cavity, len(m.corners), len(m.corners)+3)
	m.corners, m.twins = append(m.corners, make([]int, 6)...), append(m.twins, make([]int, 6)...)
	for k, r := range m.rim {
		after := (k + 1) % len(m.rim)
		side, following := m.cavity[k], m.cavity[after]
		m.corners[side], m.corners[side+1], m.corners[side+2] = r.from, m.rim[after].from, i
		m.twins[side], m.twins[r.outer] = r.outer, side
		m.twins[side+1], m.twins[following+2] = following+2, side+1
	}
	m.recent = first
}

// dig extends the cavity across a side. The cavity holds no vertex, so its
// triangles form a tree, and the rim comes out in anticlockwise order.
func (m *mesh) dig(side int, p Point) {
	outer := m.twins[side]
	if !m.conflicts(outer, p) {
		m.rim = append(m.rim, rimSide{m.corners[side], outer})
		return
	}
	m.cavity = append(m.cavity, outer-outer%3)
	m.dig(next(outer), p)
	m.dig(previous(outer), p)
}

// facing returns the angle opposite a finite side; a ghost's is zero.
func (m *mesh) facing(side int) float64 {
	if m.isGhost(side) {
		return 0
	}
	from, to := m.ends(side)
	apex := m.points[m.corners[previous(side)]]
	return math.Abs(angle(from.Sub(apex), to.Sub(apex)))
}
