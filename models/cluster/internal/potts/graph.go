// Package potts is the Potts prior on labels,
//
//	p(c | ψ) = exp(ψ U(c)) / Z(ψ),
//
// where U sums the weights of the edges whose ends have the same label. With no
// edges it is the non-spatial prior.
package potts

import (
	"cmp"
	"slices"
)

// SiteWeight ties an individual to a site that it shares as strongly as a lone
// individual is tied to all its neighbours: a Delaunay graph has mean degree 6.
const SiteWeight = 6

// Edge joins two nodes.
type Edge struct{ A, B, Weight int32 }

type link struct{ to, weight int32 }

// Graph has a node for each individual, and after those a hidden one, with a
// label but no genes, for each site that does not hold exactly one individual.
type Graph struct {
	Individuals, Nodes int
	Edges              []Edge
	links              [][]link
}

// NewGraph joins sites by the given pairs, in which order and repeats do not
// matter. Individual i is at site[i]; with no sites, each is its own.
func NewGraph(individuals int, site []int, pairs [][2]int) *Graph {
	g := &Graph{Individuals: individuals, Nodes: individuals}
	node := g.addSites(site, pairs)
	for _, pair := range pairs {
		if a, b := node[pair[0]], node[pair[1]]; a != b {
			g.Edges = append(g.Edges, Edge{min(a, b), max(a, b), 1})
		}
	}
	slices.SortFunc(g.Edges, func(e, f Edge) int { return cmp.Or(cmp.Compare(e.A, f.A), cmp.Compare(e.B, f.B)) })
	g.Edges = slices.Compact(g.Edges)
	g.links = make([][]link, g.Nodes)
	for _, e := range g.Edges {
		g.links[e.A], g.links[e.B] = append(g.links[e.A], link{e.B, e.Weight}), append(g.links[e.B], link{e.A, e.Weight})
	}
	return g
}

// addSites returns the node of each site.
func (g *Graph) addSites(site []int, pairs [][2]int) []int32 {
	if site == nil {
		for i := range g.Individuals {
			site = append(site, i)
		}
	}
	sites := slices.Max(site) + 1
	for _, pair := range pairs {
		sites = max(sites, pair[0]+1, pair[1]+1)
	}
	members := make([][]int32, sites)
	for i, s := range site {
		members[s] = append(members[s], int32(i))
	}
	node := make([]int32, sites)
	for s, individuals := range members {
		if len(individuals) == 1 {
			node[s] = individuals[0]
			continue
		}
		node[s] = int32(g.Nodes)
		g.Nodes++
		for _, i := range individuals {
			g.Edges = append(g.Edges, Edge{i, node[s], SiteWeight})
		}
	}
	return node
}

// Agreement is U.
func (g *Graph) Agreement(labels []int) float64 {
	total := 0
	for _, e := range g.Edges {
		weight := int(e.Weight)
		if labels[e.A] != labels[e.B] {
			weight = 0
		}
		total += weight
	}
	return float64(total)
}

// Extend appends to the individuals' labels one for each hidden node: the commonest among its individuals.
func (g *Graph) Extend(labels []int, k int) []int {
	for _, links := range g.links[g.Individuals:] {
		votes := make([]int, k)
		for _, l := range links {
			if l.weight == SiteWeight {
				votes[labels[l.to]]++
			}
		}
		labels = append(labels, slices.Index(votes, slices.Max(votes)))
	}
	return labels
}
