package biomass

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"understory/internal/dense"
	"understory/internal/special"
)

// gaussianEffects are normal effects of strata: independent ones or, with a
// spectrum, the sum of those and an intrinsic autoregression (Besag, York and
// Mollié 1991). Only the sum is sampled, along the spectrum's directions, where
// its elements are independent with variances v.
//
// An element is z·√(v/(1 + hv)) for a coordinate z, where h is a guess at the
// data's information on it. That is the centred form where the data dominate
// and the non-centred one where the prior does, so neither has a funnel. Any h
// gives the same posterior.
type gaussianEffects struct {
	effect
	variances   variances
	spectrum    *spectrum
	z           span
	information []float64
	// level is the effects' mean weighted by information, which the data fix far
	// better than the intercept, level − shift·elements. Its prior is the intercept's.
	level scalar
	shift []float64

	free, linked             float64 // the two variances
	intercept, priorSlope    float64
	elements, scales, shrink []float64
	pulled                   []float64
}

// newGaussianEffects takes the information of each stratum. The spectrum may be nil.
func newGaussianEffects(l *layout, byUnit []float64, v variances, level scalar, s *spectrum) *gaussianEffects {
	vector := func() []float64 { return make([]float64, len(byUnit)) }
	weights := floats.ScaleTo(vector(), 1/floats.Sum(byUnit), byUnit)
	g := &gaussianEffects{
		effect: newEffect(len(byUnit)), variances: v, spectrum: s, z: l.span(len(byUnit)), information: byUnit, level: level, shift: weights,
		elements: vector(), scales: vector(), shrink: vector(), pulled: vector(),
	}
	if s == nil {
		return g
	}
	g.shift, g.information = vector(), vector()
	dense.MulVec(g.shift, s.vectors, weights)
	for j, shift := range g.shift {
		for unit, v := range s.vectors.Row(j) {
			g.information[j] += byUnit[unit] * (v - shift) * (v - shift)
		}
	}
	return g
}

func (g *gaussianEffects) structure(j int) float64 {
	if g.spectrum == nil {
		return 0
	}
	return g.spectrum.variances[j]
}

func (g *gaussianEffects) forward(x, grad []float64) float64 {
	var logPrior float64
	g.free, g.linked, logPrior = g.variances.forward(x, grad)
	product := 1.0
	for j, z := range g.z.of(x) {
		v := g.free + g.linked*g.structure(j)
		shrink := 1 / (1 + g.information[j]*v)
		g.shrink[j], g.scales[j] = shrink, math.Sqrt(v*shrink)
		g.elements[j] = z * g.scales[j]
		logPrior -= (z*z*shrink + special.LogTwoPi) / 2
		if product *= shrink; product < 1e-100 {
			logPrior, product = logPrior+math.Log(product)/2, 1
		}
	}
	logPrior += math.Log(product) / 2
	if copy(g.values, g.elements); g.spectrum != nil {
		dense.MulVecTransposed(g.values, g.spectrum.vectors, g.elements)
	}
	g.intercept = x[g.level.at] - dense.Dot(g.shift, g.elements)
	floats.AddConst(g.intercept, g.values)
	value, slope := g.level.prior(g.intercept)
	g.priorSlope = slope
	return logPrior + value
}

// backward also adds the slopes of the prior, which needs the same sums.
func (g *gaussianEffects) backward(x, grad []float64) {
	if copy(g.pulled, g.slopes); g.spectrum != nil {
		dense.MulVec(g.pulled, g.spectrum.vectors, g.slopes)
	}
	total := floats.Sum(g.slopes) + g.priorSlope
	grad[g.level.at] += total
	dense.Axpy(-total, g.shift, g.pulled)
	var free, linked float64
	for j, z := range g.z.of(x) {
		shrink := g.shrink[j]
		grad[g.z.from+j] += g.pulled[j]*g.scales[j] - z*shrink
		slope := shrink * (g.pulled[j]*z*shrink/g.scales[j] + g.information[j]*(z*z*shrink-1)) / 2
		free += slope
		linked += slope * g.structure(j)
	}
	g.variances.backward(x, grad, free*g.free, linked*g.linked)
}

func (g *gaussianEffects) record(_ []float64, r recorder) {
	r.add("strata_mean", Plain, g.intercept)
	if g.spectrum == nil {
		r.add("strata_sd", Plain, math.Sqrt(g.free))
		return
	}
	spatial := g.linked * g.spectrum.typical
	r.add("strata_sd", Plain, math.Sqrt(g.free+spatial))
	r.add("spatial_share", Plain, spatial/(g.free+spatial))
	r.add("structured_variance", Plain, g.linked)
	r.add("unstructured_variance", Plain, g.free)
	r.add("variance_ratio", Plain, g.linked/(g.linked+g.free))
	r.add("sd_ratio", Plain, g.sdRatio(r))
}

// sdRatio draws the split of the effects into Φ and ε, and returns sd(Φ)/(sd(Φ) + sd(ε)) over strata.
func (g *gaussianEffects) sdRatio(r recorder) float64 {
	n := len(g.elements)
	part, structured, rest := make([]float64, n), make([]float64, n), make([]float64, n)
	for j, element := range g.elements {
		share := g.linked * g.structure(j) / (g.free + g.linked*g.structure(j))
		part[j] = r.stream.Normal(share*element, math.Sqrt(share*g.free))
	}
	dense.MulVecTransposed(structured, g.spectrum.vectors, part)
	sd := stat.StdDev(structured, nil)
	return sd / (sd + stat.StdDev(floats.SubTo(rest, g.values, structured), nil))
}

func (g *gaussianEffects) predictor(places Places) predictor { return g.lookup(places.Stratum) }

// variances gives the variances of the free and the linked part of gaussianEffects.
type variances interface {
	forward(x, grad []float64) (free, linked, logPrior float64)
	// backward takes the slopes in their logarithms.
	backward(x, grad []float64, free, linked float64)
}

// logSDs holds the free part's log sd and, if there is one, the linked part's.
type logSDs []scalar

func (s logSDs) forward(x, grad []float64) (free, linked, logPrior float64) {
	var v [2]float64
	for i, sd := range s {
		v[i] = math.Exp(2 * x[sd.at])
		logPrior += sd.logPrior(x, grad)
	}
	return v[0], v[1], logPrior
}

func (s logSDs) backward(_, grad []float64, free, linked float64) {
	if grad[s[0].at] += 2 * free; len(s) > 1 {
		grad[s[1].at] += 2 * linked
	}
}

// totalAndShare is the BYM2 form of Riebler, Sørbye, Simpson and Rue (2016).
type totalAndShare struct {
	logSD, logitShare scalar
	typical           float64
}

func (t totalAndShare) forward(x, grad []float64) (free, linked, logPrior float64) {
	total, logit := math.Exp(2*x[t.logSD.at]), x[t.logitShare.at]
	return total * special.Logistic(-logit), total * special.Logistic(logit) / t.typical, t.logSD.logPrior(x, grad) + t.logitShare.logPrior(x, grad)
}

func (t totalAndShare) backward(x, grad []float64, free, linked float64) {
	share := special.Logistic(x[t.logitShare.at])
	grad[t.logSD.at] += 2 * (free + linked)
	grad[t.logitShare.at] += linked*(1-share) - free*share
}
