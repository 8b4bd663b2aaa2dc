package geom

import (
	"cmp"
	"math"
	"slices"
)

const leafSize = 12

// Tree is a k-d tree. Queries may run concurrently, and their answers do not
// depend on the tree's shape: equal distances go to the lower index.
type Tree struct {
	entries []entry
	nodes   []node // node i has children 2i+1 and 2i+2
}

type entry struct {
	Point
	index int
}

type node struct {
	box        Box
	from, to   int // its entries
	leastIndex int
}

// Neighbour is a point found by a query.
type Neighbour struct {
	Index    int
	Distance float64
}

// NewTree indexes points, which must be finite.
func NewTree(points []Point) *Tree {
	size := 1
	for n := len(points); n > leafSize; n = (n + 1) / 2 {
		size = 2*size + 1
	}
	t := &Tree{make([]entry, len(points)), make([]node, size)}
	for i, p := range points {
		t.entries[i] = entry{p, i}
	}
	if len(points) > 0 {
		t.build(0, 0, len(points))
	}
	return t
}

func (t *Tree) build(at, from, to int) {
	entries := t.entries[from:to]
	n := node{Box{entries[0].Point, entries[0].Point}, from, to, entries[0].index}
	for _, e := range entries {
		n.box, n.leastIndex = n.box.Union(Box{e.Point, e.Point}), min(n.leastIndex, e.index)
	}
	if t.nodes[at] = n; n.isLeaf() {
		return
	}
	axis := Point{0, 1}
	if n.box.Width() > n.box.Height() {
		axis = Point{1, 0}
	}
	splitAtMedian(entries, axis)
	middle := from + len(entries)/2
	t.build(2*at+1, from, middle)
	t.build(2*at+2, middle, to)
}

// splitAtMedian is Hoare's selection: it moves the lesser half along axis to the front.
func splitAtMedian(entries []entry, axis Point) {
	middle := len(entries) / 2
	for low, high := 0, len(entries)-1; low < high; {
		pivot, i, j := entries[middle].Dot(axis), low, high
		for i <= j {
			for entries[i].Dot(axis) < pivot {
				i++
			}
			for entries[j].Dot(axis) > pivot {
				j--
			}
			if i <= j {
				entries[i], entries[j] = entries[j], entries[i]
				i, j = i+1, j-1
			}
		}
		if j < middle {
			low = i
		}
		if i > middle {
			high = j
		}
	}
}

func (n *node) isLeaf() bool { return n.to-n.from <= leafSize }

// gap returns the squared distance from p to the node's box.
func (n *node) gap(p Point) float64 {
	var d Point
	if p.X < n.box.Min.X {
		d.X = n.box.Min.X - p.X
	} else if p.X > n.box.Max.X {
		d.X = p.X - n.box.Max.X
	}
	if p.Y < n.box.Min.Y {
		d.Y = n.box.Min.Y - p.Y
	} else if p.Y > n.box.Max.Y {
		d.Y = p.Y - n.box.Max.Y
	}
	return d.Dot(d)
}

// Nearest returns the point nearest to p, or {−1, +Inf} if the tree is empty.
func (t *Tree) Nearest(p Point) Neighbour {
	var buffer [1]Neighbour
	if found := t.KNearest(buffer[:], p, 1); len(found) > 0 {
		return found[0]
	}
	return Neighbour{-1, math.Inf(1)}
}

// KNearest returns up to k points nearest to p, nearest first, in buffer's storage.
func (t *Tree) KNearest(buffer []Neighbour, p Point, k int) []Neighbour {
	return t.KNearestBefore(buffer, p, k, len(t.entries))
}

// KNearestBefore is KNearest among the points whose index is below limit.
func (t *Tree) KNearestBefore(buffer []Neighbour, p Point, k, limit int) []Neighbour {
	k = max(min(k, limit, len(t.entries)), 0)
	best := slices.Grow(buffer[:0], k)[:k]
	for i := range best {
		best[i] = Neighbour{math.MaxInt, math.Inf(1)}
	}
	if k > 0 {
		t.search(0, p, limit, best)
	}
	for i := range best {
		best[i].Distance = math.Sqrt(best[i].Distance)
	}
	return best
}

func (n Neighbour) before(m Neighbour) bool {
	return n.Distance < m.Distance || n.Distance == m.Distance && n.Index < m.Index
}

// search improves best, which is sorted and holds squared distances.
func (t *Tree) search(at int, p Point, limit int, best []Neighbour) {
	n, last := &t.nodes[at], len(best)-1
	if n.isLeaf() {
		for _, e := range t.entries[n.from:n.to] {
			if found := (Neighbour{e.index, p.SquaredDistance(e.Point)}); found.before(best[last]) && e.index < limit {
				i := last
				for ; i > 0 && found.before(best[i-1]); i-- {
					best[i] = best[i-1]
				}
				best[i] = found
			}
		}
		return
	}
	near, far := 2*at+1, 2*at+2
	nearBound := Neighbour{t.nodes[near].leastIndex, t.nodes[near].gap(p)}
	farBound := Neighbour{t.nodes[far].leastIndex, t.nodes[far].gap(p)}
	if farBound.before(nearBound) {
		near, far, nearBound, farBound = far, near, farBound, nearBound
	}
	if nearBound.Index < limit && nearBound.before(best[last]) {
		t.search(near, p, limit, best)
	}
	if farBound.Index < limit && farBound.before(best[last]) {
		t.search(far, p, limit, best)
	}
}

// Within returns the points no further than r from p, by index, in buffer's storage.
func (t *Tree) Within(buffer []Neighbour, p Point, r float64) []Neighbour {
	found := t.gather(0, p, r, buffer[:0])
	slices.SortFunc(found, func(a, b Neighbour) int { return cmp.Compare(a.Index, b.Index) })
	return found
}

func (t *Tree) gather(at int, p Point, r float64, found []Neighbour) []Neighbour {
	n := &t.nodes[at]
	if math.Sqrt(n.gap(p)) > r {
		return found
	}
	if !n.isLeaf() {
		return t.gather(2*at+2, p, r, t.gather(2*at+1, p, r, found))
	}
	for _, e := range t.entries[n.from:n.to] {
		if d := p.Distance(e.Point); d <= r {
			found = append(found, Neighbour{e.index, d})
		}
	}
	return found
}
