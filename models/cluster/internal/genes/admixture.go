package genes

import (
	"math"

	"understory/internal/genotype"
	"understory/internal/mcmc"
	"understory/internal/random"
)

// Means of the exponential priors on Ancestry's Alpha and Home.
const (
	MeanAlpha = 1
	MeanHome  = 10
)

// leastShare keeps products of shares and frequencies clear of the subnormal numbers, which are slow.
const leastShare = 1e-200

// Ancestry is the current draw of the admixture model, in which each gene copy
// of individual i comes from cluster k with probability q_ik, and
//
//	q_i ~ Dirichlet(Alpha + Home·[k = c_i]).
//
// The home cluster c_i follows a spatial prior. Without one, Home is zero and
// this is the model of Pritchard, Stephens and Donnelly (2000). All clusters
// share one φ: a call is then a single copy, doubled.
type Ancestry struct {
	Shares      [][]float64 // q, by individual and cluster
	Alpha, Home float64
}

// NewAncestry starts everybody mostly in the cluster of its label.
func NewAncestry(labels []int, k int, spatial bool, stream *random.Stream) Ancestry {
	a := Ancestry{Shares: Grid[float64](len(labels), k), Alpha: stream.Uniform(0.1, 1)}
	if spatial {
		a.Home = stream.Uniform(1, MeanHome)
	}
	for i, shares := range a.Shares {
		for c := range shares {
			shares[c] = 0.1 / float64(k)
		}
		shares[labels[i]] += 0.9
	}
	return a
}

// Admixer updates an Ancestry by drawing the origin of every gene copy.
type Admixer struct {
	calls   *Calls
	k       int
	Copies  [][]int32 // by cluster and allele
	origins [][]int32 // copies by individual and cluster
	across  []float64 // frequencies by allele, then cluster
	buffer  []float64
	factors [][2]float64
}

// NewAdmixer returns an Admixer of k clusters.
func NewAdmixer(calls *Calls, k int) *Admixer {
	return &Admixer{
		calls: calls, k: k, Copies: Grid[int32](k, calls.Alleles()), origins: Grid[int32](calls.Individuals, k),
		across: make([]float64, k*calls.Alleles()), buffer: make([]float64, k),
	}
}

// Use makes the other methods work from the given frequencies.
func (m *Admixer) Use(pools *Pools) {
	for k, frequencies := range pools.Frequencies {
		for a, f := range frequencies {
			m.across[a*m.k+k] = f
		}
	}
}

// frequency is that of an allele in a mixture of the clusters.
func (m *Admixer) frequency(allele int, shares []float64) (total float64) {
	for k, f := range m.across[allele*m.k:][:len(shares)] {
		total += shares[k] * f
	}
	return total
}

// Probability is that of a call at the locus whose alleles begin at start, given an ancestry.
func (m *Admixer) Probability(call genotype.Pair, start int, shares []float64, phi float64) float64 {
	if call[0] == missing {
		return 1
	}
	switch f := m.frequency(start+int(call[0]), shares); call[1] {
	case missing:
		return f
	case call[0]:
		return f * (phi + (1-phi)*f)
	default:
		return 2 * (1 - phi) * f * m.frequency(start+int(call[1]), shares)
	}
}

// LogLikelihood is that of individual i, were its ancestry the given shares.
func (m *Admixer) LogLikelihood(i int, shares []float64, phi float64) float64 {
	p := product{value: 1}
	for l, call := range m.calls.Row(i) {
		p = p.times(m.Probability(call, m.calls.Start[l], shares, phi))
	}
	return p.total()
}

// DrawOrigins draws which calls are doubled copies, and the cluster that each copy came from.
func (m *Admixer) DrawOrigins(ancestry *Ancestry, phi float64, stream *random.Stream) {
	for k := range m.Copies {
		clear(m.Copies[k])
	}
	for i, shares := range ancestry.Shares {
		origins := m.origins[i]
		clear(origins)
		for l, call := range m.calls.Row(i) {
			if call[0] == missing {
				continue
			}
			start := m.calls.Start[l]
			f := m.drawOrigin(start+int(call[0]), shares, origins, stream)
			if call[1] == missing || phi > 0 && call[0] == call[1] && stream.Float64() < byDescent(phi, f) {
				continue
			}
			m.drawOrigin(start+int(call[1]), shares, origins, stream)
		}
	}
}

// drawOrigin counts one copy, and returns the allele's frequency in the mixture.
func (m *Admixer) drawOrigin(allele int, shares []float64, origins []int32, stream *random.Stream) (total float64) {
	sums := m.buffer[:len(shares)]
	for k, f := range m.across[allele*m.k:][:len(shares)] {
		total += shares[k] * f
		sums[k] = total
	}
	target, origin := stream.Float64()*total, 0
	for _, below := range sums[:len(sums)-1] {
		origin += int(math.Float64bits(below-target) >> 63) // a branch here would be unpredictable
	}
	origins[origin]++
	m.Copies[origin][allele]++
	return total
}

// ScoreHomes sets dst[k][i] to the log-likelihood of home k, given the origins
// of individual i's copies and with its shares integrated out.
func (m *Admixer) ScoreHomes(dst [][]float64, ancestry *Ancestry) {
	byCount := []float64{0}
	for i, origins := range m.origins {
		for k, count := range origins {
			for j := len(byCount) - 1; j < int(count); j++ {
				byCount = append(byCount, byCount[j]+math.Log1p(ancestry.Home/(ancestry.Alpha+float64(j))))
			}
			dst[k][i] = byCount[count]
		}
	}
}

// DrawShares updates Alpha and Home with the shares integrated out, and then
// the shares. Homes is nil without a spatial prior.
func (m *Admixer) DrawShares(ancestry *Ancestry, homes []int, stream *random.Stream) {
	var atHome, away, all histogram
	for i, origins := range m.origins {
		all.add(sum(origins))
		for k, count := range origins {
			if homes != nil && homes[i] == k {
				atHome.add(count)
			} else {
				away.add(count)
			}
		}
	}
	density := func(alpha, home float64) float64 {
		return atHome.logRising(alpha+home) + away.logRising(alpha) - all.logRising(float64(m.k)*alpha+home) - alpha/MeanAlpha - home/MeanHome
	}
	ancestry.Alpha = slicePositive(func(alpha float64) float64 { return density(alpha, ancestry.Home) }, ancestry.Alpha, stream)
	if homes != nil {
		ancestry.Home = slicePositive(func(home float64) float64 { return density(ancestry.Alpha, home) }, ancestry.Home, stream)
	}
	for i, shares := range ancestry.Shares {
		for k, count := range m.origins[i] {
			shares[k] = ancestry.Alpha + float64(count)
		}
		if homes != nil {
			shares[homes[i]] += ancestry.Home
		}
		stream.Dirichlet(shares, shares)
		for k, share := range shares {
			shares[k] = max(share, leastShare)
		}
	}
}

func slicePositive(logDensity func(float64) float64, x float64, stream *random.Stream) float64 {
	return math.Exp(mcmc.Slice(func(logX float64) float64 { return logDensity(math.Exp(logX)) + logX }, math.Log(x), 1, stream))
}
