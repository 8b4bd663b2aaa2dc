package jump

import (
	"math"
	"slices"

	"understory/internal/dense"
	"understory/internal/special"
)

// updateContributions gives each event to a parent or to the background. Given that,
// the labels, the atoms, their law and the background's rate have simple conditionals.
func (s *Sampler) updateContributions() {
	if unclaimed := s.allocate(); s.Priors.Background > 0 {
		s.Background = s.Stream.Gamma(1+unclaimed, 1/s.Priors.Background+s.weigh(s.units.AllBase))
	}
	s.compact()
	if s.Concentration > 0 && !math.IsInf(s.Concentration, 1) {
		s.relabel()
	}
	const budget = 80 // repartition costs up to the square of the number of parents, which it leaves alone
	if !s.Plain && s.Priors.Concentration.Family != Fixed && s.Stream.Float64()*float64(len(s.Parents)) < budget {
		s.repartition()
	}
	s.updateAtoms()
	s.updateConcentration()
}

// allocate lays each unit's ρ along a line, parent after parent and the background last, and
// drops its events on it uniformly. Only the first event not yet passed is ever placed.
func (s *Sampler) allocate() (unclaimed float64) {
	type line struct {
		passed, next float64
		left         int
	}
	lines := make([]line, len(s.rho))
	place := func(l *line, length float64) {
		switch l.next = math.Inf(1); {
		case l.left == 1:
			l.next = l.passed + (length-l.passed)*s.Stream.Open()
		case l.left > 1:
			l.next = l.passed - (length-l.passed)*math.Expm1(-s.Stream.ExpFloat64()/float64(l.left))
		}
	}
	for unit := range lines {
		lines[unit].left = int(s.units.Counts[unit])
		place(&lines[unit], s.rho[unit])
	}
	s.offspring, unclaimed = s.offspring[:0], s.units.Total
	for j, f := range s.prints {
		a, claimed := s.Contribution(j), 0
		for i, unit := range f.Units {
			l := &lines[unit]
			if l.passed += float64(a * f.H[i]); l.passed < l.next {
				continue
			}
			n := l.left
			if n > 1 && l.passed < s.rho[unit] {
				n = 1 + s.Stream.Binomial(n-1, (l.passed-l.next)/(s.rho[unit]-l.next))
			}
			claimed, l.left = claimed+n, l.left-n
			place(l, s.rho[unit])
		}
		s.offspring, unclaimed = append(s.offspring, claimed), unclaimed-float64(claimed)
	}
	return unclaimed
}

// group pools the offspring and the caught shares w of some parents.
type group struct{ offspring, caught float64 }

func (s *Sampler) own(j int) group { return group{float64(s.offspring[j]), s.prints[j].W} }

func (g group) plus(h group) group { return group{g.offspring + h.offspring, g.caught + h.caught} }

// logIntegral returns ln ∫ a^(shape+n−1)·exp(−(rate+w)·a) da. Less its value for an
// empty group, it is the likelihood of the group with its atom integrated out.
func (g group) logIntegral(shape, rate float64) float64 {
	return special.LogGamma(shape+g.offspring) - (shape+g.offspring)*math.Log(rate+g.caught)
}

// relabel redraws labels by Gibbs, in a fresh random order: the order of storage tells of
// recent births and splits. With many atoms it visits only some of the parents.
func (s *Sampler) relabel() {
	const budget = 100
	parents := float64(len(s.Parents))
	typical := s.Concentration * math.Log1p(parents/s.Concentration) // atoms; their true number must not steer the move
	order := s.Stream.Perm(len(s.Parents))
	if typical > budget {
		order = order[:int(parents*budget/typical)]
	}
	logValues, empty := make([]float64, len(s.Atoms)), group{}.logIntegral(s.Shape, s.Rate)
	for k, atom := range s.Atoms {
		logValues[k] = math.Log(atom.Value)
	}
	for _, j := range order {
		own, label := s.own(j), s.Parents[j].Atom
		s.Atoms[label].Members--
		fresh := math.Log(s.Concentration) + own.logIntegral(s.Shape, s.Rate) - empty
		weights, highest := slices.Grow(s.scratch[:0], len(s.Atoms)+1)[:len(s.Atoms)], fresh
		for k, atom := range s.Atoms {
			if weights[k] = own.offspring*logValues[k] - atom.Value*own.caught; atom.Members == 0 {
				weights[k], label = math.Inf(-1), k
			} else if weights[k] > highest {
				highest = weights[k]
			}
		}
		weights = append(weights, fresh)
		for k := range weights {
			weights[k] -= highest
		}
		dense.Exp(weights, weights)
		for k, atom := range s.Atoms {
			weights[k] *= float64(atom.Members)
		}
		if chosen := s.Stream.Categorical(weights); chosen < len(s.Atoms) {
			label = chosen
		} else {
			if s.Atoms[label].Members > 0 { // no empty atom to reuse
				label, s.Atoms, logValues = len(s.Atoms), append(s.Atoms, Atom{}), append(logValues, 0)
			}
			s.Atoms[label].Value = s.Stream.Gamma(s.Shape+own.offspring, s.Rate+own.caught)
			logValues[label] = math.Log(s.Atoms[label].Value)
		}
		s.Atoms[label].Members++
		s.Parents[j].Atom, s.scratch = label, weights
	}
	s.compact()
}

// updateAtoms draws the gamma law's shape and mean with the atoms integrated out, and then the atoms.
func (s *Sampler) updateAtoms() {
	groups := make([]group, len(s.Atoms))
	for j, parent := range s.Parents {
		groups[parent.Atom] = groups[parent.Atom].plus(s.own(j))
	}
	logLikelihood := func(shape, rate float64) (sum float64) {
		logGamma := special.LogGamma(shape)
		for _, g := range groups {
			if sum -= shape * math.Log1p(g.caught/rate); g.offspring > 0 {
				sum += special.LogGamma(shape+g.offspring) - logGamma - g.offspring*math.Log(rate+g.caught)
			}
		}
		return sum
	}
	s.updateLaw(float64(len(groups)), logLikelihood)
	for k, g := range groups {
		s.Atoms[k].Value = s.Stream.Gamma(s.Shape+g.offspring, s.Rate+g.caught)
	}
}
