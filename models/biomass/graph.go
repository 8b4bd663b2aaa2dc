package biomass

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"understory/internal/dense"
)

// graph lists each unit's neighbours, in order.
type graph [][]int

func newGraph(units int, pairs [][2]int) graph {
	g := make(graph, units)
	for _, p := range pairs {
		if p[0] != p[1] {
			g[p[0]], g[p[1]] = append(g[p[0]], p[1]), append(g[p[1]], p[0])
		}
	}
	for i := range g {
		slices.Sort(g[i])
		g[i] = slices.Compact(g[i])
	}
	return g
}

func (g graph) components() [][]int {
	var components [][]int
	seen := make([]bool, len(g))
	for first := range g {
		if seen[first] {
			continue
		}
		members := []int{first}
		seen[first] = true
		for next := 0; next < len(members); next++ {
			for _, j := range g[members[next]] {
				if !seen[j] {
					members, seen[j] = append(members, j), true
				}
			}
		}
		slices.Sort(members)
		components = append(components, members)
	}
	return components
}

// spectrum diagonalises the intrinsic autoregression on a graph, constrained to
// sum to zero on each component: along row j of vectors it has variances[j],
// the inverse of an eigenvalue of the Laplacian, or 0 for a component's mean.
type spectrum struct {
	vectors   dense.Matrix
	variances []float64
	// typical is the geometric mean of the units' variances, islands aside (Sørbye and Rue 2014).
	typical float64
}

func (g graph) spectrum() (*spectrum, error) {
	s := &spectrum{vectors: dense.New(len(g), len(g))}
	for _, members := range g.components() {
		var eigen mat.EigenSym
		if !eigen.Factorize(g.laplacian(members), true) {
			return nil, errors.New("the strata's graph could not be diagonalised")
		}
		var vectors mat.Dense
		eigen.VectorsTo(&vectors)
		for k, value := range eigen.Values(nil) { // rising from the component's one zero
			for i, unit := range members {
				s.vectors.Set(len(s.variances), unit, vectors.At(i, k))
			}
			if s.variances = append(s.variances, 0); k > 0 {
				s.variances[len(s.variances)-1] = 1 / value
			}
		}
	}
	var logSum, linked float64
	for unit, neighbours := range g {
		if len(neighbours) > 0 {
			variance := 0.0
			for j, v := range s.variances {
				variance += v * s.vectors.At(j, unit) * s.vectors.At(j, unit)
			}
			logSum, linked = logSum+math.Log(variance), linked+1
		}
	}
	s.typical = math.Exp(logSum / linked)
	return s, nil
}

func (g graph) laplacian(members []int) *mat.SymDense {
	laplacian := mat.NewSymDense(len(members), nil)
	for i, unit := range members {
		laplacian.SetSym(i, i, float64(len(g[unit])))
		for _, neighbour := range g[unit] {
			j, _ := slices.BinarySearch(members, neighbour)
			laplacian.SetSym(i, j, -1)
		}
	}
	return laplacian
}
