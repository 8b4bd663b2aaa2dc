package geom

import (
	"cmp"
	"math"
	"slices"
	"testing"
)

func TestTreeAgreesWithBruteForce(t *testing.T) {
	source := newSource()
	for _, n := range []int{0, 1, 12, 13, 25, 700} {
		points := make([]Point, n)
		for i := range points { // whole numbers, for many ties
			points[i] = Point{float64(source.IntN(20)), float64(source.IntN(9))}
		}
		tree := NewTree(points)
		for range 100 {
			p, k, limit := Point{float64(source.IntN(24) - 2), float64(source.IntN(9))}, source.IntN(20), source.IntN(n+1)
			var all []Neighbour
			for i, q := range points {
				all = append(all, Neighbour{i, p.Distance(q)})
			}
			near := slices.DeleteFunc(slices.Clone(all), func(n Neighbour) bool { return n.Distance > 5 })
			if got := tree.Within(nil, p, 5); !slices.Equal(got, near) {
				t.Fatalf("Within: %v, want %v", got, near)
			}
			slices.SortStableFunc(all, func(a, b Neighbour) int { return cmp.Compare(a.Distance, b.Distance) })
			if got, want := tree.Nearest(p), append(all, Neighbour{-1, math.Inf(1)})[0]; got != want {
				t.Fatalf("Nearest: %v, want %v", got, want)
			}
			early := slices.DeleteFunc(all, func(n Neighbour) bool { return n.Index >= limit })[:min(k, limit)]
			if got := tree.KNearestBefore(nil, p, k, limit); !slices.Equal(got, early) {
				t.Fatalf("KNearestBefore: %v, want %v", got, early)
			}
		}
	}
}
