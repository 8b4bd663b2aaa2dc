package biomass

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"understory/internal/posterior"
	"understory/internal/random"
	"understory/internal/special"
)

// Fitted describes what the model makes of one species' catch in one tow.
// The fields after ZeroProbability are NaN for a missing catch.
type Fitted struct {
	Mean, Variance  float64 // of a new catch at the same place and effort
	Low, High       float64 // its 95% interval
	ZeroProbability float64
	LogDensity      float64 // of the catch, averaged over the draws
	LOO, ParetoK    float64
	// Residual is the catch's quantile among replicates, ties broken at random,
	// as a normal score. Under a right model the residuals are standard normal.
	Residual float64
}

// Loss is the posterior predictive loss of Gelfand and Ghosh (1998), summed over
// strata or, without any, over tows: Penalty + Fit·k/(k+1).
type Loss struct{ Fit, Penalty float64 }

// At returns the loss for a k of 1, 3, … or +Inf.
func (l Loss) At(k float64) float64 { return l.Penalty + l.Fit/(1+1/k) }

// Criteria measure a model's fit to the observed catches of all its species.
type Criteria struct {
	Tows [][]Fitted // [species][tow]
	// MeanLogLikelihood is over the draws, and LogLikelihood at the mean of each
	// tow's predictors and of the log shape.
	MeanLogLikelihood, LogLikelihood float64
	LOO                              posterior.LOO
	CatchLoss, ZeroLoss              Loss // of a stratum's mean catch, and of its share of zeros
}

// DIC returns the deviance information criterion and its effective number of parameters.
func (c Criteria) DIC() (dic, parameters float64) {
	parameters = 2 * (c.LogLikelihood - c.MeanLogLikelihood)
	return parameters - 2*c.MeanLogLikelihood, parameters
}

// Assess measures the fit, from up to 4000 draws, or 1000 with a nugget.
func (m *Model) Assess(ctx context.Context, chains []Chain, seed uint64) (Criteria, error) {
	var c Criteria
	limit := 4000
	if m.config.Nugget {
		limit = 1000
	}
	positions, stream := thin(chains, limit, 2*len(m.data.Effort)), random.New(seed)
	for species, r := range m.responses {
		a := m.newAssessment(r, m.data.Species[species].Catch, len(positions))
		for draw, x := range positions {
			if err := ctx.Err(); err != nil {
				return Criteria{}, err
			}
			m.set(x)
			a.add(draw, stream)
		}
		a.finish(&c, stream)
	}
	return c, nil
}

// assessment accumulates one species' predictions over draws.
type assessment struct {
	*response
	catch, effort []float64
	unit          []int
	draws         int

	logDensities, replicates []float64 // [tow][draw]
	meanOutlooks             []outlook
	meanLogShape             float64
	catches, zeros           []mixture // by tow
	unitCatches, unitZeros   []mixture // sums over each unit's observed tows
	scratch                  group
}

// mixture gathers the mean and variance of a quantity from those given each draw.
type mixture struct{ count, mean, squares, within, pending float64 }

// close takes the pending sum as one draw's conditional mean.
func (m *mixture) close() {
	m.count++
	gap := m.pending - m.mean
	m.mean += gap / m.count
	m.squares += gap * (m.pending - m.mean)
	m.pending = 0
}

func (m *mixture) add(mean, variance float64) {
	m.pending, m.within = m.pending+mean, m.within+variance
}

func (m *mixture) variance() float64 { return (m.squares + m.within) / m.count }

func (m *Model) newAssessment(r *response, catch []float64, draws int) *assessment {
	n := len(catch)
	unit, units := m.data.Tows.Stratum, len(m.data.Strata.Names)
	if units == 0 {
		unit, units = counting(n), n
	}
	return &assessment{
		response: r, catch: catch, effort: m.data.Effort, unit: unit, draws: draws,
		logDensities: make([]float64, n*draws), replicates: make([]float64, n*draws), meanOutlooks: make([]outlook, n),
		catches: make([]mixture, n), zeros: make([]mixture, n), unitCatches: make([]mixture, units), unitZeros: make([]mixture, units),
	}
}

