package jump

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"understory/internal/special"
)

// follow updates, cheaply, the parameters that the number of parents is tied to.
// Between short runs of births and deaths it lets that number wander.
func (s *Sampler) follow() {
	parents, units := float64(len(s.Parents)), s.Domain.Volume()/s.Domain.Unit
	s.Expected = s.Priors.Parents.slice(s.Expected, 3/math.Sqrt(1+parents), s.Stream, func(m float64) float64 {
		return parents*math.Log(m) - m*units
	})
	var atoms, sum, logs float64
	product := 1.0
	for _, atom := range s.Atoms {
		if atom.Members == 0 {
			continue
		}
		if atoms, sum = atoms+1, sum+atom.Value; atom.Value < 1e-100 {
			logs += math.Log(atom.Value)
		} else if product *= atom.Value; product < 1e-100 || product > 1e100 {
			logs, product = logs+math.Log(product), 1
		}
	}
	logs += math.Log(product)
	s.updateLaw(atoms, func(shape, rate float64) float64 {
		return atoms*(shape*math.Log(rate)-special.LogGamma(shape)) + shape*logs - rate*sum
	})
	if s.freeMean() {
		s.rescale()
	}
}

func (s *Sampler) freeMean() bool { return s.Priors.Mean != (Prior{}) && s.Priors.Mean.Family != Fixed }

// updateLaw draws the shape and mean of the gamma law, given what some atoms say of its shape and rate.
func (s *Sampler) updateLaw(atoms float64, logLikelihood func(shape, rate float64) float64) {
	width, mean := 5/math.Sqrt(4+atoms), s.Shape/s.Rate
	if s.Priors.Mean == (Prior{}) {
		s.Shape = s.Priors.Shape.slice(s.Shape, width, s.Stream, func(shape float64) float64 { return logLikelihood(shape, 1) })
		return
	}
	s.Shape = s.Priors.Shape.slice(s.Shape, 2*width, s.Stream, func(shape float64) float64 { return logLikelihood(shape, shape/mean) })
	s.Rate = s.Shape / s.Priors.Mean.slice(mean, width, s.Stream, func(mean float64) float64 { return logLikelihood(s.Shape, s.Shape/mean) })
}

// rescale multiplies the atoms, their law's mean and the background by one factor, and with them all of ρ.
func (s *Sampler) rescale() {
	events, cost, mean := s.units.Total, s.Background*s.weigh(s.units.AllBase), s.Shape/s.Rate
	for j := range s.prints {
		cost += s.Contribution(j) * s.prints[j].W
	}
	if s.Priors.Background > 0 { // its exponential prior acts like one more event
		events, cost = events+1, cost+s.Background/s.Priors.Background
	}
	factor := s.Priors.Mean.slice(mean, 3/math.Sqrt(4+events), s.Stream, func(to float64) float64 {
		return events*math.Log(to/mean) - cost*to/mean
	}) / mean
	for k := range s.Atoms {
		s.Atoms[k].Value *= factor
	}
	s.Rate, s.Background = s.Rate/factor, s.Background*factor
	floats.Scale(factor, s.rho)
}
