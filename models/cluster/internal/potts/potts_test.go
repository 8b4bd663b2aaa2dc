package potts

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/testkit"
)

func sixSites() *Graph {
	points := []geom.Point{{X: 0.1, Y: 0.1}, {X: 0.5}, {X: 0.9, Y: 0.2}, {X: 0.2, Y: 0.8}, {X: 0.5, Y: 0.45}, {X: 0.85, Y: 0.9}}
	return NewGraph(6, nil, geom.Delaunay(points).Edges)
}

// levels counts the labellings at each value of U.
func levels(g *Graph, k int) []int {
	counts, labels := make([]int, len(g.Edges)+1), make([]int, g.Nodes)
	for code := range int(math.Pow(float64(k), float64(g.Nodes))) {
		for i := range labels {
			labels[i], code = code%k, code/k
		}
		counts[int(g.Agreement(labels))]++
	}
	return counts
}

func TestGraphOfSixSites(t *testing.T) {
	var edges []string
	for _, e := range sixSites().Edges {
		edges = append(edges, fmt.Sprintf("%d%d", e.A+1, e.B+1))
	}
	if want := []string{"12", "14", "15", "23", "25", "35", "36", "45", "46", "56"}; !slices.Equal(edges, want) {
		t.Errorf("edges %v, want %v", edges, want)
	}
	if got, want := levels(sixSites(), 2), []int{0, 0, 0, 10, 20, 12, 10, 10, 0, 0, 2}; !slices.Equal(got, want) {
		t.Errorf("coefficients of Z %v, want %v", got, want)
	}
}

func TestNormaliserOfSixSites(t *testing.T) {
	g := sixSites()
	for _, c := range []struct {
		k               int
		psi, logZ, mean float64
	}{{2, 0.6, 7.767133, 7.283340}, {3, 0.6, 9.142833, 5.498747}, {2, 1, 11.036941, 8.939296}, {3, 1, 11.814201, 7.859534}} {
		z, moment := 0.0, 0.0
		for u, count := range levels(g, c.k) {
			weight := float64(count) * math.Exp(c.psi*float64(u))
			z, moment = z+weight, moment+weight*float64(u)
		}
		testkit.Near(t, "enumerated log Z", math.Log(z), c.logZ, 1e-6)
		testkit.Near(t, "enumerated E[U]", moment/z, c.mean, 1e-6)
		logZ, err := LogZ(t.Context(), g, c.k, c.psi, 1, 3000, random.New(1))
		if err != nil {
			t.Fatal(err)
		}
		testkit.Near(t, "sampled log Z", logZ[1], c.logZ, 0.02)
	}
}

func TestNormaliserOfATree(t *testing.T) {
	const n, k = 60, 4
	stream := random.New(2)
	var pairs [][2]int
	for i := 1; i < n; i++ {
		pairs = append(pairs, [2]int{i, stream.IntN(i)})
	}
	logZ, err := LogZ(t.Context(), NewGraph(n, nil, pairs), k, 0.25, 4, 200, stream)
	if err != nil || len(logZ) != 5 {
		t.Fatal(logZ, err)
	}
	for j, got := range logZ {
		testkit.Near(t, "log Z", got, math.Log(k)+(n-1)*math.Log(math.Exp(0.25*float64(j))+k-1), 0.12)
	}
}

func TestSharedSitesGetAHiddenNode(t *testing.T) {
	g := NewGraph(4, []int{0, 1, 0, 0}, [][2]int{{1, 0}, {0, 1}})
	if want := []Edge{{0, 4, 6}, {1, 4, 1}, {2, 4, 6}, {3, 4, 6}}; g.Nodes != 5 || !slices.Equal(g.Edges, want) {
		t.Errorf("%d nodes with edges %v, want 5 with %v", g.Nodes, g.Edges, want)
	}
	if got := g.Extend([]int{1, 0, 0, 1}, 2); got[4] != 1 {
		t.Errorf("the site got the label %d, want its majority's", got[4])
	}
}
