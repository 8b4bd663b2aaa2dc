package excite

import (
	"math"
	"slices"
	"testing"

	"understory/internal/random"
	"understory/models/etas/internal/lag"
)

// bursts returns times with clumps at many scales, and ties.
func bursts(n int) (times []float64, weights []Weight) {
	stream := random.New(3)
	for i := range n {
		switch {
		case i%4 == 0:
			times = append(times, stream.Uniform(0, 1000))
		case i%50 == 1:
			times = append(times, times[0])
		default:
			times = append(times, times[stream.IntN(i)]+math.Exp(stream.Uniform(-14, 3)))
		}
		mark := stream.ExpFloat64()
		weights = append(weights, Weight{math.Exp(mark), mark * math.Exp(mark)})
	}
	slices.Sort(times)
	return times, weights
}

func direct(law lag.Law, times []float64, weights []Weight, i int) (sum Sum, mass float64) {
	for j, t := range times {
		if gap := times[i] - t; gap > 0 {
			var g [3]float64
			law.Fill(g[:1], g[1:2], g[2:], []float64{gap}, []float64{math.Log(gap)})
			w := weights[j]
			sum = Sum{sum.Value + w.Plain*g[0], sum.ByMark + w.Marked*g[0], sum.ByScale + w.Plain*g[1], sum.ByShape + w.Plain*g[2]}
			mass += w.Plain * law.Mass(gap)
		}
	}
	return sum, mass
}

func TestFastSumsMatchDirectOnesAtEveryShape(t *testing.T) {
	times, weights := bursts(600)
	sums, densities, masses := New(times), make([]Sum, len(times)), make([]Sum, len(times))
	for _, family := range []lag.Family{lag.Omori, lag.Gamma, lag.Weibull, lag.LogNormal} {
		low, high := family.Shapes()
		for _, shape := range []float64{low, 1 / 3.0, 1 / 1.5, 1, 1.5, 2.25, 3, high} {
			for _, scale := range []float64{1e-3, 0.5, 100} {
				law := lag.Law{Family: family, Scale: scale, Shape: shape}
				sums.Densities(densities, law, weights)
				sums.Masses(masses, law, weights)
				for i := 0; i < len(times); i += 37 {
					want, mass := direct(law, times, weights, i)
					got, rate := densities[i], want.Value+0.01 // beside a weak background
					slopes := max(math.Abs(got.ByMark-want.ByMark), math.Abs(got.ByScale-want.ByScale), math.Abs(got.ByShape-want.ByShape))
					if !(math.Abs(got.Value-want.Value) < 1e-7*rate && slopes < 1e-5*rate && math.Abs(masses[i].Value-mass) < 1e-8*(mass+1)) {
						t.Errorf("%v, event %d: %v and %v, want %v and %v", law, i, got, masses[i].Value, want, mass)
					}
				}
			}
		}
	}
}

func TestShapeOneIsTheExponentialRecursion(t *testing.T) {
	times, weights := bursts(200)
	got := make([]Sum, len(times))
	for _, family := range []lag.Family{lag.Gamma, lag.Weibull} {
		law := lag.Law{Family: family, Scale: 2, Shape: 1}
		New(times).Densities(got, law, weights)
		carried, waiting := 0.0, 0.0
		for i := range times {
			if i > 0 && times[i] > times[i-1] {
				carried, waiting = (carried+waiting)*math.Exp((times[i-1]-times[i])/2), 0
			}
			waiting += weights[i].Plain / 2
			exact, _ := direct(law, times, weights, i)
			if math.Abs(exact.Value-carried) > 1e-12*carried || math.Abs(got[i].Value-carried) > 1e-9*(1+carried) {
				t.Errorf("%s, event %d: %g directly and %g by the tree, want %g", family, i, exact.Value, got[i].Value, carried)
			}
		}
	}
}
