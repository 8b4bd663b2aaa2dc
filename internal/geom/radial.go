package geom

import (
	"math"

	"understory/internal/dense"
)

// RadialMass gives the share of a radial kernel that falls in a window, when
// the kernel is centred on each of some fixed points:
//
//	mass(i) = Σₖ w(i, k) F(Radii[k]),
//
// where F(r) is the kernel's mass within distance r. All points share the
// radii, a hundred or two, so F is evaluated only there. The map is linear:
// apply it to ∂F/∂θ for a derivative.
//
// The mass is the integral of F(r) dφ/2π round the boundary, with F replaced by
// its piecewise Chebyshev interpolant in log r. The absolute error is below
// 1e-7, at any scale, for kernels up to as sharp as exp(−r⁴). A mass far smaller
// than that may come out slightly negative, or its complement may: clamp before a logarithm.
type RadialMass struct {
	Radii []float64

	first   []int // for each point, the index in Radii of its first weight
	offsets []int // point i owns weights[offsets[i]:offsets[i+1]]
	weights []float64
}

// RadialMass prepares the masses in w seen from points, which may lie inside or outside.
func (w Window) RadialMass(points []Point) *RadialMass {
	boundary, bounds := w.Boundary(), w.Bounds()
	rule := newRadialRule(1e-9*bounds.Diagonal(), BoundsOf(points).Union(bounds).Diagonal())
	m := &RadialMass{offsets: make([]int, 1, len(points)+1)}
	low, high := len(rule.weights), 0
	for _, p := range points {
		for _, e := range boundary.Edges {
			rule.addEdge(e.From.Sub(p), e.To.Sub(p))
		}
		for _, c := range boundary.Circles {
			rule.addCircle(p.Distance(c.Centre), c.Radius)
		}
		low, high = min(low, rule.low), max(high, rule.high)
		m.first = append(m.first, rule.low)
		m.weights = rule.drain(m.weights)
		m.offsets = append(m.offsets, len(m.weights))
	}
	for i := range m.first {
		m.first[i] = min(m.first[i], max(low, high)) - low
	}
	for k := low; k < high; k++ {
		m.Radii = append(m.Radii, rule.radius(k))
	}
	return m
}

// Len returns the number of points.
func (m *RadialMass) Len() int { return len(m.first) }

// At returns the mass seen from point i, given F at each of Radii.
func (m *RadialMass) At(i int, f []float64) float64 {
	weights := m.weights[m.offsets[i]:m.offsets[i+1]]
	return dense.Dot(weights, f[m.first[i]:][:len(weights)])
}

// Apply sets masses[i] to At(i, f).
func (m *RadialMass) Apply(masses, f []float64) {
	for i := range m.first {
		masses[i] = m.At(i, f)
	}
}

// ApplyTranspose turns a gradient with respect to the masses into one with respect to F at Radii.
func (m *RadialMass) ApplyTranspose(byRadius, byMass []float64) {
	clear(byRadius)
	for i, first := range m.first {
		weights := m.weights[m.offsets[i]:m.offsets[i+1]]
		dense.Axpy(byMass[i], weights, byRadius[first:][:len(weights)])
	}
}

// CircleShare returns the share of the circle about p that lies in the window.
// Its reciprocal is Ripley's isotropic edge weight.
func (b Boundary) CircleShare(p Point, r float64) float64 {
	turn := 0.0
	for _, e := range b.Edges {
		from, to := e.From.Sub(p), e.To.Sub(p)
		// Beyond the circle an edge subtends just the arc that it shuts in.
		if enter, leave := chord(from, to, r); enter == leave {
			turn += angle(from, to)
		} else {
			turn += angle(from, enter) + angle(leave, to)
		}
	}
	for _, c := range b.Circles {
		switch d := p.Distance(c.Centre); {
		case d+r <= c.Radius:
			turn += 2 * math.Pi
		case math.Abs(d-r) < c.Radius:
			turn += 2 * math.Acos(min(max((d*d+(r-c.Radius)*(r+c.Radius))/(2*d*r), -1), 1))
		}
	}
	return min(max(turn/(2*math.Pi), 0), 1)
}
