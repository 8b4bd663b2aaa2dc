package potts

import (
	"math"

	"understory/internal/random"
	"understory/internal/special"
)

// Urns is a likelihood whose parameters are integrated out. It holds every node under its label.
type Urns interface {
	Add(node, label int)
	Remove(node, label int)
	// LogPredictive is the log-likelihood of a node that has been removed.
	LogPredictive(node, label int) float64
}

func (f *Field) put(urns Urns, i, k int) {
	f.set(i, k)
	urns.Add(i, k)
}

func (f *Field) take(urns Urns, i int) {
	urns.Remove(i, f.labels[i])
	f.clear(i)
}

func (f *Field) logFactor(urns Urns, i, k int) float64 {
	return f.logPrior(i, k) + urns.LogPredictive(i, k)
}

// CollapsedSweep draws each label in turn, given all the others.
func (f *Field) CollapsedSweep(urns Urns, stream *random.Stream) {
	for i := range f.labels {
		f.take(urns, i)
		for k := range f.scratch {
			f.scratch[k] = f.logFactor(urns, i, k)
		}
		f.put(urns, i, stream.CategoricalLog(f.scratch))
	}
}

// SplitOrMerge picks two nodes, the anchors. If they share a cluster, it proposes
// to split that, dealing its members in random order between the anchors by
// their conditional probabilities; the second anchor gets an unused label.
// Otherwise it proposes the reverse. With E unused labels in the merged state,
// a split has the Metropolis–Hastings ratio
//
//	E · Π (w_a + w_b) / Π w_merged,
//
// where the w are each member's factors in the posterior as it is dealt.
//
// Given a logMarginal, the log prior of labels with ψ summed out as a function
// of U, the target has that prior, and the field's ψ only guides the dealing.
func (f *Field) SplitOrMerge(urns Urns, logMarginal func(agreement float64) float64, stream *random.Stream) {
	n := len(f.labels)
	if n < 2 {
		return
	}
	first := stream.IntN(n)
	second := (first + 1 + stream.IntN(n-1)) % n
	a, b := f.labels[first], f.labels[second]
	var unused []int
	for k, size := range f.sizes {
		if size == 0 {
			unused = append(unused, k)
		}
	}
	if a == b && len(unused) == 0 {
		return
	}
	f.gather(first, second, stream)
	correction := func() float64 {
		if logMarginal == nil {
			return 0
		}
		agreement := f.graph.Agreement(f.labels)
		return logMarginal(agreement) - f.psi*agreement
	}
	if a == b {
		b = unused[stream.IntN(len(unused))]
		merged := f.dealAll(urns, a) + correction()
		if !stream.Accept(math.Log(float64(len(unused))) + f.deal(urns, a, b, nil, stream) + correction() - merged) {
			f.relabel(urns, func(int) int { return a })
		}
		return
	}
	before := make([]int, len(f.members))
	for j, i := range f.members {
		before[j] = f.labels[i]
	}
	split := f.deal(urns, a, b, before, stream) + correction()
	if !stream.Accept(f.dealAll(urns, a) + correction() - split - math.Log(float64(len(unused)+1))) {
		f.relabel(urns, func(j int) int { return before[j] })
	}
}

// gather lists the anchors, and then the rest of their clusters in random order.
func (f *Field) gather(first, second int, stream *random.Stream) {
	f.members = append(f.members[:0], first, second)
	for i, k := range f.labels {
		if i != first && i != second && (k == f.labels[first] || k == f.labels[second]) {
			f.members = append(f.members, i)
		}
	}
	rest := f.members[2:]
	stream.Shuffle(len(rest), func(i, j int) { rest[i], rest[j] = rest[j], rest[i] })
}

// dealAll gives every member one label, and returns Σ log w_merged.
func (f *Field) dealAll(urns Urns, k int) (total float64) {
	for _, i := range f.members {
		f.take(urns, i)
	}
	for _, i := range f.members {
		total += f.logFactor(urns, i, k)
		f.put(urns, i, k)
	}
	return total
}

// deal shares the members between two labels, at random unless the outcome is
// given, and returns Σ log(w_a + w_b). An anchor has only its own term.
func (f *Field) deal(urns Urns, a, b int, outcome []int, stream *random.Stream) (total float64) {
	for _, i := range f.members {
		f.take(urns, i)
	}
	for j, k := range [2]int{a, b} {
		total += f.logFactor(urns, f.members[j], k)
		f.put(urns, f.members[j], k)
	}
	for j := 2; j < len(f.members); j++ {
		i, k := f.members[j], a
		inA, inB := f.logFactor(urns, i, a), f.logFactor(urns, i, b)
		total += special.LogAddExp(inA, inB)
		if outcome != nil {
			k = outcome[j]
		} else if stream.Bernoulli(special.Logistic(inB - inA)) {
			k = b
		}
		f.put(urns, i, k)
	}
	return total
}

func (f *Field) relabel(urns Urns, label func(member int) int) {
	for j, i := range f.members {
		if k := label(j); k != f.labels[i] {
			f.take(urns, i)
			f.put(urns, i, k)
		}
	}
}
