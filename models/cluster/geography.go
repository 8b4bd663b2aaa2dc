package cluster

import (
	"math"

	"understory/internal/dense"
	"understory/internal/geom"
	"understory/models/cluster/internal/genes"
)

// places returns the distinct positions that are not NaN, and the individuals at each.
func places(points []geom.Point) (sites []geom.Point, members [][]int) {
	var located []int
	var finite []geom.Point
	for i, p := range points {
		if p.Finite() {
			located, finite = append(located, i), append(finite, p)
		}
	}
	sites, site := distinct(finite)
	members = make([][]int, len(sites))
	for j, at := range site {
		members[at] = append(members[at], located[j])
	}
	return sites, members
}

// Map returns the membership at some positions, given the individuals' points.
// The Voronoi model without admixture has one everywhere. For the others it is
// the mean over the individuals at the nearest sampled place.
func (m *Mode) Map(points, at []geom.Point) [][]float64 {
	k := len(m.Membership[0])
	if len(m.Chains[0].Tilings) > 0 {
		return m.Mean(func(c Chain) [][]float64 {
			shares := genes.Grid[float64](len(at), k)
			for _, tiling := range c.Tilings {
				for j, p := range at {
					shares[j][tiling.Colours[tiling.Nearest(p)]]++
				}
			}
			for _, row := range shares {
				dense.Scale(1/float64(len(c.Tilings)), row)
			}
			return shares
		})
	}
	sites, members := places(points)
	tree, shares := geom.NewTree(sites), genes.Grid[float64](len(at), k)
	for j, p := range at {
		if nearest := tree.Nearest(p).Index; nearest >= 0 {
			for _, i := range members[nearest] {
				dense.Axpy(1/float64(len(members[nearest])), m.Membership[i], shares[j])
			}
		}
	}
	return shares
}

// Boundary lies between two neighbouring places.
type Boundary struct {
	Individuals [2]int    // the first at each place
	Line        geom.Edge // the side that their Voronoi cells share
	Probability float64   // that their commonest clusters differ
}

// Boundaries returns those that pass through a box.
func (m *Mode) Boundaries(points []geom.Point, box geom.Box) (boundaries []Boundary) {
	sites, members := places(points)
	edges, neighbours := geom.Delaunay(sites).Edges, make([][]geom.Point, len(sites))
	for _, e := range edges {
		neighbours[e[0]], neighbours[e[1]] = append(neighbours[e[0]], sites[e[1]]), append(neighbours[e[1]], sites[e[0]])
	}
	differ, draws := make([]int, len(edges)), 0
	for _, c := range m.Chains {
		for _, snapshot := range c.Snapshots {
			labels := commonest(snapshot, members)
			for j, e := range edges {
				if labels[e[0]] != labels[e[1]] {
					differ[j]++
				}
			}
			draws++
		}
	}
	for j, e := range edges {
		if line, ok := sharedSide(sites[e[0]], sites[e[1]], neighbours[e[0]], box); ok {
			boundaries = append(boundaries, Boundary{[2]int{members[e[0]][0], members[e[1]][0]}, line, float64(differ[j]) / float64(draws)})
		}
	}
	return boundaries
}

func commonest(snapshot []uint8, members [][]int) []uint8 {
	labels := make([]uint8, len(members))
	for site, individuals := range members {
		var votes [MaxK]int32
		for _, i := range individuals {
			if votes[snapshot[i]]++; votes[snapshot[i]] > votes[labels[site]] {
				labels[site] = snapshot[i]
			}
		}
	}
	return labels
}

// sharedSide cuts the bisector of a and b down to what is in the box and nearer to a than to its other neighbours.
func sharedSide(a, b geom.Point, neighbours []geom.Point, box geom.Box) (geom.Edge, bool) {
	middle, along := a.Add(b).Scale(0.5), geom.Point{X: a.Y - b.Y, Y: b.X - a.X}
	low, high := math.Inf(-1), math.Inf(1)
	keepBehind := func(on, outward geom.Point) {
		switch rate, room := along.Dot(outward), on.Sub(middle).Dot(outward); {
		case rate > 0:
			high = min(high, room/rate)
		case rate < 0:
			low = max(low, room/rate)
		}
	}
	keepBehind(box.Max, geom.Point{X: 1})
	keepBehind(box.Max, geom.Point{Y: 1})
	keepBehind(box.Min, geom.Point{X: -1})
	keepBehind(box.Min, geom.Point{Y: -1})
	for _, other := range neighbours {
		if other != b {
			keepBehind(a.Add(other).Scale(0.5), other.Sub(a))
		}
	}
	return geom.Edge{From: middle.Add(along.Scale(low)), To: middle.Add(along.Scale(high))}, low < high
}
