// Package mendel gives the probability of a juvenile's genotype given its
// parents', allowing for wrong calls, missing calls, null alleles and dropout, and finds
// the pairs of parents that matter.
package mendel

import (
	"math"

	"understory/internal/genotype"
)

// Inheritance says which parent passes a locus on.
type Inheritance uint8

// A locus is diploid and nuclear, or haploid in an organelle.
const (
	Nuclear Inheritance = iota
	Maternal
	Paternal
)

// Rates says how the calls of a locus go wrong.
type Rates struct {
	Error float64 // the chance that a call is replaced by a draw from the population
	Null  float64 // the frequency of an allele that hides behind any other; two give no call

	// A juvenile's call of two alleles then keeps both with chance (1 − Dropout)·Called^DropoutPower,
	// since the poor DNA that fails at some loci loses single alleles at others.
	Dropout, DropoutPower float64
}

// Locus is one marker. Parents are numbered as Adults; the number after the last is an outsider.
type Locus struct {
	Inheritance       Inheritance
	Frequencies       []float64 // of the visible alleles, summing to 1
	Adults, Juveniles []genotype.Pair
	Called            []float64 // by juvenile: the share of its loci that have a call; needed only with DropoutPower

	Rates // change them with Set

	population []float64   // allele frequencies, the null allele last
	passes     [][]float64 // [allele][parent]: the chance that a gamete carries it
}

// Set fixes the rates. It must be called before use.
func (l *Locus) Set(rates Rates) {
	l.setRates(rates)
	if l.passes == nil {
		l.passes = make([][]float64, len(l.population))
		for a := range l.passes {
			l.passes[a] = make([]float64, len(l.Adults)+1)
		}
	}
	for a, row := range l.passes {
		for parent := range row {
			row[parent] = l.pass(parent, a)
		}
	}
}

func (l *Locus) setRates(rates Rates) {
	l.Rates, l.population = rates, l.population[:0]
	for _, p := range l.Frequencies {
		l.population = append(l.population, p*(1-l.Null))
	}
	l.population = append(l.population, l.Null)
}

func (l *Locus) null() int { return len(l.Frequencies) }

// copies gives the chance that each of a parent's two copies is allele a, if its call is right.
func (l *Locus) copies(parent, a int) (first, second float64) {
	if parent == len(l.Adults) || l.Adults[parent] == genotype.Untyped {
		return l.population[a], l.population[a]
	}
	call := l.Adults[parent]
	if int(call[0]) == a {
		first = 1
	}
	switch {
	case l.Inheritance != Nuclear:
		second = first
	case call[1] == genotype.Missing:
		second = l.population[a]
	case call[0] == call[1] && l.Null > 0:
		hidden := 2 * l.Null / (l.population[call[0]] + 2*l.Null)
		if second = first * (1 - hidden); a == l.null() {
			second = hidden
		}
	case int(call[1]) == a:
		second = 1
	}
	return first, second
}

func (l *Locus) pass(parent, a int) float64 {
	first, second := l.copies(parent, a)
	return (1-l.Error)*(first+second)/2 + l.Error*l.population[a]
}

// passTwice is the chance that two gametes of one parent carry a and then b.
// They share its true genotype, so this is not a product.
func (l *Locus) passTwice(parent, a, b int) float64 {
	ua, va := l.copies(parent, a)
	ub, vb := l.copies(parent, b)
	called, drawn := ua*vb+va*ub, 2*l.population[a]*l.population[b]
	if a == b {
		called, drawn = called+ua+va, drawn+2*l.population[a]
	}
	return ((1-l.Error)*called + l.Error*drawn) / 4
}

func (l *Locus) dropout(juvenile int) float64 {
	if l.DropoutPower == 0 {
		return l.Dropout
	}
	return 1 - (1-l.Dropout)*math.Pow(l.Called[juvenile], l.DropoutPower)
}

// Juvenile returns the chance of a juvenile's call, given that it has one.
// Equal parents mean selfing, unless they are outsiders.
func (l *Locus) Juvenile(juvenile, mother, father int) float64 {
	return l.probability(l.Juveniles[juvenile], l.dropout(juvenile), mother, father)
}

// Adult returns the chance of an adult's call in the population.
func (l *Locus) Adult(adult int) float64 {
	return l.probability(l.Adults[adult], 0, len(l.Adults), len(l.Adults))
}

func (l *Locus) probability(call genotype.Pair, dropout float64, mother, father int) float64 {
	a, b, null, e := int(call[0]), int(call[1]), l.null(), l.Error
	either := func(a int) float64 { return (1-e)*(l.pass(mother, a)+l.pass(father, a))/2 + e*l.population[a] }
	switch {
	case call == genotype.Untyped:
		return 1
	case l.Inheritance == Maternal:
		return (1-e)*l.pass(mother, a) + e*l.population[a]
	case l.Inheritance == Paternal:
		return (1-e)*l.pass(father, a) + e*l.population[a]
	case call[1] == genotype.Missing:
		return either(a) / (1 - either(null))
	}
	gametes := func(a, b int) float64 {
		drawn := e * l.population[a] * l.population[b]
		if mother == father && mother < len(l.Adults) {
			return (1-e)*l.passTwice(mother, a, b) + drawn
		}
		return (1-e)*l.pass(mother, a)*l.pass(father, b) + drawn
	}
	p := gametes(a, b)
	switch {
	case a != b:
		p = (1 - dropout) * (p + gametes(b, a))
	case l.Null > 0 || dropout > 0:
		p = withDropouts(dropout, p+(gametes(a, null)+gametes(null, a)), 2*either(a)-p)
	}
	if l.Null == 0 {
		return p
	}
	return p / (1 - gametes(null, null))
}

// withDropouts takes the chances that a juvenile shows one allele alone, and that it
// carries that allele, and adds to the first the heterozygotes that lose their other.
func withDropouts(dropout, alone, carries float64) float64 {
	return alone + dropout/2*(carries-alone)
}

// Trial returns a copy of l that gives Juvenile and Adult, and nothing else, under other rates.
func (l *Locus) Trial(rates Rates) *Locus {
	trial := &Locus{Inheritance: l.Inheritance, Frequencies: l.Frequencies, Adults: l.Adults, Juveniles: l.Juveniles, Called: l.Called}
	trial.setRates(rates)
	return trial
}

// Passes returns each parent's chance of passing on an allele.
func (l *Locus) Passes(allele int) []float64 { return l.passes[allele] }
