package pairs

import (
	"math"

	"understory/internal/geom"
)

// Correction is a way to make up for neighbours beyond the plot's edge.
type Correction string

// The edge corrections.
const (
	Translation Correction = "translation" // A/γ(x − y), with γ the set covariance
	Isotropic   Correction = "isotropic"   // 1 over the share in the plot of the circle about x through y
	Border      Correction = "border"      // only origins at least r from the edge
	None        Correction = "none"
)

// exactBudget is the most pairs times edges for which a polygon's set
// covariance is computed for each pair, and not interpolated.
const exactBudget = 2e7

// Counter estimates K in one plot, at some radii.
type Counter struct {
	*Plot
	*Radii
	Correction Correction
	// Rough always interpolates a polygon's set covariance. A Monte Carlo test
	// stays exact, since it treats data and simulations alike.
	Rough bool
}

// Index prepares points for the Counter's methods.
func (c Counter) Index(points []Point) *Strips { return NewStrips(points, c.Box, c.Reach()) }

// K returns A/(n₁n₂) Σ w(x)w(y)e(x, y) over the pairs within each radius, where
// e is the edge weight. If from and to are the same, the divisor is n(n − 1).
func (c Counter) K(from, to *Strips) []float64 {
	others := float64(len(to.Points))
	if from == to {
		others--
	}
	if c.Correction == Border {
		return c.borderK(from, to, others)
	}
	return c.Sums(from, to, c.Area/(float64(len(from.Points))*others))
}

// Sums is K with another factor in place of A/(n₁n₂).
func (c Counter) Sums(from, to *Strips, factor float64) []float64 {
	half := from == to && c.Correction != Isotropic // symmetric weights: visit each pair once
	add := c.adder(len(from.Points), len(to.Points))
	histogram := c.histogram()
	var runs []Run
	for i, p := range from.Points {
		first := 0
		if half {
			first = i + 1
		}
		runs = to.Near(runs, p.Point, first)
		if from == to && !half {
			runs = without(runs, i)
		}
		add(histogram, p, to.Points, runs)
	}
	if half {
		factor *= 2
	}
	return accumulate(histogram, factor)
}

// without cuts one index out of the runs.
func without(runs []Run, index int) []Run {
	for k, run := range runs {
		if run.From <= index && index < run.To {
			runs[k].To = index
			return append(runs, Run{index + 1, run.To})
		}
	}
	return runs
}

// An adder adds one origin's pairs to a histogram.
type adder func(histogram []float64, p Point, targets []Point, runs []Run)

func (c Counter) adder(origins, targets int) adder {
	switch {
	case c.Correction == Isotropic:
		return c.addIsotropic
	case c.Correction != Translation:
		return c.addPlain
	case c.Rectangle:
		return c.addInRectangle
	}
	covariance := c.exact
	near := float64(origins) * float64(targets) * min(1, math.Pi*c.Reach()*c.Reach()/c.Area)
	if c.Rough || near*float64(len(c.Boundary.Edges)+len(c.Discs)*len(c.Discs)) > exactBudget {
		covariance = c.tabulated()
	}
	return func(histogram []float64, p Point, targets []Point, runs []Run) {
		for _, run := range runs {
			for _, q := range targets[run.From:run.To] {
				v := q.Sub(p.Point)
				if bin := c.bin(v.Dot(v)); bin < len(c.R) {
					histogram[bin] += p.Weight * q.Weight * bounded(covariance(v)/c.Area)
				}
			}
		}
	}
}

// bounded returns the edge weight for a share.
func bounded(share float64) float64 {
	if share*maxWeight < 1 {
		return maxWeight
	}
	return 1 / share
}

// addPlain is the inner loop of every shift, so it spells bin out with its fields in registers.
func (b *Radii) addPlain(histogram []float64, p Point, targets []Point, runs []Run) {
	slots, scale := b.slots, b.scale
	for _, run := range runs {
		for _, q := range targets[run.From:run.To] {
			dx, dy := q.X-p.X, q.Y-p.Y
			squared := dx*dx + dy*dy
			if slot := uint(int64(squared * scale)); slot < uint(len(slots)) {
				bin := int(slots[slot])
				if bin < 0 {
					bin = b.bin(squared)
				}
				histogram[bin] += p.Weight * q.Weight
			}
		}
	}
}

// addInRectangle needs no bound: within half the shorter side a weight is below 4.
func (c Counter) addInRectangle(histogram []float64, p Point, targets []Point, runs []Run) {
	width, height, weight, radii := c.Box.Width(), c.Box.Height(), p.Weight*c.Area, c.Radii
	for _, run := range runs {
		for _, q := range targets[run.From:run.To] {
			dx, dy := q.X-p.X, q.Y-p.Y
			histogram[radii.bin(dx*dx+dy*dy)] += weight * q.Weight / ((width - math.Abs(dx)) * (height - math.Abs(dy)))
		}
	}
}

func (c Counter) addIsotropic(histogram []float64, p Point, targets []Point, runs []Run) {
	border := c.Border(p.Point)
	for _, run := range runs {
		for _, q := range targets[run.From:run.To] {
			squared, weight := p.SquaredDistance(q.Point), p.Weight*q.Weight
			bin := c.bin(squared)
			if squared > border*border && bin < len(c.R) {
				weight *= bounded(c.CircleShare(p.Point, math.Sqrt(squared)))
			}
			histogram[bin] += weight
		}
	}
}

// borderK is NaN at a radius that leaves no origin.
func (c Counter) borderK(from, to *Strips, others float64) []float64 {
	sums, origins, own := make([]float64, len(c.R)), make([]float64, len(c.R)), c.histogram()
	var runs []Run
	for i, p := range from.Points {
		if runs = to.Near(runs, p.Point, 0); from == to {
			runs = without(runs, i)
		}
		clear(own)
		c.addPlain(own, p, to.Points, runs)
		border := c.Border(p.Point) + c.Box.Rounding()
		for k, sum := range accumulate(own, 1) {
			if c.R[k] > border {
				break
			}
			sums[k] += sum
			origins[k] += p.Weight
		}
	}
	for k := range sums {
		sums[k] *= c.Area / (others * origins[k])
	}
	return sums
}

// Unweighted indexes positions for a homogeneous K.
func (c Counter) Unweighted(positions []geom.Point) *Strips { return c.Index(Weigh(positions, nil)) }
