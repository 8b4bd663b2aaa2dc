package community

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Axis is one principal coordinate.
type Axis struct {
	Share  float64   // of the variance among species
	Scores []float64 // by species; the largest in size is positive
}

// Ordinate returns the principal coordinates of Euclidean distances
// with the greatest first, leaving out those that hold only rounding.
func Ordinate(distances [][]float64) []Axis {
	n := len(distances)
	means, grand := make([]float64, n), 0.0
	for i, row := range distances {
		for _, d := range row {
			means[i] += d * d / float64(n)
		}
		grand += means[i] / float64(n)
	}
	centred := mat.NewSymDense(n, nil)
	for i, row := range distances {
		for j, d := range row[:i+1] {
			centred.SetSym(j, i, (means[i]+means[j]-grand-d*d)/2)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(centred, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values, total := eigen.Values(nil), mat.Trace(centred)
	var axes []Axis
	for k := n - 1; k >= 0 && values[k] > 1e-10*total; k-- {
		scores, largest := mat.Col(nil, k, &vectors), 0.0
		for _, score := range scores {
			if math.Abs(score) > math.Abs(largest)+1e-9 {
				largest = score
			}
		}
		for i := range scores {
			scores[i] *= math.Copysign(math.Sqrt(values[k]), largest)
		}
		axes = append(axes, Axis{values[k] / total, scores})
	}
	return axes
}
