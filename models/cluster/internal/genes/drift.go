package genes

import (
	"math"

	"understory/internal/random"
	"understory/internal/special"
)

// Under correlated frequencies, cluster k has f ~ Dirichlet(p (1−d_k)/d_k), where
// p is the ancestral frequencies and the drift d_k ~ Beta(driftShape, driftRate)
// is the cluster's F_ST from the ancestor.
const (
	driftShape = 2
	driftRate  = 20
)

func concentration(drift float64) float64 { return (1 - drift) / drift }

// drawAncestry updates p and d by Metropolis steps with f integrated out: given
// f, a small drift could hardly move.
func (p *Pools) drawAncestry(calls *Calls, copies [][]int32, prior Prior, stream *random.Stream) {
	for l := range calls.Loci {
		p.drawAncestral(calls.Start[l], calls.Start[l+1], copies, prior, stream)
	}
	if SharedDrift(len(p.Drift)) {
		p.drawDrift(calls, copies, p.Drift, stream)
		return
	}
	for k := range p.Drift {
		p.drawDrift(calls, copies[k:k+1], p.Drift[k:k+1], stream)
	}
}

// SharedDrift reports whether k clusters have one drift. The data tell how far
// two clusters are from each other, but hardly where their ancestor lies between them.
func SharedDrift(k int) bool { return k <= 2 }

// drawDrift updates the one drift of the clusters whose copies are given.
func (p *Pools) drawDrift(calls *Calls, copies [][]int32, drifts []float64, stream *random.Stream) {
	var totals histogram
	information := 1.7 // about that of the prior, on logit d
	for _, counts := range copies {
		for l := range calls.Loci {
			alleles := counts[calls.Start[l]:calls.Start[l+1]]
			n := sum(alleles)
			totals.add(n)
			seen := float64(n) / float64(n+20)
			information += 0.25 * float64(len(alleles)-1) * seen * seen
		}
	}
	density := func(drift float64) float64 {
		theta, rising := concentration(drift), product{value: 1}
		for _, counts := range copies {
			for a, count := range counts {
				rising = rising.timesRising(theta*p.Ancestral[a], count)
			}
		}
		return driftShape*math.Log(drift) + driftRate*math.Log1p(-drift) + rising.total() - totals.logRising(theta)
	}
	drift := drifts[0]
	current := density(drift)
	for _, scale := range [2]float64{1, stream.Uniform(0.6, 3)} {
		proposed := special.Logistic(special.Logit(drift) + scale*jump(stream)/math.Sqrt(information))
		if next := density(proposed); stream.Accept(next - current) {
			drift, current = proposed, next
		}
	}
	for k := range drifts {
		drifts[k] = drift
	}
}

// jump is a symmetric step for a target of unit sd. It avoids short steps, which
// makes it half as efficient again as a Gaussian one.
func jump(stream *random.Stream) float64 {
	u := stream.Uniform(-1.8, 1.8)
	return u + math.Copysign(1.1, u)
}

// drawAncestral shares out the mass of pairs of one locus's alleles afresh.
func (p *Pools) drawAncestral(start, end int, copies [][]int32, prior Prior, stream *random.Stream) {
	alleles := end - start
	for range alleles / 2 {
		a := stream.IntN(alleles)
		b := start + (a+1+stream.IntN(alleles-1))%alleles
		a += start
		mass := p.Ancestral[a] + p.Ancestral[b]
		logOdds := math.Log(p.Ancestral[a]/p.Ancestral[b]) + p.spread(a, b, start, end, copies, prior)*jump(stream)
		newA, newB := mass*special.Logistic(logOdds), mass*special.Logistic(-logOdds)
		if min(newA, newB) < leastFrequency {
			continue
		}
		before, after := product{value: 1}, product{value: 1}
		for k, drift := range p.Drift {
			theta := concentration(drift)
			before = before.timesRising(theta*p.Ancestral[a], copies[k][a]).timesRising(theta*p.Ancestral[b], copies[k][b])
			after = after.timesRising(theta*newA, copies[k][a]).timesRising(theta*newB, copies[k][b])
		}
		if stream.Accept(prior.Alpha*math.Log(newA*newB/(p.Ancestral[a]*p.Ancestral[b])) + after.total() - before.total()) {
			p.Ancestral[a], p.Ancestral[b] = newA, newB
		}
	}
}

// spread is the posterior sd of the pair's log odds, roughly. It does not depend on p.
func (p *Pools) spread(a, b, start, end int, copies [][]int32, prior Prior) float64 {
	knownA, knownB := prior.Alpha, prior.Alpha
	for k, drift := range p.Drift {
		theta := concentration(drift)
		share := theta / (theta + float64(sum(copies[k][start:end])))
		knownA += max(share*float64(copies[k][a]), float64(min(copies[k][a], 1)))
		knownB += max(share*float64(copies[k][b]), float64(min(copies[k][b], 1)))
	}
	return math.Sqrt(1/knownA + 1/knownB)
}
