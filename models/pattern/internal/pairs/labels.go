package pairs

import "understory/internal/geom"

// Labelling gives K₁₁, K₁₂ and K₂₂, translation-corrected, for any division of
// fixed positions in two. Each point's sum over all its neighbours is kept, so
// only pairs within the first group are counted afresh: make it the smaller.
type Labelling struct {
	counter Counter
	points  []Point
	rows    [][]float64
	total   []float64
}

// NewLabelling prepares the positions of both species.
func NewLabelling(plot *Plot, radii *Radii, positions []geom.Point) *Labelling {
	c := Counter{plot, radii, Translation, true}
	l := &Labelling{counter: c, points: Weigh(positions, nil), total: make([]float64, len(c.R))}
	all, add := c.Index(l.points), c.adder(0, 0)
	var runs []Run
	for _, p := range l.points {
		row := c.histogram()
		row[0] = -1 // the point will meet itself
		runs = all.Near(runs, p.Point, 0)
		add(row, p, all.Points, runs)
		l.rows = append(l.rows, accumulate(row, 1))
		for k := range l.total {
			l.total[k] += row[k]
		}
	}
	return l
}

// K takes the indices of the first group.
func (l *Labelling) K(first []int) (k11, k12, k22 []float64) {
	c, chosen := l.counter, make([]Point, len(first))
	k12, k22 = make([]float64, len(c.R)), make([]float64, len(c.R))
	for i, member := range first {
		chosen[i] = l.points[member]
		for k, sum := range l.rows[member] {
			k12[k] += sum
		}
	}
	strips := c.Index(chosen)
	k11 = c.Sums(strips, strips, 1)
	n1, n2 := float64(len(first)), float64(len(l.points)-len(first))
	for k, within := range k11 {
		between := k12[k] - within
		k11[k] = within * c.Area / (n1 * (n1 - 1))
		k12[k] = whole(between) * c.Area / (n1 * n2)
		k22[k] = whole(l.total[k]-within-2*between) * c.Area / (n2 * (n2 - 1))
	}
	return k11, k12, k22
}

// whole clears what rounding leaves of an empty sum; any pair weighs at least 1.
func whole(sum float64) float64 {
	if sum < 0.5 {
		return 0
	}
	return sum
}
