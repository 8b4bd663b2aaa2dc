package pairs

import (
	"math"
	"slices"
)

// L returns √(K/π), which is r without interaction.
func L(k float64) float64 { return math.Sqrt(k / math.Pi) }

// Correlation returns the pair correlation g at each of at, from K at many
// radii r. It is the ratio of the Epanechnikov-weighted gains of K and of πr²,
// so it is 1 without interaction even near zero and near the last radius.
func Correlation(r, k, at []float64, halfWidth float64) []float64 {
	g := make([]float64, len(at))
	for i, centre := range at {
		var found, expected float64
		first, _ := slices.BinarySearch(r, centre-halfWidth)
		for j := first; j < len(r); j++ {
			inner, before := 0.0, 0.0
			if j > 0 {
				inner, before = r[j-1], k[j-1]
			}
			u := ((inner+r[j])/2 - centre) / halfWidth
			if u > 1 {
				break
			}
			weight := max(0, 1-u*u)
			found += weight * (k[j] - before)
			expected += weight * math.Pi * (r[j]*r[j] - inner*inner)
		}
		g[i] = max(0, found/expected)
	}
	return g
}

// Ripley1 returns ∫(L₁₂ − r) dr up to the last radius.
func Ripley1(r, k12 []float64) float64 {
	return integrate(r, func(j int) float64 { return L(k12[j]) - r[j] })
}

// Ripley2 returns ½[√∫(L₁₂ − L₁₁)² dr + √∫(L₁₂ − L₂₂)² dr] up to the last radius.
func Ripley2(r, k11, k12, k22 []float64) float64 {
	gap := func(own []float64) float64 {
		return math.Sqrt(integrate(r, func(j int) float64 {
			d := L(k12[j]) - L(own[j])
			return d * d
		}))
	}
	return (gap(k11) + gap(k22)) / 2
}

// integrate uses trapezoids, for a function that is zero at zero.
func integrate(r []float64, f func(j int) float64) float64 {
	var sum, lastR, lastF float64
	for j, radius := range r {
		value := f(j)
		sum += (radius - lastR) * (value + lastF) / 2
		lastR, lastF = radius, value
	}
	return sum
}
