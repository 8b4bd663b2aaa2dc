package genes

import (
	"math"

	"understory/internal/random"
	"understory/internal/special"
)

// The moves in this file have the origins of the copies summed out. Given the
// origins, an ancestry near a corner of the simplex can hardly leave it.

// Rotated writes the shares that individual i would have if its home moved on
// by some clusters and took its whole ancestry round with it, which leaves the
// prior density of the shares unchanged.
func (a *Ancestry) Rotated(dst []float64, i, by int) {
	shares := a.Shares[i]
	by = (by + len(shares)) % len(shares)
	copy(dst[by:], shares)
	copy(dst, shares[len(shares)-by:])
}

// ExchangeShares has each individual share out its ancestry in two clusters
// afresh. The first is picked by its share and the second at random, so the
// chance of a pair depends only on its total, which the move keeps.
func (m *Admixer) ExchangeShares(ancestry *Ancestry, homes []int, phi float64, stream *random.Stream) {
	for i, shares := range ancestry.Shares {
		j := stream.Categorical(shares)
		pair := [2]int{j, (j + 1 + stream.IntN(m.k-1)) % m.k}
		split := split{shapes: [2]float64{ancestry.Alpha, ancestry.Alpha}}
		for side, k := range pair {
			if homes != nil && homes[i] == k {
				split.shapes[side] += ancestry.Home
			}
		}
		mass := shares[pair[0]] + shares[pair[1]]
		m.factors = m.listFactors(m.factors[:0], i, shares, pair, phi)
		split.factors = m.factors
		for side, part := range split.draw([2]float64{shares[pair[0]] / mass, shares[pair[1]] / mass}, stream) {
			shares[pair[side]] = max(mass*part, leastShare)
		}
	}
}

// listFactors appends the factors of an individual's likelihood. Each is linear
// in the split between the pair, and is given by its values when either has it all.
func (m *Admixer) listFactors(factors [][2]float64, i int, shares []float64, pair [2]int, phi float64) [][2]float64 {
	others := m.buffer
	copy(others, shares)
	others[pair[0]], others[pair[1]] = 0, 0
	mass := shares[pair[0]] + shares[pair[1]]
	ends := func(allele int) [2]float64 {
		rest, f := m.frequency(allele, others), m.across[allele*m.k:]
		return [2]float64{rest + mass*f[pair[0]], rest + mass*f[pair[1]]}
	}
	for l, call := range m.calls.Row(i) {
		if call[0] == missing {
			continue
		}
		switch f := ends(m.calls.Start[l] + int(call[0])); call[1] {
		case missing:
			factors = append(factors, f)
		case call[0]:
			factors = append(factors, f, [2]float64{phi + (1-phi)*f[0], phi + (1-phi)*f[1]})
		default:
			factors = append(factors, f, ends(m.calls.Start[l]+int(call[1])))
		}
	}
	for len(factors)%4 != 0 {
		factors = append(factors, [2]float64{1, 1})
	}
	return factors
}

// split is the law of two parts that sum to 1: a beta prior, times some factors.
//
// A shape below 1 puts a spike at that end, so the parts are sampled through a
// position u from −1 to 1 in which the spikes are flat. Where u < 0 the first
// part is the smaller, (1 − |u|)^(1/b) / 2 with b its shape or 1, whichever is less;
// where u > 0 the second is.
type split struct {
	shapes  [2]float64
	factors [][2]float64 // a multiple of four
}

// draw is a slice sampler that shrinks from the whole range.
func (s *split) draw(parts [2]float64, stream *random.Stream) [2]float64 {
	current := math.Pow(2*parts[0], min(s.shapes[0], 1)) - 1
	if parts[1] < parts[0] {
		current = 1 - math.Pow(2*parts[1], min(s.shapes[1], 1))
	}
	_, level := s.at(current)
	level -= stream.ExpFloat64()
	for low, high := -1.0, 1.0; high-low > 1e-12; {
		u := stream.Uniform(low, high)
		switch next, density := s.at(u); {
		case density >= level:
			return next
		case u < current:
			low = u
		default:
			high = u
		}
	}
	return parts
}

func (s *split) at(u float64) (parts [2]float64, logDensity float64) {
	small := 0
	if u > 0 {
		small = 1
	}
	shape, flat := s.shapes[small], min(s.shapes[small], 1)
	logSmall := math.Log(max(1-math.Abs(u), 1e-300))/flat - math.Ln2
	parts[small] = math.Exp(max(logSmall, -400))
	parts[1-small] = 1 - parts[small]
	logDensity = (shape-flat)*logSmall + (s.shapes[1-small]-1)*math.Log(parts[1-small]) - flat*math.Ln2 - math.Log(flat)
	x, y, likelihood := parts[0], parts[1], 1.0
	for f := s.factors; len(f) >= 4; f = f[4:] {
		likelihood *= ((x*f[0][0] + y*f[0][1]) * (x*f[1][0] + y*f[1][1])) * ((x*f[2][0] + y*f[2][1]) * (x*f[3][0] + y*f[3][1]))
		if likelihood < leastFrequency { // four more factors could underflow
			logDensity, likelihood = logDensity+math.Log(likelihood), 1
		}
	}
	return parts, logDensity + math.Log(likelihood)
}

// Total is the log-likelihood of all individuals.
func (m *Admixer) Total(ancestry *Ancestry, phi float64) (total float64) {
	for i, shares := range ancestry.Shares {
		total += m.LogLikelihood(i, shares, phi)
	}
	return total
}

// DrawInbreeding makes a Metropolis step in the φ that all clusters share.
func (m *Admixer) DrawInbreeding(ancestry *Ancestry, pools *Pools, prior Prior, stream *random.Stream) {
	density := func(phi float64) float64 {
		return m.Total(ancestry, phi) + prior.Inbreeding[0]*math.Log(phi) + prior.Inbreeding[1]*math.Log1p(-phi)
	}
	// The sd of logit φ runs from 1, for a φ near 0, to a few over the root of the number of calls.
	step := 1.5 * math.Pow(1+float64(len(m.calls.rows))/10, -stream.Float64()/2)
	phi := pools.Inbreeding[0]
	if proposed := special.Logistic(special.Logit(phi) + step*stream.NormFloat64()); stream.Accept(density(proposed) - density(phi)) {
		phi = proposed
	}
	for k := range pools.Inbreeding {
		pools.Inbreeding[k] = phi
	}
}
