package kernel

import (
	"math"
	"testing"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/special"
	"understory/internal/testkit"
)

func examples() (all []Kernel) {
	for _, f := range Families {
		all = append(all, New(f, math.Log(20), 0.5), New(f, math.Log(35), -0.3))
	}
	return all
}

func densityAt(k Kernel, r float64) Values {
	var d Distances
	d.Add(r)
	out := NewValues(1)
	k.Density(d, out)
	return out
}

func TestKernelsIntegrateToOneWithTheStatedMoments(t *testing.T) {
	for _, k := range examples() {
		var mass, mean, meanLog, within float64
		const step = 1.0 / 512
		median := k.Quantile(0.5)
		for logR := math.Log(median) - 40 + step/2; logR < 45; logR += step {
			r := math.Exp(logR)
			share := 2 * math.Pi * r * r * densityAt(k, r).Value[0] * step
			mass, mean, meanLog = mass+share, mean+r*share, meanLog+logR*share
			if r < median {
				within += share
			}
		}
		name := string(k.Family)
		testkit.Near(t, name+" mass", mass, 1, 1e-9)
		testkit.Near(t, name+" mean", mean, k.Mean(), 1e-7)
		testkit.Near(t, name+" size", meanLog, k.size, 1e-8)
		testkit.Near(t, name+" mass within the median", within, 0.5, 1e-6)
		testkit.Near(t, name+" tail", k.Tail(math.Log(k.Quantile(0.9))), 0.1, 1e-9)
		testkit.Near(t, name+" WithMean", WithMean(k.Family, k.Mean(), k.Shape).LogScale, k.LogScale, 1e-12)
	}
}

func TestDrawsFollowTheKernel(t *testing.T) {
	stream := random.New(1)
	for _, k := range examples() {
		beyond, limit := 0.0, k.Quantile(0.7)
		for range 10000 {
			if k.Draw(stream) > limit {
				beyond++
			}
		}
		testkit.Near(t, string(k.Family), beyond/10000, 0.3, 0.018)
	}
}

func TestDensityDerivatives(t *testing.T) {
	const h = 1e-5
	for _, k := range examples() {
		for _, r := range []float64{0.5, 20, 70} {
			at := func(size, free float64) float64 {
				return densityAt(New(k.Family, k.size+size, k.free+free), r).Value[0]
			}
			got := densityAt(k, r)
			testkit.Near(t, string(k.Family)+" size", got.Size[0], (at(h, 0)-at(-h, 0))/(2*h), 1e-5*got.Value[0])
			testkit.Near(t, string(k.Family)+" shape", got.Shape[0], (at(0, h)-at(0, -h))/(2*h), 1e-5*got.Value[0])
		}
	}
}

func TestGaussianEscapeFromARectangle(t *testing.T) {
	points := []geom.Point{{X: 25, Y: 30}, {X: 0.01, Y: 79}, {X: 0, Y: 40}, {X: 100, Y: 80}, {X: -20, Y: 95}}
	escapes := NewEscapes(geom.Rect(0, 0, 100, 80), points)
	for _, sd := range []float64{3, 18, 400} {
		escapes.Set(WithMean(Gaussian, sd*math.Sqrt(math.Pi/2), 0))
		for i, p := range points {
			between := func(low, high float64) float64 { return special.NormalCDF(high/sd) - special.NormalCDF(low/sd) }
			testkit.Near(t, "escape", escapes.Value[i], 1-between(-p.X, 100-p.X)*between(-p.Y, 80-p.Y), 3e-9)
		}
	}
}

func TestEscapeStaysPositiveFarInTheTail(t *testing.T) {
	escapes := NewEscapes(geom.Disc(geom.Point{}, 100), []geom.Point{{}})
	for sd := 4.0; sd < 30; sd *= 1.03 {
		escapes.Set(WithMean(Gaussian, sd*math.Sqrt(math.Pi/2), 0))
		if exact := math.Exp(-5000 / (sd * sd)); escapes.Value[0] < 0.999*exact {
			t.Errorf("sd %g: escape %g, exact %g", sd, escapes.Value[0], exact)
		}
	}
}

func TestEscapeFromADiscMatchesAFinePolygon(t *testing.T) {
	var ring geom.Ring
	for i := range 2000 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / 2000)
		ring = append(ring, geom.Point{X: 50 * cos, Y: 50 * sin})
	}
	points := []geom.Point{{}, {X: 20, Y: 5}, {X: 49}, {X: 0, Y: 51}, {X: 90, Y: 10}}
	disc, polygon := NewEscapes(geom.Disc(geom.Point{}, 50), points), NewEscapes(geom.Polygons(geom.Polygon{Outer: ring}), points)
	for _, k := range examples() {
		disc.Set(k)
		polygon.Set(k)
		for i := range points {
			testkit.Near(t, string(k.Family), disc.Value[i], polygon.Value[i], 1e-5)
		}
	}
}

func TestFixedSumsEqualFreeSums(t *testing.T) {
	weights := []float64{1, 0.5, 2}
	link := func(target, source int) (float64, float64) { return 3 + 17*float64(target+source), float64(source) }
	fixed, free := FixedSums(2, weights, link), FreeSums(2, 3, link)
	for _, k := range examples() {
		fixed.Set(k, nil)
		free.Set(k, weights)
		for i, want := range free.Value {
			testkit.Near(t, string(k.Family), fixed.Value[i], want, 1e-6*want)
			testkit.Near(t, string(k.Family)+" size", fixed.Size[i], free.Size[i], 1e-5*want)
		}
	}
}
