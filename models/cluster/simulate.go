package cluster

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"understory/internal/fault"
	"understory/internal/genotype"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/models/cluster/internal/genes"
	"understory/models/cluster/internal/potts"
	"understory/models/cluster/internal/voronoi"
)

// Design describes data to simulate, at uniform positions on the unit square.
type Design struct {
	Individuals, Loci, Alleles, K int

	Model       Model
	Interaction float64 // for Potts
	Cells       int     // for Voronoi: at least K, taking the labels in turn
	Sites       int     // shared by the individuals in turn; if zero, each has its own
	// Cline replaces the clusters by a steady change of ancestry, from the first in the west to the last in the east.
	Cline bool

	// Drift is each cluster's F_ST from a common ancestor. If zero, frequencies are independent and uniform.
	Drift      float64
	Inbreeding []float64 // by cluster; none if nil
	// Admixture, if not zero, draws ancestry from Dirichlet(Admixture + HomeWeight·[k = label]).
	Admixture, HomeWeight float64
	Haploid               bool
	Missing               float64 // the share of calls
	Seed                  uint64
}

// Truth is what simulated data were drawn from.
type Truth struct {
	Labels      []int       // with admixture or a cline, the largest share
	Ancestry    [][]float64 // by individual and cluster
	Frequencies [][]float64 // by cluster, then locus and allele
}

// Simulate draws data. Alleles are named 1, 2 and so on; a locus lists only those that were drawn.
func Simulate(d Design) (Data, Truth, error) {
	if min(d.Individuals, d.Loci, d.K) < 1 || d.K > MaxK || d.Alleles < 2 || d.Alleles > genotype.MaxAlleles || d.Inbreeding != nil && len(d.Inbreeding) != d.K {
		return Data{}, Truth{}, fault.New("these data cannot be simulated").
			Fix("ask for individuals, loci, 2 to %d alleles and 1 to %d clusters, each with its inbreeding", genotype.MaxAlleles, MaxK)
	}
	stream := random.New(d.Seed)
	data := Data{Genotypes: genotype.Matrix{Individuals: d.Individuals}}
	sites := geom.Rect(0, 0, 1, 1).Sample(stream, cmp.Or(d.Sites, d.Individuals))
	for i := range d.Individuals {
		data.Points = append(data.Points, sites[i%len(sites)])
	}
	truth := Truth{Labels: d.labels(data, stream), Frequencies: genes.Grid[float64](d.K, d.Loci*d.Alleles)}
	for i, label := range truth.Labels {
		shares := d.ancestry(label, data.Points[i], stream)
		truth.Ancestry, truth.Labels[i] = append(truth.Ancestry, shares), likeliest(shares)
	}
	for l := range d.Loci {
		data.Genotypes.Loci = append(data.Genotypes.Loci, d.locus(l, &truth, stream))
	}
	return data, truth, nil
}

func (d Design) labels(data Data, stream *random.Stream) []int {
	graph := data.graph(Config{Model: d.Model})
	labels := make([]int, graph.Nodes)
	if d.Model == Voronoi {
		tiling := voronoi.Tiling{Nuclei: geom.Rect(0, 0, 1, 1).Sample(stream, max(d.Cells, d.K))}
		for i, p := range data.Points {
			labels[i] = tiling.Nearest(p) % d.K
		}
		return labels
	}
	bonds := potts.NewBonds(graph, d.K)
	bonds.DrawPrior(labels, 0, stream)
	for sweep := 0; d.Model == Potts && sweep < 500; sweep++ {
		bonds.DrawPrior(labels, d.Interaction, stream)
	}
	return labels[:d.Individuals]
}

func (d Design) ancestry(label int, at geom.Point, stream *random.Stream) []float64 {
	shares := make([]float64, d.K)
	switch {
	case d.Cline:
		for k := range shares {
			shares[k] = max(1-math.Abs(at.X*float64(d.K-1)-float64(k)), 0)
		}
	case d.Admixture > 0:
		shares = slices.Repeat([]float64{d.Admixture}, d.K)
		shares[label] += d.HomeWeight
		stream.Dirichlet(shares, shares)
	default:
		shares[label] = 1
	}
	return shares
}

func (d Design) locus(l int, truth *Truth, stream *random.Stream) genotype.Locus {
	prior := slices.Repeat([]float64{1}, d.Alleles)
	if d.Drift > 0 {
		stream.Dirichlet(prior, prior)
		for a := range prior {
			prior[a] *= (1 - d.Drift) / d.Drift
		}
	}
	for _, frequencies := range truth.Frequencies {
		stream.Dirichlet(frequencies[l*d.Alleles:], prior)
	}
	allele := func(i int) uint8 {
		k := truth.Labels[i]
		if truth.Ancestry[i][k] < 1 {
			k = stream.Categorical(truth.Ancestry[i])
		}
		return uint8(stream.Categorical(truth.Frequencies[k][l*d.Alleles:][:d.Alleles]))
	}
	locus := genotype.Locus{Name: "L" + strconv.Itoa(l+1), Ploidy: 2, Calls: make([]genotype.Pair, d.Individuals)}
	if d.Haploid {
		locus.Ploidy = 1
	}
	for i, k := range truth.Labels {
		switch a := allele(i); {
		case d.Missing > 0 && stream.Bernoulli(d.Missing):
			locus.Calls[i] = genotype.Untyped
		case d.Haploid:
			locus.Calls[i] = genotype.NewPair(a, genotype.Missing)
		case d.Inbreeding != nil && stream.Bernoulli(d.Inbreeding[k]):
			locus.Calls[i] = genotype.NewPair(a, a)
		default:
			locus.Calls[i] = genotype.NewPair(a, allele(i))
		}
	}
	nameAlleles(&locus)
	return locus
}

// nameAlleles renumbers a locus's calls to leave out the alleles that nobody has.
func nameAlleles(locus *genotype.Locus) {
	var seen [256]bool
	for _, call := range locus.Calls {
		seen[call[0]], seen[call[1]] = true, true
	}
	code := [256]uint8{genotype.Missing: genotype.Missing}
	for a, is := range seen[:genotype.Missing] {
		if is {
			code[a] = uint8(len(locus.Alleles))
			locus.Alleles = append(locus.Alleles, strconv.Itoa(a+1))
		}
	}
	for i, call := range locus.Calls {
		locus.Calls[i] = genotype.Pair{code[call[0]], code[call[1]]}
	}
}

// CoassignmentError is the share of pairs of individuals that are together in
// one labelling and apart in the other: one minus Rand's index.
func CoassignmentError(a, b []int) float64 {
	if len(a) < 2 {
		return 0
	}
	inA, inB, inBoth := map[int]int{}, map[int]int{}, map[[2]int]int{}
	wrong := 0
	for i := range a {
		both := [2]int{a[i], b[i]}
		wrong += inA[a[i]] + inB[b[i]] - 2*inBoth[both]
		inA[a[i]]++
		inB[b[i]]++
		inBoth[both]++
	}
	return float64(wrong) / float64(len(a)*(len(a)-1)/2)
}
