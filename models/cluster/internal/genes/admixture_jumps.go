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

// ProposeShares offers everybody new shares from the prior.
func (m *Admixer) ProposeShares(ancestry *Ancestry, homes []int, phi float64, stream *random.Stream) {
	proposed := m.buffer
	for i, shares := range ancestry.Shares {
		for k := range proposed {
			proposed[k] = ancestry.Alpha
		}
		if homes != nil {
			proposed[homes[i]] += ancestry.Home
		}
		drawShares(proposed, stream)
		if stream.Accept(m.LogLikelihood(i, proposed, phi) - m.LogLikelihood(i, shares, phi)) {
			copy(shares, proposed)
		}
	}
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
