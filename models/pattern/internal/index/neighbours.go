package index

import (
	"cmp"
	"math"
	"slices"

	"understory/internal/geom"
	"understory/internal/random"
)

// Pool returns two species' trees in an order that owes nothing to their
// species, which is 0 or 1 in labels. Ties for nearest neighbour go by this order.
func Pool(a, b []geom.Point) (points []geom.Point, labels []uint8) {
	all := slices.Concat(a, b)
	order := make([]int, len(all))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return ByPosition(all[i], all[j]) })
	stream := random.New(uint64(len(all)))
	for from, to := 0, 0; from < len(order); from = to {
		for to < len(order) && all[order[to]] == all[order[from]] {
			to++
		}
		same := order[from:to]
		stream.Shuffle(len(same), func(i, j int) { same[i], same[j] = same[j], same[i] })
	}
	points, labels = make([]geom.Point, len(all)), make([]uint8, len(all))
	for k, i := range order {
		if points[k] = all[i]; i >= len(a) {
			labels[k] = 1
		}
	}
	return points, labels
}

// ByPosition orders points from west to east, and then from south to north.
func ByPosition(p, q geom.Point) int { return cmp.Or(cmp.Compare(p.X, q.X), cmp.Compare(p.Y, q.Y)) }

// Neighbours is each tree's nearest neighbour of either species, which a
// change of labels leaves alone.
type Neighbours struct {
	nearest []int
	kept    []bool  // the neighbour is nearer than the edge
	mutual  float64 // R: trees that are their neighbour's neighbour
	shared  float64 // Q: ordered pairs of trees that have the same neighbour
}

// NewNeighbours takes at least two points.
func NewNeighbours(f Frame, points []geom.Point) *Neighbours {
	n, tree := &Neighbours{}, geom.NewTree(points)
	chosen := make([]float64, len(points))
	var found []geom.Neighbour
	for i, p := range points {
		found = tree.KNearest(found, p, 2)
		other := found[0]
		if other.Index == i {
			other = found[1]
		}
		n.nearest, n.kept = append(n.nearest, other.Index), append(n.kept, other.Distance < f.Depth(p))
		n.shared += 2 * chosen[other.Index]
		chosen[other.Index]++
	}
	for i, j := range n.nearest {
		if n.nearest[j] == i {
			n.mutual++
		}
	}
	return n
}

// tables counts trees by their own label and their neighbour's.
func (n *Neighbours) tables(labels []uint8) (kept, all Table) {
	for i, j := range n.nearest {
		all[labels[i]][labels[j]]++
		if n.kept[i] {
			kept[labels[i]][labels[j]]++
		}
	}
	return kept, all
}

// Segregation returns Pielou's φ, from the trees that are kept, and Dixon's
// statistic for the two counts of like neighbours, from them all.
func (n *Neighbours) Segregation(labels []uint8) (pielou, dixon Value) {
	kept, all := n.tables(labels)
	mean, variance, covariance := n.moments(all[0][0]+all[0][1], all[1][0]+all[1][1])
	d0, d1 := all[0][0]-mean[0], all[1][1]-mean[1]
	statistic, determinant := math.NaN(), variance[0]*variance[1]-covariance*covariance
	if determinant > 1e-9 {
		statistic = (d0*d0*variance[1] + d1*d1*variance[0] - 2*d0*d1*covariance) / determinant
	}
	return value(kept.Phi(), int(kept.total())), Value{statistic, len(labels), math.Exp(-statistic / 2)}
}

// moments are those of the counts of like neighbours under random labelling.
func (n *Neighbours) moments(n0, n1 float64) (mean, variance [2]float64, covariance float64) {
	total := n0 + n1
	apart := total*total - 3*total - n.shared + n.mutual
	for i, size := range [2]float64{n0, n1} {
		p2 := size * (size - 1) / (total * (total - 1))
		p3 := p2 * (size - 2) / (total - 2)
		p4 := p3 * (size - 3) / (total - 3)
		mean[i] = total * p2
		variance[i] = (total+n.mutual)*p2 + (2*total-2*n.mutual+n.shared)*p3 + apart*p4 - mean[i]*mean[i]
	}
	mixed := n0 * (n0 - 1) * n1 * (n1 - 1) / (total * (total - 1) * (total - 2) * (total - 3))
	return mean, variance, apart*mixed - mean[0]*mean[1]
}
