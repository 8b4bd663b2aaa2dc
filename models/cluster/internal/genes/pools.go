package genes

import (
	"slices"

	"understory/internal/random"
)

// Prior is the prior on the clusters' gene pools.
type Prior struct {
	// Alpha is the Dirichlet parameter of each cluster's allele frequencies or,
	// if they are Correlated, of the ancestral ones.
	Alpha      float64
	Correlated bool
	// Inbreeding holds the shapes of φ's beta prior. If they are zero, so is φ.
	Inbreeding [2]float64
}

// Inbred reports whether inbreeding is estimated.
func (p Prior) Inbred() bool { return p.Inbreeding[0] > 0 }

// leastFrequency keeps a product of two frequencies, and its logarithm, finite.
const leastFrequency = 1e-60

// Pools is the current draw of the clusters' gene pools.
type Pools struct {
	Frequencies [][]float64 // by cluster and allele
	Inbreeding  []float64
	Ancestral   []float64 // by allele; only with correlated frequencies
	Drift       []float64 // likewise, by cluster
}

// NewPools starts k pools, whose frequencies Draw must fill.
func NewPools(calls *Calls, k int, prior Prior, stream *random.Stream) Pools {
	p := Pools{Frequencies: Grid[float64](k, calls.Alleles()), Inbreeding: make([]float64, k)}
	for c := range k {
		if prior.Inbred() {
			p.Inbreeding[c] = stream.Beta(prior.Inbreeding[0], prior.Inbreeding[1])
		}
	}
	if prior.Correlated {
		p.Ancestral, p.Drift = pooledFrequencies(calls, prior.Alpha), slices.Repeat([]float64{stream.Uniform(0.03, 0.15)}, k)
	}
	return p
}

func pooledFrequencies(calls *Calls, alpha float64) []float64 {
	tally := NewTally(calls, 1)
	tally.Sync(make([]int, calls.Individuals))
	frequencies := make([]float64, calls.Alleles())
	for a := range frequencies {
		frequencies[a] = alpha + float64(2*tally.homozygotes[0][a]+tally.others[0][a])
	}
	for l := range calls.Loci {
		normalise(frequencies[calls.Start[l]:calls.Start[l+1]])
	}
	return frequencies
}

// pseudoCounts fills dst with the Dirichlet parameters of a cluster's prior.
func (p *Pools) pseudoCounts(dst []float64, cluster int, prior Prior) {
	for a := range dst {
		dst[a] = prior.Alpha
		if prior.Correlated {
			dst[a] = p.Ancestral[a] * concentration(p.Drift[cluster])
		}
	}
}

// Draw updates the frequencies, and what they descend from, given each
// cluster's independent copies of each allele.
func (p *Pools) Draw(calls *Calls, copies [][]int32, prior Prior, stream *random.Stream) {
	if prior.Correlated {
		p.drawAncestry(calls, copies, prior, stream)
	}
	for k, frequencies := range p.Frequencies {
		p.pseudoCounts(frequencies, k, prior)
		for a, count := range copies[k] {
			frequencies[a] += float64(count)
		}
		for l := range calls.Loci {
			locus := frequencies[calls.Start[l]:calls.Start[l+1]]
			stream.Dirichlet(locus, locus)
		}
		for a, f := range frequencies {
			if f < leastFrequency {
				frequencies[a] = leastFrequency
			}
		}
	}
}

func normalise(weights []float64) {
	scale := 1 / sum(weights)
	for i := range weights {
		weights[i] *= scale
	}
}

func sum[T int32 | float64](values []T) (total T) {
	for _, v := range values {
		total += v
	}
	return total
}
