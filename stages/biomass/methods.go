package biomass

import (
	"fmt"
	"math"
	"strings"

	"understory/formats/report"
	model "understory/models/biomass"
	"understory/stages/stage"
)

const ancelet = "Ancelet, S. (2008). Exploiter l'approche hiérarchique bayésienne pour la modélisation statistique de structures spatiales. " +
	"Application en écologie des populations. Doctoral thesis, AgroParisTech. HAL tel-02824869."

func (r results) methods() (string, []string) {
	attributes := r.tables[stage.FitTable].Attributes
	sentences := []string{fmt.Sprintf("Catches of %s were modelled %s (Ancelet 2008).", report.List(r.species), r.lawPhrase())}
	if terms := r.termPhrases(); len(terms) > 0 {
		acted := map[bool]string{true: "the log density of patches", false: "log biomass"}[r.EffectsOn == "patches"]
		if !model.Law(r.Model).Compound() {
			acted = "both the chance and the size of a catch"
		}
		sentences = append(sentences, fmt.Sprintf("Effects of %s acted on %s.", report.List(terms), acted))
	}
	if phrase := r.spatialSentence(model.Structure(attributes[spatialAttribute])); phrase != "" {
		sentences = append(sentences, phrase)
	}
	if attributes[nuggetAttribute] == "true" {
		sentences = append(sentences, "Each tow also had an independent lognormal factor.")
	}
	if r.maximises() {
		sentences = append(sentences, "The model was fitted by maximum likelihood, with intervals from the normal approximation.")
	} else {
		priors := map[string]string{"weak": "weakly informative priors scaled to the data", "published": "the vague priors of that work"}[r.Priors]
		sentences = append(sentences, fmt.Sprintf("Under %s, the no-U-turn sampler drew %s of %d draws, after %d of warm-up.", priors, report.Count(r.Chains, "chain", "chains"), r.Draws, r.Warmup))
		if !math.IsNaN(r.metric("log_evidence")) {
			sentences = append(sentences, "The marginal likelihood was estimated by bridge sampling.")
		}
	}
	if r.Folds > 0 {
		sentences = append(sentences, fmt.Sprintf("Predictions were scored by %d-fold cross-validation over tows.", r.Folds))
	}
	sentences = append(sentences, fmt.Sprintf("Expected catch per unit effort was summed over %s within each draw.", r.tables[totalsTable].Attributes[regionAttribute]))
	return strings.Join(sentences, " "), []string{ancelet}
}

func (r results) lawPhrase() string {
	rate := ""
	if r.Effort != "" {
		rate = ", in proportion to " + r.Effort + ","
	}
	switch law := model.Law(r.Model); {
	case law == model.Leaks:
		return "by the law of leaks: a Poisson number of patches" + rate + " of exponential weight"
	case law == model.Tweedie:
		return "by a Tweedie law of free power, which extends the law of leaks: a Poisson number of patches" + rate + " of gamma weight"
	case r.EffortOnZeros:
		return "by a " + r.Model + " law in which the chance of an empty tow fell exponentially with effort, a variant of the usual one"
	}
	return "by a " + r.Model + " law, in which effort scaled positive catches alone"
}

func (r results) termPhrases() (terms []string) {
	for _, c := range r.Covariates {
		term := c.Column
		if c.Transform == "log" {
			term = "log " + term
		}
		if c.Degree > 1 {
			term += fmt.Sprintf(" (a polynomial of degree %d)", c.Degree)
		}
		terms = append(terms, term)
	}
	if r.Year != "" {
		terms = append(terms, "each year")
	}
	return terms
}

func (r results) spatialSentence(spatial model.Structure) string {
	first, second := "density of patches", "weight of a patch"
	if !model.Law(r.Model).Compound() {
		first, second = "chance of a catch", "size of a positive catch"
	}
	rest := map[string]string{"shared": "all strata shared one " + second, "by_stratum": "the " + second + " was an exchangeable effect of the stratum"}[r.Weight]
	kernel := map[string]string{"": "Gaussian", "gaussian": "Gaussian", "exponential": "exponential", "disc": "disc"}[r.Kernel]
	return map[model.Structure]string{
		model.Independent:  fmt.Sprintf("Each stratum had its own %s and %s.", first, second),
		model.Regionalised: fmt.Sprintf("The %s was an exchangeable effect of the stratum, and %s.", first, rest),
		model.BYM:          fmt.Sprintf("The %s followed a Besag–York–Mollié model over neighbouring strata, and %s.", first, rest),
		model.Field:        "Spatial variation was a Gaussian field of exponential covariance, in a nearest-neighbour approximation.",
		model.Convolution:  fmt.Sprintf("Log patch density was white noise on a lattice, smoothed by %s kernels and correlated between any two species.", kernel),
	}[spatial]
}
