package posterior

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"understory/internal/special"
)

// SmoothWeights turns log importance ratios, in place, into log weights that
// sum to 1, replacing the largest by quantiles of a generalised Pareto law
// fitted to them (Vehtari, Simpson, Gelman, Yao and Gabry 2024). It returns that
// law's shape k; above ParetoLimit the weights cannot be trusted. k is +Inf when
// there are under 21 draws or the tail cannot be fitted, and 0 when it is flat.
func SmoothWeights(logRatios []float64) (k float64) {
	draws := float64(len(logRatios))
	length := int(math.Ceil(min(draws/5, 3*math.Sqrt(draws))))
	k = math.Inf(1)
	if length >= 5 {
		floats.AddConst(-floats.Max(logRatios), logRatios)
		order := make([]int, len(logRatios))
		for i := range order {
			order[i] = i
		}
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(logRatios[a], logRatios[b]) })
		k = smoothTail(logRatios, order[len(order)-length:], math.Exp(logRatios[order[len(order)-length-1]]))
	}
	floats.AddConst(-special.LogSumExp(logRatios), logRatios)
	return k
}

// ParetoLimit returns the largest k at which a number of draws gives a reliable estimate.
func ParetoLimit(draws int) float64 {
	return min(1-1/math.Log10(float64(draws)), 0.7)
}

// smoothTail works on the ratios at the rising places in tail, the largest being 1.
func smoothTail(logRatios []float64, tail []int, threshold float64) float64 {
	if 1-threshold < 1e-12 {
		return 0
	}
	excess := make([]float64, len(tail))
	for i, place := range tail {
		excess[i] = math.Exp(logRatios[place]) - threshold
	}
	k, scale := fitPareto(excess)
	if math.IsNaN(k + scale) {
		return math.Inf(1)
	}
	for i, place := range tail {
		p := (float64(i) + 0.5) / float64(len(tail))
		logRatios[place] = min(0, math.Log(threshold+scale*math.Expm1(-k*math.Log1p(-p))/k))
	}
	return k
}

// fitPareto is Zhang and Stephens's (2009) estimate from sorted values, with k
// drawn towards ½ by ten prior observations.
func fitPareto(x []float64) (k, scale float64) {
	n := float64(len(x))
	shape := func(theta float64) (sum float64) {
		for _, v := range x {
			sum += math.Log1p(-theta * v)
		}
		return sum / n
	}
	quartile := x[int(n/4+0.5)-1]
	thetas := make([]float64, 30+int(math.Sqrt(n)))
	profile := make([]float64, len(thetas))
	for j := range thetas {
		thetas[j] = 1/x[len(x)-1] + (1-math.Sqrt(float64(len(thetas))/(float64(j)+0.5)))/(3*quartile)
		s := shape(thetas[j])
		profile[j] = n * (math.Log(-thetas[j]/s) - s - 1)
	}
	theta, total := 0.0, special.LogSumExp(profile)
	for j, p := range profile {
		theta += thetas[j] * math.Exp(p-total)
	}
	k = shape(theta)
	return (n*k + 5) / (n + 10), -k / theta
}

// LOO estimates how well each observation is predicted from all the others
// (Vehtari, Gelman and Gabry 2017). Add the observations to its zero value.
type LOO struct {
	Pointwise  []float64 // log predictive densities
	ParetoK    []float64
	Parameters float64 // the effective number: fit within the sample less fit out of it
	Unreliable int     // observations whose k is above ParetoLimit
}

// Add takes one observation's log-likelihood under each posterior draw.
func (l *LOO) Add(logLikelihood []float64) {
	weights := floats.ScaleTo(make([]float64, len(logLikelihood)), -1, logLikelihood)
	k := SmoothWeights(weights)
	floats.Add(weights, logLikelihood)
	predictive := special.LogSumExp(weights)
	l.Pointwise, l.ParetoK = append(l.Pointwise, predictive), append(l.ParetoK, k)
	l.Parameters += special.LogMeanExp(logLikelihood) - predictive
	if !(k <= ParetoLimit(len(logLikelihood))) {
		l.Unreliable++
	}
}

// ELPD returns the sum of the log predictive densities and its standard error.
func (l *LOO) ELPD() (sum, se float64) {
	return Total(l.Pointwise)
}

// Total returns the sum of independent terms and its standard error. Given
// differences of Pointwise, it compares two models.
func Total(terms []float64) (sum, se float64) {
	_, variance := meanVariance(terms)
	return floats.Sum(terms), math.Sqrt(float64(len(terms)) * variance)
}
