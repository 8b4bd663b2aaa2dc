package excite

import "math"

// order is the number of Chebyshev points in a node, and the most times in a leaf.
const order = 12

// maxCachedLogs bounds the memory spent on keeping the logarithms of lags, to 160 MB.
const maxCachedLogs = 20e6

// tree halves the times down to leaves. A leaf's points are its own times; any other
// node stands for its times by Chebyshev points, both as a source and as a target.
// This is the black-box fast multipole method, on a line.
type tree struct {
	nodes   []node // children before parents
	weights []Weight
	sums    []Sum

	separation float64 // for which pairs were listed
	pairs      []pair
	logLags    []float64 // of every pair in turn, or nil if too many
}

type node struct {
	start, end  float64
	offsets     []float64 // of its points from start, which keeps close times exact
	at          int       // of its first point, in weights and sums
	left, right int       // or −1
	basis       []float64 // [point][parent's point]: the parent's Lagrange polynomials
}

// span is the width over which a node interpolates.
func (n *node) span() float64 {
	if n.left < 0 {
		return 0
	}
	return n.end - n.start
}

type pair struct{ target, source int }

func newTree(times []float64) *tree {
	t := &tree{weights: make([]Weight, len(times))} // the leaves' points come first
	t.grow(times, 0)
	t.sums = make([]Sum, len(t.weights))
	return t
}

func (t *tree) grow(times []float64, first int) int {
	n := node{start: times[0], end: times[len(times)-1], at: first, left: -1, right: -1}
	if len(times) <= order {
		for _, time := range times {
			n.offsets = append(n.offsets, time-n.start)
		}
	} else {
		half := len(times) / 2
		n.left, n.right = t.grow(times[:half], first), t.grow(times[half:], first+half)
		n.at, t.weights = len(t.weights), append(t.weights, make([]Weight, order)...)
		for q := range order {
			n.offsets = append(n.offsets, n.span()*(1-math.Cos(math.Pi*(float64(q)+0.5)/order))/2)
		}
		t.nodes[n.left].interpolate(&n)
		t.nodes[n.right].interpolate(&n)
	}
	t.nodes = append(t.nodes, n)
	return len(t.nodes) - 1
}

func (n *node) interpolate(parent *node) {
	n.basis = make([]float64, 0, len(n.offsets)*order)
	for _, offset := range n.offsets {
		x := n.start - parent.start + offset
		for q, own := range parent.offsets {
			value := 1.0
			for r, other := range parent.offsets {
				if r != q {
					value *= (x - other) / (own - other)
				}
			}
			n.basis = append(n.basis, value)
		}
	}
}

// link lists the pairs that cover every earlier source of every target. Nodes
// interact as wholes once their gap is separation times their spans.
func (t *tree) link(target, source int) {
	to, from := &t.nodes[target], &t.nodes[source]
	switch span := max(to.span(), from.span()); {
	case span == 0 || to.start-from.end >= t.separation*span:
		t.pairs = append(t.pairs, pair{target, source})
	case target == source:
		t.link(to.left, to.left)
		t.link(to.right, to.left)
		t.link(to.right, to.right)
	case to.span() == span:
		t.link(to.left, source)
		t.link(to.right, source)
	default:
		t.link(target, from.left)
		t.link(target, from.right)
	}
}

// lags returns a pair's lags, target by target. Within one leaf only earlier points count.
func (t *tree) lags(buffer []float64, p pair) []float64 {
	to, from := &t.nodes[p.target], &t.nodes[p.source]
	gap, sources := to.start-from.start, from.offsets
	buffer = buffer[:0]
	for i, x := range to.offsets {
		if p.target == p.source {
			sources = from.offsets[:i]
		}
		for _, y := range sources {
			buffer = append(buffer, max(gap+x-y, 1e-300))
		}
	}
	return buffer
}

// plan lists the pairs for a law. A sharper law needs narrower nodes at the same lag.
func (t *tree) plan(sharpness float64) {
	separation := math.Exp2(math.Ceil(math.Log2(max(sharpness/1.5, 1))))
	if separation == t.separation {
		return
	}
	t.separation, t.pairs, t.logLags = separation, t.pairs[:0], nil
	t.link(len(t.nodes)-1, len(t.nodes)-1)
	if len(t.pairs)*order*order > maxCachedLogs {
		return
	}
	var lags []float64
	for _, p := range t.pairs {
		lags = t.lags(lags, p)
		t.logLags = appendLogs(t.logLags, lags)
	}
}

func appendLogs(logs, values []float64) []float64 {
	for _, v := range values {
		logs = append(logs, math.Log(v))
	}
	return logs
}
