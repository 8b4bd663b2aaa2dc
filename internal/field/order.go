package field

import (
	"container/heap"
	"math"

	"understory/internal/geom"
)

// MaxMin orders points so that each is the farthest from all before it,
// starting near the middle. A Vecchia approximation in this order catches the
// long scales first, and is far closer than one in row order (Guinness 2018).
func MaxMin(points []geom.Point) []int {
	if len(points) == 0 {
		return nil
	}
	tree := newTree(points, counting(len(points)))
	next := tree.nearest(nil, geom.BoundsOf(points).Centre(), 1, math.MaxInt32)[0]
	queue := &gaps{gap: make([]float64, len(points)), slot: make([]int, len(points))}
	for i, p := range points {
		queue.gap[i], queue.slot[i] = p.SquaredDistance(points[next]), -1
		if int32(i) != next {
			queue.slot[i] = len(queue.waiting)
			queue.waiting = append(queue.waiting, int32(i))
		}
	}
	heap.Init(queue)
	order := append(make([]int, 0, len(points)), int(next))
	for queue.Len() > 0 {
		next = queue.waiting[0]
		heap.Pop(queue)
		order = append(order, int(next))
		tree.within(points[next], queue.gap[next], func(i int32, squared float64) {
			if queue.slot[i] >= 0 && squared < queue.gap[i] {
				queue.gap[i] = squared
				heap.Fix(queue, queue.slot[i])
			}
		})
	}
	return order
}

// gaps is a heap of the points not yet ordered, the farthest on top.
type gaps struct {
	waiting []int32
	gap     []float64 // by point: the squared distance to the nearest ordered one
	slot    []int     // by point: its place in waiting, or −1
}

func (g *gaps) Len() int { return len(g.waiting) }

func (g *gaps) Less(i, j int) bool { return g.gap[g.waiting[i]] > g.gap[g.waiting[j]] }

func (g *gaps) Swap(i, j int) {
	g.waiting[i], g.waiting[j] = g.waiting[j], g.waiting[i]
	g.slot[g.waiting[i]], g.slot[g.waiting[j]] = i, j
}

func (g *gaps) Push(any) { panic("field: points only leave the queue") }

func (g *gaps) Pop() any {
	last := len(g.waiting) - 1
	g.slot[g.waiting[last]] = -1
	g.waiting = g.waiting[:last]
	return nil
}

// counting returns 0, 1, …, n−1.
func counting(n int) []int32 {
	numbers := make([]int32, n)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}
