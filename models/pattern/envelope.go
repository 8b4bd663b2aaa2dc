package pattern

import (
	"math"

	"understory/internal/slice"
	"understory/models/pattern/internal/rank"
)

// leastPairs is the fewest pairs that every simulation must expect at a radius
// for its variance to be corrected. Rescaling counts near zero would make the
// data's zero the lowest of all.
const leastPairs = 5

// curves is K for the data, and then for each simulation.
type curves struct {
	r []float64
	k [][]float64
	// information, if not nil, is the precision of each value relative to an
	// unweighted K over the whole plot, in which density pairs are expected per unit area.
	information [][]float64
	density     float64
}

// roots returns √(K/πr²) or, for rings, the root of the same ratio between
// successive radii. Each simulation's departures are rescaled to the data's
// variance (Mrkvička et al. 2021), at the radii where that can be done.
func (c curves) roots(rings bool) (r []float64, roots [][]float64) {
	roots, store := make([][]float64, len(c.k)), make([]float64, len(c.k)*len(c.r))
	for i := range roots {
		roots[i] = store[i*len(c.r):][:0:len(c.r)]
	}
	column := make([]float64, len(c.k))
	for j, radius := range c.r {
		area, ring := math.Pi*radius*radius, rings && j > 0
		if ring {
			area -= math.Pi * c.r[j-1] * c.r[j-1]
		}
		for i, k := range c.k {
			if column[i] = k[j]; ring {
				column[i] -= k[j-1]
			}
			column[i] = math.Sqrt(max(0, column[i]) / area)
		}
		if c.information != nil {
			precision := slice.Map(c.information, func(row []float64) float64 { return row[j] })
			if !(least(precision)*c.density*area >= leastPairs) {
				continue
			}
			equalise(column, precision)
		}
		r = append(r, radius)
		for i, value := range column {
			roots[i] = append(roots[i], value)
		}
	}
	return r, roots
}

func least(values []float64) float64 {
	lowest := math.Inf(1)
	for _, v := range values {
		lowest = min(lowest, v)
	}
	return lowest
}

// equalise rescales values about their mean, to the precision of the first.
func equalise(values, precision []float64) {
	var sum, weight float64
	for i, v := range values {
		sum, weight = sum+precision[i]*v, weight+precision[i]
	}
	mean := sum / weight
	for i := 1; i < len(values); i++ {
		values[i] = mean + (values[i]-mean)*math.Sqrt(precision[i]/precision[0])
	}
}

// testEnvelope completes and records a test of whole curves.
func (a *analysis) testEnvelope(t Test, c curves) {
	nan := math.NaN()
	t.Name, t.Statistic, t.NullMean, t.NullSD, t.P, t.Effect = EnvelopeTest, nan, nan, nan, nan, NoEffect
	r, values := c.roots(a.Envelope == "g")
	if len(r) == 0 {
		a.note("few_pairs", "some pairs of species have too few neighbours at these distances to be tested by shifts, and have no p-value: use longer distances")
		a.Result.Tests = append(a.Result.Tests, t)
		return
	}
	mean := make([]float64, len(r))
	for i, curve := range values {
		for j, root := range curve {
			if curve[j] = r[j] * (root - 1); a.Envelope == "g" {
				curve[j] = root * math.Abs(root)
			}
			if i > 0 {
				mean[j] += curve[j] / float64(len(values)-1)
			}
		}
	}
	e := rank.Global(values, a.Level)
	t.P, t.Simulations = e.P, len(values)-1
	t.Envelope = &Envelope{r, append([]float64(nil), values[0]...), mean, e.Low, e.High}
	t.Effect = t.Envelope.effect(t.From == t.To)
	a.Result.Tests = append(a.Result.Tests, t)
}

func (e *Envelope) effect(single bool) Effect {
	var above, below bool
	for j, value := range e.Observed {
		above, below = above || value > e.High[j], below || value < e.Low[j]
	}
	switch {
	case above && below:
		return Mixed
	case above && single:
		return Clumped
	case below && single:
		return Regular
	case above:
		return Attraction
	case below:
		return Repulsion
	}
	return Unsigned
}

// testScalar completes and records a test of an index, whose value for the data comes first.
func (a *analysis) testScalar(t Test, name string, values []float64) {
	s := rank.Test(values)
	t.Name, t.Statistic, t.NullMean, t.NullSD, t.Simulations = name, values[0], s.Mean, s.SD, s.Simulations
	t.P, t.Effect = s.TwoSided, whenHigh[name]
	if t.Effect == Unsigned {
		t.P = s.Upper
	} else if values[0] < s.Mean {
		t.Effect = map[Effect]Effect{Attraction: Repulsion, Repulsion: Attraction}[t.Effect]
	}
	a.Result.Tests = append(a.Result.Tests, t)
}
