package cluster

import (
	"math"

	"understory/formats/table"
	"understory/internal/slice"
	model "understory/models/cluster"
	"understory/stages/internal/tabulate"
)

func (r *result) addDiversity() {
	mode := r.mode()
	diversity := mode.Diversity(r.data)
	sizes := make([]int, len(diversity.Overall))
	for _, k := range mode.Assignments {
		sizes[k]++
	}
	r.out.Table("diversity", table.New(table.Ints("cluster", counting(len(sizes))), table.Ints("individuals", sizes)).
		Add(variationColumns(diversity.Overall)...).Add(r.inbreedingColumn(len(sizes))))

	var loci []string
	var clusters []int
	var variations []model.Variation
	for l, byCluster := range diversity.ByLocus {
		for k, v := range byCluster {
			loci, clusters, variations = append(loci, r.data.Genotypes.Loci[l].Name), append(clusters, k+1), append(variations, v)
		}
	}
	r.out.Table("locus_diversity", table.New(table.Texts("locus", loci), table.Ints("cluster", clusters)).Add(variationColumns(variations)...))

	var from, to []int
	var fst, se []float64
	for _, pair := range diversity.Pairs {
		from, to, fst, se = append(from, pair.A+1), append(to, pair.B+1), append(fst, pair.FST), append(se, pair.SE)
	}
	r.out.Table("fst", table.New(table.Ints("from", from), table.Ints("to", to), table.Floats("fst", fst), table.Floats("se", se)))
	r.out.Table("frequencies", r.frequencies())
}

func variationColumns(vs []model.Variation) []*table.Column {
	return []*table.Column{
		tabulate.Floats("copies", vs, func(v model.Variation) float64 { return v.Copies }),
		tabulate.Floats("alleles", vs, func(v model.Variation) float64 { return v.Alleles }),
		tabulate.Floats("private_alleles", vs, func(v model.Variation) float64 { return v.Private }),
		tabulate.Floats("allelic_richness", vs, func(v model.Variation) float64 { return v.Richness }),
		tabulate.Floats("rarefied_to", vs, func(v model.Variation) float64 { return v.Rarefied }),
		tabulate.Floats("observed_heterozygosity", vs, func(v model.Variation) float64 { return v.Observed }),
		tabulate.Floats("expected_heterozygosity", vs, func(v model.Variation) float64 { return v.Expected }),
		tabulate.Floats("fis", vs, func(v model.Variation) float64 { return v.FIS }),
	}
}

// inbreedingColumn holds the model's own estimate, where each cluster has one.
func (r *result) inbreedingColumn(clusters int) *table.Column {
	draws := r.mode().Mean(func(c model.Chain) [][]float64 {
		return slice.Map(c.Clusters[:clusters], func(p model.Pool) []float64 { return p.Inbreeding })
	})
	return tabulate.Floats("inbreeding", draws, func(values []float64) float64 {
		if len(values) == 0 {
			return math.NaN()
		}
		total := 0.0
		for _, v := range values {
			total += v
		}
		return total / float64(len(values))
	})
}

// frequencies lists every allele, that of a monomorphic locus too, in each cluster that has members.
func (r *result) frequencies() *table.Table {
	mode := r.mode()
	byCluster := func(of func(model.Pool) []float64) [][]float64 {
		return mode.Mean(func(c model.Chain) [][]float64 { return slice.Map(c.Clusters, of) })
	}
	means, squares := byCluster(func(p model.Pool) []float64 { return p.Frequencies }), byCluster(func(p model.Pool) []float64 { return p.Squares })
	if !r.Admixture {
		means = means[:mode.Occupied]
	}
	var clusters []int
	var loci, alleles []string
	var frequencies, sds []float64
	for k := range means {
		next := 0
		for _, locus := range r.data.Genotypes.Loci {
			for _, allele := range locus.Alleles {
				frequency, sd := 1.0, 0.0
				if len(locus.Alleles) > 1 {
					frequency, sd = means[k][next], spread(means[k][next], squares[k][next])
					next++
				}
				clusters, loci, alleles = append(clusters, k+1), append(loci, locus.Name), append(alleles, allele)
				frequencies, sds = append(frequencies, frequency), append(sds, sd)
			}
		}
	}
	return table.New(table.Ints("cluster", clusters), table.Texts("locus", loci), table.Texts("allele", alleles),
		table.Floats("frequency", frequencies), table.Floats("sd", sds))
}
