package geom

import (
	"cmp"
	"slices"
)

// comparePoints orders points from west to east, then from south to north.
func comparePoints(p, q Point) int { return cmp.Or(cmp.Compare(p.X, q.X), cmp.Compare(p.Y, q.Y)) }

// Hull returns the corners of the convex hull, anticlockwise. Points in a line give fewer than three.
func Hull(points []Point) Ring {
	sorted := slices.Compact(slices.SortedFunc(slices.Values(points), comparePoints))
	if len(sorted) < 3 {
		return sorted
	}
	var hull Ring
	for range 2 { // the southern chain, then the northern
		start := len(hull)
		for _, p := range sorted {
			for len(hull) >= start+2 && orient(hull[len(hull)-2], hull[len(hull)-1], p) <= 0 {
				hull = hull[:len(hull)-1]
			}
			hull = append(hull, p)
		}
		hull = hull[:len(hull)-1]
		slices.Reverse(sorted)
	}
	return hull
}
