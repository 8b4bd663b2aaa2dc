package jump

import (
	"math"
	"slices"

	"understory/internal/geom"
	"understory/internal/special"
	"understory/models/shotnoise/internal/survey"
)

// A split parts two children by a Gaussian vector, with this many kernel widths
// as its sd. Beyond maxSeparation squared sds no pair is split or merged.
const splitWidth, maxSeparation = 1.5, 30

// splitAndMerge works among the parents that own their atom alone. A split of
// contribution a gives u·a and (1 − u)·a, and keeps their weighted mean place.
func (s *Sampler) splitAndMerge(tries int) {
	s.singles = s.singles[:0]
	for j, parent := range s.Parents {
		if s.Atoms[parent.Atom].Members == 1 {
			s.singles = append(s.singles, j)
		}
	}
	for range tries {
		if split := s.Stream.Bernoulli(0.5); split && len(s.singles) > 0 && !s.full() {
			s.split(s.singles[s.Stream.IntN(len(s.singles))])
		} else if !split && len(s.singles) > 1 {
			s.merge(s.singles[s.Stream.IntN(len(s.singles))])
		}
	}
}

// widths returns the sds of a split in space and in time.
func (s *Sampler) widths() (space, time float64) {
	if !s.Domain.Dated() {
		return splitWidth * s.Kernel.Sigma, 1
	}
	return splitWidth * s.Kernel.Sigma, min(s.Kernel.Lag+(s.Domain.To-s.Domain.From)/10, (s.Domain.To-s.Domain.From)/3)
}

// nearness returns the density with which a split puts two children so far apart, over its peak.
func (s *Sampler) nearness() func(p, q *survey.Place) float64 {
	space, time := s.widths()
	perSpace, perTime := 1/(space*space), 1/(time*time)
	return func(p, q *survey.Place) float64 {
		if squared := p.SquaredDistance(q.Point)*perSpace + (p.Date-q.Date)*(p.Date-q.Date)*perTime; squared < maxSeparation {
			return math.Exp(-squared / 2)
		}
		return 0
	}
}

// partners sums the nearness of a place to all single parents but one, and leaves the running sums in scratch.
func (s *Sampler) partners(place survey.Place, except int) (sum float64) {
	nearness := s.nearness()
	space, _ := s.widths()
	s.scratch = s.scratch[:0]
	for _, j := range s.singles {
		if other := &s.Parents[j].Place; other.SquaredDistance(place.Point) < maxSeparation*space*space && j != except {
			sum += nearness(&place, other)
		}
		s.scratch = append(s.scratch, sum)
	}
	return sum
}

// splitRatio is the log ratio, but for the likelihood, of a split among the given numbers of parents
// and singles. A merge picks one single uniformly and its partner by nearness, which
// cancels the density of the separation and leaves the children's sums of partners.
func (s *Sampler) splitRatio(parents, singles int, a, u, firstPartners, secondPartners float64) float64 {
	space, time := s.widths()
	volume := 2 * math.Pi * space * space
	if s.Domain.Dated() {
		volume *= math.Sqrt(2*math.Pi) * time
	}
	fresh := 1 / (1 + float64(parents)/s.Concentration)
	choice := float64(singles) / float64(2*(singles+1)) * (1/firstPartners + 1/secondPartners)
	base := s.Shape*math.Log(s.Rate) - special.LogGamma(s.Shape) + (s.Shape-1)*math.Log(u*(1-u)*a) // g₀(ua)·g₀((1−u)a)/g₀(a)
	return base + math.Log(s.density()*volume*fresh*choice*a/(6*u*(1-u)))
}

func along(p, direction survey.Place, share float64) survey.Place {
	return survey.Place{Point: p.Add(direction.Scale(share)), Date: p.Date + share*direction.Date}
}

func (s *Sampler) split(j int) {
	space, time := s.widths()
	apart := survey.Place{Point: geom.Point{X: s.Stream.Normal(0, space), Y: s.Stream.Normal(0, space)}}
	if s.Domain.Dated() {
		apart.Date = s.Stream.Normal(0, time)
	}
	a, u := s.Contribution(j), s.Stream.Beta(2, 2)
	first, second := along(s.Parents[j].Place, apart, u-1), along(s.Parents[j].Place, apart, u)
	mutual := s.nearness()(&first, &second)
	if mutual == 0 || !s.Domain.contains(first) || !s.Domain.contains(second) {
		return
	}
	ratio := s.splitRatio(len(s.Parents), len(s.singles), a, u, mutual+s.partners(first, j), mutual+s.partners(second, j))
	if s.try(ratio, s.without(j), s.with(0, first, u*a), s.with(1, second, (1-u)*a)) {
		s.Parents[j].Place, s.Atoms[s.Parents[j].Atom].Value = first, u*a
		s.adopt(j, 0)
		s.adopt(len(s.Parents), 1)
		s.singles = append(s.singles, len(s.Parents))
		s.Add(second, -1, (1-u)*a)
	}
}

func (s *Sampler) merge(j int) {
	first := s.Parents[j].Place
	firstPartners := s.partners(first, j)
	if firstPartners == 0 {
		return
	}
	slot := s.Stream.Cumulative(s.scratch)
	k := s.singles[slot]
	second, a := s.Parents[k].Place, s.Contribution(j)+s.Contribution(k)
	u := s.Contribution(j) / a
	merged := along(first, along(second, first, -1), 1-u)
	ratio := s.splitRatio(len(s.Parents)-1, len(s.singles)-1, a, u, firstPartners, s.partners(second, k))
	if u > 0 && u < 1 && s.try(-ratio, s.without(j), s.without(k), s.with(0, merged, a)) {
		s.Parents[j].Place, s.Atoms[s.Parents[j].Atom].Value = merged, a
		s.adopt(j, 0)
		s.remove(k)
		s.singles = slices.Delete(s.singles, slot, slot+1)
		if moved := slices.Index(s.singles, len(s.Parents)); moved >= 0 {
			s.singles[moved] = k
		}
	}
}
