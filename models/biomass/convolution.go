package biomass

import (
	"math"

	"understory/internal/dense"
	"understory/internal/random"
)

// convolved is one species' field: white noise on the lattice under weights of
// unit norm, times an sd, less its mean over the sites. The second species'
// noise is r·X₁ + √(1 − r²)·X₂.
type convolved struct {
	effect
	smoother    *smoother
	logSD       scalar
	logScale    bounded
	z           span
	first       *convolved // nil for the first species
	correlation bounded

	noise, pulled []float64
	mean          float64
}

func newConvolved(l *layout, la *lattice, s *sites, first *convolved) *convolved {
	nodes := la.nodes()
	c := &convolved{
		effect: newEffect(len(s.points)), smoother: newSmoother(la, s.points), first: first,
		logSD: l.scalar(-0.5, halfNormalOnExp(1, fieldSpread)), logScale: l.bounded(la.logScales()), z: l.span(nodes),
		noise: make([]float64, nodes), pulled: make([]float64, nodes),
	}
	if first != nil {
		c.correlation = l.bounded(-1, 1)
	}
	return c
}

func (c *convolved) mixture(x []float64) (shared, own float64) {
	r := c.correlation.value(x)
	return r, math.Sqrt(1 - r*r)
}

func (c *convolved) forward(x, grad []float64) float64 {
	logPrior := c.z.logNormal(x, grad, 1) + c.logSD.logPrior(x, grad) + c.logScale.logPrior(x, grad)
	if copy(c.noise, c.z.of(x)); c.first != nil {
		shared, own := c.mixture(x)
		dense.Scale(own, c.noise)
		dense.Axpy(shared, c.first.z.of(x), c.noise)
		logPrior += c.correlation.logPrior(x, grad)
	}
	c.smoother.apply(c.noise, math.Exp(c.logScale.value(x)))
	copy(c.values, c.smoother.values)
	c.mean = centre(c.values)
	dense.Scale(math.Exp(x[c.logSD.at]), c.values)
	return logPrior
}

func (c *convolved) backward(x, grad []float64) {
	grad[c.logSD.at] += dense.Dot(c.slopes, c.values)
	centre(c.slopes)
	dense.Scale(math.Exp(x[c.logSD.at]), c.slopes)
	c.logScale.pull(x, grad, c.smoother.pull(c.noise, c.slopes, c.pulled))
	if c.first == nil {
		dense.Axpy(1, c.pulled, c.z.of(grad))
		return
	}
	shared, own := c.mixture(x)
	dense.Axpy(own, c.pulled, c.z.of(grad))
	dense.Axpy(shared, c.pulled, c.first.z.of(grad))
	c.correlation.pull(x, grad, dense.Dot(c.pulled, c.first.z.of(x))-shared/own*dense.Dot(c.pulled, c.z.of(x)))
}

func (c *convolved) record(x []float64, r recorder) {
	r.add("field_sd", Plain, math.Exp(x[c.logSD.at]))
	r.addLength("kernel_scale", c.logScale, x)
	if c.first == nil {
		return
	}
	overlap := 0.0
	for i := range c.values {
		overlap += c.smoother.overlap(i, c.first.smoother, i)
	}
	r.species = ""
	r.add("correlation", Plain, c.correlation.value(x))
	r.add("site_correlation", Plain, c.correlation.value(x)*overlap/float64(len(c.values)))
}

func (c *convolved) predictor(places Places) predictor {
	const batch = 256 // places at a time, to bound memory
	s := newSmoother(c.smoother.lattice, places.Points[:min(batch, len(places.Points))])
	return func(x, out []float64, _ *random.Stream) {
		sd, scale := math.Exp(x[c.logSD.at]), math.Exp(c.logScale.value(x))
		for first := 0; first < len(out); first += batch {
			points := places.Points[first:min(first+batch, len(out))]
			s.place(points)
			s.apply(c.noise, scale)
			for i := range points {
				out[first+i] = sd * (s.values[i] - c.mean)
			}
		}
	}
}