func (a *assessment) add(draw int, stream *random.Stream) {
	share := 1 / float64(a.draws)
	a.meanLogShape += share * a.logShape
	for tow, effort := range a.effort {
		o, average := a.outlook(tow), &a.meanOutlooks[tow]
		floats.AddScaled(average.sums[:], share, o.sums[:])
		average.nuggetVariance += share * o.nuggetVariance
		p := a.combine(o.sums)
		mean, variance := effort*a.law.mean(p), 0.0
		if v := o.nuggetVariance; v > 0 {
			mean *= math.Exp(v / 2)
			variance, p = mean*mean*math.Expm1(v), a.shifted(o.sums, stream.Normal(0, math.Sqrt(v)))
		}
		variance += a.law.variance(p, effort)
		zero := a.law.zero(p, effort)
		a.replicates[tow*a.draws+draw] = a.law.draw(p, effort, stream)
		a.catches[tow].add(mean, variance)
		a.zeros[tow].add(zero, zero*(1-zero))
		if !math.IsNaN(a.catch[tow]) {
			a.logDensities[tow*a.draws+draw] = a.logDensity(newTow(a.catch[tow], effort), o, &a.scratch)
			a.unitCatches[a.unit[tow]].add(mean, variance)
			a.unitZeros[a.unit[tow]].add(zero, zero*(1-zero))
		}
	}
	for _, mixtures := range [][]mixture{a.catches, a.zeros, a.unitCatches, a.unitZeros} {
		for i := range mixtures {
			mixtures[i].close()
		}
	}
}

func (a *assessment) finish(c *Criteria, stream *random.Stream) {
	a.setShape(a.meanLogShape)
	fitted, none := make([]Fitted, len(a.catch)), math.NaN()
	for tow, catch := range a.catch {
		replicates := a.replicates[tow*a.draws:][:a.draws]
		slices.Sort(replicates)
		f := &fitted[tow]
		*f = Fitted{
			a.catches[tow].mean, a.catches[tow].variance(), posterior.Quantile(replicates, 0.025), posterior.Quantile(replicates, 0.975),
			a.zeros[tow].mean, none, none, none, none,
		}
		if math.IsNaN(catch) {
			continue
		}
		logDensities := a.logDensities[tow*a.draws:][:a.draws]
		c.LOO.Add(logDensities)
		last := len(c.LOO.Pointwise) - 1
		f.LogDensity, f.LOO, f.ParetoK = special.LogMeanExp(logDensities), c.LOO.Pointwise[last], c.LOO.ParetoK[last]
		below, _ := slices.BinarySearch(replicates, catch)
		upTo, _ := slices.BinarySearch(replicates, math.Nextafter(catch, math.Inf(1)))
		f.Residual = mathext.NormalQuantile((float64(below) + stream.Open()*float64(upTo-below+1)) / float64(a.draws+1))
		for _, v := range logDensities {
			c.MeanLogLikelihood += v / float64(a.draws)
		}
		c.LogLikelihood += a.logDensity(newTow(catch, a.effort[tow]), a.meanOutlooks[tow], &a.scratch)
	}
	c.Tows = append(c.Tows, fitted)
	a.addLosses(c)
}

func (a *assessment) addLosses(c *Criteria) {
	observed := make([]struct{ tows, catch, zeros float64 }, len(a.unitCatches))
	for tow, catch := range a.catch {
		if o := &observed[a.unit[tow]]; !math.IsNaN(catch) {
			if o.tows, o.catch = o.tows+1, o.catch+catch; catch == 0 {
				o.zeros++
			}
		}
	}
	add := func(loss *Loss, predicted mixture, sum, tows float64) {
		gap := (predicted.mean - sum) / tows
		loss.Fit += gap * gap
		loss.Penalty += predicted.variance() / (tows * tows)
	}
	for unit, o := range observed {
		if o.tows > 0 {
			add(&c.CatchLoss, a.unitCatches[unit], o.catch, o.tows)
			add(&c.ZeroLoss, a.unitZeros[unit], o.zeros, o.tows)
		}
	}
}
