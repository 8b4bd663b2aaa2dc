package cluster

import (
	"fmt"
	"slices"
	"testing"

	"understory/internal/genotype"
	"understory/models/cluster/internal/genes"
)

// originSums gives, for each table of copies by individual and origin, the
// probability of the genotypes and that times φ's posterior mean, for two clusters.
func originSums(m genotype.Matrix, inbred bool) map[[3][2]int][2]float64 {
	sums := map[[3][2]int][2]float64{}
	for _, d := range descents(m, inbred) {
		var calls [2]int
		for _, own := range d.calls {
			calls[0], calls[1] = calls[0]+own[0], calls[1]+own[1]
		}
		weight, phi := d.orders, 0.0
		if inbred {
			weight, phi = weight*moment([]float64{1, 2}, calls[:]), float64(1+calls[0])/float64(3+calls[0]+calls[1])
		}
		for origins := range tuples(len(d.copies), 2) {
			var byIndividual [3][2]int
			for j, c := range d.copies {
				byIndividual[c.individual][origins[j]]++
			}
			p, sum := weight*uniformPools(alleleCounts(m, 2, d.copies, func(j int) int { return origins[j] })), sums[byIndividual]
			sums[byIndividual] = [2]float64{sum[0] + p, sum[1] + p*phi}
		}
	}
	return sums
}

var admixtureNames = []string{"E[q1·q2]", "E[q1·q3]", "E[q1·q1]", "E[α]", "E[φ]", "E[β]"}

// exactAdmixture sums over the origin of every copy and over the homes of three
// individuals in a row, and integrates over α and β.
func exactAdmixture(m genotype.Matrix, c Config) []float64 {
	var e expectation
	sums, prior := originSums(m, c.Inbreeding), labelPrior([]weighted{{0, 1, 1}, {1, 2, 1}}, 3, c, interactions(c)[0])
	homeGrid := logGrid(genes.MeanHome)
	if c.Model == Structure {
		homeGrid = func(yield func(float64, float64) bool) { yield(0, 1) }
	}
	for alpha, alphaWeight := range logGrid(genes.MeanAlpha) {
		for beta, betaWeight := range homeGrid {
			for homes := range tuples(3, 2) {
				if homes[0] == 0 { // the other half mirror these
					addOrigins(&e, sums, homes, alpha, beta, alphaWeight*betaWeight*prior(homes))
				}
			}
		}
	}
	return e.means
}

func addOrigins(e *expectation, sums map[[3][2]int][2]float64, homes []int, alpha, beta, weight float64) {
	for counts, sum := range sums {
		var q [3][2]float64
		p, square := weight*sum[0], 0.0
		for i, own := range counts {
			shapes := [2]float64{alpha, alpha}
			shapes[homes[i]] += beta
			p *= moment(shapes[:], own[:])
			a, b := shapes[0]+float64(own[0]), shapes[1]+float64(own[1])
			if q[i] = [2]float64{a / (a + b), b / (a + b)}; i == 0 {
				square = 1 - 2*a*b/((a+b)*(a+b+1))
			}
		}
		e.add(p, q[0][0]*q[1][0]+q[0][1]*q[1][1], q[0][0]*q[2][0]+q[0][1]*q[2][1], square, alpha, sum[1]/sum[0], beta)
	}
}

func observeAdmixture(s *sampler) []float64 {
	q := s.Ancestry.Shares
	dot := func(i, j int) float64 { return q[i][0]*q[j][0] + q[i][1]*q[j][1] }
	return []float64{dot(0, 1), dot(0, 2), dot(0, 0), s.Ancestry.Alpha, s.Pools.Inbreeding[0], s.Ancestry.Home}
}

