package regeneration

import (
	"math"
	"slices"

	"understory/internal/mcmc"
	"understory/internal/special"
	"understory/models/regeneration/internal/dispersal"
	"understory/models/regeneration/internal/mendel"
	"understory/models/regeneration/internal/space"
)

// rateKind is one way in which calls go wrong.
type rateKind struct {
	setting, parameter string
	given              func(*Config) Rate
	in                 func(*mendel.Rates) *float64
	nuclearOnly        bool
	prior              space.Prior // on the logit
	start              float64     // of an estimate: generous, since pairs of parents are chosen under it
}

var rateKinds = []rateKind{
	{
		setting: "genotyping_error", parameter: "genotyping_error", prior: space.Prior{Mean: special.Logit(0.02), SD: 1.2}, start: 0.03,
		given: func(c *Config) Rate { return c.Error }, in: func(r *mendel.Rates) *float64 { return &r.Error },
	},
	{
		setting: "null_alleles", parameter: "null_frequency", nuclearOnly: true, prior: space.Prior{Mean: special.Logit(0.02), SD: 1.5}, start: 0.05,
		given: func(c *Config) Rate { return c.Null }, in: func(r *mendel.Rates) *float64 { return &r.Null },
	},
	dropoutKind,
}

var dropoutKind = rateKind{
	setting: "juvenile_dropout", parameter: "juvenile_dropout", nuclearOnly: true, prior: space.Prior{Mean: special.Logit(0.02), SD: 1.5}, start: 0.05,
	given: func(c *Config) Rate { return c.Dropout }, in: func(r *mendel.Rates) *float64 { return &r.Dropout },
}

// at returns a locus's rate, and whether that is only the start of an estimate.
func (k rateKind) at(c *Config, name string, l *mendel.Locus) (value float64, estimated bool) {
	r := k.given(c)
	switch value, listed := r.ByLocus[name]; {
	case k.nuclearOnly && l.Inheritance != mendel.Nuclear:
		return 0, false
	case listed:
		return value, false
	case r.Estimate:
		return k.start, true
	}
	return r.Value, false
}

// freeRates lists those of a locus that are estimated.
func (m *model) freeRates(l int) (free []rateKind) {
	for _, k := range rateKinds {
		if _, estimated := k.at(&m.Config, m.markers.names[l], m.markers.loci[l]); estimated {
			free = append(free, k)
		}
	}
	return free
}

// retype gives the loci the walk's rates, if they have others, and reports whether they had.
func (s *sampler) retype() (changed bool) {
	for l, locus := range s.markers.loci {
		if locus.Rates != s.Rates[l] {
			locus.Set(s.Rates[l])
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
	if !slices.ContainsFunc(rateKinds, func(k rateKind) bool { return k.given(&s.Config).Estimate }) {
		return false
	}
	pedigree := s.parents.Draw(s.Stream)
	for l, locus := range s.markers.loci {
		for _, k := range s.freeRates(l) {
			rate := k.in(&s.Rates[l])
			*rate = special.Logistic(mcmc.Slice(func(logit float64) float64 {
				*rate = special.Logistic(logit)
				z := (logit - k.prior.Mean) / k.prior.SD
				return callsGiven(locus.Trial(s.Rates[l]), pedigree) - z*z/2
			}, special.Logit(*rate), 2, s.Stream))
		}
	}
	s.moveDropoutPower(pedigree)
	return s.retype()
}

// callsGiven is the log probability of a locus's calls: the juveniles' given
// their parents', and the adults' in the population, which bears on null alleles.
func callsGiven(l *mendel.Locus, pedigree []dispersal.Parents) float64 {
	sum, product := 0.0, 1.0
	take := func(p float64) {
		if product *= p; product < 1e-200 {
			sum, product = sum+math.Log(product), 1
		}
	}
	number := func(parent int) int {
		if parent < 0 {
			return len(l.Adults)
		}
		return parent
	}
	for i, p := range pedigree {
		take(l.Juvenile(i, number(p.Mother), number(p.Father)))
	}
	for h := 0; l.Null > 0 && h < len(l.Adults); h++ {
		take(l.Adult(h))
	}
	return sum + math.Log(product)
}
