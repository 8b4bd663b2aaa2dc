package etas

import (
	"math"
	"slices"

	"understory/internal/gauss"
	"understory/internal/geom"
	"understory/internal/random"
)

// The Dirichlet process is cut off after this many sticks, which at a concentration
// of 3 leaves out 2·10⁻⁴ of it. Its base law is in units of the window's bounds.
const (
	sticks                                = 30
	concentrationShape, concentrationRate = 2, 1
	centreSD                              = 1.0 / 3
	wishartDegrees, wishartScale          = 4, 0.1 * 0.1 // the prior mean of a variance is wishartScale
)

// mixture is a Dirichlet-process mixture of Gaussians in the plane, sampled by blocked
// Gibbs. The background is this mixture cut to the window, so μ stays the rate within it.
type mixture struct {
	Bumps         Surface // with weights that sum to 1
	Concentration float64
}

// newMixture starts with a bump on each of some events, and lets them settle.
func newMixture(points []geom.Point, shares []float64, window gauss.Region, stream *random.Stream) *mixture {
	x := &mixture{make(Surface, sticks), 1}
	for k := range x.Bumps {
		x.Bumps[k] = Bump{1.0 / sticks, gauss.Kernel{Centre: points[stream.IntN(len(points))], X: window.Bounds.Width() / 8, Y: window.Bounds.Height() / 8}}
	}
	for range 100 {
		x.update(points, shares, window, stream)
	}
	return x
}

func (x *mixture) surface(window gauss.Region) Surface {
	return slices.Clone(x.Bumps).scale(1 / x.Bumps.mass(window, window))
}

// moments sums some points' coordinates and their products, in the base law's units.
type moments struct{ n, x, y, xx, xy, yy float64 }

// update draws which events are background, and then the mixture given those. For each
// it also draws the points that the cut to the window would have refused first, which
// makes every later step conjugate.
func (x *mixture) update(points []geom.Point, shares []float64, window gauss.Region, stream *random.Stream) {
	var members [sticks]moments
	box := window.Bounds
	join := func(p geom.Point, bump int) {
		m, u, v := &members[bump], (p.X-box.Centre().X)/box.Width(), (p.Y-box.Centre().Y)/box.Height()
		*m = moments{m.n + 1, m.x + u, m.y + v, m.xx + u*u, m.xy + u*v, m.yy + v*v}
	}
	draw, weights := x.Bumps.sampler(stream), make([]float64, sticks)
	for i, p := range points {
		if !stream.Bernoulli(shares[i]) {
			continue
		}
		for k, b := range x.Bumps {
			weights[k] = b.Weight*b.Kernel.Density(p) + 1e-300
		}
		join(p, stream.Categorical(weights))
		for q, bump := draw(); !window.Contains(q); q, bump = draw() {
			join(q, bump)
		}
	}
	for k := range x.Bumps {
		x.Bumps[k].Kernel = members[k].kernel(x.Bumps[k].Kernel.Centre, box, stream)
	}
	x.breakSticks(members[:], stream)
}

func (x *mixture) breakSticks(members []moments, stream *random.Stream) {
	later, logLeft := 0.0, 0.0
	for _, m := range members {
		later += m.n
	}
	for k, m := range members[:sticks-1] {
		later -= m.n
		taken, kept := stream.LogGamma(1+m.n), stream.LogGamma(x.Concentration+later)
		both := max(taken, kept) + math.Log1p(math.Exp(-math.Abs(taken-kept)))
		x.Bumps[k].Weight = math.Exp(logLeft + taken - both)
		logLeft += kept - both
	}
	x.Bumps[sticks-1].Weight = math.Exp(logLeft)
	x.Concentration = stream.Gamma(concentrationShape+sticks-1, concentrationRate-logLeft)
}

// symmetric is the matrix [[a, b], [b, c]].
type symmetric struct{ a, b, c float64 }

func (s symmetric) inverse() symmetric {
	determinant := s.a*s.c - s.b*s.b
	return symmetric{s.c / determinant, -s.b / determinant, s.a / determinant}
}

func (s symmetric) times(p geom.Point) geom.Point {
	return geom.Point{X: s.a*p.X + s.b*p.Y, Y: s.b*p.X + s.c*p.Y}
}

// root returns the Gaussian law about the origin that has covariance s.
func (s symmetric) root() gauss.Kernel {
	return gauss.Kernel{X: math.Sqrt(s.a), Shear: s.b / math.Sqrt(s.a), Y: math.Sqrt(s.c - s.b*s.b/s.a)}
}

// kernel draws a bump's precision given its centre, by Bartlett's decomposition, and then its centre.
func (m moments) kernel(centre geom.Point, box geom.Box, stream *random.Stream) gauss.Kernel {
	width, height := box.Width(), box.Height()
	u, v := (centre.X-box.Centre().X)/width, (centre.Y-box.Centre().Y)/height
	root := symmetric{wishartScale + m.xx - 2*u*m.x + m.n*u*u, m.xy - u*m.y - v*m.x + m.n*u*v, wishartScale + m.yy - 2*v*m.y + m.n*v*v}.inverse().root()
	first := root.At(math.Sqrt(stream.ChiSquared(wishartDegrees+m.n)), stream.NormFloat64())
	second := root.At(0, math.Sqrt(stream.ChiSquared(wishartDegrees+m.n-1)))
	precision := symmetric{first.X * first.X, first.X * first.Y, first.Y*first.Y + second.Y*second.Y}

	const prior = 1 / (centreSD * centreSD)
	covariance := symmetric{prior + m.n*precision.a, m.n * precision.b, prior + m.n*precision.c}.inverse()
	at := covariance.times(precision.times(geom.Point{X: m.x, Y: m.y})).Add(covariance.root().At(stream.NormFloat64(), stream.NormFloat64()))
	k := precision.inverse().root()
	return gauss.Kernel{Centre: box.Centre().Add(geom.Point{X: at.X * width, Y: at.Y * height}), X: k.X * width, Y: k.Y * height, Shear: k.Shear * height}
}
