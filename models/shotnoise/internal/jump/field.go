package jump

import (
	"math"
	"slices"

	"understory/models/shotnoise/internal/survey"
)

// footprint adds w, which allows for the surveys' effects. In ρ those are only constant factors, and are left out.
type footprint struct {
	survey.Footprint
	W float64
}

// field caches every parent's footprint and their sum, so that a move costs only the data near it.
type field struct {
	units  *survey.Units
	prints []footprint
	rho    []float64

	// The move being tried.
	proposed [2]footprint
	change   []float64
	touched  []int32
	marked   []bool

	otherPrints []footprint
	otherRho    []float64
}

func (s *Sampler) start() {
	n := len(s.Units().Counts)
	s.field = field{units: s.Units(), rho: make([]float64, n), otherRho: make([]float64, n), change: make([]float64, n), marked: make([]bool, n)}
	s.prints = s.fillAll(nil)
	s.sum(s.rho, s.prints)
}

func (s *Sampler) fillAll(prints []footprint) []footprint {
	prints = slices.Grow(prints[:0], len(s.Parents))[:len(s.Parents)]
	for j, parent := range s.Parents {
		s.fill(&prints[j], parent.Place)
	}
	return prints
}

// sum rebuilds ρ, which clears the rounding that moves leave in it.
func (s *Sampler) sum(rho []float64, prints []footprint) {
	clear(rho)
	for j, f := range prints {
		a := s.Contribution(j)
		for i, unit := range f.Units {
			rho[unit] += float64(a * f.H[i]) // unfused, as in allocate
		}
	}
	for unit, base := range s.units.Base {
		rho[unit] += s.Background * base
	}
}

// logLikelihood leaves out the factorials.
func (s *Sampler) logLikelihood(rho []float64, prints []footprint) float64 {
	value := -s.Background * s.weigh(s.units.AllBase)
	for i, effect := range s.Effects {
		value += s.units.Totals[i] * math.Log(effect)
	}
	for j, f := range prints {
		value -= s.Contribution(j) * f.W
	}
	for unit, count := range s.units.Counts {
		value += count * math.Log(rho[unit])
	}
	return value
}

// Assess returns a chain's log-likelihood, and the numbers of observed events that it expects of the parents and of the background.
func (s *Sampler) Assess(c *Chain) (logLikelihood, clustered, background float64) {
	if s.Chain = c; s.rho == nil {
		s.start()
	}
	for j, f := range s.prints {
		clustered += s.Contribution(j) * f.W
	}
	return s.logLikelihood(s.rho, s.prints) - s.units.LogFactorials, clustered, s.Background * s.weigh(s.units.AllBase)
}

// term is a footprint that a move adds, or with a negative contribution takes away.
type term struct {
	print        *footprint
	contribution float64
}

// try makes a Metropolis decision on a move, given its ratio but for the likelihood. If it is accepted ρ is updated.
func (s *Sampler) try(logRatio float64, terms ...term) bool {
	s.touched = s.touched[:0]
	for _, t := range terms {
		logRatio -= t.contribution * t.print.W
		for i, unit := range t.print.Units {
			if !s.marked[unit] {
				s.marked[unit], s.change[unit], s.touched = true, s.rho[unit], append(s.touched, unit)
			}
			s.change[unit] += t.contribution * t.print.H[i]
		}
	}
	product := 1.0 // of ratios at single events, which saves most logarithms
	for _, unit := range s.touched {
		s.marked[unit] = false
		if s.change[unit] < 1e-6*s.rho[unit] {
			s.change[unit] = s.exactly(unit, terms)
		}
		switch ratio, count := s.change[unit]/s.rho[unit], s.units.Counts[unit]; {
		case count == 1 && ratio > 1e-100 && ratio < 1e100:
			if product *= ratio; product < 1e-100 || product > 1e100 {
				logRatio, product = logRatio+math.Log(product), 1
			}
		case math.Abs(ratio-1) < 1e-3: // to 3·10⁻¹³
			d := ratio - 1
			logRatio += count * d * (1 - d*(0.5-d*(1.0/3)))
		default:
			logRatio += count * math.Log(ratio)
		}
	}
	if !s.Stream.Accept(logRatio + math.Log(product)) {
		return false
	}
	for _, unit := range s.touched {
		s.rho[unit] = s.change[unit]
	}
	return true
}

// exactly sums a unit's ρ after a move afresh, for when subtraction would leave only rounding.
func (s *Sampler) exactly(unit int32, terms []term) float64 {
	caught := func(f *footprint) float64 {
		if len(f.Units) == len(s.rho) {
			return f.H[unit]
		}
		if i, found := slices.BinarySearch(f.Units, unit); found {
			return f.H[i]
		}
		return 0
	}
	rho := s.Background * s.units.Base[unit]
	for j := range s.prints {
		if f := &s.prints[j]; !slices.ContainsFunc(terms, func(t term) bool { return t.print == f }) {
			rho += s.Contribution(j) * caught(f)
		}
	}
	for _, t := range terms {
		rho += max(t.contribution, 0) * caught(t.print)
	}
	return rho
}

func (s *Sampler) without(j int) term { return term{&s.prints[j], -s.Contribution(j)} }

func (s *Sampler) with(slot int, place survey.Place, contribution float64) term {
	s.fill(&s.proposed[slot], place)
	return term{&s.proposed[slot], contribution}
}

// adopt makes a proposed footprint that of parent j, who may be new. Storage is swapped, never shared.
func (s *Sampler) adopt(j, slot int) {
	if j == len(s.prints) {
		s.prints = slices.Grow(s.prints, 1)[:j+1]
	}
	s.prints[j], s.proposed[slot] = s.proposed[slot], s.prints[j]
}

// remove deletes parent j, and puts the last in its place.
func (s *Sampler) remove(j int) {
	last := len(s.Parents) - 1
	s.Atoms[s.Parents[j].Atom].Members--
	s.prints[j], s.prints[last] = s.prints[last], s.prints[j]
	s.Parents[j] = s.Parents[last]
	s.Parents, s.prints = s.Parents[:last], s.prints[:last]
}
