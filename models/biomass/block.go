package biomass

import (
	"understory/internal/random"
)

// block turns some coordinates into effects: one value for each stratum, level,
// place or group. The gradient flows back through it by hand.
type block interface {
	effects() *effect
	// forward sets the values, returns the log prior, and adds its slope to grad.
	forward(x, grad []float64) float64
	// backward adds to grad the slopes in the values, which it may overwrite.
	backward(x, grad []float64)
	// record names its parameters, after forward.
	record(x []float64, r recorder)
	// predictor prepares to give the block's values at other places.
	predictor(places Places) predictor
}

// predictor sets out, one value for each place, after forward.
type predictor func(x, out []float64, stream *random.Stream)

// effect holds a block's values, and the log-likelihood's slope in each.
type effect struct{ values, slopes []float64 }

func newEffect(n int) effect { return effect{make([]float64, n), make([]float64, n)} }

func (e *effect) effects() *effect { return e }

// lookup predicts the value at an index of each place; the first value if index is nil.
func (e *effect) lookup(index []int) predictor {
	return func(_, out []float64, _ *random.Stream) {
		for i := range out {
			if out[i] = e.values[0]; index != nil {
				out[i] = e.values[index[i]]
			}
		}
	}
}

// centre subtracts the mean. Being symmetric, it serves slopes as well as values.
func centre(values []float64) (mean float64) {
	for _, v := range values {
		mean += v
	}
	mean /= float64(len(values))
	for i := range values {
		values[i] -= mean
	}
	return mean
}

// separate is one free value, or one for each stratum.
type separate struct {
	effect
	free []scalar
}

func newSeparate(l *layout, n int, start float64, p prior) *separate {
	s := &separate{effect: newEffect(n)}
	for range n {
		s.free = append(s.free, l.scalar(start, p))
	}
	return s
}

func (s *separate) forward(x, grad []float64) (logPrior float64) {
	for i, f := range s.free {
		s.values[i] = x[f.at]
		logPrior += f.logPrior(x, grad)
	}
	return logPrior
}

func (s *separate) backward(_, grad []float64) {
	for i, f := range s.free {
		grad[f.at] += s.slopes[i]
	}
}

func (s *separate) record([]float64, recorder) {}

func (s *separate) predictor(places Places) predictor {
	if len(s.values) == 1 {
		return s.lookup(nil)
	}
	return s.lookup(places.Stratum)
}
