package excite

import "slices"

// filler sets a function of the lag and its two slopes, as lag.Law.Fill does.
type filler func(values, byScale, byShape, lags, logLags []float64)

func (s *Sums) byTree(sharpness float64, fill filler) {
	if s.tree == nil {
		s.tree = newTree(s.times)
	}
	t := s.tree
	t.plan(sharpness)
	clear(t.weights)
	clear(t.sums)
	copy(t.weights, s.weights)
	for _, n := range t.nodes {
		if n.left >= 0 {
			t.gather(n.at, &t.nodes[n.left])
			t.gather(n.at, &t.nodes[n.right])
		}
	}
	t.interact(fill)
	for _, n := range slices.Backward(t.nodes) {
		if n.left >= 0 {
			t.spread(n.at, &t.nodes[n.left])
			t.spread(n.at, &t.nodes[n.right])
		}
	}
	copy(s.sums, t.sums)
}

// gather moves a child's weights onto its parent's points.
func (t *tree) gather(parent int, child *node) {
	above := t.weights[parent:][:order]
	for i, w := range t.weights[child.at:][:len(child.offsets)] {
		for q, b := range child.basis[i*order:][:order] {
			above[q].Plain += b * w.Plain
			above[q].Marked += b * w.Marked
		}
	}
}

// spread interpolates a parent's sums at its child's points.
func (t *tree) spread(parent int, child *node) {
	above := t.sums[parent:][:order]
	for i := range child.offsets {
		sum := t.sums[child.at+i]
		for q, b := range child.basis[i*order:][:order] {
			sum.Value += b * above[q].Value
			sum.ByMark += b * above[q].ByMark
			sum.ByScale += b * above[q].ByScale
			sum.ByShape += b * above[q].ByShape
		}
		t.sums[child.at+i] = sum
	}
}

func (t *tree) interact(fill filler) {
	const size = order * order
	scratch := make([]float64, 5*size)
	values, byScale, byShape, lags, logs := scratch[:size], scratch[size:], scratch[2*size:], scratch[3*size:], scratch[4*size:]
	cached := t.logLags
	for _, p := range t.pairs {
		if lags = t.lags(lags, p); t.logLags != nil {
			logs, cached = cached[:len(lags)], cached[len(lags):]
		} else {
			logs = appendLogs(logs[:0], lags)
		}
		fill(values, byScale, byShape, lags, logs)
		to, from, k := &t.nodes[p.target], &t.nodes[p.source], 0
		weights := t.weights[from.at:][:len(from.offsets)]
		for i := range to.offsets {
			if p.target == p.source {
				weights = weights[:i]
			}
			sum, n := t.sums[to.at+i], len(weights)
			g, gScale, gShape := values[k:][:n], byScale[k:][:n], byShape[k:][:n]
			for j, w := range weights {
				sum.Value += w.Plain * g[j]
				sum.ByMark += w.Marked * g[j]
				sum.ByScale += w.Plain * gScale[j]
				sum.ByShape += w.Plain * gShape[j]
			}
			t.sums[to.at+i], k = sum, k+n
		}
	}
}