func TestAdmixtureFindsTheExactPosterior(t *testing.T) {
	data := Data{Genotypes: matrix(t, []string{"1/1", "1/2", "2/2"}, []string{"1/1", "2/?", "2/2"}), Neighbours: [][2]int{{0, 1}, {1, 2}}}
	for _, config := range []Config{{Model: Structure}, {Model: Structure, Inbreeding: true}, {Model: Potts, Interaction: new(0.8), Inbreeding: true}} {
		config.K, config.Admixture, config.InbreedingPrior = 2, true, [2]float64{1, 2}
		got := average(started(t, data, config), (*sampler).sweep, observeAdmixture)
		agrees(t, fmt.Sprint(config.Model, config.Inbreeding), admixtureNames, got, exactAdmixture(data.Genotypes, config), 1e-4)
	}
}

// Without genotypes, exchanges alone must keep the Dirichlet prior, spikes and all.
func TestExchangesKeepThePriorOfTheShares(t *testing.T) {
	s := started(t, untyped(fixture(t)), Config{Model: Potts, K: 3, Admixture: true, Interaction: new(0.0)})
	s.Ancestry.Alpha, s.Ancestry.Home = 0.3, 1.2
	s.admixer.Use(&s.Pools)
	got := average(s, func(s *sampler) { s.admixer.ExchangeShares(&s.Ancestry, s.Labels, 0, s.Stream) }, func(s *sampler) []float64 {
		home, away := s.Ancestry.Shares[0][s.Labels[0]], s.Ancestry.Shares[0][(s.Labels[0]+1)%3]
		return []float64{home, home * home, away * away}
	})
	shapes := []float64{1.5, 0.3, 0.3}
	agrees(t, "prior", []string{"E[home]", "E[home²]", "E[away²]"}, got, []float64{moment(shapes, []int{1}), moment(shapes, []int{2}), moment(shapes, []int{0, 2})}, 0)
}

// exactCorrelated gives P(c1=c2), P(c1=c4), E[drift of c1] and E[ancestral frequency] at one
// locus of two alleles, by summing over labels and integrating over drifts and the ancestor.
func exactCorrelated(m genotype.Matrix, k int) []float64 {
	var e expectation
	copies := descents(m, false)[0].copies
	for labels := range tuples(m.Individuals, k) {
		counts := alleleCounts(m, k, copies, func(j int) int { return labels[copies[j].individual] })[0]
		groups := slices.Collect(slices.Chunk(counts, 1)) // of clusters with one drift
		if genes.SharedDrift(k) {
			groups = [][][]int{counts}
		}
		for ancestral, weight := range logitGrid(1, 1) {
			var own float64
			for g, group := range groups {
				drift := overDrift(group, ancestral)
				if weight *= drift.total; g == min(labels[0], len(groups)-1) {
					own = drift.means[0]
				}
			}
			e.add(weight, indicator(labels[0] == labels[1]), indicator(labels[0] == labels[3]), own, ancestral)
		}
	}
	return e.means
}

func overDrift(counts [][]int, ancestral float64) (e expectation) {
	for drift, weight := range logitGrid(2, 20) {
		theta := (1 - drift) / drift
		for _, alleles := range counts {
			weight *= moment([]float64{theta * ancestral, theta * (1 - ancestral)}, alleles)
		}
		e.add(weight, drift)
	}
	return e
}

func TestCorrelatedFrequenciesFindTheExactPosterior(t *testing.T) {
	data := Data{Genotypes: matrix(t, []string{"1/1", "1/1", "1/?", "2/2"})}
	for _, k := range []int{2, 3} {
		want := exactCorrelated(data.Genotypes, k)
		for name, move := range kernels {
			got := average(started(t, data, Config{Model: Structure, K: k, Correlated: true}), move, func(s *sampler) []float64 {
				c := s.Labels
				return []float64{indicator(c[0] == c[1]), indicator(c[0] == c[3]), s.Pools.Drift[c[0]], s.Pools.Ancestral[0]}
			})
			agrees(t, fmt.Sprint(name, k), []string{"P(c1=c2)", "P(c1=c4)", "E[d]", "E[p]"}, got, want, 1e-4)
		}
	}
}
