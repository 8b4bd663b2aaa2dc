package regeneration

import (
	"math"
	"slices"

	"understory/internal/posterior"
	"understory/internal/special"
	"understory/models/regeneration/internal/dispersal"
	"understory/models/regeneration/internal/survival"
)

// curves summarises functions of the joint block over some of its draws.
type curves struct {
	*model
	joint block
	x     []float64
	draws [][]float64
}

func (m *model) poolCurves(r *Result, pilot Pilot, draws [][]float64) {
	const kept = 1000
	c := curves{model: m, joint: m.jointBlock(), x: slices.Clone(pilot.X)}
	for draw := 0; draw < len(draws); draw += 1 + len(draws)/kept {
		c.draws = append(c.draws, draws[draw])
	}
	if p := m.parents; p != nil {
		r.Kernels = append(c.kernel("seed", p.Seed, pilot.X), c.kernel("pollen", p.Pollen, pilot.X)...)
	}
	if m.survival != nil {
		for _, covariate := range m.survival.Covariates {
			r.Responses = append(r.Responses, c.response(covariate)...)
		}
	}
}

func (c curves) summarise(value func(x []float64) float64) posterior.Summary {
	return across(c.draws, func(draw []float64) float64 {
		c.joint.scatter(c.x, draw)
		return value(c.x)
	})
}

// kernel gives the share that stays within each of some distances, up to the reach of the plot.
func (c curves) kernel(name string, f dispersal.Flight, typical []float64) (curve []KernelPoint) {
	const points = 60
	if f.Family == "" {
		return nil
	}
	reach := min(c.parents.Window.Bounds().Diagonal(), 1.2*f.At(typical).Quantile(0.99))
	for i := range points {
		distance := reach * math.Pow(float64(i+1)/points, 2)
		curve = append(curve, KernelPoint{name, distance, c.summarise(func(x []float64) float64 {
			if k := f.At(x); k.Sound() {
				return 1 - k.Tail(math.Log(distance))
			}
			return math.NaN()
		})})
	}
	return curve
}

func (c curves) response(covariate *survival.Covariate) (curve []Response) {
	const points = 41
	link := math.Exp
	if c.Link == LogisticLink {
		link = special.Logistic
	}
	at := func(value float64) posterior.Summary {
		return c.summarise(func(x []float64) float64 { return link(x[c.survival.Intercept] + covariate.Effect(x, value)) })
	}
	for l, level := range covariate.Levels {
		curve = append(curve, Response{covariate.Name, level, math.NaN(), at(float64(l))})
	}
	for i := 0; covariate.Levels == nil && i < points; i++ {
		value := covariate.Low + (covariate.High-covariate.Low)*float64(i)/(points-1)
		curve = append(curve, Response{covariate.Name, "", value, at(value)})
	}
	return curve
}
