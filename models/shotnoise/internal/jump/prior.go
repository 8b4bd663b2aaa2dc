package jump

import (
	"math"

	"understory/internal/mcmc"
	"understory/internal/random"
)

// Family names a law for a positive parameter.
type Family string

// The families, and what A and B mean in each.
const (
	Fixed     Family = "fixed"     // the value A
	LogNormal Family = "lognormal" // the logarithm has mean A and sd B
	Gamma     Family = "gamma"     // shape A and rate B
	Uniform   Family = "uniform"   // from A to B
	// Compare is for the concentration alone: a third each on 0, on ∞, and spread over Grid.
	Compare Family = "compare"
)

// Prior is the law of one parameter, cut off below Floor.
type Prior struct {
	Family      Family
	A, B, Floor float64
}

// Priors are independent.
type Priors struct {
	Parents       Prior // the expected number in Domain.Unit
	Concentration Prior // α; Fixed at 0 or +Inf for equal or independent contributions
	Shape         Prior // b, of the gamma law of contributions
	Mean          Prior // b/β; if zero, β is 1
	Sigma, Lag    Prior
	Background    float64 // the mean of an exponential prior on its rate; 0 for no background
	// Effects is the sd of the logarithms of the surveys' effects, before they are centred; 0 for no effects.
	Effects float64
}

// Grid holds the concentrations of Compare: 0, then 0.01 to 10⁴ in equal ratios, then ∞.
var Grid = func() []float64 {
	grid := []float64{0}
	for step := -8; step <= 16; step++ {
		grid = append(grid, math.Pow(10, float64(step)/4))
	}
	return append(grid, math.Inf(1))
}()

// Chance returns the prior probability of Grid[i].
func Chance(i int) float64 {
	if i == 0 || i == len(Grid)-1 {
		return 1.0 / 3
	}
	return 1 / float64(3*(len(Grid)-2))
}

// ofLog returns the log density of ln x, up to a constant.
func (p Prior) ofLog(log float64) float64 {
	switch x := math.Exp(log); {
	case x < p.Floor || math.Abs(log) > 200:
	case p.Family == LogNormal:
		return -(log - p.A) * (log - p.A) / (2 * p.B * p.B)
	case p.Family == Gamma:
		return p.A*log - p.B*x
	case p.Family == Uniform && x > p.A && x < p.B:
		return log
	}
	return math.Inf(-1)
}

// Draw returns a value from the prior, or 0 from the zero Prior.
func (p Prior) Draw(stream *random.Stream) float64 {
	for {
		x := p.A
		switch p.Family {
		case LogNormal:
			x = math.Exp(stream.TruncatedNormal(p.A, p.B, math.Log(p.Floor), math.Inf(1)))
		case Gamma:
			x = stream.Gamma(p.A, p.B)
		case Uniform:
			x = stream.Uniform(p.A, p.B)
		case Compare:
			x = Grid[[]int{0, 1 + stream.IntN(len(Grid)-2), len(Grid) - 1}[stream.IntN(3)]]
		}
		if x >= p.Floor || p.Family == Fixed {
			return x
		}
	}
}

// slice updates a parameter on the log scale.
func (p Prior) slice(x, width float64, stream *random.Stream, logLikelihood func(x float64) float64) float64 {
	if p.Family == Fixed {
		return x
	}
	return math.Exp(mcmc.Slice(func(log float64) float64 {
		prior := p.ofLog(log)
		if math.IsInf(prior, -1) {
			return prior
		}
		return prior + logLikelihood(math.Exp(log))
	}, math.Log(x), width, stream))
}
