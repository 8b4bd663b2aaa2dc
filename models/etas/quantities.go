package etas

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"understory/internal/mcmc"
)

// Quantity is a parameter as users know it. An estimate has a standard error and
// a 95% interval, which are NaN where the normal approximation is known to fail.
type Quantity struct {
	Name                 string
	Value, SE, Low, High float64
}

// Describe lists the parameters of a process, with productivity and scatter at the
// reference magnitude. A and the branching ratio are infinite for Omori's p ≤ 1.
func (m *Model) Describe(p Parameters) (quantities []Quantity) {
	add := func(name string, value float64) { quantities = append(quantities, Quantity{Name: name, Value: value}) }
	law, shift := p.law(), m.Reference-p.Magnitude
	weight, average := p.weight()*math.Exp(p.Alpha*shift), p.weight()*p.Marks.meanExp(p.Alpha, p.Magnitude)
	all, within := law.Mass(math.Inf(1)), law.Mass(m.length())
	add("mu", p.Mu)
	if p.Trigger == Omori {
		add("K", weight*math.Pow(p.Scale, p.Shape-1))
	}
	add("A", weight*all)
	if m.spread > 0 {
		add("alpha", p.Alpha)
	}
	if p.Trigger == LogNormal {
		add("c", math.Log(p.Scale))
	} else {
		add("c", p.Scale)
	}
	add("p", p.Shape)
	if m.places != nil {
		kernel := p.scatter(m.Points[0], shift)
		add("sigma_x", kernel.X)
		if add("sigma_y", kernel.Y); m.spread > 0 {
			add("gamma", p.Gamma)
		}
	}
	add("branching_ratio", average*all)
	add("branching_ratio_in_period", average*within)
	add("median_lag_in_period", law.Quantile(within/2))
	if m.Marks.Rate > 0 {
		add("b_value", p.Marks.Rate/math.Ln10)
	}
	return quantities
}

// quantities carries the errors of the coordinates, and of the magnitudes' rate, through by the delta method.
func (c coordinates) quantities(mode mcmc.Mode, regular bool) []Quantity {
	const step, z = 1e-6, 1.959963984540054
	p, dim := c.parameters(mode.X), len(mode.X)
	quantities := c.Describe(p)
	moved := make([][]Quantity, dim+1)
	for i := range dim {
		x := slices.Clone(mode.X)
		x[i] += step
		moved[i] = c.Describe(c.parameters(x))
	}
	steeper := p
	steeper.Marks.Rate *= 1 + step
	moved[dim] = c.Describe(steeper)
	endless := c.trigger == Omori && !(math.Log(p.Shape) > z*mode.SE[byShape]) // p ≤ 1 is in the interval

	for k := range quantities {
		q, slope := &quantities[k], make([]float64, dim+1)
		for i := range slope {
			slope[i] = (moved[i][k].Value - q.Value) / step
		}
		variance := slope[dim] * slope[dim] / float64(max(c.marked, 1))
		for i := range dim {
			variance += slope[i] * floats.Dot(mode.Covariance[i*dim:][:dim], slope[:dim])
		}
		q.SE = math.Sqrt(variance)
		if !regular && q.Name != "b_value" || endless && (q.Name == "A" || q.Name == "branching_ratio") {
			q.SE = math.NaN()
		}
		if q.Name == "mu" && p.Mu*c.length() < 1e-4 { // on the boundary, which its logarithm can only approach
			q.Value, q.SE = 0, math.NaN()
		}
		switch q.Low, q.High = q.Value-z*q.SE, q.Value+z*q.SE; {
		case q.Name == "mu": // the intensity is linear in it, and 0 is a real possibility
			q.Low = max(q.Low, 0)
		case q.Name != "alpha" && q.Name != "gamma" && (q.Name != "c" || c.trigger != LogNormal):
			q.Low, q.High = q.Value*math.Exp(-z*q.SE/q.Value), q.Value*math.Exp(z*q.SE/q.Value)
		}
	}
	return quantities
}

// BeyondPeriod returns the share of the catalogue's direct offspring that p expects
// after the period's end. Where it is large, A is an extrapolation.
func (m *Model) BeyondPeriod(p Parameters) float64 {
	law, seen, all := p.law(), 0.0, 0.0
	for j, t := range m.Times {
		w := math.Exp(p.Alpha * m.mark(j, &p))
		seen, all = seen+w*law.Mass(m.End-t), all+w
	}
	return 1 - seen/(all*law.Mass(math.Inf(1)))
}
