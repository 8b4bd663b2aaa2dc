// Package field holds the algebra of correlated Gaussian fields in the plane:
// their covariances, the exact and Vecchia factors of their likelihood, kriging,
// and their joint laws in whitened form.
//
// Each field is a moving average of white noise, and the noises are correlated
// (Ver Hoef and Barry 1998), so every choice of kernel, ranges and correlation
// matrix is a valid model. Matrices are flat and row-major.
package field

import (
	"errors"
	"math"

	"understory/internal/geom"
)

// MaxFields is the most fields that a Covariance may hold.
const MaxFields = 16

// Jitter is the share of white noise added to each field's variance. It keeps
// coincident points and smooth kernels from making a matrix singular.
const Jitter = 1e-5

// ErrSingular reports a covariance matrix that is not positive definite.
var ErrSingular = errors.New("field: the covariance matrix is not positive definite")

// Covariance describes K fields:
//
//	Cov[S_k(s), S_m(t)] = Sill_km · overlap(|A(s − Shift_k) − A(t − Shift_m)|; Range_k, Range_m)
//
// where overlap is the convolution of the two kernels, each of unit L² norm.
type Covariance struct {
	Kernel Kernel
	// Range is, for each field, the distance at which its correlation is 1/e.
	Range []float64
	// Sill is K×K: variances on the diagonal, R_km √(v_k v_m) elsewhere.
	Sill []float64
	// Noise is the K×K covariance of the errors within one sample, or nil.
	Noise []float64
	// Stretch (p, q) makes the fields anisotropic: A = exp([[p, q], [q, −p]]).
	Stretch [2]float64
	// Shift displaces each field, or is nil.
	Shift []geom.Point
}

// Single returns one field of covariance variance·exp(−h/scale).
func Single(variance, scale float64) Covariance {
	return Covariance{Kernel: Rough, Range: []float64{scale}, Sill: []float64{variance}}
}

// Node is one field at one place.
type Node struct {
	geom.Point
	Field int
	// Sample numbers, from 1, the sample in which the field was observed with
	// noise. Nodes of one sample lie at one point. Zero is the field itself.
	Sample int
}

// Fields returns K.
func (c Covariance) Fields() int { return len(c.Range) }

// Variance returns the variance of field k, without noise.
func (c Covariance) Variance(k int) float64 { return c.Sill[k*c.Fields()+k] }

// Between returns the covariance of two nodes, without tabulation or Jitter.
func (c Covariance) Between(a, b Node) float64 {
	place := c.placer()
	distance := []float64{place(a).Distance(place(b))}
	overlap, slope := make([]float64, 1), make([]float64, 1)
	c.Kernel.overlap(c.Range[a.Field], c.Range[b.Field], distance, overlap, slope)
	entry := a.Field*c.Fields() + b.Field
	if a.Sample != 0 && a.Sample == b.Sample && c.Noise != nil {
		return c.Sill[entry]*overlap[0] + c.Noise[entry]
	}
	return c.Sill[entry] * overlap[0]
}

// Ellipse returns the ratio of the longest range to the shortest, and the
// direction of the longest in degrees anticlockwise from the x axis, in [0, 180).
func (c Covariance) Ellipse() (ratio, degrees float64) {
	p, q := c.Stretch[0], c.Stretch[1]
	return math.Exp(2 * math.Hypot(p, q)), math.Mod(math.Atan2(q, p)*90/math.Pi+90, 180)
}

// metric returns A, which is symmetric, as A₁₁, A₁₂, A₂₂.
func (c Covariance) metric() [3]float64 {
	p, q := c.Stretch[0], c.Stretch[1]
	size := math.Hypot(p, q)
	even, odd := math.Cosh(size), sinhc(size)
	return [3]float64{even + odd*p, odd * q, even - odd*p}
}

// deformed reports whether distances depend on the parameters.
func (c Covariance) deformed() bool { return c.Shift != nil || c.Stretch != [2]float64{} }

// placer returns the map into the plane in which the covariance is isotropic.
func (c Covariance) placer() func(Node) geom.Point {
	a := c.metric()
	return func(n Node) geom.Point {
		x, y := n.X, n.Y
		if c.Shift != nil {
			x, y = x-c.Shift[n.Field].X, y-c.Shift[n.Field].Y
		}
		return geom.Point{X: a[0]*x + a[1]*y, Y: a[1]*x + a[2]*y}
	}
}

func sinhc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sinh(x) / x
}
