package potts

import (
	"math"

	"understory/internal/dense"
	"understory/internal/random"
)

// unset is the label of a node that is waiting for one.
const unset = -1

// Field updates labels under the Potts prior or, with a SizePrior, under
// cluster weights π ~ Dirichlet(SizePrior), which are integrated out.
type Field struct {
	graph        *Graph
	sizePrior    float64
	labels       []int
	sizes        []int
	psi          float64
	boost        []float64 // exp(−ψ·j)
	agree        []int32
	weights      []float64
	scratch      []float64
	members      []int
	scales, left []float64
}

// NewField prepares updates among k labels. A zero sizePrior makes them equally likely.
func NewField(graph *Graph, k int, sizePrior float64) *Field {
	most := 0
	for _, links := range graph.links {
		total := 0
		for _, l := range links {
			total += int(l.weight)
		}
		most = max(most, total)
	}
	return &Field{
		graph: graph, sizePrior: sizePrior, sizes: make([]int, k), psi: math.NaN(), boost: make([]float64, most+1),
		agree: make([]int32, k), weights: make([]float64, k), scratch: make([]float64, k),
	}
}

// Use makes the collapsed moves update the given labels, at the given ψ.
func (f *Field) Use(labels []int, psi float64) {
	f.labels = labels
	clear(f.sizes)
	for _, k := range labels {
		f.sizes[k]++
	}
	if psi != f.psi {
		f.psi = psi
		for j := range f.boost {
			f.boost[j] = math.Exp(-psi * float64(j))
		}
	}
}

func (f *Field) set(i, k int) {
	f.labels[i] = k
	f.sizes[k]++
}

func (f *Field) clear(i int) {
	f.sizes[f.labels[i]]--
	f.labels[i] = unset
}

// logPrior is the factor that giving an unset node the label k adds to the unnormalised prior.
func (f *Field) logPrior(i, k int) float64 {
	if f.sizePrior > 0 {
		return math.Log(float64(f.sizes[k]) + f.sizePrior)
	}
	agree := int32(0)
	for _, l := range f.graph.links[i] {
		if f.labels[l.to] == k {
			agree += l.weight
		}
	}
	return f.psi * float64(agree)
}

// Sweep draws each label in turn. On entry, chances holds the likelihoods by
// label and individual, each individual's largest being 1; on return, the
// probabilities that the labels were drawn with.
func (f *Field) Sweep(labels []int, psi float64, chances [][]float64, stream *random.Stream) {
	if len(f.graph.Edges) == 0 && f.sizePrior == 0 && f.graph.Nodes == f.graph.Individuals {
		f.drawIndependent(labels, chances, stream)
		return
	}
	f.Use(labels, psi)
	for site := f.graph.Individuals; site < f.graph.Nodes; site++ {
		f.drawSite(site, chances, stream)
	}
	row := f.weights
	for i := range f.graph.Individuals {
		f.clear(i)
		for c := range row {
			if row[c] = chances[c][i]; f.sizePrior > 0 {
				row[c] *= float64(f.sizes[c]) + f.sizePrior
			}
		}
		f.weigh(row, i)
		f.set(i, drawNormalising(row, stream))
		for c, p := range row {
			chances[c][i] = p
		}
	}
}

// drawIndependent is Sweep without neighbours, a label at a time for speed.
func (f *Field) drawIndependent(labels []int, chances [][]float64, stream *random.Stream) {
	n := len(labels)
	if f.scales == nil {
		f.scales, f.left = make([]float64, n), make([]float64, n)
	}
	scales, left := f.scales[:n], f.left[:n]
	copy(scales, chances[0])
	for _, column := range chances[1:] {
		dense.Axpy(1, column, scales)
	}
	for i := 0; i < n; i += 2 { // 32 bits are enough for each
		bits := stream.Uint64()
		left[i], left[min(i+1, n-1)] = (float64(uint32(bits))+0.5)/(1<<32), (float64(uint32(bits>>32))+0.5)/(1<<32)
	}
	for i, total := range scales {
		scales[i] = 1 / total
	}
	clear(labels)
	for _, column := range chances[:len(chances)-1] {
		for i, weight := range column[:n] {
			column[i] = weight * scales[i]
			left[i] -= column[i]
			labels[i] += 1 - int(math.Float64bits(left[i])>>63)
		}
	}
	last := chances[len(chances)-1][:n]
	for i, scale := range scales {
		last[i] *= scale
	}
}

// weigh multiplies a node's likelihoods by the pull of its neighbours.
func (f *Field) weigh(row []float64, i int) {
	clear(f.agree)
	most := int32(0)
	for _, l := range f.graph.links[i] {
		c := f.labels[l.to]
		f.agree[c] += l.weight
		most = max(most, f.agree[c])
	}
	for c, agree := range f.agree {
		row[c] *= max(f.boost[most-agree], 1e-300)
	}
}

// drawSite draws a hidden node's label with its individuals' labels summed out,
// which would otherwise hold it fast. They must be drawn afresh before they are read.
func (f *Field) drawSite(site int, chances [][]float64, stream *random.Stream) {
	k, away := len(f.sizes), math.Exp(-f.psi*SiteWeight)
	logs, products := f.scratch, f.weights
	for c := range k {
		logs[c], products[c] = 0, 1
	}
	for _, l := range f.graph.links[site] {
		if l.weight != SiteWeight {
			logs[f.labels[l.to]] += f.psi
			continue
		}
		total := 0.0
		for _, column := range chances {
			total += column[l.to]
		}
		for c, column := range chances {
			if products[c] *= away*total + (1-away)*column[l.to]; products[c] < 1e-100 || products[c] > 1e100 {
				logs[c], products[c] = logs[c]+math.Log(products[c]), 1
			}
		}
	}
	for c, p := range products {
		logs[c] += math.Log(p)
	}
	f.clear(site)
	f.set(site, stream.CategoricalLog(logs))
}

// drawNormalising draws an index in proportion to weights, which it scales to sum to 1.
func drawNormalising(weights []float64, stream *random.Stream) (index int) {
	total := 0.0
	for _, w := range weights {
		total += w
	}
	left, scale := stream.Open(), 1/total
	for c := range weights {
		weights[c] *= scale
		left -= weights[c]
		index += 1 - int(math.Float64bits(left)>>63)
	}
	return min(index, len(weights)-1)
}
