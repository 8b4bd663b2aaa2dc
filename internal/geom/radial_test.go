package geom

import (
	"math"
	"testing"

	"understory/internal/dense"
	"understory/internal/testkit"
)

func masses(m *RadialMass, f func(r float64) float64) []float64 {
	values, out := make([]float64, len(m.Radii)), make([]float64, m.Len())
	for k, r := range m.Radii {
		values[k] = f(r)
	}
	m.Apply(out, values)
	return out
}

func TestGaussianMassInRectangle(t *testing.T) {
	points := append(Rect(-50, -50, 350, 150).Sample(newSource(), 200), Point{}, Point{100, 0}, Point{1e-7, 3}, Point{300, 120}, Point{-1e-3, 50}, Point{1e5, 0})
	m := Rect(0, 0, 300, 100).RadialMass(points)
	for _, sd := range []float64{0.01, 1, 13, 70, 400, 1e5} {
		between := func(low, high float64) float64 {
			return (math.Erf(high/sd/math.Sqrt2) - math.Erf(low/sd/math.Sqrt2)) / 2
		}
		for i, got := range masses(m, func(r float64) float64 { return -math.Expm1(-r * r / (2 * sd * sd)) }) {
			p := points[i]
			testkit.Near(t, "mass", got, between(-p.X, 300-p.X)*between(-p.Y, 100-p.Y), 1e-9)
		}
	}
}

// The mass is also ∫ CircleShare(r) dF(r), which shares no code with the edge integrals.
func TestMassAgreesWithCircleShares(t *testing.T) {
	w := awkward()
	points := append(w.Bounds().Expand(1).Window().Sample(newSource(), 6), Point{14, 8}, Point{16, 8}, Point{15.999, 8}, Point{14, 1.5}, Point{5, 6})
	m, boundary, rule := w.RadialMass(points), w.Boundary(), newGauss(8)
	shapes := []float64{1, 2, 4} // F(r) = 1 − exp(−(r/3)^shape)
	for i, p := range points {
		want := make([]float64, len(shapes))
		var integrate func(from, to float64, depth int)
		estimate := func(from, to float64, add func(r, weight float64)) {
			for k, node := range rule.nodes {
				r := from + node*(to-from)
				add(r, rule.weights[k]*(to-from)*boundary.CircleShare(p, r))
			}
		}
		integrate = func(from, to float64, depth int) {
			middle, change := (from+to)/2, 0.0
			estimate(from, to, func(_, weight float64) { change += weight })
			for _, half := range [][2]float64{{from, middle}, {middle, to}} {
				estimate(half[0], half[1], func(_, weight float64) { change -= weight })
			}
			ends := boundary.CircleShare(p, from+1e-12) - boundary.CircleShare(p, to)
			if depth < 8 || math.Abs(change) > 1e-11 || math.Abs(ends) > 0.002 && depth < 20 {
				integrate(from, middle, depth+1)
				integrate(middle, to, depth+1)
				return
			}
			estimate(from, to, func(r, weight float64) {
				for k, shape := range shapes {
					z := math.Pow(r/3, shape)
					want[k] += weight * shape * z / r * math.Exp(-z)
				}
			})
		}
		integrate(0, 25, 0)
		for k, shape := range shapes {
			got := masses(m, func(r float64) float64 { return -math.Expm1(-math.Pow(r/3, shape)) })
			testkit.Near(t, "mass", got[i], want[k], 1e-7)
		}
	}
}

func TestRadialMassOfAFlatKernelIsTheArea(t *testing.T) {
	w := awkward().Translate(utm)
	m := w.RadialMass(w.Bounds().Expand(30).Window().Sample(newSource(), 50))
	for _, got := range masses(m, func(r float64) float64 { return math.Pi * r * r }) {
		testkit.Near(t, "area", got, awkwardArea, 1e-6)
	}
}

func TestRadialTransposeIsTheAdjoint(t *testing.T) {
	source := newSource()
	m := awkward().RadialMass(awkward().Sample(source, 9))
	f, byRadius, byMass := make([]float64, len(m.Radii)), make([]float64, len(m.Radii)), make([]float64, m.Len())
	for k, r := range m.Radii {
		f[k] = math.Sin(r)
	}
	for i := range byMass {
		byMass[i] = source.NormFloat64()
	}
	m.ApplyTranspose(byRadius, byMass)
	testkit.Near(t, "adjoint", dense.Dot(byRadius, f), dense.Dot(byMass, masses(m, math.Sin)), 1e-12)
	if empty := awkward().RadialMass(nil); empty.Len() != 0 || len(empty.Radii) != 0 {
		t.Errorf("no points gave %+v", empty)
	}
}
