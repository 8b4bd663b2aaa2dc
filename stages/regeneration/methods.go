package regeneration

import (
	"fmt"
	"slices"
	"strings"

	"understory/formats/report"
	"understory/internal/slice"
)

const (
	chagneau = "Chagneau, P. (2009). Modélisation bayésienne hiérarchique pour la prédiction multivariée de processus spatiaux non gaussiens " +
		"et processus ponctuels hétérogènes d'intensité liée à une variable prédite. PhD thesis, Université Montpellier II."
	shimatani = "Shimatani, K. (2004). Spatial molecular ecological models for genotyped adults and offspring. Ecological Modelling 174, 401–410."
	hoffman   = "Hoffman, M. D. and Gelman, A. (2014). The No-U-Turn Sampler: adaptively setting path lengths in Hamiltonian Monte Carlo. " +
		"Journal of Machine Learning Research 15, 1593–1623."
	rubin = "Rubin, D. B. (1987). Multiple Imputation for Nonresponse in Surveys. Wiley."
)

var kernelNames = map[string]string{
	"gaussian": "Gaussian", "exponential": "exponential", "exponential_power": "exponential-power", "2dt": "2Dt", "weibull": "Weibull", "lognormal": "log-normal",
}

// paragraph collects the sentences of the methods, and the works that they cite.
type paragraph struct {
	published
	sentences, references []string
}

func (w *paragraph) say(format string, args ...any) {
	w.sentences = append(w.sentences, fmt.Sprintf(format, args...))
}

func (w *paragraph) has(parameter string) bool {
	_, ok := w.parameters.Find(parameter)
	return ok
}

func (p published) methods() (string, []string) {
	w := paragraph{published: p, references: []string{chagneau}}
	juveniles := report.Count(int(p.metric("juveniles")), "juvenile", "juveniles")
	if p.Adults == "" {
		w.say("We modelled the positions of %s as an inhomogeneous Poisson process (Chagneau 2009).", juveniles)
	} else {
		w.say("We modelled %s of %s, typed at %s, as a marked Poisson process (Shimatani 2004; Chagneau 2009).",
			juveniles, report.Count(int(p.metric("adults")), "mapped adult", "mapped adults"), report.Count(int(p.metric("loci")), "locus", "loci"))
		if w.references = append(w.references, shimatani); p.Likelihood == "conditional" {
			w.say("The likelihood was that of their genotypes given their positions.")
		}
		w.dispersal()
		w.outsiders()
		w.output("Seed", "fecundity_sd", p.Fecundity)
		w.output("Pollen", "male_fecundity_sd", p.MaleFecundity)
		w.markers()
	}
	w.survival()
	w.fitting()
	return strings.Join(w.sentences, " "), w.references
}

func (w *paragraph) dispersal() {
	if w.has("seed_mean_distance") {
		w.say("The seed kernel was %s.", kernelNames[w.SeedKernel])
	}
	if w.has("patch_cv") {
		w.say("The seed that each mapped adult sent to each patch had a gamma-distributed factor of its own.")
	}
	if w.Mother != "" {
		w.say("Known mothers were taken as given.")
	}
	if w.metric("loci") == 0 {
		return
	}
	selfing := map[string]string{"kernel": "selfing followed that kernel", "none": "there was no selfing", "free": "the selfing rate was estimated"}
	pollen := "Fathers were drawn from the population at large"
	if w.PollenKernel != "none" {
		pollen = "The pollen kernel was " + kernelNames[w.PollenKernel]
	}
	w.say("%s, and %s.", pollen, selfing[w.tables["adults"].Attributes[selfingAttribute]])
	if w.Sex != "" {
		w.say("Each adult made only the gametes of its recorded sex.")
	}
}

