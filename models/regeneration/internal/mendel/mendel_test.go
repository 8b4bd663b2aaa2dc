package mendel

import (
	"math"
	"slices"
	"testing"

	"understory/internal/genotype"
	"understory/internal/random"
	"understory/internal/testkit"
)

const missing = genotype.Missing

func TestEveryGenotypeLawSumsToOne(t *testing.T) {
	adults := []genotype.Pair{{0, 0}, {0, 1}, {1, 2}, {2, missing}, genotype.Untyped}
	whole := []genotype.Pair{{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}}
	single := []genotype.Pair{{0, missing}, {1, missing}, {2, missing}}
	for _, c := range []struct {
		inheritance Inheritance
		calls       []genotype.Pair
		rates       Rates
	}{
		{Nuclear, whole, Rates{}}, {Nuclear, whole, Rates{Error: 0.05}}, {Nuclear, whole, Rates{Error: 0.05, Null: 0.2}},
		{Nuclear, whole, Rates{Dropout: 0.3}}, {Nuclear, whole, Rates{Error: 0.05, Null: 0.2, Dropout: 0.3}}, {Nuclear, single, Rates{Error: 0.05, Null: 0.2, Dropout: 0.3}},
		{Maternal, single, Rates{Error: 0.05}}, {Paternal, single, Rates{Error: 0.05}},
	} {
		l := &Locus{Inheritance: c.inheritance, Frequencies: []float64{0.5, 0.3, 0.2}, Adults: adults, Juveniles: c.calls}
		l.Set(c.rates)
		for mother := range len(adults) + 1 {
			for father := range len(adults) + 1 {
				sum := 0.0
				for i, call := range c.calls {
					p, fast := l.Juvenile(i, mother, father), l.crossing(i)
					sum += p
					testkit.Near(t, "the fast path", fast.probability(mother, father), p, 1e-15)
					if mother < len(adults) && p > fast.ceiling(mother)+1e-15 {
						t.Errorf("%+v: %v from %d and %d exceeds its ceiling", c, call, mother, father)
					}
				}
				testkit.Near(t, "total", sum, 1, 1e-12)
			}
		}
	}
}

func TestANullAlleleReconcilesOppositeHomozygotes(t *testing.T) {
	l := &Locus{Frequencies: []float64{0.5, 0.5}, Adults: []genotype.Pair{{0, 0}, {0, 1}}, Juveniles: []genotype.Pair{{1, 1}}}
	l.Set(Rates{})
	testkit.Near(t, "without", l.Juvenile(0, 0, 1), 0, 0)
	// She hides a null with chance 0.4/(0.4 + 0.4), and passes it to half her seeds.
	l.Set(Rates{Null: 0.2})
	testkit.Near(t, "with", l.Juvenile(0, 0, 1), 0.125, 1e-15)
}

func TestDropoutSharesEachHeterozygoteBetweenItsHomozygotes(t *testing.T) {
	adults := []genotype.Pair{{0, 0}, {0, 1}, {1, 2}, {2, missing}, genotype.Untyped}
	l := &Locus{Frequencies: []float64{0.5, 0.3, 0.2}, Adults: adults, Juveniles: []genotype.Pair{{1, 1}, {0, 1}, {1, 2}}, Called: []float64{0.25, 0.25, 1}}
	// Both alleles are kept with chance 0.8·√0.25 = 0.4, or 0.8 by the juvenile that has every call.
	sound, poor := l.Trial(Rates{Error: 0.05, Null: 0.2}), l.Trial(Rates{Error: 0.05, Null: 0.2, Dropout: 0.2, DropoutPower: 0.5})
	for mother := range len(adults) + 1 {
		for father := range len(adults) + 1 {
			chance := func(l *Locus, juvenile int) float64 { return l.Juvenile(juvenile, mother, father) }
			testkit.Near(t, "a homozygote", chance(poor, 0), chance(sound, 0)+0.3*(chance(sound, 1)+chance(sound, 2)), 1e-15)
			testkit.Near(t, "a poor heterozygote", chance(poor, 1), 0.4*chance(sound, 1), 1e-15)
			testkit.Near(t, "a good one", chance(poor, 2), 0.8*chance(sound, 2), 1e-15)
		}
	}
	testkit.Near(t, "an adult", poor.Adult(1), sound.Adult(1), 0)
}

