package gis

import (
	"cmp"
	"math"
	"slices"

	"understory/internal/fault"
	"understory/internal/geom"
)

// nest sorts rings into outlines and holes by what encloses what, since few
// files can be trusted to wind them by the rule.
func nest(rings []geom.Ring) ([]geom.Polygon, error) {
	if len(rings) > maxRings {
		return nil, fault.New("a feature has %d rings; the limit is %d", len(rings), maxRings).Fix("simplify it")
	}
	type node struct {
		ring   geom.Ring
		bounds geom.Box
		area   float64
		index  int
		owner  int // the index of the outline in which it is a hole, or its own
	}
	nodes := make([]node, len(rings))
	for i, ring := range rings {
		nodes[i] = node{ring, geom.BoundsOf(ring), math.Abs(ring.SignedArea()), i, i}
	}
	slices.SortStableFunc(nodes, func(a, b node) int { return cmp.Compare(b.area, a.area) })
	parts := make([]geom.Polygon, len(rings))
	for i := range nodes {
		n := &nodes[i]
		for j := i - 1; j >= 0; j-- {
			if around := &nodes[j]; around.area > n.area && around.bounds.Contains(n.bounds.Min) && around.bounds.Contains(n.bounds.Max) && encloses(around.ring, n.ring) {
				if around.owner == around.index {
					n.owner = around.index
				}
				break
			}
		}
		if n.owner == n.index {
			parts[n.index].Outer = n.ring
		} else {
			parts[n.owner].Holes = append(parts[n.owner].Holes, n.ring)
		}
	}
	return slices.DeleteFunc(parts, func(part geom.Polygon) bool { return part.Outer == nil }), nil
}

// encloses tries the middles of some sides, since rings may touch at vertices.
func encloses(outer, inner geom.Ring) bool {
	window := geom.Window{Parts: []geom.Polygon{{Outer: outer}}}
	for i := 0; i < len(inner); i += 1 + len(inner)/8 {
		if !window.Contains(inner[i].Add(inner[(i+1)%len(inner)]).Scale(0.5)) {
			return false
		}
	}
	return true
}

func polygonOf(rings []geom.Ring) []geom.Polygon {
	if len(rings) == 0 {
		return nil
	}
	return []geom.Polygon{{Outer: rings[0], Holes: rings[1:]}}
}
