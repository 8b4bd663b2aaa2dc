package genes

import (
	"math"

	"understory/internal/special"
)

// product multiplies many numbers, each from 1e-200 to 1e200, with few logarithms.
type product struct{ value, log float64 }

func (p product) times(x float64) product {
	if p.value *= x; p.value < 1e-100 || p.value > 1e100 {
		return product{1, p.log + math.Log(p.value)}
	}
	return p
}

// timesRising multiplies by x(x+1)…(x+n−1), for x up to 1e9.
func (p product) timesRising(x float64, n int32) product {
	const direct = 20 // factors that cost less than two log-gammas
	if n > direct {
		return product{p.value, p.log + special.LogGamma(x+float64(n)) - special.LogGamma(x)}
	}
	rising := 1.0
	for ; n > 0; n, x = n-1, x+1 {
		rising *= x
	}
	return p.times(rising)
}

func (p product) total() float64 { return p.log + math.Log(p.value) }

// histogram holds how often each count occurs.
type histogram []int

func (h *histogram) add(count int32) {
	if short := int(count) + 1 - len(*h); short > 0 {
		*h = append(*h, make([]int, short)...)
	}
	(*h)[count]++
}

func (h histogram) logRising(x float64) (total float64) {
	base := special.LogGamma(x)
	for count, times := range h {
		if times > 0 {
			total += float64(times) * (special.LogGamma(x+float64(count)) - base)
		}
	}
	return total
}
