package stage

import (
	"fmt"
	"math"
	"strings"
)

// Limits on diagnostics. The good ones are those of Vehtari et al. (2021);
// past the failing ones even a mean is unreliable.
const (
	GoodRhat    = 1.01
	FailingRhat = 1.05
	GoodESS     = 400
	FailingESS  = 100
)

// Codes of the notes that Diagnose gives.
const (
	NotConverged = "not_converged"
	FewDraws     = "few_draws"
)

// Failed reports whether the parameter's chains cannot be trusted. A constant,
// or a maximum-likelihood estimate, has no diagnostics to fail.
func (p Parameter) Failed() bool {
	return p.Rhat > FailingRhat || p.ESSBulk < FailingESS || math.IsNaN(p.Mean)
}

// Rough reports whether the parameter's interval would gain from longer chains.
func (p Parameter) Rough() bool { return p.Rhat > GoodRhat || p.ESSBulk < GoodESS }

// Diagnose warns in plain words of chains that have not converged, or are too
// short. Advice says what to do, as in "raise `draws`".
func (o *Output) Diagnose(parameters Parameters, advice string) {
	if worst := offenders(parameters, Parameter.Failed); worst != "" {
		o.Fail(NotConverged, "The chains have not converged for %s: they disagree or have barely moved, so do not rely on these numbers. To fix: %s.", worst, advice)
	} else if worst := offenders(parameters, Parameter.Rough); worst != "" {
		o.Warn(FewDraws, "The chains are a little short for %s: means are usable, but the ends of intervals are rough. Before publishing, %s.", worst, advice)
	}
}

func offenders(parameters Parameters, offends func(Parameter) bool) string {
	const maxNamed = 4
	var named []string
	for _, p := range parameters {
		if offends(p) {
			named = append(named, fmt.Sprintf("%s (R-hat %.3f, %.0f effective draws)", p.Name, p.Rhat, p.ESSBulk))
		}
	}
	if len(named) > maxNamed {
		return fmt.Sprintf("%s and %d more", strings.Join(named[:maxNamed], ", "), len(named)-maxNamed)
	}
	return strings.Join(named, ", ")
}
