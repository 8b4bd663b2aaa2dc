// Package pairs sums over the pairs of points that lie within given distances:
// Ripley's K, its edge corrections, and the functions made from it.
package pairs

import "math"

// Radii sorts squared distances among increasing radii, mostly with one look-up.
type Radii struct {
	R []float64

	squared []float64 // with +Inf last, for pairs out of range
	// slots cuts squared distance evenly. A slot holds its bin or, if a radius
	// divides it, the complement of its least bin.
	slots []int32
	scale float64 // slots to a unit of squared distance
}

// NewRadii takes increasing radii. A distance that passes one by no more than
// rounding counts as within it, so that mapped to 0.1 m, a pair 2.5 m apart is
// within 2.5 m wherever the plot's origin is.
func NewRadii(r []float64, rounding float64) *Radii {
	// The slots go on to twice the reach, so that near misses cost no mispredicted branch.
	inReach := min(max(4096, 32*len(r)), 1<<16)
	b := &Radii{R: r, slots: make([]int32, 4*inReach)}
	for _, radius := range r {
		b.squared = append(b.squared, (radius+rounding)*(radius+rounding))
	}
	b.scale = float64(inReach) / b.squared[len(r)-1]
	b.squared = append(b.squared, math.Inf(1))
	var bin int32
	for slot := range b.slots {
		for b.squared[bin]*b.scale < float64(slot) {
			bin++
		}
		if b.slots[slot] = bin; b.squared[bin]*b.scale < float64(slot+1) {
			b.slots[slot] = ^bin
		}
	}
	return b
}

// Even returns n evenly spaced radii that end at top.
func Even(top float64, n int) []float64 {
	r := make([]float64, n)
	for k := range r {
		r[k] = top * float64(k+1) / float64(n)
	}
	r[n-1] = top
	return r
}

// Reach is the greatest distance that counts.
func (b *Radii) Reach() float64 { return math.Sqrt(b.squared[len(b.R)-1]) }

// bin returns the index of the least radius that a pair is within, or len(R).
func (b *Radii) bin(squared float64) int {
	slot := uint(int64(squared * b.scale))
	if slot >= uint(len(b.slots)) {
		return len(b.R)
	}
	bin := int(b.slots[slot])
	if bin < 0 {
		for bin = ^bin; squared > b.squared[bin]; {
			bin++
		}
	}
	return bin
}

// histogram returns empty bins, the last of which takes pairs out of range.
func (b *Radii) histogram() []float64 { return make([]float64, len(b.R)+1) }

// accumulate turns a histogram into scaled sums within each radius, in place.
func accumulate(histogram []float64, scale float64) []float64 {
	sums, total := histogram[:len(histogram)-1], 0.0
	for k, mass := range sums {
		total += mass
		sums[k] = total * scale
	}
	return sums
}
