package kernel

import (
	"math"

	"understory/internal/dense"
)

// Knot k lies at distance exp(k/knotsPerLog). Every kernel is smooth in log r,
// and six-point interpolation between these knots is good to about 10⁻⁹. Far in
// a tail it errs upwards, so that a tiny share never turns negative.
const (
	knotsPerLog = 32
	taps        = 6
)

// Profile is a fixed sum Σ wᵢ·φ(rᵢ) of any smooth radial function φ, reduced to
// weights on the knots. Geometry is then paid for once, not at every kernel.
type Profile struct {
	First   int
	Weights []float64
}

// cover makes room for the knots from first to last, exclusive.
func (p *Profile) cover(first, last int) {
	if len(p.Weights) == 0 {
		p.First = first
	}
	if first < p.First {
		p.Weights, p.First = append(make([]float64, p.First-first), p.Weights...), first
	}
	if lack := last - p.First - len(p.Weights); lack > 0 {
		p.Weights = append(p.Weights, make([]float64, lack)...)
	}
}

// Add takes in the term weight·φ(r).
func (p *Profile) Add(r, weight float64) {
	at := math.Log(r) * knotsPerLog
	knot := math.Floor(at)
	first := int(knot) - 2
	p.cover(first, first+taps)
	u := at - knot
	a, b, c, d, e, f := u+2, u+1, u, u-1, u-2, u-3
	w := p.Weights[first-p.First:][:taps]
	w[0] -= weight * b * c * d * e * f / 120
	w[1] += weight * a * c * d * e * f / 24
	w[2] -= weight * a * b * d * e * f / 12
	w[3] += weight * a * b * c * e * f / 12
	w[4] -= weight * a * b * c * d * f / 24
	w[5] += weight * a * b * c * d * e / 120
}

// Merge takes in every term of q, times weight.
func (p *Profile) Merge(q Profile, weight float64) {
	if len(q.Weights) > 0 {
		p.cover(q.First, q.First+len(q.Weights))
		dense.Axpy(weight, q.Weights, p.Weights[q.First-p.First:][:len(q.Weights)])
	}
}

// Knots holds one radial function on the knots that some profiles use.
type Knots struct {
	span      Profile
	distances Distances
	values    Values
	shaped    bool
}

// Need extends the knots to those of the profiles.
func (t *Knots) Need(profiles ...Profile) {
	for _, p := range profiles {
		t.span.Merge(p, 0)
	}
	t.distances = Distances{}
	for i := range t.span.Weights {
		t.distances.Add(math.Exp(float64(t.span.First+i) / knotsPerLog))
	}
	t.values = NewValues(len(t.span.Weights))
}

// SetDensity makes the function a kernel's density.
func (t *Knots) SetDensity(k Kernel) {
	k.Density(t.distances, t.values)
	t.shaped = k.Family.HasShape()
}

// SetTail makes the function a kernel's tail.
func (t *Knots) SetTail(k Kernel) {
	k.Tails(t.distances, t.values)
	t.shaped = k.Family.HasShape()
}

func (t *Knots) value(p Profile) float64 {
	if len(p.Weights) == 0 {
		return 0
	}
	return dense.Dot(p.Weights, t.values.Value[p.First-t.span.First:][:len(p.Weights)])
}

// Sum returns a profile's sum, and its derivatives in the kernel's coordinates.
func (t *Knots) Sum(p Profile) (value, size, shape float64) {
	if len(p.Weights) == 0 {
		return 0, 0, 0
	}
	from := p.First - t.span.First
	to := from + len(p.Weights)
	if t.shaped {
		shape = dense.Dot(p.Weights, t.values.Shape[from:to])
	}
	return dense.Dot(p.Weights, t.values.Value[from:to]), dense.Dot(p.Weights, t.values.Size[from:to]), shape
}
