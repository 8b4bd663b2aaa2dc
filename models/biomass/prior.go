package biomass

import (
	"math"

	"understory/internal/dense"
	"understory/internal/special"
)

// prior is the log density of one coordinate, with its slope. Each keeps its
// constant and its Jacobian, because bridge sampling needs them.
type prior func(x float64) (value, slope float64)

// Spreads of the default priors, on the log or logit scale.
const (
	numberSpread = 2.5
	weightSpread = 2
	effectSpread = 2   // of a level, or of one sd of a numeric covariate
	shapeSpread  = 1.5 // of a delta law's log shape
	fieldSpread  = 1.5 // of the half-normal prior on the sd of strata or a field
	nuggetSpread = 1
	vagueSpread  = 1000 // of the published normal priors
)

func normal(mean, sd float64) prior {
	logSD := math.Log(sd)
	return func(x float64) (float64, float64) {
		z := (x - mean) / sd
		return special.LogNormalPDF(z) - logSD, -z / sd
	}
}

// gammaOnExp is the prior under which exp(power·x) is Gamma(shape, rate).
func gammaOnExp(power, shape, rate float64) prior {
	constant := shape*math.Log(rate) - special.LogGamma(shape) + math.Log(math.Abs(power))
	return func(x float64) (float64, float64) {
		scaled := rate * math.Exp(power*x)
		return constant + shape*power*x - scaled, power * (shape - scaled)
	}
}

// halfNormalOnExp is the prior under which exp(sign·x) is half-normal.
func halfNormalOnExp(sign, sd float64) prior {
	return gammaOnExp(2*sign, 0.5, 1/(2*sd*sd))
}

// uniformOnLogistic is the prior under which the logistic of x is uniform.
func uniformOnLogistic(x float64) (value, slope float64) {
	return x - 2*special.Log1pExp(x), 1 - 2*special.Logistic(x)
}

// scalar is one coordinate with its prior.
type scalar struct {
	at    int
	prior prior
}

// logPrior also adds the prior's slope to grad.
func (s scalar) logPrior(x, grad []float64) float64 {
	value, slope := s.prior(x[s.at])
	grad[s.at] += slope
	return value
}

// bounded is a quantity that is uniform between two limits.
type bounded struct {
	scalar
	low, high float64
}

func (b bounded) value(x []float64) float64 {
	return b.low + (b.high-b.low)*special.Logistic(x[b.at])
}

// pull adds a slope in the quantity to the gradient in its coordinate.
func (b bounded) pull(x, grad []float64, slope float64) {
	share := special.Logistic(x[b.at])
	grad[b.at] += slope * (b.high - b.low) * share * (1 - share)
}

// span is a run of coordinates.
type span struct{ from, to int }

func (s span) of(x []float64) []float64 { return x[s.from:s.to] }

// logNormal is the density of the span as independent N(0, sd²), whose slope it adds to grad.
func (s span) logNormal(x, grad []float64, sd float64) float64 {
	z := s.of(x)
	dense.Axpy(-1/(sd*sd), z, s.of(grad))
	return -dense.Dot(z, z)/(2*sd*sd) - float64(len(z))*(special.LogTwoPi/2+math.Log(sd))
}

// layout hands out coordinates, and keeps a first guess at each.
type layout struct{ start []float64 }

func (l *layout) scalar(start float64, p prior) scalar {
	l.start = append(l.start, start)
	return scalar{len(l.start) - 1, p}
}

func (l *layout) bounded(low, high float64) bounded {
	return bounded{l.scalar(0, uniformOnLogistic), low, high}
}

func (l *layout) span(n int) span {
	l.start = append(l.start, make([]float64, n)...)
	return span{len(l.start) - n, len(l.start)}
}
