package pairs

import (
	"fmt"
	"math"
	"testing"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/testkit"
)

func at(x, y float64) geom.Point { return geom.Point{X: x, Y: y} }

func counter(w geom.Window, r []float64, correction Correction) Counter {
	radii := NewRadii(r, w.Bounds().Rounding())
	return Counter{Plot: NewPlot(w, radii.Reach()), Radii: radii, Correction: correction}
}

var (
	square = geom.Rect(0, 0, 10, 10)
	first  = Weigh([]geom.Point{at(2, 2), at(3, 5), at(6, 6), at(1, 8.5)}, nil)
	second = Weigh([]geom.Point{at(3, 3), at(5, 5.5), at(8, 4.5)}, nil)
	holed  = geom.Polygons(geom.Polygon{
		Outer: geom.Ring{at(0, 0), at(10, 1), at(9, 6), at(5, 5), at(4, 10), at(-1, 8)}, Holes: []geom.Ring{{at(2, 2), at(4, 2), at(3, 4)}},
	})
)

// One pair lies at exactly 2.5 and one at exactly 5; both count.
func TestWorkedK(t *testing.T) {
	for _, c := range []struct {
		correction Correction
		from, to   []Point
		want       [2]float64
	}{
		{Isotropic, first, second, [2]float64{41.6667, 98.7244}},
		{Isotropic, second, first, [2]float64{43.8133, 79.1670}},
		{Translation, first, second, [2]float64{53.6711, 108.8342}},
	} {
		counter := counter(square, []float64{2.5, 5}, c.correction)
		for k, got := range counter.K(counter.Index(c.from), counter.Index(c.to)) {
			testkit.Near(t, string(c.correction), got, c.want[k], 1e-4)
		}
	}
}

func TestWorkedRipleyIndices(t *testing.T) {
	c := counter(square, Even(5, 200000), Isotropic)
	a, b := c.Index(first), c.Index(second)
	testkit.Near(t, "first", Ripley1(c.R, c.K(a, b)), 0.6655, 1e-4)
	testkit.Near(t, "first, swapped", Ripley1(c.R, c.K(b, a)), 0.8867, 1e-4)
	testkit.Near(t, "second", Ripley2(c.R, c.K(a, a), c.K(a, b), c.K(b, b)), 4.3920, 1e-4)
}

func TestWorkedCircleShares(t *testing.T) {
	plot := NewPlot(square, 5)
	for _, c := range [][4]float64{{1, 5, 2, 2.0 / 3}, {1, 1, 2, 5.0 / 12}, {1, 1, 1.2, 0.627141}, {0, 0, 1, 0.25}, {0, 0, 0, 1}} {
		testkit.Near(t, fmt.Sprint(c), plot.CircleShare(at(c[0], c[1]), c[2]), c[3], 1e-6)
	}
}

func directK(w geom.Window, correction Correction, from, to []Point, own bool, r float64) float64 {
	var sum, origins float64
	for i, p := range from {
		if correction == Border && w.Distance(p.Point) < r {
			continue
		}
		if origins++; correction == Border {
			origins += p.Weight - 1
		}
		for j, q := range to {
			d, weight := p.Distance(q.Point), p.Weight*q.Weight
			if d > r || own && i == j {
				continue
			}
			if correction == Translation {
				weight *= w.Area() / w.Overlap(w.Translate(q.Sub(p.Point)))
			} else if correction == Isotropic && d > 0 {
				weight /= w.Boundary().CircleShare(p.Point, d)
			}
			sum += weight
		}
	}
	if own {
		return w.Area() * sum / (origins * float64(len(to)-1))
	}
	return w.Area() * sum / (origins * float64(len(to)))
}

func weighted(w geom.Window, stream *random.Stream, n int) []Point {
	points := Weigh(w.Sample(stream, n), nil)
	for i := range points {
		points[i].Weight = stream.Uniform(0.5, 2)
	}
	return append(points, points[0]) // a duplicate is a neighbour at distance zero
}

func TestKIsTheDirectSum(t *testing.T) {
	stream, r := random.New(1), []float64{0, 0.3, 0.31, 1.2}
	for _, w := range []geom.Window{geom.Rect(6e5, 4e6, 6e5+12, 4e6+5), holed, geom.Disc(at(3, -2), 5)} {
		a, b := weighted(w, stream, 70), weighted(w, stream, 120)
		for _, correction := range []Correction{Translation, Isotropic, Border, None} {
			c := counter(w, r, correction)
			from := c.Index(a)
			own, cross := c.K(from, from), c.K(from, c.Index(b))
			for k, radius := range r {
				testkit.Near(t, string(correction), own[k], directK(w, correction, a, a, true, radius), 1e-7)
				testkit.Near(t, string(correction), cross[k], directK(w, correction, a, b, false, radius), 1e-7)
			}
		}
	}
}

