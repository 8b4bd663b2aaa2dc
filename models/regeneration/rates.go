package regeneration

import (
	"math"

	"understory/internal/genotype"
	"understory/internal/mcmc"
	"understory/internal/special"
	"understory/models/regeneration/internal/dispersal"
	"understory/models/regeneration/internal/mendel"
	"understory/models/regeneration/internal/space"
)

// Priors on the logits of a locus's rates.
var (
	errorPrior = space.Prior{Mean: special.Logit(0.02), SD: 1.2}
	nullPrior  = space.Prior{Mean: special.Logit(0.02), SD: 1.5}
)

// retype gives the loci the walk's rates, if they have others, and reports whether they had.
func (s *sampler) retype() (changed bool) {
	for l, locus := range s.markers.loci {
		if locus.Error != s.Error[l] || locus.Null != s.Null[l] {
			locus.Set(s.Error[l], s.Null[l])
			changed = true
		}
	}
	if changed {
		s.parents.Retype()
	}
	return changed
}

// moveRates draws every juvenile's parents, then each locus's rates given them,
// and forgets the parents again. It reports whether any rate moved.
func (s *sampler) moveRates() bool {
	if !s.Config.Error.Estimate && !s.Config.Null.Estimate {
		return false
	}
	pedigree := s.parents.Draw(s.Stream)
	for l, locus := range s.markers.loci {
		errorRate, null := &s.Error[l], &s.Null[l]
		move := func(rate *float64, prior space.Prior) {
			logit := mcmc.Slice(func(logit float64) float64 {
				*rate = special.Logistic(logit)
				z := (logit - prior.Mean) / prior.SD
				return callsGiven(locus.Trial(*errorRate, *null), pedigree) - z*z/2
			}, special.Logit(*rate), 2, s.Stream)
			*rate = special.Logistic(logit)
		}
		freeError, freeNull := s.freeRates(l)
		if freeError {
			move(errorRate, errorPrior)
		}
		if freeNull {
			move(null, nullPrior)
		}
	}
	return s.retype()
}

// callsGiven is the log probability of a locus's calls: the juveniles' given
// their parents', and the adults' in the population, which bears on null alleles.
func callsGiven(l *mendel.Locus, pedigree []dispersal.Parents) float64 {
	outsider, sum, product := len(l.Adults), 0.0, 1.0
	take := func(call genotype.Pair, mother, father int) {
		if mother < 0 {
			mother = outsider
		}
		if father < 0 {
			father = outsider
		}
		if product *= l.Probability(call, mother, father); product < 1e-200 {
			sum, product = sum+math.Log(product), 1
		}
	}
	for i, p := range pedigree {
		take(l.Juveniles[i], p.Mother, p.Father)
	}
	for h := 0; l.Null > 0 && h < len(l.Adults); h++ {
		take(l.Adults[h], outsider, outsider)
	}
	return sum + math.Log(product)
}
