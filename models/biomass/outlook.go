package biomass

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"understory/internal/special"
)

// outlook is what one draw says of a new tow, whose own nugget is not known.
type outlook struct {
	sums           [3]float64 // by side, without the nugget
	nuggetVariance float64
	guess          float64 // at the nugget of the tow that was made
}

func (r *response) outlook(tow int) outlook {
	g := r.groupOf[tow]
	o := outlook{sums: [3]float64{r.sums[0][g], r.sums[1][g], r.sums[2][g]}}
	if n := r.nugget; n != nil {
		o.nuggetVariance, o.guess = n.variance, n.values[g]
		o.sums[n.side] -= o.guess
	}
	return o
}

// shifted returns the predictors under one value of the nugget.
func (r *response) shifted(sums [3]float64, value float64) predictors {
	if r.nugget != nil {
		sums[r.nugget.side] += value
	}
	return r.combine(sums)
}

// hermite is the Gauss–Hermite rule for ∫ f(u) du, where f is near exp(−u²/2).
var hermite = sync.OnceValues(func() (nodes, logWeights []float64) {
	nodes, logWeights = make([]float64, hermiteNodes), make([]float64, hermiteNodes)
	quad.Hermite{}.FixedLocations(nodes, logWeights, math.Inf(-1), math.Inf(1))
	for i, u := range nodes {
		nodes[i], logWeights[i] = math.Sqrt2*u, math.Log(math.Sqrt2*logWeights[i])+u*u
	}
	return nodes, logWeights
})

const hermiteNodes = 9

// logDensity is that of one catch, with its nugget integrated out by quadrature
// about the mode. Given the nugget, a catch all but predicts itself, which
// would flatter the fit and break leave-one-out weights.
func (r *response) logDensity(t tow, o outlook, scratch *group) float64 {
	*scratch = group{positive: scratch.positive[:0]}
	if scratch.add(t); o.nuggetVariance == 0 {
		return r.law.score(scratch, r.combine(o.sums)).value
	}
	precision := 1 / o.nuggetVariance
	joint := func(e float64) (value, slope float64) {
		s := r.law.score(scratch, r.shifted(o.sums, e))
		return s.value - precision*e*e/2, r.sideSlopes(s)[r.nugget.side] - precision*e
	}
	mode, sd := peak(joint, o.guess, precision)
	nodes, logWeights := hermite()
	var terms [hermiteNodes]float64
	for i, u := range nodes {
		value, _ := joint(mode + sd*u)
		terms[i] = value + logWeights[i]
	}
	return special.LogSumExp(terms[:]) + (math.Log(sd*sd*precision)-special.LogTwoPi)/2
}

// peak finds the mode of a log density, and the sd that its curvature implies,
// by Newton steps whose limit halves at each overshoot.
func peak(f func(float64) (value, slope float64), x, leastCurvature float64) (mode, sd float64) {
	const gap = 1e-4
	limit, last, curvature := 2.0, 0.0, leastCurvature
	for range 100 {
		_, slope := f(x)
		_, next := f(x + gap)
		if curvature = (slope - next) / gap; !(curvature > leastCurvature) {
			curvature = leastCurvature
		}
		if slope*last < 0 {
			limit /= 2
		}
		x, last = x+min(max(slope/curvature, -limit), limit), slope
		if !(slope*slope > 0.1*curvature) {
			break
		}
	}
	return x, 1 / math.Sqrt(curvature)
}
