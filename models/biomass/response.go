package biomass

import (
	"math"
)

// side says which predictor a block moves.
type side int

const (
	onNumber side = iota
	onWeight
	// onBoth moves log biomass, giving the number 2 − power of it and the weight
	// the rest, which keeps a compound law's dispersion constant.
	onBoth
)

// term is a block as one species' groups use it.
type term struct {
	block
	side   side
	index  []int  // for each group, its value in the block
	prefix string // of its parameters' names
}

// response is one species' part of the model.
type response struct {
	name    string
	law     law
	groups  []group
	groupOf []int // by tow
	// terms starts with the two that hold the intercepts: number, then weight.
	terms  []term
	nugget *nugget // the last of the terms, or nil

	shape shape
	// byScale makes the weight terms the log of a gamma's scale and not of its
	// mean, as the published delta-gamma priors require.
	byScale bool

	logShape    float64
	numberShare float64      // of an onBoth effect
	sums        [3][]float64 // by side and group
	slopes      [3][]float64
}

// shape is where a law's log shape comes from: nowhere, a coordinate, or a bounded one.
type shape struct {
	bounded
	free, limited bool
}

// maxLogShape keeps the Tweedie power between 1.047 and 1.953.
const maxLogShape = 3

func (r *response) setShape(logShape float64) {
	if logShape != r.logShape {
		r.law.setShape(logShape)
	}
	r.logShape, r.numberShare = logShape, 1/(1+math.Exp(-logShape))
}

// forward sets every group's predictors, and returns the log prior.
func (r *response) forward(x, grad []float64) (logPrior float64) {
	switch {
	case r.shape.limited:
		r.setShape(r.shape.value(x))
	case r.shape.free:
		r.setShape(x[r.shape.at])
	}
	if r.shape.free {
		logPrior = r.shape.logPrior(x, grad)
	}
	for _, sums := range r.sums {
		clear(sums)
	}
	for _, t := range r.terms {
		e, sums := t.effects(), r.sums[t.side]
		clear(e.slopes)
		logPrior += t.forward(x, grad)
		for g, i := range t.index {
			sums[g] += e.values[i]
		}
	}
	return logPrior
}

// combine turns sums of effects, by side, into predictors.
func (r *response) combine(sums [3]float64) predictors {
	p := predictors{sums[onNumber] + r.numberShare*sums[onBoth], sums[onWeight] + (1-r.numberShare)*sums[onBoth]}
	if r.byScale {
		p.weight += r.logShape
	}
	return p
}

func (r *response) predictors(group int) predictors {
	return r.combine([3]float64{r.sums[0][group], r.sums[1][group], r.sums[2][group]})
}

// backward returns the log-likelihood, and completes the gradient that forward began.
func (r *response) backward(x, grad []float64) (logLikelihood float64) {
	share, shapeSlope := r.numberShare, 0.0
	for g := range r.groups {
		var s score
		if r.groups[g].effort > 0 { // an unobserved group may have any predictors
			s = r.law.score(&r.groups[g], r.predictors(g))
		}
		logLikelihood += s.value
		slopes := r.sideSlopes(s)
		r.slopes[0][g], r.slopes[1][g], r.slopes[2][g] = slopes[0], slopes[1], slopes[2]
		if shapeSlope += s.shape + (s.number-s.weight)*r.sums[onBoth][g]*share*(1-share); r.byScale {
			shapeSlope += s.weight
		}
	}
	if r.nugget != nil {
		shapeSlope += r.nugget.pull(x, grad)
	}
	switch {
	case r.shape.limited:
		r.shape.pull(x, grad, shapeSlope)
	case r.shape.free:
		grad[r.shape.at] += shapeSlope
	}
	for _, t := range r.terms {
		into, slopes := t.effects().slopes, r.slopes[t.side]
		for g, i := range t.index {
			into[i] += slopes[g]
		}
		t.backward(x, grad)
	}
	return logLikelihood
}

// sideSlopes gives a score's slope in an effect on each side.
func (r *response) sideSlopes(s score) [3]float64 {
	return [3]float64{s.number, s.weight, r.numberShare*s.number + (1-r.numberShare)*s.weight}
}
