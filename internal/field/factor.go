package field

import (
	"math"
	"slices"

	"understory/internal/dense"
	"understory/internal/special"
)

// Design fixes what a Factor's covariances share.
type Design struct {
	Kernel Kernel
	Fields int
	// Nodes are observations, each with a Sample, best listed in MaxMin order.
	Nodes []Node
	// Known counts the leading nodes whose values are given. The rest are latent.
	Known int
	// Neighbours is 0 for the exact law. Otherwise each node depends only on
	// about twice that many earlier ones (Vecchia 1988), and the cost is linear.
	Neighbours int
	// Finest is a length well below any plausible range.
	Finest float64
}

// Factor writes the joint Gaussian law of some nodes as a sequence: node i is
// normal with Mean(i) and SD[i], given the nodes before it. Values are deviations
// from the fields' means. It is not safe for concurrent use.
//
// After Set, a forward pass calls Mean and Put for each latent node in order. A
// backward pass calls Rewind, then Pulled and Pull in reverse; Gradient may follow.
type Factor struct {
	SD []float64

	design     Design
	covariance Covariance
	table      *table
	blocks     []block
	exact      bool
	stored     bool // every block keeps its factor, so Gradient need not redo it
	spots      []spot

	values, innovations []float64
	fromKnown           []float64   // the part of each latent mean that the known nodes give
	rows                []factorRow // of latent nodes, unless exact
	pulled              []float64

	local   []float64
	members []spot
	panel   []float64
	adjoint adjoint
}

type factorRow struct {
	given   []int32
	weights []float64
}

// storedEntries bounds the factors that are kept, so that they stay near the cache.
const storedEntries = 2 << 20

// NewFactor prepares a Design.
func NewFactor(d Design) *Factor {
	n := len(d.Nodes)
	f := &Factor{
		design: d, exact: d.Neighbours == 0, spots: Covariance{}.spots(nil, d.Nodes),
		table: newTable(newRuler(d.Kernel, d.Fields, d.Finest, 4*diameter(d.Nodes))),
		SD:    make([]float64, n), values: make([]float64, n), innovations: make([]float64, n),
		fromKnown: make([]float64, n), pulled: make([]float64, n), rows: make([]factorRow, n),
	}
	f.blocks = []block{{nodes: counting(n), own: counting(n)}}
	if !f.exact {
		f.blocks = vecchiaBlocks(f.spots, d.Fields, d.Neighbours)
	}
	entries, largest := 0, 0
	for _, b := range f.blocks {
		entries, largest = entries+square(len(b.nodes)), max(largest, len(b.nodes))
	}
	f.stored = f.exact || entries <= storedEntries
	var storage []float64
	for i := range f.blocks {
		size := len(f.blocks[i].nodes)
		if f.stored {
			storage = make([]float64, size*size)
		} else {
			storage = resize(storage, largest*largest)
		}
		f.blocks[i].lower = dense.From(size, size, storage)
	}
	f.encode()
	return f
}

func (f *Factor) encode() {
	for i := range f.blocks {
		b := &f.blocks[i]
		if b.codes == nil {
			b.codes = make([]code, len(b.nodes)*(len(b.nodes)+1)/2)
		}
		f.members = gather(f.members, f.spots, b.nodes)
		b.codes = f.table.encodeLower(b.codes, f.members)
	}
}

// Set factors a covariance, and returns the log density of the known values;
// −Inf if the matrix is not positive definite. It keeps c until the next Set.
func (f *Factor) Set(c Covariance, known []float64) float64 {
	if c.deformed() || f.covariance.deformed() {
		f.spots = c.spots(f.spots, f.design.Nodes)
		f.encode()
	}
	f.covariance = c
	f.table.set(c)
	copy(f.values, known)
	for i := range f.blocks {
		b := &f.blocks[i]
		if !f.factorise(b) {
			return math.Inf(-1)
		}
		f.condition(b)
	}
	given := f.innovations[:f.design.Known]
	return -(dense.Dot(given, given) + logDeterminant(f.SD[:len(given)]) + float64(len(given))*special.LogTwoPi) / 2
}

