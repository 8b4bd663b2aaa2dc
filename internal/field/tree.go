package field

import (
	"cmp"
	"math"
	"slices"

	"understory/internal/geom"
)

// tree is a k-d tree whose searches can be limited to points numbered below a
// bound, which is how a Vecchia factor finds its earlier neighbours.
type tree struct {
	entries []entry
	cells   []cell // the children of cell i are 2i+1 and 2i+2
	found   []candidate
}

type entry struct {
	geom.Point
	number int32
}

type cell struct {
	geom.Box
	from, to int32
	earliest int32
}

type candidate struct {
	squared float64
	number  int32
}

const leafSize = 12

// newTree holds the points with the given numbers.
func newTree(points []geom.Point, numbers []int32) *tree {
	t := &tree{entries: make([]entry, len(numbers))}
	for i, number := range numbers {
		t.entries[i] = entry{points[number], number}
	}
	if len(numbers) > 0 {
		t.build(0, 0, len(numbers))
	}
	return t
}

// treesByField holds the spots of each field in a tree of its own.
func treesByField(spots []spot, fields int) []*tree {
	points, numbers := make([]geom.Point, len(spots)), make([][]int32, fields)
	for i, s := range spots {
		points[i], numbers[s.field] = s.Point, append(numbers[s.field], int32(i))
	}
	trees := make([]*tree, fields)
	for k := range trees {
		trees[k] = newTree(points, numbers[k])
	}
	return trees
}

func (t *tree) build(at, from, to int) {
	entries := t.entries[from:to]
	c := cell{geom.Box{Min: entries[0].Point, Max: entries[0].Point}, int32(from), int32(to), math.MaxInt32}
	for _, e := range entries {
		c.Box, c.earliest = c.Union(geom.Box{Min: e.Point, Max: e.Point}), min(c.earliest, e.number)
	}
	t.cells = append(t.cells, make([]cell, max(0, at+1-len(t.cells)))...)
	t.cells[at] = c
	if c.leaf() {
		return
	}
	if c.Width() > c.Height() {
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.X, b.X) })
	} else {
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.Y, b.Y) })
	}
	t.build(2*at+1, from, (from+to)/2)
	t.build(2*at+2, (from+to)/2, to)
}

func (c *cell) leaf() bool { return c.to-c.from <= leafSize }

func (c *cell) squaredDistance(p geom.Point) float64 {
	x, y := outside(p.X, c.Min.X, c.Max.X), outside(p.Y, c.Min.Y, c.Max.Y)
	return x*x + y*y
}

func outside(x, low, high float64) float64 {
	switch {
	case x < low:
		return low - x
	case x > high:
		return x - high
	}
	return 0
}

// nearest appends to dst the k points nearest p among those numbered below
// before, the nearest first.
func (t *tree) nearest(dst []int32, p geom.Point, k int, before int32) []int32 {
	t.found = t.found[:0]
	if k > 0 && len(t.entries) > 0 {
		t.search(0, 0, p, k, before)
	}
	for _, f := range t.found {
		dst = append(dst, f.number)
	}
	return dst
}

func (t *tree) search(at int, squared float64, p geom.Point, k int, before int32) {
	c := &t.cells[at]
	if c.earliest >= before || len(t.found) == k && squared >= t.found[k-1].squared {
		return
	}
	if c.leaf() {
		for _, e := range t.entries[c.from:c.to] {
			if e.number < before {
				t.offer(candidate{p.SquaredDistance(e.Point), e.number}, k)
			}
		}
		return
	}
	near, far := 2*at+1, 2*at+2
	toNear, toFar := t.cells[near].squaredDistance(p), t.cells[far].squaredDistance(p)
	if toFar < toNear {
		near, far, toNear, toFar = far, near, toFar, toNear
	}
	t.search(near, toNear, p, k, before)
	t.search(far, toFar, p, k, before)
}

func (t *tree) offer(c candidate, k int) {
	if len(t.found) < k {
		t.found = append(t.found, c)
	} else if c.squared >= t.found[k-1].squared {
		return
	}
	i := len(t.found) - 1
	for ; i > 0 && t.found[i-1].squared > c.squared; i-- {
		t.found[i] = t.found[i-1]
	}
	t.found[i] = c
}

// within visits the points whose squared distance from p is below limit.
func (t *tree) within(p geom.Point, limit float64, visit func(number int32, squared float64)) {
	var descend func(at int)
	descend = func(at int) {
		switch c := &t.cells[at]; {
		case c.squaredDistance(p) >= limit:
		case c.leaf():
			for _, e := range t.entries[c.from:c.to] {
				if squared := p.SquaredDistance(e.Point); squared < limit {
					visit(e.number, squared)
				}
			}
		default:
			descend(2*at + 1)
			descend(2*at + 2)
		}
	}
	descend(0)
}
