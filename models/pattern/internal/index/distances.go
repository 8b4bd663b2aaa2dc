package index

import (
	"math"
	"sync"
)

// Closeness returns two indices of the distances from each tree to the nearest
// of the other species, keeping those shorter than the way to the edge: their
// mean, and their maximum (sup of inf). Each is relative to its expectation in
// an unbounded Poisson forest.
func Closeness(f Frame, a, b Species) (mean, maximum Value) {
	var sum, sup float64
	total := 0
	for _, pair := range [2][2]Species{{a, b}, {b, a}} {
		scale, longest, kept := math.Sqrt(pair[1].intensity(f)), 0.0, 0
		for _, p := range pair[0].Points {
			if d := pair[1].Tree.Nearest(p).Distance; d < f.Depth(p) {
				sum, longest, kept = sum+2*scale*d, max(longest, d), kept+1
			}
		}
		sup += scale * longest / meanMaximum(kept) / 2
		total += kept
	}
	return value(sum/float64(total), total), value(sup, total)
}

var meanMaxima sync.Map

// meanMaximum returns the mean of the greatest of n nearest-neighbour distances
// at unit intensity, ∫[1 − (1 − exp(−u²))ⁿ] du/√π. The binomial expansion would cancel.
func meanMaximum(n int) float64 {
	if known, ok := meanMaxima.Load(n); ok {
		return known.(float64)
	}
	// The integrand is even and smooth, so the midpoint rule converges geometrically.
	const steps, end = 400, 8.0
	sum := 0.0
	for k := range steps {
		u := (float64(k) + 0.5) * end / steps
		sum -= math.Expm1(float64(n) * math.Log1p(-math.Exp(-u*u)))
	}
	mean := sum * end / steps / math.SqrtPi
	meanMaxima.Store(n, mean)
	return mean
}
