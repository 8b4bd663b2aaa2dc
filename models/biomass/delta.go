package biomass

import (
	"math"

	"understory/internal/random"
	"understory/internal/special"
)

// delta is zero with probability δ, and otherwise gamma or lognormal. Its shape
// is the gamma's, or the sd of the log. Plainly, logit(1−δ) is the first
// predictor and a positive catch has mean S·exp(weight). With effortOnZeros,
// δ and the overall mean are those of compound.
type delta struct {
	lognormal, effortOnZeros bool
	shape, logShape          float64
	logGamma, digamma        float64
}

func (d *delta) setShape(logShape float64) {
	d.shape, d.logShape = math.Exp(logShape), logShape
	d.logGamma, d.digamma = special.LogGamma(d.shape), special.Digamma(d.shape)
}

func (d *delta) score(g *group, p predictors) score {
	if d.effortOnZeros {
		return d.scoreWithEffort(g, p)
	}
	positives := float64(len(g.positive))
	tows := positives + float64(g.zeros)
	s := score{value: positives*p.number - tows*special.Log1pExp(p.number), number: positives - tows*special.Logistic(p.number)}
	for _, t := range g.positive {
		d.addPositive(&s, t, p.weight+t.logEffort)
	}
	return s
}

func (d *delta) scoreWithEffort(g *group, p predictors) score {
	density := math.Exp(p.number)
	s := score{value: -density * g.zeroEffort, number: -density * g.zeroEffort}
	for _, t := range g.positive {
		expected := density * t.effort
		logPresent, slope := special.Log1mExp(-expected), expected/math.Expm1(expected)
		s.value += logPresent
		meanSlope := d.addPositive(&s, t, p.number+p.weight+t.logEffort-logPresent)
		s.number += slope + meanSlope*(1-slope)
	}
	return s
}

// addPositive adds the density of a positive catch, and returns its slope in the log mean.
func (d *delta) addPositive(s *score, t tow, logMean float64) (slope float64) {
	gap := t.logCatch - logMean
	if d.lognormal {
		z := gap/d.shape + d.shape/2
		s.value += special.LogNormalPDF(z) - d.logShape - t.logCatch
		s.shape += z*(z-d.shape) - 1
		slope = z / d.shape
	} else {
		ratio := math.Exp(gap)
		s.value += d.shape*(d.logShape+gap-ratio) - d.logGamma - t.logCatch
		s.shape += d.shape * (d.logShape + 1 + gap - ratio - d.digamma)
		slope = d.shape * (ratio - 1)
	}
	s.weight += slope
	return slope
}

func (d *delta) mean(p predictors) float64 {
	if d.effortOnZeros {
		return math.Exp(p.number + p.weight)
	}
	return special.Logistic(p.number) * math.Exp(p.weight)
}

func (d *delta) present(p predictors, effort float64) float64 {
	if d.effortOnZeros {
		return -math.Expm1(-effort * math.Exp(p.number))
	}
	return special.Logistic(p.number)
}

func (d *delta) zero(p predictors, effort float64) float64 { return 1 - d.present(p, effort) }

func (d *delta) variance(p predictors, effort float64) float64 {
	square := 1 + 1/d.shape // of a positive catch, over its squared mean
	if d.lognormal {
		square = math.Exp(d.shape * d.shape)
	}
	mean, present := effort*d.mean(p), d.present(p, effort)
	if present == 0 {
		return 0
	}
	return mean * mean * (square/present - 1)
}

func (d *delta) draw(p predictors, effort float64, stream *random.Stream) float64 {
	present := d.present(p, effort)
	if !stream.Bernoulli(present) {
		return 0
	}
	mean := effort * d.mean(p) / present
	if d.lognormal {
		return mean * math.Exp(d.shape*(stream.NormFloat64()-d.shape/2))
	}
	return mean * stream.Gamma(d.shape, d.shape)
}
