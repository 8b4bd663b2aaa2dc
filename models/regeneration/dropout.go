package regeneration

import (
	"math"
	"slices"

	"understory/internal/genotype"
	"understory/internal/mcmc"
	"understory/models/regeneration/internal/dispersal"
	"understory/models/regeneration/internal/mendel"
	"understory/models/regeneration/internal/space"
)

// dropoutPowerPrior is on its logarithm.
var dropoutPowerPrior = space.Prior{Mean: math.Log(0.3), SD: 1.5}

// tieDropoutToFailures lets the loci whose dropout is estimated lose more alleles
// in the juveniles that failed at more loci, if some failed at more than others.
func (m *markers) tieDropoutToFailures(c *Config, juveniles int) {
	nuclear, called := 0.0, make([]float64, juveniles)
	for l, locus := range m.loci {
		if locus.Inheritance != mendel.Nuclear {
			continue
		}
		nuclear++
		for i, call := range locus.Juveniles {
			if call != genotype.Untyped {
				called[i]++
			}
		}
		if _, estimated := dropoutKind.at(c, m.names[l], locus); estimated {
			m.tied = append(m.tied, l)
		}
	}
	most := 0.0
	for i := range called {
		called[i] /= nuclear
		most = max(most, called[i])
	}
	if !slices.ContainsFunc(called, func(share float64) bool { return share > 0 && share < most }) {
		m.tied = nil
	}
	for _, l := range m.tied {
		rates := m.loci[l].Rates
		m.loci[l].Called, rates.DropoutPower = called, 1 // generous, as the other starts are
		m.loci[l].Set(rates)
	}
}

// moveDropoutPower moves the power that the tied loci share.
func (s *sampler) moveDropoutPower(pedigree []dispersal.Parents) {
	tied := s.markers.tied
	if tied == nil {
		return
	}
	power := math.Exp(mcmc.Slice(func(logPower float64) float64 {
		z := (logPower - dropoutPowerPrior.Mean) / dropoutPowerPrior.SD
		sum := -z * z / 2
		for _, l := range tied {
			rates := s.Rates[l]
			rates.DropoutPower = math.Exp(logPower)
			sum += callsGiven(s.markers.loci[l].Trial(rates), pedigree)
		}
		return sum
	}, math.Log(s.Rates[tied[0]].DropoutPower), 2, s.Stream))
	for _, l := range tied {
		s.Rates[l].DropoutPower = power
	}
}