func TestInterpolatedCovarianceIsWithinOnePartIn2000(t *testing.T) {
	c := counter(holed, Even(2.5, 10), Translation)
	points := c.Unweighted(holed.Sample(random.New(2), 300))
	exact := c.K(points, points)
	c.Rough = true
	for k, rough := range c.K(points, points) {
		testkit.Near(t, "ratio", rough/exact[k], 1, 5e-4)
	}
}

func TestDistanceAtARadiusCountsAtAnyOrigin(t *testing.T) {
	for k := range 200 {
		x, y := 643300+0.1*float64(k), 38100+0.7*float64(k)
		c := counter(geom.Rect(x-5, y-5, x+5, y+5), []float64{0.499, 0.5}, None)
		points := c.Unweighted([]geom.Point{at(x, y), at(x+0.3, y+0.4)})
		if got := c.K(points, points); got[0] != 0 || got[1] == 0 {
			t.Fatalf("at (%v, %v) K is %v", x, y, got)
		}
	}
}

func TestTorusIsTheDirectSum(t *testing.T) {
	w, stream := geom.Rect(-3, 7, 9, 12), random.New(3)
	radii := NewRadii([]float64{0.2, 1, 2.5}, 0)
	for _, sizes := range [][2]int{{40, 90}, {90, 40}} {
		a, b := weighted(w, stream, sizes[0]), weighted(w, stream, sizes[1])
		shift := at(stream.Uniform(0, 12), stream.Uniform(0, 5))
		for k, got := range NewTorus(w.Bounds(), radii, a, b).K(shift) {
			want := 0.0
			for _, p := range a {
				for _, q := range b {
					if v := q.Add(shift).Sub(p.Point); math.Hypot(math.Remainder(v.X, 12), math.Remainder(v.Y, 5)) <= radii.R[k] {
						want += p.Weight * q.Weight * 60 / float64(len(a)*len(b))
					}
				}
			}
			testkit.Near(t, "K", got, want, 1e-10)
		}
	}
}

func TestLabellingMatchesSeparateCounts(t *testing.T) {
	for _, w := range []geom.Window{square, holed} {
		c, stream := counter(w, Even(2, 20), Translation), random.New(4)
		c.Rough = true
		points, order := w.Sample(stream, 100), stream.Perm(100)
		var groups [2][]geom.Point
		for k, i := range order {
			groups[min(k/30, 1)] = append(groups[min(k/30, 1)], points[i])
		}
		a, b := c.Unweighted(groups[0]), c.Unweighted(groups[1])
		k11, k12, k22 := NewLabelling(c.Plot, c.Radii, points).K(order[:30])
		for k := range c.R {
			testkit.Near(t, "K11", k11[k], c.K(a, a)[k], 1e-9)
			testkit.Near(t, "K12", k12[k], c.K(a, b)[k], 1e-9)
			testkit.Near(t, "K22", k22[k], c.K(b, b)[k], 1e-9)
		}
	}
}

// A Thomas process has K = πr² + (1 − e)/κ and g = 1 + e/(4πκσ²), with e = exp(−r²/4σ²).
func TestCorrelationOfAThomasProcess(t *testing.T) {
	const kappa, sigma = 25, 0.05
	decay := func(r float64) float64 { return math.Exp(-r * r / (4 * sigma * sigma)) }
	r, k := Even(0.25, 512), make([]float64, 512)
	for j := range r {
		k[j] = math.Pi*r[j]*r[j] + (1-decay(r[j]))/kappa
	}
	radii := []float64{0, 0.02, 0.1, 0.25}
	for j, g := range Correlation(r, k, radii, 0.005) {
		testkit.Near(t, "g", g, 1+decay(radii[j])/(4*math.Pi*kappa*sigma*sigma), 2e-3)
	}
}

func BenchmarkTorus(b *testing.B) {
	w, stream := geom.Rect(0, 0, 1, 1), random.New(1)
	torus := NewTorus(w.Bounds(), NewRadii(Even(0.25, 50), 0), Weigh(w.Sample(stream, 703), nil), Weigh(w.Sample(stream, 514), nil))
	for b.Loop() {
		torus.K(w.Bounds().Draw(stream))
	}
}
