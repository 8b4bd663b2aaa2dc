// Package space lays a model's parameters out along one vector.
package space

import "slices"

// Prior is a normal law on an unconstrained coordinate. With a zero SD the
// coordinate is fixed at Mean, which may be −Inf for the logarithm of zero.
type Prior struct{ Mean, SD float64 }

// Fixed holds a coordinate at a value.
func Fixed(value float64) Prior { return Prior{Mean: value} }

// Space holds every coordinate, fixed ones included, so that a likelihood need
// not know which are estimated.
type Space struct {
	// Names gives the parameter on which each coordinate bears most, for warnings.
	Names  []string
	Priors []Prior
}

// Add appends a coordinate, and returns its position.
func (s *Space) Add(name string, p Prior) int {
	s.Names, s.Priors = append(s.Names, name), append(s.Priors, p)
	return len(s.Priors) - 1
}

// Reserve appends n coordinates whose prior is left to their owner.
func (s *Space) Reserve(n int) Range {
	r := Range{len(s.Priors), len(s.Priors) + n}
	s.Names, s.Priors = append(s.Names, make([]string, n)...), append(s.Priors, make([]Prior, n)...)
	return r
}

// Centre returns the prior means.
func (s *Space) Centre() []float64 {
	x := make([]float64, len(s.Priors))
	for i, p := range s.Priors {
		x[i] = p.Mean
	}
	return x
}

// Free returns those of the coordinates that have a prior of their own.
func (s *Space) Free(coordinates ...int) []int {
	return slices.DeleteFunc(slices.Clone(coordinates), func(i int) bool { return s.Priors[i].SD == 0 })
}

// LogPrior returns the log density of some free coordinates, less a constant, and adds its gradient.
func (s *Space) LogPrior(free []int, x, grad []float64) (sum float64) {
	for _, i := range free {
		p := s.Priors[i]
		z := (x[i] - p.Mean) / p.SD
		sum, grad[i] = sum-z*z/2, grad[i]-z/p.SD
	}
	return sum
}

// Range is a run of coordinates; To is excluded.
type Range struct{ From, To int }

// Of views the range within a vector.
func (r Range) Of(x []float64) []float64 { return x[r.From:r.To] }

// All lists the coordinates.
func (r Range) All() []int {
	all := make([]int, r.To-r.From)
	for i := range all {
		all[i] = r.From + i
	}
	return all
}
