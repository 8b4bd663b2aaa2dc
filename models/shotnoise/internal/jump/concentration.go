package jump

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"understory/internal/dense"
	"understory/internal/special"
)

// logPartition returns ln α^K·Γ(α)/Γ(α+M), the part of the prior of K atoms among M parents
// that depends on α, with its limits at 0 and ∞.
func logPartition(alpha float64, atoms, parents int) float64 {
	switch {
	case parents == 0, math.IsInf(alpha, 1) && atoms == parents:
		return 0
	case alpha == 0 && atoms == 1:
		return -special.LogGamma(float64(parents))
	case alpha == 0, math.IsInf(alpha, 1):
		return math.Inf(-1)
	}
	return float64(atoms)*math.Log(alpha) + special.LogGamma(alpha) - special.LogGamma(alpha+float64(parents))
}

func (s *Sampler) updateConcentration() {
	atoms, parents := len(s.Atoms), len(s.Parents)
	if s.Priors.Concentration.Family != Compare {
		s.Concentration = s.Priors.Concentration.slice(s.Concentration, 1, s.Stream, func(alpha float64) float64 { return logPartition(alpha, atoms, parents) })
		return
	}
	s.Weights = s.Weights[:0]
	for i, alpha := range Grid {
		s.Weights = append(s.Weights, math.Log(Chance(i))+logPartition(alpha, atoms, parents))
	}
	total := special.LogSumExp(s.Weights)
	for i, log := range s.Weights {
		s.Weights[i] = math.Exp(log - total)
	}
	s.Concentration = Grid[s.Stream.Categorical(s.Weights)]
}

// repartition proposes α together with all new labels, so that the chain
// can pass between equal and independent contributions in one step. The labels are drawn
// one by one with the atoms integrated out, and the ratio is that of the two paths' weights.
// It leaves the atoms' values to updateAtoms.
func (s *Sampler) repartition() {
	alpha, logRatio := s.proposeConcentration()
	if alpha == s.Concentration {
		return
	}
	order := s.Stream.Perm(len(s.Parents))
	labels, proposed := s.seat(order, alpha, false)
	if _, current := s.seat(order, s.Concentration, true); !s.Stream.Accept(logRatio + proposed - current) {
		return
	}
	s.Concentration, s.Atoms = alpha, make([]Atom, len(labels))
	for j, label := range labels {
		s.Parents[j].Atom = label
		s.Atoms[label].Members++
	}
	s.compact()
}

// proposeConcentration draws from the prior or, on Grid, as often steps to a value nearby.
func (s *Sampler) proposeConcentration() (alpha, logRatio float64) {
	if s.Priors.Concentration.Family != Compare || s.Stream.Bernoulli(0.5) {
		return s.Priors.Concentration.Draw(s.Stream), 0
	}
	from := slices.Index(Grid, s.Concentration)
	to := from + (2*s.Stream.IntN(2)-1)*(1+s.Stream.IntN(4))
	if to < 0 || to >= len(Grid) {
		return s.Concentration, 0
	}
	return Grid[to], math.Log(Chance(to) / Chance(from))
}

// seat draws labels in the given order or, with follow, retraces the present ones. It returns them
// with the logarithm of the product of each parent's likelihood given those before it.
func (s *Sampler) seat(order []int, alpha float64, follow bool) (labels []int, logWeight float64) {
	type table struct {
		group
		members, offset float64 // offset is ln members less the group's logIntegral
	}
	var tables []table
	logGammas := make([]float64, int(min(s.units.Total+1, 4096))) // filled as needed
	logIntegral := func(g group) float64 {
		n := int(g.offspring)
		if n >= len(logGammas) {
			return g.logIntegral(s.Shape, s.Rate)
		}
		if logGammas[n] == 0 {
			logGammas[n] = special.LogGamma(s.Shape + g.offspring)
		}
		return logGammas[n] - (s.Shape+g.offspring)*math.Log(s.Rate+g.caught)
	}
	labels = make([]int, len(order))
	empty, tableOf := group{}.logIntegral(s.Shape, s.Rate), make([]int, len(s.Atoms))
	for seated, j := range order {
		own := s.own(j)
		alone := logIntegral(own) - empty
		if math.IsInf(alpha, 1) {
			labels[j], logWeight = seated, logWeight+alone
			continue
		}
		weights := s.scratch[:0]
		for _, t := range tables {
			weights = append(weights, t.offset+logIntegral(t.plus(own)))
		}
		if seated == 0 {
			weights, logWeight = append(weights, 1), alone
		} else {
			weights = append(weights, math.Log(alpha)+alone)
			highest := floats.Max(weights)
			floats.AddConst(-highest, weights)
			dense.Exp(weights, weights)
			logWeight += highest + math.Log(floats.Sum(weights)/(alpha+float64(seated)))
		}
		var choice int
		if known := &tableOf[s.Parents[j].Atom]; follow { // counted from 1
			if *known == 0 {
				*known = len(tables) + 1
			}
			choice = *known - 1
		} else {
			choice = s.Stream.Categorical(weights)
		}
		if choice == len(tables) {
			tables = append(tables, table{})
		}
		t := &tables[choice]
		t.group, t.members = t.plus(own), t.members+1
		t.offset = math.Log(t.members) - logIntegral(t.group)
		labels[j], s.scratch = choice, weights
	}
	return labels, logWeight
}
