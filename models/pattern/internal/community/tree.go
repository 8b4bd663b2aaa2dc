package community

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Fork joins two nodes. With S species, nodes below S are leaves, and node S + i is fork i.
type Fork struct {
	Left, Right int
	Height      float64
}

// Cluster joins species by average linkage. Ties go to the earliest species.
func Cluster(distances [][]float64) []Fork {
	n := len(distances)
	d, nodes, sizes, active := make([][]float64, n), make([]int, n), make([]float64, n), make([]int, n)
	for i := range n {
		d[i], nodes[i], sizes[i], active[i] = slices.Clone(distances[i]), i, 1, i
	}
	var forks []Fork
	for len(active) > 1 {
		a, b, least := 0, 0, math.Inf(1)
		for k, i := range active {
			row := d[i]
			for _, j := range active[k+1:] {
				if row[j] < least {
					a, b, least = i, j, row[j]
				}
			}
		}
		forks = append(forks, Fork{nodes[a], nodes[b], least})
		active = slices.DeleteFunc(active, func(i int) bool { return i == b })
		for _, i := range active {
			d[a][i] = (sizes[a]*d[a][i] + sizes[b]*d[b][i]) / (sizes[a] + sizes[b])
			d[i][a] = d[a][i]
		}
		nodes[a], sizes[a] = n+len(forks)-1, sizes[a]+sizes[b]
	}
	return forks
}

// Cophenetic returns the correlation between distances and the heights at which the tree joins each pair.
func Cophenetic(distances [][]float64, forks []Fork) float64 {
	var members [][]int
	for i := range distances {
		members = append(members, []int{i})
	}
	var direct, joined []float64
	for _, f := range forks {
		for _, i := range members[f.Left] {
			for _, j := range members[f.Right] {
				direct, joined = append(direct, distances[i][j]), append(joined, f.Height)
			}
		}
		members = append(members, slices.Concat(members[f.Left], members[f.Right]))
	}
	return stat.Correlation(direct, joined, nil)
}
