package field

import (
	"cmp"
	"slices"

	"understory/internal/dense"
	"understory/internal/geom"
)

// block is a set of nodes with one Cholesky factor. It gives the law of each of
// its own nodes given all the earlier nodes of the set.
type block struct {
	nodes []int32 // rising
	own   []int32 // positions in nodes, rising
	codes []code
	lower dense.Matrix
}

// vecchiaBlocks gives each node at least its nearest earlier neighbours: the
// stated number in its own field, and about as many shared among the others.
// Two blocks merge whenever their union is no dearer than the pair, which both
// saves time and adds neighbours (Guinness 2018).
func vecchiaBlocks(spots []spot, fields, neighbours int) []block {
	near := earlierNeighbours(spots, fields, neighbours)
	members, parent := make([][]int32, len(spots)), counting(len(spots))
	deepest := 0
	for i := range members {
		members[i] = append(slices.Clone(near[i]), int32(i))
		slices.Sort(members[i])
		deepest = max(deepest, len(near[i]))
	}
	root := func(i int32) int32 {
		for parent[i] != i {
			i, parent[i] = parent[i], parent[parent[i]]
		}
		return i
	}
	var union []int32
	for depth := range deepest {
		for i := range near {
			if depth >= len(near[i]) {
				continue
			}
			a, b := root(int32(i)), root(near[i][depth])
			if a == b {
				continue
			}
			union = unite(union[:0], members[a], members[b])
			if cost(union) <= cost(members[a])+cost(members[b]) {
				members[a], members[b], parent[b] = append(members[a][:0], union...), nil, a
			}
		}
	}
	return collect(members, root)
}

// cost is in proportion to the time that a block takes: its fill and overheads
// are quadratic, and its factorisation cubic.
func cost(nodes []int32) int { return square(len(nodes)) * (len(nodes) + 100) }

func square(n int) int { return n * n }

// earlierNeighbours lists each node's neighbours, the nearest first.
func earlierNeighbours(spots []spot, fields, neighbours int) [][]int32 {
	trees, near := treesByField(spots, fields), make([][]int32, len(spots))
	for i, s := range spots {
		for k, tree := range trees {
			count := neighbours
			if k != int(s.field) {
				count = max(2, 3*neighbours/(4*(fields-1)))
			}
			near[i] = tree.nearest(near[i], s.Point, count, int32(i))
		}
		sortByDistance(near[i], spots, s.Point)
	}
	return near
}

func sortByDistance(numbers []int32, spots []spot, from geom.Point) {
	slices.SortStableFunc(numbers, func(a, b int32) int {
		return cmp.Compare(from.SquaredDistance(spots[a].Point), from.SquaredDistance(spots[b].Point))
	})
}

// unite appends the union of two rising lists to dst.
func unite(dst, a, b []int32) []int32 {
	for len(a) > 0 && len(b) > 0 {
		least := min(a[0], b[0])
		dst = append(dst, least)
		if a[0] == least {
			a = a[1:]
		}
		if b[0] == least {
			b = b[1:]
		}
	}
	return append(append(dst, a...), b...)
}

func collect(members [][]int32, root func(int32) int32) []block {
	var blocks []block
	for i, nodes := range members {
		if nodes == nil {
			continue
		}
		b := block{nodes: slices.Clone(nodes)}
		for position, node := range nodes {
			if root(node) == int32(i) {
				b.own = append(b.own, int32(position))
			}
		}
		blocks = append(blocks, b)
	}
	return blocks
}

// Neighbours returns a sound Design.Neighbours. Under a smooth kernel near
// values screen far ones less well, so it takes more.
func Neighbours(kernel Kernel) int {
	if kernel == Rough {
		return 12
	}
	return 20
}
