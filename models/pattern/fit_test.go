package pattern

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/slice"
	"understory/internal/testkit"
	"understory/models/pattern/internal/intensity"
	"understory/models/pattern/internal/pairs"
)

func fit(t testing.TB, c Config, d Data) *Result {
	t.Helper()
	r, err := Fit(t.Context(), c, d)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func find(t testing.TB, r *Result, name string, null Null) Test {
	t.Helper()
	i := slices.IndexFunc(r.Tests, func(test Test) bool { return test.Name == name && test.Null == null })
	if i < 0 {
		t.Fatalf("no test of %s under %s", name, null)
	}
	return r.Tests[i]
}

func cropped(d Data, w geom.Window) Data {
	for i, s := range d.Species {
		d.Species[i].Points = slices.DeleteFunc(s.Points, func(p geom.Point) bool { return !w.Contains(p) })
	}
	d.Window = w
	return d
}

var disc = geom.Disc(geom.Point{X: 0.5, Y: 0.5}, 0.5)

func TestEffectsHaveTheRightSign(t *testing.T) {
	for process, want := range map[string]Effect{"pairs": Attraction, "inhibition": Repulsion} {
		for _, c := range []struct {
			config Config
			window geom.Window
			method string
		}{
			{Config{}, unitSquare.Window(), "torus"},
			{Config{Shifts: "lattice", Envelope: "g", Radii: pairs.Even(0.2, 5)}, unitSquare.Window(), "torus_lattice"},
			{Config{}, disc, "overlap"},
		} {
			c.config.Simulations = 199
			r := fit(t, c.config, cropped(simulated(t, process, 1), c.window))
			envelope := find(t, r, EnvelopeTest, Independence)
			got := []Effect{envelope.Effect, find(t, r, "nearest_neighbour", Independence).Effect, find(t, r, "pielou", RandomLabelling).Effect}
			if !slices.Equal(got, []Effect{want, want, want}) || envelope.Method != c.method {
				t.Errorf("%s by %s gives %v", process, envelope.Method, got)
			}
		}
	}
	r := fit(t, Config{Simulations: 199, Tests: []Family{SingleSpecies}}, simulated(t, "clumped_regular", 1))
	if got := slice.Map(r.Tests, func(t Test) Effect { return t.Effect }); !slices.Equal(got, []Effect{Clumped, Regular}) {
		t.Errorf("single species give %v", got)
	}
}

// Random labelling holds when both species follow the same intensity.
func TestPermutationTestsHoldTheirLevel(t *testing.T) {
	testkit.Slow(t)
	const runs = 300
	for _, process := range []string{"poisson", "shared_trend", "shared_patches"} {
		rates := map[string]float64{}
		for seed := range runs {
			c := Config{Simulations: 39, Tests: []Family{Relabelled}, Radii: pairs.Even(0.25, 10), Seed: uint64(seed)}
			for _, test := range fit(t, c, simulated(t, process, seed)).Tests {
				if test.P <= 0.05 {
					rates[test.Name] += 1.0 / runs
				}
			}
		}
		for _, name := range []string{EnvelopeTest, "pielou", "dixon", "ripley_2"} {
			testkit.Near(t, process+" "+name, rates[name], 0.05, 0.04)
		}
	}
}

// With only habitat at work and the true intensities, floored, K is πr².
func TestInhomogeneousKIsUnbiased(t *testing.T) {
	const runs = 1000
	stream, grid, r := random.New(1), geom.Cover(unitSquare, 0.01), []float64{0.05, 0.25}
	plot := pairs.NewPlot(unitSquare.Window(), 0.25)
	counter := pairs.Counter{Plot: plot, Radii: pairs.NewRadii(r, 0), Correction: pairs.Translation}
	for name, chances := range map[string]habitat{"strata": strata(nil), "shared_trend": sharedTrend(nil)} {
		var surfaces [2]*intensity.Surface
		for k := range surfaces {
			surfaces[k] = intensity.New(plot, grid, slice.Map(grid.Centres(), func(p geom.Point) float64 { return max(chances(p)[k], 0.05) }))
		}
		ratios := make([][]float64, len(r))
		for range runs {
			var strips [2]*pairs.Strips
			for k, surface := range surfaces {
				weighted, _ := surface.Weigh(slices.DeleteFunc(poisson(stream), func(p geom.Point) bool { return !stream.Bernoulli(max(chances(p)[k], 0.05)) }))
				strips[k] = counter.Index(weighted)
			}
			for j, k := range counter.K(strips[0], strips[1]) {
				ratios[j] = append(ratios[j], k/(math.Pi*r[j]*r[j]))
			}
		}
		for _, ratio := range ratios {
			mean, sd := stat.MeanStdDev(ratio, nil)
			testkit.Near(t, name, mean, 1, min(0.1, 3.5*sd/math.Sqrt(runs)))
		}
	}
}

// A seed shadow leaves most ground nearly empty. With full weights, the few points there would swamp the test.
func TestPatchyIntensityDoesNotHideClumping(t *testing.T) {
	const runs = 20
	plot, grid, found := pairs.NewPlot(unitSquare.Window(), 0.25), geom.Cover(unitSquare, 0.025), map[float64]float64{}
	for seed := range uint64(runs) {
		stream := random.New(seed)
		adults := scatter(stream, 20, 0.2)
		shadow := slice.Map(grid.Centres(), func(p geom.Point) (sum float64) {
			for _, adult := range adults {
				sum += math.Exp(-p.SquaredDistance(adult) / (2 * 0.06 * 0.06))
			}
			return sum
		})
		for _, habitat := range []float64{0, 1.5} {
			truth := slices.Clone(shadow)
			for cell, p := range grid.Centres() {
				truth[cell] *= math.Exp(habitat * math.Sin(20*p.X) * math.Sin(20*p.Y))
			}
			d := Data{plot.Window, []Species{{"a", intensity.New(plot, grid, truth).Sample(stream, 400)}}, &Raster{grid, shadow}}
			r := fit(t, Config{Simulations: 99, Radii: pairs.Even(0.1, 5), Tests: []Family{SingleSpecies}, Seed: seed}, d)
			if find(t, r, EnvelopeTest, PoissonGivenIntensity).Effect != NoEffect {
				found[habitat]++
			}
		}
	}
	if found[0] > 3 || found[1.5] < runs/2 {
		t.Errorf("of %d stands, %v are rejected without unmapped habitat, and %v with it", runs, found[0], found[1.5])
	}
}

func TestFAndGOfAPoissonForest(t *testing.T) {
	grid, stream := geom.Cover(unitSquare, 0.05), random.New(2)
	trend := &Raster{grid, slice.Map(grid.Centres(), func(p geom.Point) float64 { return 1 + 2*p.X })}
	surface := intensity.New(pairs.NewPlot(disc, 0.1), grid, trend.Values)
	for _, d := range []Data{
		{disc, []Species{{"a", disc.Sample(stream, 4000)}, {"b", disc.Sample(stream, 2500)}}, nil},
		{disc, []Species{{"a", surface.Sample(stream, 4000)}, {"b", surface.Sample(stream, 2500)}}, trend},
	} {
		checked := 0
		for _, n := range fit(t, Config{MaxRadius: 0.05}, d).Nearest {
			for k := 0; k < len(n.R) && n.Inhomogeneous == (d.Intensity != nil); k++ {
				testkit.Near(t, "F", n.F[k], n.Poisson[k], 0.02)
				testkit.Near(t, "G", n.G[k], n.Poisson[k], 0.03)
				checked++
			}
		}
		if checked != 4*nearestRadii {
			t.Errorf("checked %d values", checked)
		}
	}
}

func TestPartsAndRowOrderChangeNothing(t *testing.T) {
	d := simulated(t, "patches", 1)
	d.Species = append(d.Species, Species{"c", simulated(t, "clumped", 2).Species[0].Points})
	c, notes, err := Resolve(Config{Simulations: 19, Bandwidth: 0.3, Triple: []string{"c", "a", "b"}}, d)
	if err != nil {
		t.Fatal(err)
	}
	whole, parts := fit(t, c, d), []*Result{{Notes: notes}}
	slices.Reverse(d.Species[0].Points)
	for k := range 4 {
		part, err := Part(t.Context(), c, d, k, 4)
		if err != nil {
			t.Fatal(err)
		}
		parts = append(parts, part)
	}
	spell := func(r *Result) string {
		return fmt.Sprint(r.K, r.Nearest, r.Indices, *r.Community, *r.Triple, r.Notes, slice.Map(r.Tests, func(t Test) [2]float64 { return [2]float64{t.P, t.Adjusted} }))
	}
	if spell(whole) != spell(Combine(c, d, parts...)) {
		t.Error("the results differ")
	}
}

func TestUnitsAndOriginChangeNoTest(t *testing.T) {
	d, origin := simulated(t, "mixed", 1), geom.Point{X: 643300, Y: 9038100}
	c := Config{Simulations: 39}
	before := fit(t, c, d)
	d.Window = geom.Rect(0, 0, 256, 256).Translate(origin)
	for i, s := range d.Species {
		d.Species[i].Points = slice.Map(s.Points, func(p geom.Point) geom.Point { return p.Scale(256).Add(origin) })
	}
	after := fit(t, c, d)
	for i, test := range after.Tests {
		testkit.Near(t, test.Name, test.P, before.Tests[i].P, 0)
	}
	testkit.Near(t, "K", after.K[1].K[30]/(256*256), before.K[1].K[30], 1e-9)
}

// Tiny, stacked and collinear species in awkward windows give numbers or NaN, and p-values in range.
func TestOddPatterns(t *testing.T) {
	stream := random.New(3)
	for _, w := range []geom.Window{
		geom.Rect(0, 0, 1, 1), geom.Rect(0, 0, 500, 1), disc, geom.Union(geom.Rect(0, 0, 1, 1), geom.Rect(900, 900, 901, 901)),
		geom.Polygons(geom.Polygon{Outer: geom.Ring{{X: 0, Y: 0}, {X: 30, Y: 29}, {X: 29, Y: 30}}}),
	} {
		d := Data{Window: w, Species: []Species{
			{"one", w.Sample(stream, 1)}, {"two", w.Sample(stream, 2)}, {"stack", slices.Repeat(w.Sample(stream, 1), 12)}, {"corners", w.Rings()[0]},
		}}
		box := w.Bounds()
		r := fit(t, Config{Simulations: 3, MinCount: 2, Bandwidth: box.Width() / 4, Triple: []string{"one", "two", "stack"}}, d)
		for _, test := range r.Tests {
			if test.P <= 0 || test.P > 1 {
				t.Errorf("in %v: %+v", box, test)
			}
		}
		for _, i := range r.Indices {
			if math.IsInf(i.Value, 0) {
				t.Errorf("in %v: %+v", box, i)
			}
		}
		if !math.IsNaN(r.K[0].K[0]) || !math.IsNaN(r.Nearest[0].G[0]) {
			t.Errorf("a lone tree has K = %v and G = %v", r.K[0].K[0], r.Nearest[0].G[0])
		}
	}
}

func TestRefusals(t *testing.T) {
	raster := func(side float64, values ...float64) func(*Config, *Data) {
		return func(_ *Config, d *Data) {
			d.Intensity = &Raster{geom.Grid{CellX: side, CellY: 1, Cols: 2, Rows: 1}, values}
		}
	}
	for key, changes := range map[string][]func(*Config, *Data){
		"r":         {func(c *Config, _ *Data) { c.Radii = []float64{0.1, 0.51} }, func(c *Config, _ *Data) { c.Radii = []float64{0} }},
		"max_r":     {func(c *Config, _ *Data) { c.MaxRadius = 25 }},
		"nearest_r": {func(c *Config, _ *Data) { c.NearestRadii = []float64{math.NaN(), 0.1} }},
		"species":   {func(_ *Config, d *Data) { d.Species[1].Points = nil }},
		"window":    {func(_ *Config, d *Data) { d.Window = disc }},
		"events":    {func(_ *Config, d *Data) { d.Species = nil }},
		"by": {func(_ *Config, d *Data) {
			d.Species = slice.Map(d.Species[0].Points, func(p geom.Point) Species { return Species{fmt.Sprint(p), []geom.Point{p}} })
		}},
		"correction":  {func(c *Config, _ *Data) { c.Correction = "ripley" }},
		"simulations": {func(c *Config, _ *Data) { c.Simulations = 1e8 }},
		"bandwidth":   {func(c *Config, _ *Data) { c.Bandwidth = 1e-6 }},
		"quadrat":     {func(c *Config, _ *Data) { c.Quadrat = 1e-6 }, func(c *Config, _ *Data) { c.Quadrat = 2 }},
		"triple":      {func(c *Config, _ *Data) { c.Triple = []string{"a", "b", "b"} }, func(c *Config, _ *Data) { c.Triple = []string{"a", "b", "c"} }},
		"intensity":   {raster(0.4, 1, 1), raster(0.5, 1, -1), raster(0.5, 1, math.NaN()), raster(0.5, 0, 0)},
	} {
		for _, change := range changes {
			c, d := Config{}, simulated(t, "poisson", 1)
			change(&c, &d)
			if _, err := Fit(t.Context(), c, d); fault.As(err) == nil || fault.As(err).Key != key {
				t.Errorf("want a mistake in %s, got %v", key, err)
			}
		}
	}
}

func TestLargeCommunitiesKeepTheAffordableTests(t *testing.T) {
	d, stream := Data{Window: geom.Rect(0, 0, 1, 1)}, random.New(4)
	for i := range 100 {
		d.Species = append(d.Species, Species{fmt.Sprint(i), d.Window.Sample(stream, 500)})
	}
	c, notes, err := Resolve(Config{Simulations: 2499}, d)
	codes := slice.Map(notes, func(n Note) string { return n.Code })
	if err != nil || c.Shifts != "lattice" || !slices.Equal(c.Tests, []Family{SingleSpecies, ShiftedK}) ||
		!slices.Equal(codes, []string{"tests_left_out", "tests_left_out", "few_simulations"}) {
		t.Errorf("got %q shifts, tests %v, notes %v and error %v", c.Shifts, c.Tests, codes, err)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	c, d := Config{Simulations: 99999}, simulated(t, "poisson", 1)
	c, _, _ = Resolve(c, d)
	for part := range 3 {
		if _, err := Part(ctx, c, d, part, 3); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

func BenchmarkFit(b *testing.B) {
	d := simulated(b, "clumped", 1)
	for b.Loop() {
		fit(b, Config{Simulations: 79, Tests: []Family{ShiftedK, ShiftedIndex}}, d)
	}
}

func BenchmarkCommunity(b *testing.B) {
	d, stream := Data{Window: geom.Rect(0, 0, 1000, 500)}, random.New(1)
	for i := range 16 {
		d.Species = append(d.Species, Species{fmt.Sprint(i), d.Window.Sample(stream, 50+int(4500*math.Exp(-float64(i)/3.2)))})
	}
	for b.Loop() {
		fit(b, Config{Simulations: 199, Tests: []Family{ShiftedK}, Shifts: "lattice"}, d)
	}
}
