package environment

import (
	"math"

	"understory/internal/special"

	"gonum.org/v1/gonum/mathext"
)

// mixture gives equal weight to some normal laws, one for each posterior draw.
type mixture struct{ mean, sd []float64 }

func (m *mixture) moments() (mean, sd float64) {
	n, variance := float64(len(m.mean)), 0.0
	for _, centre := range m.mean {
		mean += centre / n
	}
	for d, centre := range m.mean {
		variance += (square(centre-mean) + square(m.sd[d])) / n
	}
	return mean, math.Sqrt(variance)
}

// exponentialMoments are those of exp(X).
func (m *mixture) exponentialMoments() (mean, sd float64) {
	n, first, squares := float64(len(m.mean)), 0.0, 0.0
	// Deviations from the first term keep a small variance from cancelling away.
	for d, centre := range m.mean {
		variance := square(m.sd[d])
		own := math.Exp(centre + variance/2)
		if d == 0 {
			first = own
		}
		mean += (own - first) / n
		squares += (square(own-first) + own*own*math.Expm1(variance)) / n
	}
	return first + mean, math.Sqrt(max(0, squares-mean*mean))
}

// at returns the distribution function and the density.
func (m *mixture) at(x float64) (below, density float64) {
	for d, centre := range m.mean {
		sd := max(m.sd[d], smallest*smallest)
		share, _, height := normalParts((x - centre) / sd)
		below, density = below+share, density+height/sd
	}
	return below / float64(len(m.mean)), density / float64(len(m.mean))
}

// quantile takes Newton steps on the probit scale, where a mixture of like laws
// is nearly straight, and bisects when they leave the bracket.
func (m *mixture) quantile(p float64) float64 {
	mean, sd := m.moments()
	z := mathext.NormalQuantile(p)
	reach := sd / math.Sqrt(min(p, 1-p)) // by Chebyshev's inequality
	x, low, high := mean+z*sd, mean-reach, mean+reach
	for high-low > 1e-6*sd {
		below, density := m.at(x)
		if below < p {
			low = x
		} else {
			high = x
		}
		here := mathext.NormalQuantile(min(max(below, 1e-12), 1-1e-12))
		next := x + (z-here)*math.Exp(-here*here/2)/(sqrtTwoPi*density)
		if math.Abs(z-here) < 0.02 && math.Abs(next-x) < 0.05*sd {
			return next
		}
		if !(next > low && next < high) {
			next = (low + high) / 2
		}
		if next == x {
			break
		}
		x = next
	}
	return x
}

// crps is E|X − y| − E|X − X′|/2 (Gneiting and Raftery 2007), with X′ from a few of the other draws.
func (m *mixture) crps(y float64) float64 {
	const partners = 8
	n, total := len(m.mean), 0.0
	for d, centre := range m.mean {
		total += expectedDistance(centre-y, m.sd[d])
		for j := range partners {
			other := (d + (j+1)*n/(partners+1)) % n
			total -= expectedDistance(centre-m.mean[other], math.Hypot(m.sd[d], m.sd[other])) / (2 * partners)
		}
	}
	return total / float64(n)
}

// expectedDistance is E|X| for a normal X.
func expectedDistance(mean, sd float64) float64 {
	if sd == 0 {
		return math.Abs(mean)
	}
	return mean*(2*special.NormalCDF(mean/sd)-1) + 2*sd*math.Exp(special.LogNormalPDF(mean/sd))
}
