package etas

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"understory/internal/random"
)

// Marks is the Gutenberg–Richter law: magnitudes from Lowest to Highest, which may
// be infinite, with a density that falls as exp(−Rate·m). If Step is not 0 they lie
// on a lattice from Lowest. If Rate is 0 all are Lowest.
type Marks struct {
	Lowest, Highest, Step, Rate float64
	// A share Raised of events stand outside that law: they were too small, and count as of magnitude Floor.
	Raised, Floor float64
}

// measured returns the magnitudes, from one event on, that were not raised to the threshold.
func (c *Catalogue) measured(from int) (magnitudes []float64) {
	for i := from; i < len(c.Magnitudes); i++ {
		if c.raised == nil || !c.raised[i] {
			magnitudes = append(magnitudes, c.Magnitudes[i])
		}
	}
	return magnitudes
}

// fitMarks estimates the rate from the events of the period, since those before it are often incomplete.
// The magnitudes must vary.
func (c *Catalogue) fitMarks(config Config) Marks {
	values, targets := slices.Compact(slices.Sorted(slices.Values(c.measured(0)))), c.measured(c.History)
	law := Marks{Lowest: values[0], Highest: *cmp.Or(config.MaxMagnitude, &values[len(values)-1]), Step: latticeStep(values)}
	if law.Step == 0 {
		law.Lowest = *cmp.Or(config.MinMagnitude, &law.Lowest)
	}
	if len(targets) < c.Targets() {
		law.Raised, law.Floor = 1-float64(len(targets))/float64(c.Targets()), *config.MinMagnitude
	}
	if len(targets) > 0 && slices.Max(targets) > law.Lowest {
		mean := stat.Mean(targets, nil) - law.Lowest
		if law.Rate = 1 / mean; law.Step > 0 {
			law.Rate = math.Log1p(law.Step/mean) / law.Step
		}
	}
	return law
}

// latticeStep returns the step to which distinct sorted values were rounded, or 0.
func latticeStep(values []float64) float64 {
	if len(values) < 2 {
		return 0
	}
	step := math.Inf(1)
	for i, v := range values[1:] {
		step = min(step, v-values[i])
	}
	for _, v := range values {
		if steps := (v - values[0]) / step; steps > 1e5 || math.Abs(steps-math.Round(steps)) > 1e-3 {
			return 0
		}
	}
	return step
}

// extent is the length of the interval whose rounding down gives the magnitudes.
func (k Marks) extent() float64 {
	if k.Step == 0 {
		return k.Highest - k.Lowest
	}
	return k.Step * (math.Floor((k.Highest-k.Lowest)/k.Step+1e-3) + 1)
}

// meanExp returns the mean of exp(alpha·(magnitude − from)).
func (k Marks) meanExp(alpha, from float64) float64 {
	total := func(rate float64) float64 {
		if rate == 0 {
			rate = 1e-100
		}
		if k.Step > 0 {
			return math.Expm1(-rate*k.extent()) / math.Expm1(-rate*k.Step)
		}
		return -math.Expm1(-rate*k.extent()) / rate
	}
	mean := math.Exp(alpha * (k.Lowest - from))
	if k.Rate > 0 {
		mean = mean * total(k.Rate-alpha) / total(k.Rate)
	}
	if k.Raised > 0 {
		mean += k.Raised * (math.Exp(alpha*(k.Floor-from)) - mean)
	}
	return mean
}

func (k Marks) draw(stream *random.Stream) float64 {
	if k.Raised > 0 && stream.Bernoulli(k.Raised) {
		return k.Floor
	}
	if k.Rate == 0 {
		return k.Lowest
	}
	m := -math.Log1p(stream.Float64()*math.Expm1(-k.Rate*k.extent())) / k.Rate
	if k.Step > 0 {
		m = k.Step * math.Floor(m/k.Step)
	}
	return k.Lowest + m
}

// given returns the law with its rate drawn from the posterior, under Jeffreys's
// prior, after the n magnitudes from which it was estimated.
func (k Marks) given(n int, stream *random.Stream) Marks {
	switch events := float64(n); {
	case k.Rate == 0:
	case k.Step == 0:
		k.Rate = stream.Gamma(events, events/k.Rate)
	default:
		k.Rate = -math.Log(stream.Beta(events/math.Expm1(k.Rate*k.Step)+0.5, events)) / k.Step
	}
	return k
}

// MarksMisfit returns the largest gap between the distribution of the period's
// magnitudes and their fitted law. An incomplete catalogue makes it large.
func (m *Model) MarksMisfit() (gap float64) {
	k := m.Marks
	if k.Rate == 0 {
		return 0
	}
	sorted := slices.Sorted(slices.Values(m.measured(m.History)))
	n := float64(len(sorted))
	for i, magnitude := range sorted {
		under, upTo := -math.Expm1(-k.Rate*(magnitude-k.Lowest)), -math.Expm1(-k.Rate*(magnitude+k.Step-k.Lowest))
		gap = max(gap, under-float64(i)/n, float64(i+1)/n-upTo)
	}
	return gap
}