func (w *paragraph) outsiders() {
	switch density := w.OutsideDensity; {
	case w.Immigration == "none":
		w.say("There was no immigration, and fathers had Ripley's edge weights.")
	case w.has("outside_density"):
		w.say("The density of adults outside the plot was estimated.")
	case density.Value != nil:
		w.say("Adults outside the plot were spread evenly, at %g per square %s.", *density.Value, w.lengthUnit())
	default:
		w.say("Adults outside the plot were spread evenly, as densely as inside it.")
	}
	if w.has("outside_seed_factor") {
		w.say("Their seed had a random factor of its own.")
	}
	if w.has("uniform_immigration") {
		w.say("Immigrant seed fell evenly over the plot.")
	}
	if w.has("unsampled_share") {
		w.say("The share of parents within the plot that were not mapped was estimated.")
	} else if w.Unsampled.Value > 0 {
		w.say("Of the parents within the plot, %s were taken as not mapped.", report.Percent(w.Unsampled.Value))
	}
}

func (w *paragraph) output(gamete, spread string, covariates []string) {
	var traits []string
	if gamete == "Seed" && w.BasalArea != "" {
		traits = append(traits, "was proportional to basal area")
	}
	if len(covariates) > 0 {
		traits = append(traits, "was log-linear in "+report.List(covariates))
	}
	if w.has(spread) {
		traits = append(traits, "had a log-normal factor for each adult")
	}
	if traits != nil {
		w.say("%s output %s.", gamete, report.List(traits))
	}
}

func (r locusRate) used() bool { return r.Value > 0 || r.Rule != "" || len(r.Loci) > 0 }

func (r locusRate) describe() string {
	text := fmt.Sprintf("fixed at %g", r.Value)
	if r.Rule == estimate {
		text = "estimated for each locus"
	}
	if len(r.Loci) > 0 {
		text += ", but for " + report.Count(len(r.Loci), "locus with a given value", "loci with given values")
	}
	return text
}

func (w *paragraph) markers() {
	if w.metric("loci") == 0 {
		return
	}
	w.say("Allele frequencies were those of the adults, and the rate of genotyping error was %s.", w.Error.describe())
	if w.Null.used() {
		w.say("The frequency of null alleles was %s.", w.Null.describe())
	}
	if w.Dropout.used() {
		w.say("The rate of allelic dropout in the juveniles was %s.", w.Dropout.describe())
	}
	if w.has("dropout_power") {
		w.say("It rose with the share of loci at which a juvenile had no call.")
	}
	for i, loci := range [][]string{w.MaternalLoci, w.PaternalLoci} {
		if len(loci) > 0 {
			w.say("%s came from the %s alone.", report.List(loci), []string{"mother", "father"}[i])
		}
	}
}

func (w *paragraph) survival() {
	terms := slice.Map(groups(w.tables["survival"], "variable"), func(g group) string {
		if slices.Contains(w.Survival, g.name+"^2") {
			return g.name + " with its square"
		}
		return g.name
	})
	if w.has("residual_sd") {
		terms = append(terms, "a residual Gaussian field of exponential covariance")
	}
	if len(terms) > 0 {
		w.say("The logarithm of %s was linear in %s.", w.response(), report.List(terms))
	}
	switch maps := report.Count(int(w.metric("imputations")), "imputation", "imputations"); {
	case w.tables["uncertainty"] != nil && w.Imputation == "aware":
		w.say("For each of %s of the environment's parameters, its maps were drawn given both the samples and the juveniles.", maps)
	case w.tables["uncertainty"] != nil:
		w.say("The environment entered as %s, drawn without regard to the juveniles.", maps)
	case w.Environment != "" && w.Imputation == "plug-in":
		w.say("The kriged map of the environment was taken as true.")
	}
}

func (w *paragraph) fitting() {
	s := w.config(w.effort).Schedule(int(w.metric("imputations")))
	switch {
	case w.bayes():
		w.say("With weak normal priors on unbounded scales, we kept %s from each of %s (Hoffman and Gelman 2014), after %d iterations of warm-up.",
			report.Count(s.Draws, "draw", "draws"), report.Count(s.Parts(), "Hamiltonian chain", "Hamiltonian chains"), s.Warmup)
		w.references = append(w.references, hoffman)
	case s.Imputations > 0:
		w.say("The likelihood was maximised on each completed map, and the estimates were pooled by Rubin's (1987) rules.")
		w.references = append(w.references, rubin)
	default:
		w.say("The likelihood was maximised, with standard errors from its curvature.")
	}
}
