package jump

import (
	"math"

	"understory/models/shotnoise/internal/survey"
)

// density is the expected number of parents in a unit of volume.
func (s *Sampler) density() float64 { return s.Expected / s.Domain.Unit }

// birthOrDeath proposes a contribution from the urn, which cancels the Dirichlet process from both ratios.
func (s *Sampler) birthOrDeath() {
	parents := float64(len(s.Parents))
	if s.Stream.Bernoulli(0.5) {
		if parents > 0 {
			j := s.Stream.IntN(len(s.Parents))
			if s.try(math.Log(parents*s.birthDensity(&s.prints[j])/s.density()), s.without(j)) {
				s.remove(j)
			}
		}
		return
	}
	var place survey.Place
	if s.units.Total > 0 && s.Stream.Bernoulli(0.5) {
		place = s.Suggest(s.Kernel, s.Stream)
	} else {
		place = s.Domain.Draw(s.Stream)
	}
	if !s.Domain.contains(place) || s.full() {
		return
	}
	label, value := s.Urn(s.Stream)
	born := s.with(0, place, value)
	if s.try(math.Log(s.density()/((parents+1)*s.birthDensity(born.print))), born) {
		s.adopt(len(s.Parents), 0)
		s.Add(place, label, value)
	}
}

func (s *Sampler) full() bool {
	if len(s.Parents) < s.MaxParents {
		return false
	}
	s.CapHits++
	return true
}

// birthDensity is that of the place proposed: half uniform, and half near the data.
func (s *Sampler) birthDensity(f *footprint) float64 {
	if s.units.Total == 0 {
		return 1 / s.Domain.Volume()
	}
	near := 0.0
	for i, unit := range f.Units {
		near += s.units.Counts[unit] * f.H[i] / s.units.Base[unit]
	}
	return (1/s.Domain.Volume() + near/s.units.Total) / 2
}

// shift moves a parent by a random walk. Its steps are of mixed sizes, since
// coarse areas or surveys pin a parent down far less than its kernel would.
func (s *Sampler) shift(j int) {
	a, place, stream := s.Contribution(j), s.Parents[j].Place, s.Stream
	if !s.Domain.Dated() || stream.Bernoulli(0.6) {
		step := s.Kernel.Sigma * math.Exp(stream.Uniform(0, 1.5)) / math.Sqrt(1+a)
		place.X, place.Y = stream.Normal(place.X, step), stream.Normal(place.Y, step)
	} else {
		place.Date = stream.Normal(place.Date, (s.Domain.To-s.Domain.From)*math.Exp(stream.Uniform(-2, 0))/math.Sqrt(1+a))
	}
	if s.Domain.contains(place) && s.try(0, s.without(j), s.with(0, place, a)) {
		s.Parents[j].Place = place
		s.adopt(j, 0)
	}
}
