// Package rank turns simulations into p-values and envelopes, and adjusts
// p-values for their number.
package rank

import (
	"math"
	"slices"
)

// Envelope is a global rank envelope test (Myllymäki et al. 2017).
type Envelope struct {
	P float64
	// Low and High bound the curves that are left when those that would be
	// rejected are taken away.
	Low, High []float64
}

// Global orders curves by extreme rank length. The first is the data's; all have
// one length and no NaN. P is the share of curves at least as extreme as the first.
func Global(curves [][]float64, level float64) Envelope {
	ranks := sortedRanks(curves)
	var e Envelope
	for _, r := range ranks {
		if slices.Compare(r, ranks[0]) <= 0 {
			e.P++
		}
	}
	e.P /= float64(len(curves))
	ordered := slices.SortedFunc(slices.Values(ranks), slices.Compare)
	firstKept := ordered[min(int(level*float64(len(curves))+1e-9), len(curves)-1)]
	e.Low, e.High = slices.Repeat([]float64{math.Inf(1)}, len(curves[0])), slices.Repeat([]float64{math.Inf(-1)}, len(curves[0]))
	for i, curve := range curves {
		if slices.Compare(ranks[i], firstKept) < 0 {
			continue
		}
		for k, value := range curve {
			e.Low[k], e.High[k] = min(e.Low[k], value), max(e.High[k], value)
		}
	}
	return e
}

// sortedRanks gives each curve its two-sided ranks in increasing order. They
// are doubled, so that the mid-ranks of ties are whole.
func sortedRanks(curves [][]float64) [][]int32 {
	n, length := len(curves), len(curves[0])
	store, ranks := make([]int32, n*length), make([][]int32, n)
	for i := range ranks {
		ranks[i] = store[i*length:][:length]
	}
	column, spare := make([]entry, n), make([]entry, n)
	for k := range length {
		for i, curve := range curves {
			column[i] = entry{orderedBits(curve[k]), int32(i)}
		}
		radixSort(column, spare)
		for from, to := 0, 0; from < n; from = to {
			for to < n && column[to].key == column[from].key {
				to++
			}
			below := from + to + 1
			for _, e := range column[from:to] {
				ranks[e.curve][k] = int32(min(below, 2*(n+1)-below))
			}
		}
	}
	for _, r := range ranks {
		slices.Sort(r)
	}
	return ranks
}

type entry struct {
	key   uint32
	curve int32
}

// orderedBits keeps a number's order. Single precision also lets sums that
// differ only in the order of their terms tie, as they should.
func orderedBits(x float64) uint32 {
	bits := math.Float32bits(float32(x) + 0) // −0 + 0 is +0
	if bits>>31 == 1 {
		return ^bits
	}
	return bits | 1<<31
}

func radixSort(entries, spare []entry) {
	for shift := 0; shift < 32; shift += 8 {
		var start [257]int32
		for _, e := range entries {
			start[e.key>>shift&255+1]++
		}
		for b := range 256 {
			start[b+1] += start[b]
		}
		for _, e := range entries {
			b := e.key >> shift & 255
			spare[start[b]] = e
			start[b]++
		}
		entries, spare = spare, entries
	}
}
