// Package pairs sums over the pairs of points that lie within given distances:
// Ripley's K, its edge corrections, and the functions made from it.
package pairs

import "math"

// Radii sorts squared distances among increasing radii, with one look-up.
type Radii struct {
	R []float64

	squared []float64 // with +Inf last, for pairs out of range
	first   []uint32  // the least bin in each slot of squared distance
	scale   float64   // slots to a unit of squared distance
}

// NewRadii takes increasing, positive radii. A distance that passes one by no
// more than rounding counts as within it, so that mapped to 0.1 m, a pair 2.5 m
// apart is within 2.5 m wherever the plot's origin is.
func NewRadii(r []float64, rounding float64) *Radii {
	b := &Radii{R: r, first: make([]uint32, max(2048, 8*len(r)))}
	for _, radius := range r {
		b.squared = append(b.squared, (radius+rounding)*(radius+rounding))
	}
	b.scale = float64(len(b.first)-2) / b.squared[len(r)-1]
	b.squared = append(b.squared, math.Inf(1))
	bin := 0
	for slot := range b.first {
		for int(b.squared[min(bin, len(r)-1)]*b.scale) < slot && bin < len(r) {
			bin++
		}
		b.first[slot] = uint32(bin)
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
	bin := int(b.first[min(uint(int(squared*b.scale)), uint(len(b.first)-1))])
	for squared > b.squared[bin] {
		bin++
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
