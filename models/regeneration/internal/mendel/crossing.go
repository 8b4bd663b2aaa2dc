package mendel

import "understory/internal/genotype"

// crossing is Locus.Juvenile for one juvenile and two different parents, laid out for speed.
type crossing struct {
	locus      *Locus
	call       genotype.Pair
	a, b, null []float64 // nil unless the call is nuclear and whole
	homozygous bool
	right      float64 // 1 − error
	drawn      float64 // the chance of the call by error
	called     float64 // 1 − the chance of no call by error
	dropout    float64
	dropped    float64 // the most that dropout can add
}

func (l *Locus) crossing(juvenile int) crossing {
	call := l.Juveniles[juvenile]
	c := crossing{locus: l, call: call, dropout: l.dropout(juvenile)}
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
		c.drawn, c.dropped = l.Error*qa*(qa+2*l.Null), c.dropout/2
	}
	return c
}

func (c *crossing) probability(mother, father int) float64 {
	if c.a == nil || mother == father {
		return c.locus.probability(c.call, c.dropout, mother, father)
	}
	p := c.a[mother] * c.b[father]
	if !c.homozygous {
		p += c.b[mother] * c.a[father]
	}
	if c.homozygous && c.null != nil {
		p += c.a[mother]*c.null[father] + c.null[mother]*c.a[father]
	}
	if p = c.right*p + c.drawn; c.dropout > 0 {
		p = c.afterDropout(p, mother, father)
	}
	if c.null == nil {
		return p
	}
	return p / (c.called - c.right*c.null[mother]*c.null[father])
}

func (c *crossing) afterDropout(p float64, mother, father int) float64 {
	l := c.locus
	if !c.homozygous {
		return (1 - c.dropout) * p
	}
	m, f, q := c.a[mother], c.a[father], l.population[c.call[0]]
	return withDropouts(c.dropout, p, c.right*(m+f-m*f)+l.Error*q*(2-q))
}
