package cluster

import (
	"slices"

	"understory/internal/genotype"
	"understory/internal/random"
	"understory/models/cluster/internal/popgen"
)

// The results of Mode.Diversity and Mode.Isolation.
type (
	// Diversity describes clusters by heterozygosity, allelic richness and pairwise F_ST.
	Diversity = popgen.Diversity
	// Variation describes one cluster at a locus, or over all loci.
	Variation = popgen.Variation
	// Isolation is a test of isolation by distance within clusters.
	Isolation = popgen.Isolation
)

// Untyped lists the individuals without a call at any polymorphic locus. Only the prior places them.
func (d Data) Untyped() (individuals []int) {
	informative, _ := d.Genotypes.Polymorphic()
	for i := range informative.Individuals {
		if !slices.ContainsFunc(informative.Loci, func(l genotype.Locus) bool { return l.Calls[i] != genotype.Untyped }) {
			individuals = append(individuals, i)
		}
	}
	return individuals
}

// Diversity takes each individual to be of its likeliest cluster, and uses every locus.
func (m *Mode) Diversity(data Data) Diversity {
	return popgen.Describe(data.Genotypes, m.Assignments, slices.Max(m.Assignments)+1)
}

// Isolation tests for isolation by distance within the clusters, leaving out
// individuals whose position is NaN. Without admixture it also leaves out those
// of doubtful cluster, since mistakes along a sharp boundary would look like a cline.
func (m *Mode) Isolation(data Data, seed uint64) Isolation {
	const sure = 0.8
	labels := slices.Clone(m.Assignments)
	for i, k := range labels {
		if len(m.Chains[0].Spread) == 0 && m.Occupied > 1 && m.Membership[i][k] < sure {
			labels[i] = -1
		}
	}
	for _, i := range data.Untyped() {
		labels[i] = -1
	}
	informative, _ := data.Genotypes.Polymorphic()
	return popgen.TestIsolation(informative, data.Points, labels, random.New(seed))
}
