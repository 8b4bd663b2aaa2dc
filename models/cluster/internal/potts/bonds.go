package potts

import (
	"math"

	"understory/internal/random"
)

// Bonds makes the moves of Swendsen and Wang (1987): it joins like neighbours
// at random, and relabels each patch as a whole.
type Bonds struct {
	graph  *Graph
	k      int
	parent []int32
	sums   []float64
}

// NewBonds prepares moves among k labels.
func NewBonds(graph *Graph, k int) *Bonds {
	return &Bonds{graph: graph, k: k, parent: make([]int32, graph.Nodes), sums: make([]float64, graph.Nodes*k)}
}

func (b *Bonds) root(i int32) int32 {
	for b.parent[i] != i {
		b.parent[i] = b.parent[b.parent[i]]
		i = b.parent[i]
	}
	return i
}

// join leaves in parent the lowest node of each node's patch.
func (b *Bonds) join(labels []int, psi float64, stream *random.Stream) {
	var chance [SiteWeight + 1]float64
	for weight := range chance {
		chance[weight] = -math.Expm1(-psi * float64(weight))
	}
	for i := range b.parent {
		b.parent[i] = int32(i)
	}
	for _, e := range b.graph.Edges {
		if labels[e.A] == labels[e.B] && stream.Float64() < chance[e.Weight] {
			x, y := b.root(e.A), b.root(e.B)
			b.parent[max(x, y)] = min(x, y)
		}
	}
	for i, p := range b.parent {
		b.parent[i] = b.parent[p]
	}
}

// DrawPrior is one move under the prior alone.
func (b *Bonds) DrawPrior(labels []int, psi float64, stream *random.Stream) {
	b.join(labels, psi, stream)
	for i, root := range b.parent {
		if int(root) == i {
			labels[i] = stream.IntN(b.k)
		}
		labels[i] = labels[root]
	}
}

// Draw is one move given the log-likelihoods, by label and individual.
func (b *Bonds) Draw(labels []int, psi float64, logLikelihood [][]float64, stream *random.Stream) {
	b.join(labels, psi, stream)
	clear(b.sums)
	for k, terms := range logLikelihood {
		for i, term := range terms {
			b.sums[int(b.parent[i])*b.k+k] += term
		}
	}
	for i, root := range b.parent {
		if int(root) == i {
			labels[i] = stream.CategoricalLog(b.sums[i*b.k:][:b.k])
		}
		labels[i] = labels[root]
	}
}
