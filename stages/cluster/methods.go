package cluster

import (
	"fmt"
	"strings"

	model "understory/models/cluster"
	"understory/stages/stage"
)

var sources = []struct{ cited, full string }{
	{"Ancelet (2008)", "Ancelet, S. (2008). Exploiter l'approche hiérarchique bayésienne pour la modélisation statistique de structures spatiales. " +
		"Application en écologie des populations. Doctoral thesis, AgroParisTech."},
	{"Falush et al. 2003", "Falush, D. et al. (2003). Inference of population structure using multilocus genotype data: linked loci and correlated allele frequencies. Genetics 164, 1567–1587."},
	{"François et al. 2006", "François, O., Ancelet, S. and Guillot, G. (2006). Bayesian clustering using hidden Markov random fields in spatial population genetics. Genetics 174, 805–816."},
	{"Guillot et al. 2005", "Guillot, G., Estoup, A., Mortier, F. and Cosson, J. (2005). A spatial statistical model for landscape genetics. Genetics 170, 1261–1280."},
	{"Pritchard et al. 2000", "Pritchard, J., Stephens, M. and Donnelly, P. (2000). Inference of population structure using multilocus genotype data. Genetics 155, 945–959."},
	{"Weir and Cockerham (1984)", "Weir, B. S. and Cockerham, C. C. (1984). Estimating F-statistics for the analysis of population structure. Evolution 38, 1358–1370."},
}

// methods writes a paragraph from the settings used, and lists what it cites.
func (p published) methods() (paragraph string, references []string) {
	sentences := []string{"Individuals were clustered by a Bayesian mixture model of their genotypes, after Ancelet (2008).", p.labelMethod(), p.geneMethod()}
	if p.Admixture && p.model == model.Structure {
		sentences = append(sentences, "Each individual had a share of ancestry in every cluster, from a symmetric Dirichlet prior whose parameter was estimated.")
	} else if p.Admixture {
		sentences = append(sentences, "Each individual had a share of ancestry in every cluster, from a Dirichlet prior that gave an estimated extra weight to the cluster of its label.")
	}
	sentences = append(sentences, p.numberMethod(), fmt.Sprintf(
		"We ran %d chains of %d iterations, each of %.0f sweeps, after a warm-up of %d, aligned their labels by the Hungarian algorithm, and pooled those that reached the solution of highest likelihood.",
		p.Chains, p.Draws, p.metric("thin"), p.Warmup))
	if p.tables["isolation"] != nil {
		sentences = append(sentences, "Isolation by distance was checked by permuting places within clusters, in a Mantel test and in a test of whether the gradient between clusters went on within them.")
	}
	if p.clusters > 1 {
		sentences = append(sentences, "F_ST was estimated as by Weir and Cockerham (1984), among the individuals' likeliest clusters.")
	}
	paragraph = strings.Join(sentences, " ")
	for _, source := range sources {
		if strings.Contains(paragraph, source.cited) {
			references = append(references, source.full)
		}
	}
	return paragraph, references
}

func (p published) labelMethod() string {
	switch {
	case p.model == model.Voronoi:
		return "Labels followed a coloured Poisson–Voronoi tiling of the study area (Guillot et al. 2005)."
	case p.model == model.Structure && p.SizePrior != nil:
		return fmt.Sprintf("Positions were not used (Pritchard et al. 2000), and the clusters' weights had a Dirichlet(%g) prior.", *p.SizePrior)
	case p.model == model.Structure:
		return "Positions were not used (Pritchard et al. 2000)."
	}
	graph, interaction := "the Delaunay graph of the sampled positions", fmt.Sprintf("a uniform prior from 0 to %g on its interaction", p.MaxInteraction)
	switch {
	case p.Neighbours != "":
		graph = "a given neighbour graph"
	case p.Site != "":
		graph = "a graph that tied individuals to their sampling sites"
	case p.MaxEdge != nil:
		graph += fmt.Sprintf(", less edges longer than %g", *p.MaxEdge)
	}
	if p.Interaction != nil {
		interaction = fmt.Sprintf("its interaction fixed at %g", *p.Interaction)
	}
	return fmt.Sprintf("Labels followed a Potts field (François et al. 2006) on %s, with %s.", graph, interaction)
}

func (p published) geneMethod() string {
	frequencies := fmt.Sprintf("Allele frequencies had independent Dirichlet(%g) priors", p.FrequencyPrior)
	if p.tables[stage.FitTable].Attributes[frequenciesAttribute] == correlated {
		frequencies = fmt.Sprintf("Allele frequencies had drifted (Falush et al. 2003), by an amount with a Beta(2, 20) prior, from ancestral ones with a Dirichlet(%g) prior", p.FrequencyPrior)
	}
	for _, name := range p.tables[stage.ParametersTable].Column("parameter").Texts {
		if strings.HasPrefix(name, "inbreeding") {
			return fmt.Sprintf("%s, and inbreeding had a Beta(%g, %g) prior.", frequencies, p.InbreedingPrior[0], p.InbreedingPrior[1])
		}
	}
	return frequencies + ", and gene copies were independent within clusters."
}

func (p published) numberMethod() string {
	switch _, most := p.tried(); {
	case p.K != nil:
		return fmt.Sprintf("The number of clusters was fixed at %d.", *p.K)
	case p.ChooseK == byEmptying:
		return fmt.Sprintf("The number of clusters was the number that stayed occupied among %d.", most)
	default:
		return fmt.Sprintf("The number of clusters was the least, from 1 to %d, whose log predictive probability in %d-fold cross-validation of the calls "+
			"was within two standard errors, or %d units, of the best.", most, p.Folds, model.LeastGain)
	}
}
