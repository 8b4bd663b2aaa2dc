package cluster

import (
	"math"

	"understory/internal/posterior"
)

// collapsedPeriod is the number of sweeps between collapsed moves, which cost
// ten sweeps or more. They matter where individuals, or the sites that move as
// one, are few beside alleles: each raises its own log-likelihood in a cluster by about their ratio.
func (s *sampler) collapsedPeriod() int {
	n := s.calls.Individuals
	pull := float64(1+s.calls.Alleles()-s.calls.Loci) * float64(s.config.K) / float64(s.places)
	return int(min(max(math.Ceil(30/pull), 3, math.Sqrt(float64(n*s.calls.Loci)/2000)), 250))
}

// sweepCost is a rough count of a sweep's work, in milliseconds of an ordinary processor.
func (s *sampler) sweepCost() float64 {
	n, loci, k := float64(s.calls.Individuals), float64(s.calls.Loci), float64(s.config.K)
	pools := 70 * k * float64(s.calls.Alleles())
	if s.config.Correlated {
		pools *= 4
	}
	if s.config.Admixture {
		return (pools + n*(1000+loci*(40+6*k))) / 1e6
	}
	return (pools + n*k*(25+loci) + 4*n*loci*(k+8)/float64(s.collapsedPeriod())) / 1e6
}

// defaultThin spends more sweeps on a draw where they are cheap, and where the model mixes slowly.
func (s *sampler) defaultThin() int {
	most, budget := 4.0, 1.0
	switch {
	case s.config.Admixture || s.config.Model == Voronoi:
		most, budget = 8, 2
	case s.config.K == 1:
		most = 2
	}
	return int(min(math.Ceil(budget/s.sweepCost()), most))
}

// affordableThin keeps a chain of the default length to about half a minute.
func (s *sampler) affordableThin() int { return min(int(40/s.sweepCost()), 16*s.config.Thin) }

// LongerThin returns the Thin at which chains like the mode's would give about
// 600 effective draws of every parameter, as far as that is affordable. It is zero
// if they give 400 already, with no R̂ above 1.01, or if twice their length is not affordable.
func (m *Mode) LongerThin() int {
	draws, factor := m.Draws(), 0.0
	for _, name := range draws[0].Names {
		if s := posterior.Summarise(posterior.Chains(draws, name)); s.ESSBulk < 400 || s.Rhat > 1.01 {
			factor = max(factor, 3, 600/s.ESSBulk)
		}
	}
	c := &m.Chains[0]
	if thin := min(int(math.Ceil(factor))*c.Thin, c.AffordableThin); thin >= 2*c.Thin {
		return thin
	}
	return 0
}