type evenly struct{ adults int }

func (e evenly) Mothers(_ int, dst []float64) { copy(dst, slices.Repeat([]float64{1}, len(dst))) }
func (e evenly) Fathers(int) []float32 {
	return slices.Repeat([]float32{1 / float32(e.adults+1)}, e.adults+1)
}

// family gives juvenile i the parents 2i and 2i+1, and spoils some calls.
func family(stream *random.Stream, adults, juveniles, loci, alleles int, rates Rates) (m Markers) {
	draw := func() genotype.Pair {
		return genotype.NewPair(uint8(stream.IntN(alleles)), uint8(stream.IntN(alleles)))
	}
	spoil := func(calls []genotype.Pair) {
		for i := range calls {
			switch u := stream.Float64(); {
			case u < rates.Error:
				calls[i] = draw()
			case u > 0.98:
				calls[i] = genotype.Untyped
			case u > 0.96:
				calls[i] = genotype.Pair{calls[i][stream.IntN(2)], missing}
			}
		}
	}
	for range loci {
		l := &Locus{Frequencies: slices.Repeat([]float64{1 / float64(alleles)}, alleles)}
		for range adults {
			l.Adults = append(l.Adults, draw())
		}
		for i := range juveniles {
			a, b := l.Adults[2*i][stream.IntN(2)], l.Adults[2*i+1][stream.IntN(2)]
			if stream.Bernoulli(rates.Dropout) {
				b = a
			}
			l.Juveniles = append(l.Juveniles, genotype.NewPair(a, b))
		}
		spoil(l.Adults)
		spoil(l.Juveniles)
		l.Set(rates)
		m = append(m, l)
	}
	return m
}

func TestSearchLosesNoMoreThanItsTolerance(t *testing.T) {
	const adults, juveniles, tolerance = 70, 6, 1e-6
	for seed, c := range []struct {
		loci, alleles int
		rates         Rates
	}{
		{8, 6, Rates{Error: 0.02}}, {12, 8, Rates{}}, {12, 8, Rates{Error: 0.05, Null: 0.1}}, {1000, 2, Rates{Error: 0.01}},
		{12, 8, Rates{Dropout: 0.3}}, {16, 8, Rates{Error: 0.01, Null: 0.1, Dropout: 0.3}},
	} {
		m := family(random.New(uint64(seed)), adults, juveniles, c.loci, c.alleles, c.rates)
		even := evenly{adults}
		p, err := Search{m, adults, juveniles, even, even, tolerance, 1e6}.Run(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		odds, share := NewOdds(&p, true), float64(even.Fathers(0)[0])
		odds.Fill(m, &p, adults)
		for i := range juveniles {
			kept, all, cs := odds.Outsiders[i], odds.Outsiders[i], m.crossings(i, nil)
			for k := p.FirstMother[i]; k < p.FirstMother[i+1]; k++ {
				kept += share * (odds.OutsideFather[k] + odds.Selfed[k])
				for _, crossed := range odds.Crossed[p.FirstFather[k]:p.FirstFather[k+1]] {
					kept += share * crossed
				}
			}
			for pair := range adults * (adults + 1) {
				all += share * math.Exp(cs.logProbability(pair%adults, pair/adults)-p.LogScale[i])
			}
			testkit.Near(t, "all pairs", all, 1, tolerance)
			testkit.Near(t, "the pairs kept", kept, 1-p.Rest[i], 1e-9)
			testkit.Near(t, "the rest", p.Rest[i], 0, tolerance)
		}
		if len(p.Father) > adults*adults*juveniles/10 {
			t.Errorf("%+v: kept %d pairs", c, len(p.Father))
		}
	}
}