// logDeterminant returns 2 Σ log sd, with few logarithms.
func logDeterminant(sd []float64) float64 {
	sum, product := 0.0, 1.0
	for _, s := range sd {
		if product *= s; product < 1e-100 || product > 1e100 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return 2 * (sum + math.Log(product))
}

func (f *Factor) factorise(b *block) bool {
	f.table.fillLower(b.lower, b.codes)
	return dense.Cholesky(b.lower)
}

// condition reads the laws of a block's own nodes from its factor.
func (f *Factor) condition(b *block) {
	known, _ := slices.BinarySearch(b.nodes, int32(f.design.Known))
	f.local = gather(f.local, f.values, b.nodes[:known])
	dense.SolveLower(b.lower.Block(0, 0, known, known), f.local)
	firstLatent, _ := slices.BinarySearch(b.own, int32(known))
	for j, p := range b.own {
		node := b.nodes[p]
		f.SD[node] = b.lower.At(int(p), int(p))
		if j < firstLatent {
			f.innovations[node] = f.local[p]
		} else if f.exact {
			f.fromKnown[node] = dense.Dot(b.lower.Row(int(p))[:known], f.local)
		}
	}
	if !f.exact && firstLatent < len(b.own) {
		f.regress(b, b.own[firstLatent:], known)
	}
}

// regress finds each latent node's weights on the earlier ones: row p of L⁻¹ is (−weights, 1)/sd.
func (f *Factor) regress(b *block, own []int32, known int) {
	size := len(b.nodes)
	f.panel = resize(f.panel, len(own)*size)
	clear(f.panel)
	inverse := dense.From(len(own), size, f.panel)
	for j, p := range own {
		inverse.Set(j, int(p), -f.SD[b.nodes[p]])
	}
	dense.SolveLowerTransposedRows(b.lower, inverse)
	f.local = gather(f.local, f.values, b.nodes[:known])
	for j, p := range own {
		node, weights := b.nodes[p], inverse.Row(j)
		f.fromKnown[node] = dense.Dot(weights[:known], f.local)
		f.rows[node] = factorRow{b.nodes[known:p], append(f.rows[node].weights[:0], weights[known:p]...)}
	}
}

// Mean returns the mean of latent node i given the values before it.
func (f *Factor) Mean(i int) float64 {
	if f.exact {
		first := f.design.Known
		return f.fromKnown[i] + dense.Dot(f.blocks[0].lower.Row(i)[first:i], f.innovations[first:i])
	}
	return f.fromKnown[i] + sparseDot(f.rows[i].weights, f.rows[i].given, f.values)
}

// Put sets latent node i to its mean plus innovation·SD[i].
func (f *Factor) Put(i int, mean, innovation float64) {
	f.values[i], f.innovations[i] = mean+innovation*f.SD[i], innovation
}

// Values returns the value of every node, until the next Set or Put.
func (f *Factor) Values() []float64 { return f.values }

// Rewind starts a backward pass.
func (f *Factor) Rewind() { clear(f.pulled) }

// Pulled returns the derivative of a function in the value of latent node i,
// through the means of the later nodes.
func (f *Factor) Pulled(i int) float64 {
	if f.exact {
		return f.pulled[i] / f.SD[i]
	}
	return f.pulled[i]
}

// Pull records that function's derivative in Mean(i).
func (f *Factor) Pull(i int, derivative float64) {
	if f.exact {
		first := f.design.Known
		dense.Axpy(derivative-f.Pulled(i), f.blocks[0].lower.Row(i)[first:i], f.pulled[first:i])
		return
	}
	sparseAxpy(derivative, f.rows[i].weights, f.rows[i].given, f.pulled)
}
