package biomass

import (
	"math"

	"understory/internal/random"
)

// tow is an observed catch with the logarithms that the laws need.
type tow struct{ catch, effort, logCatch, logEffort float64 }

func newTow(catch, effort float64) tow {
	return tow{catch, effort, math.Log(catch), math.Log(effort)}
}

// group holds observed tows that share their predictors.
type group struct {
	positive      []tow
	zeros         int
	effort        float64 // of all its tows
	zeroEffort    float64
	catch, logSum float64 // Σ y, and Σ log y over the positive ones
}

func (g *group) add(t tow) {
	g.effort += t.effort
	if t.catch == 0 {
		g.zeros++
		g.zeroEffort += t.effort
		return
	}
	g.positive = append(g.positive, t)
	g.catch += t.catch
	g.logSum += t.logCatch
}

// predictors are the two linear predictors of a tow.
type predictors struct{ number, weight float64 }

// score is a log-likelihood with its slopes in the predictors and the log shape.
type score struct{ value, number, weight, shape float64 }

// law is the distribution of a catch, at the shape last set.
type law interface {
	setShape(logShape float64)
	score(g *group, p predictors) score
	// mean is the expected catch per unit effort.
	mean(p predictors) float64
	variance(p predictors, effort float64) float64
	zero(p predictors, effort float64) float64
	draw(p predictors, effort float64, stream *random.Stream) float64
}

func newLaw(c Config) law {
	var l law = &compound{exponential: c.Law == Leaks}
	if !c.Law.Compound() {
		l = &delta{lognormal: c.Law == DeltaLognormal, effortOnZeros: c.EffortOnZeros}
	}
	l.setShape(0)
	return l
}

// compound sums N ~ Poisson(μS) patches of weight Gamma(α, ρ), where μ is
// exp(number) and α/ρ is exp(weight). It is Tweedie's law of power (α+2)/(α+1):
//
//	P(0) = exp(−μS),   p(y) = exp(−μS − ρy)/y · Σₙ (μS(ρy)^α)ⁿ / (n! Γ(nα))
type compound struct {
	exponential     bool // α is 1: the law of leaks
	shape, logShape float64
	series          patchSeries
}

func (c *compound) setShape(logShape float64) {
	c.shape, c.logShape = math.Exp(logShape), logShape
	if !c.exponential {
		c.series.reset(c.shape)
	}
}

func (c *compound) score(g *group, p predictors) score {
	expected := math.Exp(p.number) * g.effort
	if len(g.positive) == 0 {
		return score{value: -expected, number: -expected}
	}
	logRate := c.logShape - p.weight
	scaled := math.Exp(logRate) * g.catch
	var logSum, patches, shapeSlope float64
	if c.exponential {
		logSum, patches = leaksTable().sum(p.number+logRate, g.positive)
	} else {
		for _, t := range g.positive {
			logScaled := logRate + t.logCatch
			s := c.series.at(p.number + t.logEffort + c.shape*logScaled)
			logSum += s.log
			patches += s.patches
			shapeSlope += s.patches*(logScaled+1) - s.digamma
		}
	}
	return score{
		value:  logSum - expected - scaled - g.logSum,
		number: patches - expected, weight: scaled - c.shape*patches, shape: c.shape*shapeSlope - scaled,
	}
}

func (c *compound) mean(p predictors) float64 { return math.Exp(p.number + p.weight) }

func (c *compound) variance(p predictors, effort float64) float64 {
	return effort * math.Exp(p.number+2*p.weight) * (1 + 1/c.shape)
}

func (c *compound) zero(p predictors, effort float64) float64 {
	return math.Exp(-effort * math.Exp(p.number))
}

func (c *compound) draw(p predictors, effort float64, stream *random.Stream) float64 {
	expected := effort * math.Exp(p.number)
	if !(expected <= random.MaxPoissonMean) { // so many patches that the catch is its mean
		return effort * c.mean(p)
	}
	patches := stream.Poisson(expected)
	if patches == 0 {
		return 0
	}
	return stream.Gamma(float64(patches)*c.shape, c.shape) * math.Exp(p.weight)
}
