package mendel

import (
	"math"

	"understory/internal/genotype"
)

// Markers is a set of independent loci.
type Markers []*Locus

// crossings holds the loci at which one juvenile is typed.
type crossings []crossing

func (m Markers) crossings(juvenile int, reuse crossings) crossings {
	reuse = reuse[:0]
	for _, l := range m {
		if l.Juveniles[juvenile] != genotype.Untyped {
			reuse = append(reuse, l.crossing(juvenile))
		}
	}
	return reuse
}

// smallest is where a running product hands over to its logarithm.
const smallest = 1e-200

func (cs crossings) logProbability(mother, father int) float64 {
	log, product := 0.0, 1.0
	for l := range cs {
		if product *= cs[l].probability(mother, father); product < smallest {
			log, product = log+math.Log(product), 1
		}
	}
	return log + math.Log(product)
}

// Typed reports whether a juvenile has any call.
func (m Markers) Typed(juvenile int) bool {
	for _, l := range m {
		if l.Juveniles[juvenile] != genotype.Untyped {
			return true
		}
	}
	return false
}

// Pairs lists the parents that each juvenile may have, as nested ranges:
// juvenile i owns the mothers from FirstMother[i] to FirstMother[i+1], and so on.
// An outside mother, an outside father and selfing are always possible.
type Pairs struct {
	FirstMother, Mother []int32
	FirstFather, Father []int32

	// LogScale is each juvenile's log intensity when the pairs were chosen.
	// Dividing by it keeps a thousand loci from underflowing.
	LogScale []float64
	// Rest is the share of that intensity held by the pairs that were dropped.
	Rest []float64
}

// Odds holds the probability of each juvenile's genotype under each entry of
// Pairs, divided by exp(LogScale).
type Odds struct {
	Outsiders     []float64 // by juvenile: the mother is an outsider
	OutsideFather []float64 // by mother
	Selfed        []float64 // by mother; nil without selfing
	Crossed       []float64 // by father
}

// NewOdds returns room for the odds of some pairs.
func NewOdds(p *Pairs, selfing bool) *Odds {
	o := &Odds{
		Outsiders: make([]float64, len(p.LogScale)), OutsideFather: make([]float64, len(p.Mother)), Crossed: make([]float64, len(p.Father)),
	}
	if selfing {
		o.Selfed = make([]float64, len(p.Mother))
	}
	return o
}

// Odds returns the probability of a juvenile's genotype given its parents, divided by exp(logScale).
func (m Markers) Odds(juvenile int, logScale float64) func(mother, father int) float64 {
	return m.crossings(juvenile, nil).odds(logScale)
}

func (cs crossings) odds(logScale float64) func(mother, father int) float64 {
	// Spreading the scale over the loci keeps every partial product in range.
	each, start := math.Exp(-logScale/float64(max(len(cs), 1))), 1.0
	if len(cs) == 0 {
		start = each
	}
	return func(mother, father int) float64 {
		product := start
		for l := 0; l < len(cs) && product > smallest; l++ {
			product *= each * cs[l].probability(mother, father)
		}
		if product <= smallest {
			return 0
		}
		return min(product, 1/smallest) // parents ruled out on other grounds may fit far better
	}
}

// Fill computes the odds under the loci's present rates. There are `adults` adults.
func (o *Odds) Fill(m Markers, p *Pairs, adults int) {
	var cs crossings
	for i, logScale := range p.LogScale {
		cs = m.crossings(i, cs)
		odds := cs.odds(logScale)
		o.Outsiders[i] = odds(adults, adults)
		for k := p.FirstMother[i]; k < p.FirstMother[i+1]; k++ {
			mother := int(p.Mother[k])
			o.OutsideFather[k] = odds(mother, adults)
			if o.Selfed != nil {
				o.Selfed[k] = odds(mother, mother)
			}
			for f := p.FirstFather[k]; f < p.FirstFather[k+1]; f++ {
				o.Crossed[f] = odds(mother, int(p.Father[f]))
			}
		}
	}
}
