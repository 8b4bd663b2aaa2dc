package mendel

import (
	"math"
	"math/bits"
	"slices"
)

// adultSet has a bit for each adult.
type adultSet []uint64

func (s adultSet) has(adult int) bool { return s[adult/64]>>(adult%64)&1 != 0 }

// index finds the fathers that could have sired a juvenile on a mother, 64 at a time.
type index struct {
	adults   int
	carriers map[*Locus][]adultSet // by allele: those who may pass it on without a wrong call

	// For the present juvenile:
	sieves   []sieve
	ceilings []float64 // by mother: the log of a bound on the probability, whoever the father
	costs    []float64 // m mismatches multiply that bound by at most exp(−costs[m])

	needs   []need
	counter []uint64
}

// sieve is a locus with those who can supply the juvenile's first and second allele.
type sieve struct {
	crossing      *crossing
	first, second adultSet
}

// need is met by a father in either set.
type need [2]adultSet

// surely is the least chance of passing an allele on at which a mother counts as carrying it.
const surely = 0.4

func newIndex(m Markers, adults int) *index {
	x := &index{adults: adults, carriers: map[*Locus][]adultSet{}, ceilings: make([]float64, adults)}
	for _, l := range m {
		sets := make([]adultSet, len(l.passes))
		for a, passes := range l.passes {
			sets[a] = make(adultSet, (adults+63)/64)
			for adult, p := range passes[:adults] {
				if p > l.Error*l.population[a]*(1+1e-9) {
					sets[a][adult/64] |= 1 << (adult % 64)
				}
			}
		}
		x.carriers[l] = sets
	}
	return x
}

// focus prepares for one juvenile.
func (x *index) focus(cs crossings) {
	x.sieves, x.costs = x.sieves[:0], append(x.costs[:0], 0)
	products := slices.Repeat([]float64{1}, x.adults)
	clear(x.ceilings)
	for l := range cs {
		c := &cs[l]
		for mother := range products {
			if products[mother] *= c.ceiling(mother); products[mother] < smallest {
				x.ceilings[mother], products[mother] = x.ceilings[mother]+math.Log(products[mother]), 1
			}
		}
		if c.a != nil {
			x.addSieve(c)
		}
	}
	for mother, product := range products {
		x.ceilings[mother] += math.Log(product)
	}
	slices.Sort(x.costs)
	for m := 1; m < len(x.costs); m++ {
		x.costs[m] += x.costs[m-1]
	}
}

func (x *index) addSieve(c *crossing) {
	l, sets := c.locus, x.carriers[c.locus]
	s := sieve{c, sets[c.call[0]], sets[c.call[1]]}
	if c.homozygous && c.null != nil {
		s.first = slices.Clone(s.first)
		for w, word := range sets[l.null()] {
			s.first[w] |= word
		}
		s.second = s.first
	}
	// In a mismatch, each way of making the juvenile needs a wrong call or a dropout.
	stray := l.Error * (max(l.population[c.call[0]], l.population[c.call[1]]) + l.Null)
	ratio := (2*c.right*stray + c.drawn + c.dropped) / (c.right * surely)
	x.sieves, x.costs = append(x.sieves, s), append(x.costs, -math.Log(min(ratio, 1)))
}

// gift is the larger of a parent's chances of supplying either of the juvenile's copies.
func (c *crossing) gift(parent int) float64 {
	if c.homozygous && c.null != nil {
		return c.a[parent] + c.null[parent]
	}
	return max(c.a[parent], c.b[parent])
}

// ceiling bounds probability over all fathers, herself included.
func (c *crossing) ceiling(mother int) float64 {
	switch {
	case c.a == nil && c.locus.Inheritance == Maternal:
		return c.probability(mother, mother)
	case c.a == nil:
		return 1
	case c.null == nil:
		return c.right*c.gift(mother) + c.drawn + c.dropped
	}
	return (c.right*c.gift(mother) + c.drawn + c.dropped) / (c.called - c.right*c.null[mother])
}

// fathers visits everyone, the mother included, with whom the log probability may exceed floor.
func (x *index) fathers(mother int, floor float64, visit func(father int)) {
	slack := x.ceilings[mother] - floor
	if !(slack > 0) {
		return
	}
	limit, _ := slices.BinarySearch(x.costs, slack) // this many mismatches are too many
	x.needs = x.needs[:0]
	for _, s := range x.sieves {
		first, second := s.first.has(mother), s.second.has(mother)
		switch {
		case s.crossing.gift(mother) < surely: // the ceiling has paid for this locus
		case first && second:
			x.needs = append(x.needs, need{s.first, s.second})
		case first:
			x.needs = append(x.needs, need{s.second, s.second})
		case second:
			x.needs = append(x.needs, need{s.first, s.first})
		}
	}
	for w := 0; w*64 < x.adults; w++ {
		for left := x.survivors(w, limit); left != 0; left &= left - 1 {
			if father := w*64 + bits.TrailingZeros64(left); father < x.adults {
				visit(father)
			}
		}
	}
}

// survivors returns those in word w with under limit mismatches. Each has a
// binary counter, one bit in each word of x.counter, that overflows at the limit.
func (x *index) survivors(w, limit int) uint64 {
	width := bits.Len(uint(limit - 1))
	x.counter = x.counter[:0]
	for bit := range width {
		x.counter = append(x.counter, -uint64((1<<width-limit)>>bit&1))
	}
	alive := ^uint64(0)
	for i := 0; i < len(x.needs) && alive != 0; i++ {
		carry := ^(x.needs[i][0][w] | x.needs[i][1][w])
		for bit, word := range x.counter {
			x.counter[bit], carry = word^carry, word&carry
		}
		alive &^= carry
	}
	return alive
}
