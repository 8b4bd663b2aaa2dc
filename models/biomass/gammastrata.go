package biomass

import (
	"math"

	"understory/internal/special"
)

// gammaStrata is the published regionalised law: exp(sign·value) is Gamma(k, r)
// in each stratum, and k and r are Gamma(0.01, 0.01). Its coordinates are
// log(k/r), log k, and deviations scaled as in gaussianEffects.
type gammaStrata struct {
	effect
	sign              float64
	logMean, logShape int
	z                 span
	information       []float64
	hyperprior        prior

	scales []float64
}

func newGammaStrata(l *layout, information []float64, sign, start float64) *gammaStrata {
	return &gammaStrata{
		effect: newEffect(len(information)), sign: sign, information: information,
		logMean: l.scalar(sign*start, nil).at, logShape: l.scalar(0.5, nil).at, z: l.span(len(information)),
		hyperprior: gammaOnExp(1, 0.01, 0.01), scales: make([]float64, len(information)),
	}
}

// logGammaPrecision is about 1/Var[log G] for a gamma of shape k, with its slope in log k.
func logGammaPrecision(k float64) (precision, slope float64) {
	precision = k * k / (1 + k)
	return precision, precision * (2 + k) / (1 + k)
}

func (g *gammaStrata) forward(x, grad []float64) float64 {
	logMean, logShape := x[g.logMean], x[g.logShape]
	shape := math.Exp(logShape)
	precision, _ := logGammaPrecision(shape)
	n := float64(len(g.values))
	onShape, shapeSlope := g.hyperprior(logShape)
	onRate, rateSlope := g.hyperprior(logShape - logMean)
	kernel, logScales, product := 0.0, 0.0, 1.0
	for i, z := range g.z.of(x) {
		g.scales[i] = 1 / math.Sqrt(precision+g.information[i])
		deviation := z * g.scales[i]
		g.values[i] = g.sign * (logMean + deviation)
		ratio := math.Exp(deviation)
		kernel += deviation - ratio
		g.slopes[i] = g.sign * shape * (1 - ratio) // the likelihood adds to the prior's slope
		grad[g.logMean] -= shape * (1 - ratio)     // which logMean does not share
		if product *= g.scales[i]; product < 1e-100 || product > 1e100 {
			logScales, product = logScales+math.Log(product), 1
		}
	}
	grad[g.logMean] -= rateSlope
	grad[g.logShape] += shapeSlope + rateSlope + shape*(kernel+n*(logShape+1-special.Digamma(shape)))
	return onShape + onRate + shape*kernel + n*(shape*logShape-special.LogGamma(shape)) + logScales + math.Log(product)
}

func (g *gammaStrata) backward(x, grad []float64) {
	_, precisionSlope := logGammaPrecision(math.Exp(x[g.logShape]))
	for i, z := range g.z.of(x) {
		slope, scale := g.sign*g.slopes[i], g.scales[i]
		grad[g.logMean] += slope
		grad[g.z.from+i] += slope * scale
		grad[g.logShape] -= (slope*z*scale + 1) * scale * scale * precisionSlope / 2
	}
}

func (g *gammaStrata) record(x []float64, r recorder) {
	r.add("strata_shape", Plain, math.Exp(x[g.logShape]))
	r.add("strata_rate", Plain, math.Exp(x[g.logShape]-x[g.logMean]))
}

func (g *gammaStrata) predictor(places Places) predictor { return g.lookup(places.Stratum) }
