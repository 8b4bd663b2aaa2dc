package genes

import (
	"math"

	"understory/internal/genotype"
	"understory/internal/random"
)

// Urns is the model with frequencies and inbreeding integrated out, given which
// homozygotes are identical by descent. An individual is then judged against the
// other members of a cluster, not against frequencies fitted partly to itself,
// and can start a new cluster. Indices past the last individual have no genes.
type Urns struct {
	calls  *Calls
	prior  Prior
	Copies [][]int32 // independent copies, by cluster and allele

	pseudo       [][]float64 // the prior's counts, by cluster and allele
	pseudoTotal  [][]float64 // their sums, by cluster and locus
	total        [][]int32   // the sums of Copies
	doubled      []uint64    // a bit for each call that is identical by descent
	ownDoubled   []int       // how many, by individual
	poolDoubled  []int       // and by cluster
	poolComplete []int       // calls with two copies, by cluster
}

// NewUrns returns k empty urns.
func NewUrns(calls *Calls, k int, prior Prior) *Urns {
	return &Urns{
		calls: calls, prior: prior, Copies: Grid[int32](k, calls.Alleles()), pseudo: Grid[float64](k, calls.Alleles()),
		pseudoTotal: Grid[float64](k, calls.Loci), total: Grid[int32](k, calls.Loci),
		doubled: make([]uint64, (len(calls.rows)+63)/64), ownDoubled: make([]int, calls.Individuals),
		poolDoubled: make([]int, k), poolComplete: make([]int, k),
	}
}

// Fill draws identity by descent given the pools, and puts everybody in an urn.
func (u *Urns) Fill(labels []int, pools *Pools, stream *random.Stream) {
	for k := range u.Copies {
		clear(u.Copies[k])
		clear(u.total[k])
		u.poolDoubled[k], u.poolComplete[k] = 0, 0
		pools.pseudoCounts(u.pseudo[k], k, u.prior)
		for l := range u.calls.Loci {
			u.pseudoTotal[k][l] = sum(u.pseudo[k][u.calls.Start[l]:u.calls.Start[l+1]])
		}
	}
	clear(u.doubled)
	for i, k := range labels[:u.calls.Individuals] {
		if u.prior.Inbred() {
			u.drawDescent(i, pools.Frequencies[k], pools.Inbreeding[k], stream)
		}
		u.Add(i, k)
	}
}

func (u *Urns) drawDescent(i int, frequencies []float64, phi float64, stream *random.Stream) {
	u.ownDoubled[i] = 0
	for l, call := range u.calls.Row(i) {
		if call[0] == call[1] && call[0] != missing && stream.Float64() < byDescent(phi, frequencies[u.calls.Start[l]+int(call[0])]) {
			bit := uint(i*u.calls.Loci + l)
			u.doubled[bit/64] |= 1 << (bit % 64)
			u.ownDoubled[i]++
		}
	}
}

// single reports whether a typed call, at the given position in the rows, is one independent copy.
func (u *Urns) single(call genotype.Pair, position int) bool {
	return call[1] == missing || u.doubled[uint(position)/64]>>(uint(position)%64)&1 != 0
}

// Add puts an individual's copies in an urn.
func (u *Urns) Add(i, cluster int) { u.change(i, cluster, 1) }

// Remove takes them out again.
func (u *Urns) Remove(i, cluster int) { u.change(i, cluster, -1) }

func (u *Urns) change(i, cluster int, sign int32) {
	if i >= u.calls.Individuals {
		return
	}
	row, first := u.calls.Row(i), i*u.calls.Loci
	copies, total, starts := u.Copies[cluster], u.total[cluster][:len(row)], u.calls.Start[:len(row)]
	for l, call := range row {
		if call[0] == missing {
			continue
		}
		copies[starts[l]+int(call[0])] += sign
		total[l] += sign
		if !u.single(call, first+l) {
			copies[starts[l]+int(call[1])] += sign
			total[l] += sign
		}
	}
	u.poolDoubled[cluster] += int(sign) * u.ownDoubled[i]
	u.poolComplete[cluster] += int(sign) * u.calls.Complete[i]
}

// LogPredictive is the log-probability of drawing an individual, which must not
// be in it, from an urn; but for a term that is the same for every urn.
func (u *Urns) LogPredictive(i, cluster int) float64 {
	if i >= u.calls.Individuals {
		return 0
	}
	row, first := u.calls.Row(i), i*u.calls.Loci
	copies, pseudo, starts := u.Copies[cluster], u.pseudo[cluster], u.calls.Start[:len(row)]
	total, pseudoTotal := u.total[cluster][:len(row)], u.pseudoTotal[cluster][:len(row)]
	p := product{value: 1}
	for l, call := range row {
		if call[0] == missing {
			continue
		}
		a := starts[l] + int(call[0])
		x, m := pseudo[a]+float64(copies[a]), pseudoTotal[l]+float64(total[l])
		if !u.single(call, first+l) {
			b, again := starts[l]+int(call[1]), int32(0)
			if a == b {
				again = 1
			}
			x, m = x*(pseudo[b]+float64(copies[b]+again)), m*(m+1)
		}
		p = p.times(x / m)
	}
	if !u.prior.Inbred() {
		return p.total()
	}
	a, b := u.inbreedingShapes(cluster)
	doubled, complete := u.ownDoubled[i], u.calls.Complete[i]
	return p.timesRising(a, int32(doubled)).timesRising(b, int32(complete-doubled)).total() - product{value: 1}.timesRising(a+b, int32(complete)).total()
}

func (u *Urns) inbreedingShapes(cluster int) (a, b float64) {
	return u.prior.Inbreeding[0] + float64(u.poolDoubled[cluster]), u.prior.Inbreeding[1] + float64(u.poolComplete[cluster]-u.poolDoubled[cluster])
}

// DrawInbreeding draws each φ given the urns. With Pools.Draw from Copies, it
// restores what was integrated out.
func (u *Urns) DrawInbreeding(pools *Pools, stream *random.Stream) {
	if u.prior.Inbred() {
		for k := range pools.Inbreeding {
			pools.Inbreeding[k] = math.Min(stream.Beta(u.inbreedingShapes(k)), 1-1e-12)
		}
	}
}

// LogMarginal is the log-probability of the copies in the given urns, were they one. They must have the same prior.
func (u *Urns) LogMarginal(clusters ...int) float64 {
	above, below := product{value: 1}, product{value: 1}
	pooled := func(counts [][]int32, j int) (n int32) {
		for _, k := range clusters {
			n += counts[k][j]
		}
		return n
	}
	for a, pseudo := range u.pseudo[clusters[0]] {
		above = above.timesRising(pseudo, pooled(u.Copies, a))
	}
	for l, pseudo := range u.pseudoTotal[clusters[0]] {
		below = below.timesRising(pseudo, pooled(u.total, l))
	}
	return above.total() - below.total()
}
