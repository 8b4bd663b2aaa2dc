package potts

import "understory/internal/random"

// Places counts the sites that are shared, and the individuals that share none.
func (g *Graph) Places() int {
	places := g.Nodes
	for _, e := range g.Edges {
		if e.Weight == SiteWeight {
			places--
		}
	}
	return places
}

// SwapSites proposes, at each hidden node, to exchange its label with another one
// throughout its site. A site's individuals are alike and shape their cluster's
// frequencies, so they cannot leave it one at a time, nor while those are fixed.
func (f *Field) SwapSites(urns Urns, stream *random.Stream) {
	k := len(f.sizes)
	var before []int
	for site := f.graph.Individuals; site < f.graph.Nodes; site++ {
		a := f.labels[site]
		b := (a + 1 + stream.IntN(k-1)) % k
		f.members, before = append(f.members[:0], site), append(before[:0], a)
		for _, l := range f.graph.links[site] {
			if label := f.labels[l.to]; l.weight == SiteWeight && (label == a || label == b) {
				f.members, before = append(f.members, int(l.to)), append(before, label)
			}
		}
		ratio := 0.0
		for j, i := range f.members {
			f.take(urns, i)
			ratio += f.logFactor(urns, i, a+b-before[j]) - f.logFactor(urns, i, before[j])
			f.put(urns, i, a+b-before[j])
		}
		if !stream.Accept(ratio) {
			f.relabel(urns, func(j int) int { return before[j] })
		}
	}
}
