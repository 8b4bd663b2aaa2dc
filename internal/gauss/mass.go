package gauss

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"understory/internal/geom"
)

// far is the number of standard deviations beyond which a Gaussian is lost in rounding.
const far = 8.5

// Interval returns Φ(high) − Φ(low), to full relative precision in either tail.
func Interval(low, high float64) float64 {
	if low+high < 0 {
		low, high = -high, -low
	}
	if low < -far {
		return 1
	}
	return (math.Erfc(low/math.Sqrt2) - math.Erfc(high/math.Sqrt2)) / 2
}

func density(z float64) float64 { return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }

// Kernel is the law of Centre + (X·z₁, Shear·z₁ + Y·z₂) for standard Gaussian z.
// Without shear, X and Y are its standard deviations.
type Kernel struct {
	Centre      geom.Point
	X, Y, Shear float64
}

// At returns the point with standard coordinates z₁ and z₂.
func (k Kernel) At(z1, z2 float64) geom.Point {
	return k.Centre.Add(geom.Point{X: k.X * z1, Y: k.Shear*z1 + k.Y*z2})
}

// Standard reverses At.
func (k Kernel) Standard(p geom.Point) geom.Point {
	z := (p.X - k.Centre.X) / k.X
	return geom.Point{X: z, Y: (p.Y - k.Centre.Y - k.Shear*z) / k.Y}
}

// Density returns the kernel's density at p.
func (k Kernel) Density(p geom.Point) float64 {
	z := k.Standard(p)
	if z.Dot(z) > 1400 {
		return 0
	}
	return math.Exp(-z.Dot(z)/2) / (2 * math.Pi * k.X * k.Y)
}

// Mass returns the share of a kernel that lies in r. In a rectangle and without
// shear it has full relative precision; otherwise its error is below 10⁻¹⁰.
func (r Region) Mass(k Kernel) float64 {
	if r.Rings == nil && k.Shear == 0 {
		low, high := k.Standard(r.Bounds.Min), k.Standard(r.Bounds.Max)
		return Interval(low.X, high.X) * Interval(low.Y, high.Y)
	}
	mass := 0.0
	r.sides(k, func(s side) { mass += s.triangle() })
	return min(max(mass, 0), 1)
}

// Slopes returns the derivatives of Mass with respect to ln X and ln Y, for a
// kernel without shear. They are the flow of its density across the outline.
func (r Region) Slopes(k Kernel) (byX, byY float64) {
	r.sides(k, func(s side) {
		if math.Abs(s.height) > far {
			return
		}
		across, even, odd := density(s.height), Interval(s.from, s.to), density(s.from)-density(s.to)
		normal := geom.Point{X: s.along.Y, Y: -s.along.X}
		byX -= across * normal.X * (s.height*normal.X*even + s.along.X*odd)
		byY -= across * normal.Y * (s.height*normal.Y*even + s.along.Y*odd)
	})
	return byX, byY
}

// side is an edge in a kernel's standard coordinates. Its line passes at a signed
// height from the origin, and from and to are measured from the nearest point.
type side struct {
	along            geom.Point
	height, from, to float64
}

func (r Region) sides(k Kernel, visit func(side)) {
	walk := func(ring geom.Ring) {
		a := k.Standard(ring[len(ring)-1])
		for _, vertex := range ring {
			b := k.Standard(vertex)
			if length := math.Sqrt(a.SquaredDistance(b)); length > 0 {
				along := b.Sub(a).Scale(1 / length)
				visit(side{along, a.Cross(along), a.Dot(along), b.Dot(along)})
			}
			a = b
		}
	}
	if b := r.Bounds; r.Rings == nil {
		walk(geom.Ring{b.Min, {X: b.Max.X, Y: b.Min.Y}, b.Max, {X: b.Min.X, Y: b.Max.Y}})
	}
	for _, ring := range r.Rings {
		walk(ring)
	}
}

// triangle returns the signed mass between the origin and the side,
//
//	(h/2π) ∫ (1 − exp(−r²/2))/r² du,  r² = h² + u².
//
// The integrand is smooth even at r = 0, and far out the integral is an angle.
func (s side) triangle() float64 {
	h := s.height
	angle := func(from, to float64) float64 {
		if from == to {
			return 0
		}
		return math.Atan2(h*(to-from), h*h+from*to)
	}
	reach := math.Sqrt(max(far*far-h*h, 0))
	from, to := max(s.from, -reach), min(s.to, reach)
	if from >= to {
		return angle(s.from, s.to) / (2 * math.Pi)
	}
	rule, pieces := longRule, math.Ceil((to-from)/3)
	if to-from < 0.4 {
		rule = shortRule
	}
	sum, width := 0.0, (to-from)/pieces
	for piece := range int(pieces) {
		for i, node := range rule.nodes {
			u := from + width*(float64(piece)+node)
			squared := max(h*h+u*u, 1e-200)
			sum -= rule.weights[i] * math.Expm1(-squared/2) / squared
		}
	}
	return (h*width*sum + angle(s.from, from) + angle(to, s.to)) / (2 * math.Pi)
}

type rule struct{ nodes, weights []float64 }

var shortRule, longRule = legendre(4), legendre(10)

func legendre(n int) rule {
	r := rule{make([]float64, n), make([]float64, n)}
	quad.Legendre{}.FixedLocations(r.nodes, r.weights, 0, 1)
	return r
}
