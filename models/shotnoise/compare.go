package shotnoise

import (
	"math"

	"understory/internal/posterior"
	"understory/models/shotnoise/internal/jump"
)

// Hypothesis is one account of how the parents' contributions differ.
type Hypothesis struct {
	Name        string
	Probability float64
	Error       float64 // of Monte Carlo, in Probability
	// BayesFactor is against the other two together.
	BayesFactor float64
}

func hypothesis(concentration float64) int {
	switch {
	case concentration == 0:
		return 0
	case math.IsInf(concentration, 1):
		return 2
	}
	return 1
}

// Hypotheses weighs equal, shared and independent contributions, from chains whose
// concentration had the prior Compare. It averages probabilities, not visits.
func Hypotheses(chains []Chain) (hypotheses []Hypothesis) {
	for k, name := range []string{"equal", "shared", "independent"} {
		var series [][]float64
		for _, c := range chains {
			series = append(series, c.Hypotheses[k])
		}
		p := min(posterior.Summarise(series).Mean, 1)
		hypotheses = append(hypotheses, Hypothesis{name, p, posterior.MCSE(series), 2 * p / (1 - p)})
	}
	return hypotheses
}

// Concentrations returns each value that Compare allows, with its prior and posterior probability.
func Concentrations(chains []Chain) (values, priors, posteriors []float64) {
	for i, value := range jump.Grid {
		sum, draws := 0.0, 0
		for _, c := range chains {
			sum, draws = sum+c.Concentrations[i], draws+c.Draws.Len()
		}
		values, priors, posteriors = append(values, value), append(priors, jump.Chance(i)), append(posteriors, sum/float64(draws))
	}
	return values, priors, posteriors
}
