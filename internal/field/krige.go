package field

import (
	"math"
	"slices"

	"understory/internal/dense"
	"understory/internal/geom"
)

const (
	// wholeKriging is the number of data up to which every target uses them all.
	wholeKriging = 320
	// krigingNeighbours is how many data of each field a target uses, at least.
	krigingNeighbours = 32
	tilePoints        = 128
)

// Kriger predicts fields at targets under each of several covariances, such as
// posterior draws. Near targets form a Tile, which uses all the neighbours of
// its members, so that one factorisation serves them all.
type Kriger struct {
	covariances []Covariance
	tables      []*table
	nodes       []Node
	targets     []Node
	fields      []int
	trees       []*tree
}

// NewKriger predicts the chosen fields at each target, whose Field is ignored.
// A target with a Sample is a new observation, noise included.
func NewKriger(covariances []Covariance, data, targets []Node, fields []int) *Kriger {
	k := &Kriger{covariances: covariances, nodes: data, targets: targets, fields: fields}
	ruler := rulerFor(covariances, data, targets)
	for _, c := range covariances {
		t := newTable(ruler)
		t.set(c)
		k.tables = append(k.tables, t)
	}
	k.trees = treesByField(covariances[0].spots(nil, data), ruler.fields)
	return k
}

// Tile is a group of targets with the data that they use.
type Tile struct {
	Targets []int32

	kriger        *Kriger
	data          []int32
	spots, wanted []spot
	within, cross []code
	lower         dense.Matrix
	solved        []float64
	whitened      []float64
}

// Tiles yields tiles that hold each target once. Each lasts until the next.
func (k *Kriger) Tiles(yield func(*Tile) bool) {
	if len(k.targets) == 0 {
		return
	}
	points := make([]geom.Point, len(k.targets))
	for i, target := range k.targets {
		points[i] = target.Point
	}
	layout := newTree(points, counting(len(points)))
	tile := &Tile{kriger: k}
	var descend func(at int) bool
	descend = func(at int) bool {
		c := &layout.cells[at]
		if c.to-c.from <= tilePoints {
			tile.hold(layout.entries[c.from:c.to])
			if len(tile.data) <= wholeKriging || c.leaf() {
				return yield(tile)
			}
		}
		return descend(2*at+1) && descend(2*at+2)
	}
	descend(0)
}

func (t *Tile) hold(entries []entry) {
	k := t.kriger
	t.Targets, t.data, t.wanted = t.Targets[:0], t.data[:0], t.wanted[:0]
	for _, e := range entries {
		t.Targets = append(t.Targets, e.number)
	}
	if len(k.nodes) <= wholeKriging {
		t.data = counting(len(k.nodes))
		return
	}
	place := k.covariances[0].placer()
	for _, e := range entries {
		at := place(Node{Point: e.Point, Field: k.fields[0]})
		for _, tree := range k.trees {
			t.data = tree.nearest(t.data, at, min(krigingNeighbours, 160/len(k.trees)), math.MaxInt32)
		}
	}
	slices.Sort(t.data)
	t.data = slices.Compact(t.data)
}

func (t *Tile) encode(c Covariance, table *table) {
	k := t.kriger
	t.spots = c.spots(t.spots, gather(nil, k.nodes, t.data))
	wanted := make([]Node, 0, len(t.Targets)*len(k.fields))
	for _, target := range t.Targets {
		for _, f := range k.fields {
			wanted = append(wanted, Node{Point: k.targets[target].Point, Field: f, Sample: k.targets[target].Sample})
		}
	}
	t.wanted = c.spots(t.wanted, wanted)
	t.within = table.encodeLower(t.within, t.spots)
	t.cross = resize(t.cross, len(t.wanted)*len(t.spots))
	for i, w := range t.wanted {
		table.encode(t.cross[i*len(t.spots):], w, t.spots)
	}
}

// Predict kriges under the dth covariance, from values and noise as in Data.
// With F fields chosen, it fills F means for each of the tile's Targets, and
// their F×F covariance matrices unless covariance is nil.
func (t *Tile) Predict(d int, values, noise, mean, covariance []float64) error {
	c, table := t.kriger.covariances[d], t.kriger.tables[d]
	if len(t.wanted) == 0 || c.deformed() {
		t.encode(c, table)
	}
	var ok bool
	if t.lower, ok = table.factorise(t.lower, t.spots, t.within, noise, t.data); !ok {
		return ErrSingular
	}
	n := len(t.data)
	t.solved = resize(t.solved, len(t.wanted)*n)
	lookup(t.solved, t.cross, table.pieces)
	t.whitened = gather(t.whitened, values, t.data)
	dense.SolveLower(t.lower, t.whitened)
	if covariance == nil {
		dense.SolveLowerTransposed(t.lower, t.whitened)
	} else {
		dense.SolveLowerRows(t.lower, dense.From(len(t.wanted), n, t.solved))
		t.remaining(table, covariance)
	}
	for i := range t.wanted {
		mean[i] = dense.Dot(t.solved[i*n:][:n], t.whitened)
	}
	return nil
}

// remaining takes what the data explain from each target's covariance matrix.
func (t *Tile) remaining(table *table, covariance []float64) {
	n, fields := len(t.data), len(t.kriger.fields)
	var codes [MaxFields]code
	for i, w := range t.wanted {
		first := i - i%fields
		table.encode(codes[:], w, t.wanted[first:i+1])
		for j := first; j <= i; j++ {
			value := evaluate(table.pieces, codes[j-first]) - dense.Dot(t.solved[i*n:][:n], t.solved[j*n:][:n])
			covariance[i*fields+j-first], covariance[j*fields+i-first] = value, value
		}
		diagonal := &covariance[i*fields+i-first]
		*diagonal = max(*diagonal, 0)
	}
}

// KrigedMean returns the conditional mean of the chosen fields, in a Law's layout.
func KrigedMean(c Covariance, data Data, fields []int, points []geom.Point) ([]float64, error) {
	result := make([]float64, len(fields)*len(points))
	if len(data.Nodes) == 0 {
		return result, nil
	}
	mean := make([]float64, tilePoints*len(fields))
	for tile := range NewKriger([]Covariance{c}, data.Nodes, nodesAt(points, fields[:1]), fields).Tiles {
		if err := tile.Predict(0, data.Values, data.Noise, mean, nil); err != nil {
			return nil, err
		}
		for j, p := range tile.Targets {
			for i := range fields {
				result[i*len(points)+int(p)] = mean[j*len(fields)+i]
			}
		}
	}
	return result, nil
}

// factorise returns the Cholesky factor of the covariance matrix of some spots,
// reusing matrix. The first spots are the given data, with their own noise.
// Where interpolation across a kernel's sharp edge spoils the matrix, it adds
// more white noise, up to a hundredth of the variance.
func (t *table) factorise(matrix dense.Matrix, spots []spot, codes []code, noise []float64, data []int32) (dense.Matrix, bool) {
	n := len(spots)
	matrix = dense.From(n, n, resize(matrix.Data, n*n))
	for jitter := Jitter; jitter < 0.02; jitter *= 10 {
		t.fillLower(matrix, codes)
		for i, s := range spots {
			if s.sample == 0 || jitter > Jitter {
				matrix.Data[i*n+i] *= 1 + jitter
			}
			if noise != nil && i < len(data) {
				matrix.Data[i*n+i] += noise[data[i]]
			}
		}
		if dense.Cholesky(matrix) {
			return matrix, true
		}
	}
	return matrix, false
}
