// Package excite sums the influence of all earlier events on each event, in time
// that grows about linearly with their number. No tail is cut off.
package excite

import "understory/models/etas/internal/lag"

// Weight is an event's productivity, alone and multiplied by its mark.
type Weight struct{ Plain, Marked float64 }

// Sum is Σⱼ weightⱼ·density(t − tⱼ) over earlier events, with its derivatives.
type Sum struct{ Value, ByMark, ByScale, ByShape float64 }

// Sums serves one catalogue. It is not safe for concurrent use.
type Sums struct {
	times   []float64 // distinct: events at one time do not excite each other
	slot    []int     // of each event, in times
	weights []Weight
	sums    []Sum
	tree    *tree
}

// New prepares for events at times in increasing order, with or without ties.
func New(times []float64) *Sums {
	s := &Sums{slot: make([]int, len(times))}
	for i, t := range times {
		if i == 0 || t != times[i-1] {
			s.times = append(s.times, t)
		}
		s.slot[i] = len(s.times) - 1
	}
	s.weights, s.sums = make([]Weight, len(s.times)), make([]Sum, len(s.times))
	return s
}

// Densities fills dst, one Sum for each event. The error is about 10⁻⁸ of the sum,
// or of what it would be at half the lags where the law's tail is light.
func (s *Sums) Densities(dst []Sum, law lag.Law, weights []Weight) {
	s.over(dst, weights, func() {
		if law.Family == lag.Omori {
			s.byExponentials(law)
		} else {
			s.byTree(law.Sharpness(), law.Fill)
		}
	})
}

// Masses is Densities for the law's Mass, and sets only each Value.
func (s *Sums) Masses(dst []Sum, law lag.Law, weights []Weight) {
	s.over(dst, weights, func() {
		s.byTree(law.Sharpness(), func(values, _, _, lags, _ []float64) {
			for i, t := range lags {
				values[i] = law.Mass(t)
			}
		})
	})
}

func (s *Sums) over(dst []Sum, weights []Weight, sum func()) {
	clear(s.weights)
	clear(s.sums)
	for i, w := range weights {
		s.weights[s.slot[i]].Plain += w.Plain
		s.weights[s.slot[i]].Marked += w.Marked
	}
	if len(s.times) > 1 {
		sum()
	}
	for i, slot := range s.slot {
		if dst[i] = s.sums[slot]; dst[i].Value < 0 { // interpolation can undershoot a tail of nothing
			dst[i] = Sum{}
		}
	}
}
