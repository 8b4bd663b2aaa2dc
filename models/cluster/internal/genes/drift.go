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
	for k := range p.Drift {
		// A cluster's step is that of the posterior if it is large, and of the prior if it is empty.
		step := 2.4 * math.Pow(0.5+float64(calls.Alleles()-calls.Loci)/2, -stream.Float64()/2)
		proposed := special.Logistic(special.Logit(p.Drift[k]) + step*stream.NormFloat64())
		if stream.Accept(p.logDrift(calls, copies[k], proposed) - p.logDrift(calls, copies[k], p.Drift[k])) {
			p.Drift[k] = proposed
		}
	}
}

// logDrift is the density of logit d.
func (p *Pools) logDrift(calls *Calls, copies []int32, drift float64) float64 {
	theta := concentration(drift)
	density := driftShape*math.Log(drift) + driftRate*math.Log1p(-drift)
	for a, count := range copies {
		density += logRising(theta*p.Ancestral[a], int(count))
	}
	for l := range calls.Loci {
		density -= logRising(theta, int(sum(copies[calls.Start[l]:calls.Start[l+1]])))
	}
	return density
}

// drawAncestral shares out the mass of pairs of one locus's alleles afresh.
func (p *Pools) drawAncestral(start, end int, copies [][]int32, prior Prior, stream *random.Stream) {
	alleles := end - start
	for range alleles / 2 {
		a := stream.IntN(alleles)
		b := start + (a+1+stream.IntN(alleles-1))%alleles
		a += start
		mass := p.Ancestral[a] + p.Ancestral[b]
		logOdds := math.Log(p.Ancestral[a]/p.Ancestral[b]) + p.step(a, b, start, end, copies, prior)*stream.NormFloat64()
		newA, newB := mass*special.Logistic(logOdds), mass*special.Logistic(-logOdds)
		if min(newA, newB) < leastFrequency {
			continue
		}
		ratio := prior.Alpha * math.Log(newA*newB/(p.Ancestral[a]*p.Ancestral[b]))
		for k, drift := range p.Drift {
			theta, countA, countB := concentration(drift), int(copies[k][a]), int(copies[k][b])
			ratio += logRising(theta*newA, countA) - logRising(theta*p.Ancestral[a], countA) +
				logRising(theta*newB, countB) - logRising(theta*p.Ancestral[b], countB)
		}
		if stream.Accept(ratio) {
			p.Ancestral[a], p.Ancestral[b] = newA, newB
		}
	}
}

// step is 2.4 posterior sds of the pair's log odds, roughly. It does not depend on p.
func (p *Pools) step(a, b, start, end int, copies [][]int32, prior Prior) float64 {
	knownA, knownB := prior.Alpha, prior.Alpha
	for k, drift := range p.Drift {
		theta := concentration(drift)
		share := theta / (theta + float64(sum(copies[k][start:end])))
		knownA += max(share*float64(copies[k][a]), float64(min(copies[k][a], 1)))
		knownB += max(share*float64(copies[k][b]), float64(min(copies[k][b], 1)))
	}
	return 2.4 * math.Sqrt(1/knownA+1/knownB)
}
