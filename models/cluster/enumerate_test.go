package cluster

import (
	"iter"
	"math"
	"slices"

	"understory/internal/genotype"
	"understory/internal/special"
)

// This file finds exact posteriors by brute force, and shares no code with the samplers.

// tuples yields every list of n numbers below k.
func tuples(n, k int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		for tuple, carry := make([]int, n), false; !carry && yield(tuple); {
			carry = true
			for i := 0; i < n && carry; i++ {
				tuple[i] = (tuple[i] + 1) % k
				carry = tuple[i] == 0
			}
		}
	}
}

// moment is E[Π x^counts] for x ~ Dirichlet(alpha).
func moment(alpha []float64, counts []int) float64 {
	value, total, drawn := 1.0, 0.0, 0.0
	for _, a := range alpha {
		total += a
	}
	for j, count := range counts {
		for c := range count {
			value *= (alpha[j] + float64(c)) / (total + drawn)
			drawn++
		}
	}
	return value
}

// geneCopy is one independent draw from a gene pool.
type geneCopy struct{ individual, locus, allele int }

// descent is one choice of the homozygotes that are a single copy, doubled.
type descent struct {
	copies []geneCopy
	calls  [][2]int // by individual: complete calls that are doubled, and that are not
	orders float64  // 2 for each heterozygote
}

func descents(m genotype.Matrix, inbred bool) []descent {
	all := []descent{{calls: make([][2]int, m.Individuals), orders: 1}}
	for l, locus := range m.Loci {
		for i, call := range locus.Calls {
			var next []descent
			for _, d := range all {
				next = append(next, d.with(i, l, call, false))
				if inbred && call.Copies() == 2 && call[0] == call[1] {
					next = append(next, d.with(i, l, call, true))
				}
			}
			all = next
		}
	}
	return all
}

func (d descent) with(i, l int, call genotype.Pair, doubled bool) descent {
	d.copies, d.calls = slices.Clone(d.copies), slices.Clone(d.calls)
	typed := call[:call.Copies()]
	switch {
	case doubled:
		typed = typed[:1]
		d.calls[i][0]++
	case len(typed) == 2:
		d.calls[i][1]++
		d.orders *= 2 - indicator(call[0] == call[1])
	}
	for _, allele := range typed {
		d.copies = append(d.copies, geneCopy{i, l, int(allele)})
	}
	return d
}

// alleleCounts sorts copies by locus, origin and allele.
func alleleCounts(m genotype.Matrix, k int, copies []geneCopy, origin func(j int) int) [][][]int {
	counts := make([][][]int, len(m.Loci))
	for l, locus := range m.Loci {
		for range k {
			counts[l] = append(counts[l], make([]int, len(locus.Alleles)))
		}
	}
	for j, c := range copies {
		counts[c.locus][origin(j)][c.allele]++
	}
	return counts
}

// uniformPools is the probability of counts under independent uniform frequencies.
func uniformPools(counts [][][]int) float64 {
	p := 1.0
	for _, byCluster := range counts {
		for _, alleles := range byCluster {
			p *= moment(slices.Repeat([]float64{1}, len(alleles)), alleles)
		}
	}
	return p
}

// evidence returns p(y | labels), and the posterior mean of the first individual's φ.
func evidence(m genotype.Matrix, all []descent, labels []int, k int, inbred bool) (total, phi float64) {
	for _, d := range all {
		p := d.orders * uniformPools(alleleCounts(m, k, d.copies, func(j int) int { return labels[d.copies[j].individual] }))
		calls := make([][2]int, k)
		for i, own := range d.calls {
			calls[labels[i]][0] += own[0]
			calls[labels[i]][1] += own[1]
		}
		for c := 0; c < k && inbred; c++ {
			p *= moment([]float64{4, 40}, calls[c][:])
		}
		own := calls[labels[0]]
		total, phi = total+p, phi+p*indicator(inbred)*float64(4+own[0])/float64(44+own[0]+own[1])
	}
	return total, phi / total
}

// weighted is an edge written out by hand.
type weighted struct{ a, b, weight int }

var fixtureEdges = []weighted{{0, 1, 1}, {0, 3, 1}, {0, 4, 1}, {1, 2, 1}, {1, 4, 1}, {2, 4, 1}, {2, 5, 1}, {3, 4, 1}, {3, 5, 1}, {4, 5, 1}}

// labelPrior returns p(labels | ψ).
func labelPrior(edges []weighted, nodes int, c Config, psi float64) func(labels []int) float64 {
	weight := func(labels []int) float64 {
		sizes, agreement := make([]int, c.K), 0.0
		for _, k := range labels {
			sizes[k]++
		}
		if c.SizePrior > 0 {
			return moment(slices.Repeat([]float64{c.SizePrior}, c.K), sizes)
		}
		for _, e := range edges {
			agreement += float64(e.weight) * indicator(labels[e.a] == labels[e.b])
		}
		return math.Exp(psi * agreement)
	}
	z := 0.0
	for labels := range tuples(nodes, c.K) {
		z += weight(labels)
	}
	return func(labels []int) float64 { return weight(labels) / z }
}

func interactions(c Config) (values []float64) {
	switch {
	case c.Model != Potts:
		return []float64{0}
	case c.Interaction != nil:
		return []float64{*c.Interaction}
	}
	for j := range 1 + int(math.Round(1/c.InteractionStep)) {
		values = append(values, float64(j)*c.InteractionStep)
	}
	return values
}

// expectation is a running weighted mean.
type expectation struct {
	total float64
	means []float64
}

func (e *expectation) add(weight float64, values ...float64) {
	if e.means == nil {
		e.means = make([]float64, len(values))
	}
	e.total += weight
	for j, v := range values {
		e.means[j] += (v - e.means[j]) * weight / max(e.total, math.SmallestNonzeroFloat64)
	}
}

// enumerate gives log p(y), and the posterior means of what observeFixture sees.
func enumerate(m genotype.Matrix, edges []weighted, nodes int, c Config) (logEvidence float64, means []float64) {
	var e expectation
	var priors []func([]int) float64
	psis, all := interactions(c), descents(m, c.Inbreeding)
	for _, psi := range psis {
		priors = append(priors, labelPrior(edges, nodes, c, psi))
	}
	for l := range tuples(nodes, c.K) {
		p, phi := evidence(m, all, l, c.K, c.Inbreeding)
		for j, psi := range psis {
			e.add(p*priors[j](l)/float64(len(psis)), indicator(l[0] == l[1]), indicator(l[0] == l[5]), indicator(l[2] == l[4]), psi, phi)
		}
	}
	return math.Log(e.total), e.means
}

// logGrid yields the nodes and weights of the trapezoid rule in log x, under an exponential law.
func logGrid(mean float64) iter.Seq2[float64, float64] {
	return func(yield func(x, weight float64) bool) {
		const step = 0.5
		for logX := -14.0; logX < 4; logX += step {
			if x := math.Exp(logX); !yield(mean*x, step*x*math.Exp(-x)) {
				return
			}
		}
	}
}

// logitGrid does the same in logit x, under a beta law.
func logitGrid(a, b float64) iter.Seq2[float64, float64] {
	return func(yield func(x, weight float64) bool) {
		const step = 0.5
		scale := step * math.Exp(special.LogGamma(a+b)-special.LogGamma(a)-special.LogGamma(b))
		for logit := -10.0; logit <= 10; logit += step {
			if x := special.Logistic(logit); !yield(x, scale*math.Pow(x, a)*math.Pow(1-x, b)) {
				return
			}
		}
	}
}
