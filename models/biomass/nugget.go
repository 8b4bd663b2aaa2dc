package biomass

import (
	"math"

	"understory/internal/dense"
	"understory/internal/random"
	"understory/internal/special"
)

// nugget is an independent effect ε ~ N(0, v) of each tow on its log biomass,
// under a compound law. It is the last term, and each group is one tow.
//
// A large catch fixes ε plus the other effects closely, which leaves a narrow
// ridge if ε is sampled as it is. So the coordinate z is ε standardised by an
// approximate posterior: ε = (1−k)·m + z·√(vk), with k = 1/(1 + hv), where m is
// the ε at which the mean equals the catch and h the catch's information on it,
// α/(1+α) for each patch implied. Any m and h would give the same posterior.
type nugget struct {
	effect
	response *response
	side     side
	logSD    scalar
	z        span

	variance      float64
	modes, shrink []float64 // m and k
}

func newNugget(l *layout, r *response, s side) *nugget {
	n := len(r.groups)
	return &nugget{
		effect: newEffect(n), response: r, side: s, logSD: l.scalar(-1, halfNormalOnExp(1, nuggetSpread)), z: l.span(n),
		modes: make([]float64, n), shrink: make([]float64, n),
	}
}

// weightShare is the part of ε that goes to the weight of a patch.
func (n *nugget) weightShare() float64 {
	if n.side == onBoth {
		return 1 - n.response.numberShare
	}
	return 0
}

func (n *nugget) forward(x, grad []float64) float64 {
	r, weightShare := n.response, n.weightShare()
	n.variance = math.Exp(2 * x[n.logSD.at])
	for g := range r.groups {
		n.modes[g], n.shrink[g] = 0, math.Inf(-1)
		if positive := r.groups[g].positive; len(positive) > 0 {
			p := r.predictors(g)
			n.modes[g] = positive[0].logCatch - positive[0].logEffort - p.number - p.weight
			n.shrink[g] = positive[0].logCatch - p.weight - weightShare*n.modes[g] // log patches
		}
	}
	dense.Exp(n.shrink, n.shrink)
	logProduct, product := 0.0, 1.0
	for g, z := range n.z.of(x) {
		k := 1 / (1 + n.shrink[g]*r.numberShare*n.variance)
		n.shrink[g], n.values[g] = k, (1-k)*n.modes[g]+z*math.Sqrt(n.variance*k)
		if product *= k; product < 1e-100 {
			logProduct, product = logProduct+math.Log(product), 1
		}
	}
	return n.logSD.logPrior(x, grad) +
		(logProduct+math.Log(product)-dense.Dot(n.values, n.values)/n.variance-float64(len(n.values))*special.LogTwoPi)/2
}

// pull comes before the other terms' backward: it adds to their slopes what
// reaches them through m and h, and returns the like for the log shape.
func (n *nugget) pull(x, grad []float64) (shapeSlope float64) {
	r, weightShare := n.response, n.weightShare()
	share, varianceSlope := r.numberShare, 0.0
	for g, z := range n.z.of(x) {
		k, mode, value := n.shrink[g], n.modes[g], n.values[g]
		slope, scale := r.slopes[n.side][g]-value/n.variance, math.Sqrt(n.variance*k)
		grad[n.z.from+g] += slope * scale
		byInformation := (1 - k) * (slope*(k*mode-scale*z/2) - 0.5) // in log hv
		varianceSlope += byInformation + (slope*scale*z+value*value/n.variance)/2
		byMode := slope*(1-k) - weightShare*byInformation
		r.slopes[onNumber][g] -= byMode
		r.slopes[onWeight][g] -= byMode + byInformation
		r.slopes[onBoth][g] -= byMode + (1-share)*byInformation
		both := r.sums[onBoth][g]
		if n.side == onBoth {
			both += mode - value
		}
		shapeSlope += byInformation * (1 - share) * (1 + share*both)
	}
	grad[n.logSD.at] += 2 * varianceSlope
	return shapeSlope
}

// backward has nothing left to do after pull.
func (n *nugget) backward(_, _ []float64) {}

func (n *nugget) record(_ []float64, r recorder) { r.add("nugget_sd", Plain, math.Sqrt(n.variance)) }

func (n *nugget) predictor(Places) predictor {
	return func(_, out []float64, stream *random.Stream) {
		stream.Normals(out)
		dense.Scale(math.Sqrt(n.variance), out)
	}
}
