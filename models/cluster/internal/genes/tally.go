package genes

import (
	"math"

	"understory/internal/mcmc"
	"understory/internal/random"
	"understory/internal/special"
)

// Tally holds each cluster's sufficient statistics. Only individuals that
// change cluster cost anything to keep it current.
type Tally struct {
	calls         *Calls
	labels        []int     // −1 before the first Sync
	homozygotes   [][]int32 // individuals, by cluster and allele
	others        [][]int32 // copies in all other calls
	heterozygotes []int
	sorted        byCount
}

// NewTally returns an empty tally of k clusters.
func NewTally(calls *Calls, k int) *Tally {
	t := &Tally{
		calls: calls, labels: make([]int, calls.Individuals), heterozygotes: make([]int, k),
		homozygotes: Grid[int32](k, calls.Alleles()), others: Grid[int32](k, calls.Alleles()),
		sorted: byCount{groups: make([][]float64, calls.Individuals+1)},
	}
	for i := range t.labels {
		t.labels[i] = -1
	}
	return t
}

// Sync brings the tally to the given labels.
func (t *Tally) Sync(labels []int) {
	for i, old := range t.labels {
		if labels[i] == old {
			continue
		}
		if old >= 0 {
			t.add(i, old, -1)
		}
		t.add(i, labels[i], 1)
		t.labels[i] = labels[i]
	}
}

func (t *Tally) add(i, cluster int, sign int32) {
	homozygotes, others := t.homozygotes[cluster], t.others[cluster]
	for l, call := range t.calls.Row(i) {
		switch a := t.calls.Start[l] + int(call[0]); {
		case call[0] == missing:
		case call[1] == missing:
			others[a] += sign
		case call[0] == call[1]:
			homozygotes[a] += sign
		default:
			others[a] += sign
			others[t.calls.Start[l]+int(call[1])] += sign
			t.heterozygotes[cluster] += int(sign)
		}
	}
}

// DrawInbreeding updates each φ given the frequencies. Identity by descent is
// summed out: given that, a φ near 0 would take thousands of sweeps to move.
func (t *Tally) DrawInbreeding(pools *Pools, prior Prior, stream *random.Stream) {
	for k, frequencies := range pools.Frequencies {
		t.sorted.fill(t.homozygotes[k], frequencies)
		density := func(logit float64) float64 {
			phi := special.Logistic(logit)
			return prior.Inbreeding[0]*math.Log(phi) + (prior.Inbreeding[1]+float64(t.heterozygotes[k]))*math.Log1p(-phi) + t.sorted.logLikelihood(phi)
		}
		pools.Inbreeding[k] = special.Logistic(mcmc.Slice(density, special.Logit(pools.Inbreeding[k]), 1, stream))
	}
}

// byCount groups alleles' frequencies by their number of homozygotes, so that a group needs one logarithm.
type byCount struct {
	groups [][]float64
	counts []int32 // of the groups in use
}

func (b *byCount) fill(homozygotes []int32, frequencies []float64) {
	for _, count := range b.counts {
		b.groups[count] = b.groups[count][:0]
	}
	b.counts = b.counts[:0]
	for a, count := range homozygotes {
		if count == 0 {
			continue
		}
		if len(b.groups[count]) == 0 {
			b.counts = append(b.counts, count)
		}
		b.groups[count] = append(b.groups[count], frequencies[a])
	}
}

// logLikelihood is Σ log(φ + (1−φ) f) over the homozygotes.
func (b *byCount) logLikelihood(phi float64) (total float64) {
	for _, count := range b.counts {
		p := product{value: 1}
		for _, f := range b.groups[count] {
			p = p.times(phi + (1-phi)*f)
		}
		total += float64(count) * p.total()
	}
	return total
}

// DrawCopies fills dst with each cluster's independent copies of each allele.
// A homozygote is one copy, doubled, with probability φ/(φ + (1−φ) f).
func (t *Tally) DrawCopies(dst [][]int32, pools *Pools, stream *random.Stream) {
	for k, phi := range pools.Inbreeding {
		for a, count := range t.homozygotes[k] {
			dst[k][a] = 2*count + t.others[k][a]
			if phi > 0 && count > 0 {
				dst[k][a] -= int32(stream.Binomial(int(count), byDescent(phi, pools.Frequencies[k][a])))
			}
		}
	}
}

// LogLikelihood is that of all individuals, each in its cluster.
func (t *Tally) LogLikelihood(pools *Pools) (total float64) {
	for k, phi := range pools.Inbreeding {
		total += float64(t.heterozygotes[k]) * (math.Ln2 + math.Log1p(-phi))
		frequencies, each := pools.Frequencies[k], int32(2) // the factors f in a homozygote
		if phi > 0 {
			t.sorted.fill(t.homozygotes[k], frequencies)
			total, each = total+t.sorted.logLikelihood(phi), 1
		}
		for a, f := range frequencies {
			if copies := each*t.homozygotes[k][a] + t.others[k][a]; copies > 0 {
				total += float64(copies) * math.Log(f)
			}
		}
	}
	return total
}

func byDescent(inbreeding, frequency float64) float64 {
	return inbreeding / (inbreeding + (1-inbreeding)*frequency)
}
