package pattern

import (
	"fmt"
	"strings"

	"understory/formats/report"
	model "understory/models/pattern"
	"understory/stages/stage"
)

const (
	ripleyPaper    = "Ripley, B. D. (1977) Modelling spatial patterns. Journal of the Royal Statistical Society B 39, 172–212."
	weightedPaper  = "Baddeley, A. J., Møller, J. and Waagepetersen, R. (2000) Non- and semi-parametric estimation of interaction in inhomogeneous point patterns. Statistica Neerlandica 54, 329–350."
	envelopePaper  = "Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017) Global envelope tests for spatial processes. Journal of the Royal Statistical Society B 79, 381–404."
	correctedPaper = "Mrkvička, T., Dvořák, J., González, J. A. and Mateu, J. (2021) Revisiting the random shift approach for testing in spatial statistics. Spatial Statistics 42, 100430."
)

var (
	correctionWords = map[string]string{
		"translation": "the translation edge correction", "isotropic": "the isotropic edge correction",
		"border": "the border edge correction", "none": "no edge correction",
	}
	adjustWords = map[string]string{"bh": "Benjamini–Hochberg", "by": "Benjamini–Yekutieli", "holm": "Holm"}
	shiftWords  = map[string]string{
		"torus":         "by shifting one species on a torus, with distances measured on the torus",
		"torus_lattice": "by shifting one species on a torus, with positions rounded to a fine lattice",
		"overlap":       "by shifting one species on a fine lattice without wrapping, with the variance corrected for the overlap (Mrkvička et al. 2021)",
	}
)

func (r *results) methods() (text string, references []string) {
	fit := r.tables[stage.FitTable]
	length := func(x float64) string { return strings.TrimSpace(report.Number(x) + " " + r.unit) }
	sentences := []string{fmt.Sprintf("Ripley's K (Ripley 1977), L and the pair correlation were estimated up to %s with %s, and F and G by the Kaplan–Meier method.",
		length(stage.ReadMetric(fit, "max_r")), correctionWords[r.Correction])}
	references = []string{ripleyPaper}
	if r.tables["k"+inhomogeneous] != nil {
		source := "a given intensity, scaled to each species' count"
		if r.Bandwidth != nil {
			source = "a leave-one-out Gaussian kernel estimate of bandwidth " + length(*r.Bandwidth)
		}
		sentences = append(sentences, "Their inhomogeneous forms (Baddeley et al. 2000) used "+source+", floored at 5% of its mean.")
		references = append(references, weightedPaper)
	}
	if len(r.envelopes) > 0 {
		curve := map[string]string{"l": "L(r) − r", "g": "the pair correlation in rings"}[r.Envelope]
		sentences = append(sentences, fmt.Sprintf("Null models were tested with global extreme rank length envelopes of %s (Myllymäki et al. 2017), from %s each.",
			curve, report.Count(r.Simulations, "simulation", "simulations")))
		references = append(references, envelopePaper)
	}
	if pairs := r.envelopes[model.Independence]; len(pairs) > 0 {
		if sentences = append(sentences, "Independence was simulated "+shiftWords[pairs[0].method]+"."); pairs[0].method == "overlap" {
			references = append(references, correctedPaper)
		}
	}
	if len(r.envelopes[model.PoissonGivenIntensity]) > 0 {
		sentences = append(sentences, "The intensity was checked against independent points drawn from it, with each point's weight at most 2 and K divided by the weight of all pairs.")
	}
	if len(r.envelopes[model.RandomLabelling]) > 0 {
		sentences = append(sentences, "Random labelling was simulated by permuting the two species' labels.")
	}
	if r.tables["tests"].Rows() > 0 {
		sentences = append(sentences, fmt.Sprintf("Each test's p-values were adjusted over species or pairs by the %s method, and judged at level %v.", adjustWords[r.Adjust], r.Level))
	}
	if r.tables["tree"] != nil {
		sentences = append(sentences, fmt.Sprintf("The distance between species was √((1 − φ)/2), with φ the correlation of their presences in %s of side %s. "+
			"It was summarised by average linkage, with support from resampled blocks of quadrats, and by principal coordinates.",
			report.Count(int(stage.ReadMetric(fit, "quadrats")), "quadrat", "quadrats"), length(stage.ReadMetric(fit, "quadrat_side"))))
	}
	return strings.Join(sentences, " "), references
}
