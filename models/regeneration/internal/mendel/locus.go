// Package mendel gives the probability of a juvenile's genotype given its
// parents', allowing for wrong calls, missing calls and null alleles, and finds
// the pairs of parents that matter.
package mendel

import "understory/internal/genotype"

// Inheritance says which parent passes a locus on.
type Inheritance uint8

// A locus is diploid and nuclear, or haploid in an organelle.
const (
	Nuclear Inheritance = iota
	Maternal
	Paternal
)

// Locus is one marker. With probability Error a call is replaced by a draw from
// the population. A null allele hides behind any other, and two give no call.
//
// Parents are numbered as Adults; the number after the last is an outsider.
type Locus struct {
	Inheritance       Inheritance
	Frequencies       []float64 // of the visible alleles, summing to 1
	Adults, Juveniles []genotype.Pair

	Error, Null float64 // change them with Set

	population []float64   // allele frequencies, the null allele last
	passes     [][]float64 // [allele][parent]: the chance that a gamete carries it
}

// Set fixes the error rate and the frequency of the null allele. It must be called before use.
func (l *Locus) Set(errorRate, null float64) {
	l.setRates(errorRate, null)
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

func (l *Locus) setRates(errorRate, null float64) {
	l.Error, l.Null, l.population = errorRate, null, l.population[:0]
	for _, p := range l.Frequencies {
		l.population = append(l.population, p*(1-null))
	}
	l.population = append(l.population, null)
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

// Probability returns the chance of a juvenile's call, given that it has one.
// Equal parents mean selfing, unless they are outsiders.
func (l *Locus) Probability(call genotype.Pair, mother, father int) float64 {
	a, b, null, e := int(call[0]), int(call[1]), l.null(), l.Error
	switch {
	case call == genotype.Untyped:
		return 1
	case l.Inheritance == Maternal:
		return (1-e)*l.pass(mother, a) + e*l.population[a]
	case l.Inheritance == Paternal:
		return (1-e)*l.pass(father, a) + e*l.population[a]
	case call[1] == genotype.Missing:
		either := func(a int) float64 { return (1-e)*(l.pass(mother, a)+l.pass(father, a))/2 + e*l.population[a] }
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
	if a != b {
		p += gametes(b, a)
	}
	if l.Null == 0 {
		return p
	}
	if a == b {
		p += gametes(a, null) + gametes(null, a)
	}
	return p / (1 - gametes(null, null))
}

// Trial returns a copy of l that gives Probability, and nothing else, under other rates.
func (l *Locus) Trial(errorRate, null float64) *Locus {
	trial := &Locus{Inheritance: l.Inheritance, Frequencies: l.Frequencies, Adults: l.Adults, Juveniles: l.Juveniles}
	trial.setRates(errorRate, null)
	return trial
}

// Passes returns each parent's chance of passing on an allele.
func (l *Locus) Passes(allele int) []float64 { return l.passes[allele] }

// crossing is Probability for one juvenile and two different parents, laid out for speed.
type crossing struct {
	locus      *Locus
	call       genotype.Pair
	a, b, null []float64 // nil unless the call is nuclear and whole
	homozygous bool
	right      float64 // 1 − error
	drawn      float64 // the chance of the call by error
	called     float64 // 1 − the chance of no call by error
}

func (l *Locus) crossing(juvenile int) crossing {
	call := l.Juveniles[juvenile]
	c := crossing{locus: l, call: call}
	if l.Inheritance != Nuclear || call.Copies() < 2 {
		return c
	}
	c.a, c.b, c.homozygous = l.passes[call[0]], l.passes[call[1]], call[0] == call[1]
	if l.Null > 0 {
		c.null = l.passes[l.null()]
	}
	qa, qb := l.population[call[0]], l.population[call[1]]
	c.right, c.drawn, c.called = 1-l.Error, l.Error*2*qa*qb, 1-l.Error*l.Null*l.Null
	if c.homozygous {
		c.drawn = l.Error * qa * (qa + 2*l.Null)
	}
	return c
}

func (c *crossing) probability(mother, father int) float64 {
	if c.a == nil || mother == father {
		return c.locus.Probability(c.call, mother, father)
	}
	p := c.a[mother] * c.b[father]
	if !c.homozygous {
		p += c.b[mother] * c.a[father]
	}
	if c.null == nil {
		return c.right*p + c.drawn
	}
	if c.homozygous {
		p += c.a[mother]*c.null[father] + c.null[mother]*c.a[father]
	}
	return (c.right*p + c.drawn) / (c.called - c.right*c.null[mother]*c.null[father])
}
