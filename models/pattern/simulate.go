package pattern

import (
	"math"
	"slices"

	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/slice"
)

// Process is a way to place two species in the unit square, about 100 trees of each.
type Process struct {
	Name string
	// Short and Long say how the species relate at distances below and above
	// about 0.1: 1 for attraction, −1 for repulsion, 0 for neither.
	Short, Long int

	draw func(*random.Stream) (a, b []geom.Point)
}

// Processes lists what Simulate can make. In the first six the species are independent.
func Processes() []Process {
	return []Process{
		{"poisson", 0, 0, independent(poisson, poisson)},
		{"poisson_clumped", 0, 0, independent(poisson, clumped)},
		{"poisson_regular", 0, 0, independent(poisson, regular)},
		{"clumped", 0, 0, independent(clumped, clumped)},
		{"clumped_regular", 0, 0, independent(clumped, regular)},
		{"regular", 0, 0, independent(regular, regular)},
		{"strata", -1, -1, thinned(100, strata)},
		{"patches", -1, 0, thinned(300, patches)},
		{"inhibition", -1, 0, inhibition},
		{"shared_trend", 1, 1, thinned(100, sharedTrend)},
		{"shared_patches", 1, 1, thinned(300, sharedPatches)},
		{"pairs", 1, 0, mates},
		{"mixed", -1, 1, thinned(600, sharedPatches, patches)},
	}
}

// Simulate draws species "a" and "b" from the named process.
func Simulate(process string, seed uint64) (Data, error) {
	for _, p := range Processes() {
		if p.Name == process {
			a, b := p.draw(random.New(seed))
			return Data{Window: unitSquare.Window(), Species: []Species{{"a", a}, {"b", b}}}, nil
		}
	}
	names := slice.Map(Processes(), func(p Process) string { return p.Name })
	return Data{}, fault.New("there is no process %q", process).Setting("process").Fix("%s", fault.Choose(process, names))
}

var unitSquare = geom.Box{Max: geom.Point{X: 1, Y: 1}}

// scatter draws a Poisson process on the square and a margin round it.
func scatter(s *random.Stream, intensity, margin float64) []geom.Point {
	box := unitSquare.Expand(margin)
	return box.Window().Sample(s, s.Poisson(intensity*box.Area()))
}

func clip(points []geom.Point) []geom.Point {
	return slices.DeleteFunc(points, func(p geom.Point) bool { return !unitSquare.Contains(p) })
}

func distanceTo(points []geom.Point, p geom.Point) float64 {
	return least(slice.Map(points, p.Distance))
}

func independent(first, second func(*random.Stream) []geom.Point) func(*random.Stream) (a, b []geom.Point) {
	return func(s *random.Stream) (a, b []geom.Point) { return first(s), second(s) }
}

func poisson(s *random.Stream) []geom.Point { return scatter(s, 100, 0) }

// clumped is a Neyman–Scott process whose offspring lie at a normal radius,
// which makes its clumps more peaked than a Thomas process's.
func clumped(s *random.Stream) (points []geom.Point) {
	const spread = 0.05
	for _, parent := range scatter(s, 25, 4*spread) {
		for range s.Poisson(7) {
			sin, cos := math.Sincos(s.Uniform(0, 2*math.Pi))
			points = append(points, parent.Add(geom.Point{X: cos, Y: sin}.Scale(s.Normal(0, spread))))
		}
	}
	return clip(points)
}

// addApart adds a uniform point at least 0.05 from the others, unless the square is jammed.
func addApart(s *random.Stream, points, others []geom.Point) []geom.Point {
	for range 10000 {
		if p := unitSquare.Draw(s); distanceTo(others, p) >= 0.05 {
			return append(points, p)
		}
	}
	return points
}

func regular(s *random.Stream) (points []geom.Point) {
	for range 100 {
		points = addApart(s, points, points)
	}
	return points
}

func inhibition(s *random.Stream) (a, b []geom.Point) {
	for range 100 {
		a = addApart(s, a, b)
		b = addApart(s, b, a)
	}
	return a, b
}

// mates places pairs a short way apart, and moves one of every fifth pair elsewhere.
func mates(s *random.Stream) (a, b []geom.Point) {
	const spread = 0.0224
	for _, p := range scatter(s, 100, 4*spread) {
		pair := [2]geom.Point{p, p.Add(geom.Point{X: s.Normal(0, spread), Y: s.Normal(0, spread)})}
		if s.Bernoulli(0.2) {
			pair[s.IntN(2)] = unitSquare.Expand(4 * spread).Draw(s)
		}
		a, b = append(a, pair[0]), append(b, pair[1])
	}
	return clip(a), clip(b)
}

// A habitat gives each species' chance of surviving at a place.
type habitat func(geom.Point) [2]float64

// thinned keeps Poisson points with the product of the chances that some random habitats give.
func thinned(intensity float64, makers ...func(*random.Stream) habitat) func(*random.Stream) (a, b []geom.Point) {
	return func(s *random.Stream) (a, b []geom.Point) {
		points := [2][]geom.Point{scatter(s, intensity, 0), scatter(s, intensity, 0)}
		for _, maker := range makers {
			chances := maker(s)
			for k := range points {
				points[k] = slices.DeleteFunc(points[k], func(p geom.Point) bool { return !s.Bernoulli(chances(p)[k]) })
			}
		}
		return points[0], points[1]
	}
}

func strata(*random.Stream) habitat {
	return func(p geom.Point) [2]float64 {
		chance := min(max(0.5+(p.Y-math.Sqrt(p.X))/0.2, 0), 1)
		return [2]float64{chance, 1 - chance}
	}
}

func patches(s *random.Stream) habitat {
	const radius = 0.075
	centres := scatter(s, 40, radius)
	return func(p geom.Point) [2]float64 {
		if distanceTo(centres, p) <= radius {
			return [2]float64{1, 0}
		}
		return [2]float64{0, 1}
	}
}

// around favours both species within radius of a centre, fading out over a further width.
func around(centres []geom.Point, radius, width float64) habitat {
	return func(p geom.Point) [2]float64 {
		chance := min(max(1-(distanceTo(centres, p)-radius)/width, 0), 1)
		return [2]float64{chance, chance}
	}
}

func sharedTrend(*random.Stream) habitat {
	return around([]geom.Point{{X: 0.3, Y: 0.65}, {X: 1, Y: 0}}, 0.25, 0.2)
}

func sharedPatches(s *random.Stream) habitat { return around(scatter(s, 15, 0.12), 0.1, 0.02) }
