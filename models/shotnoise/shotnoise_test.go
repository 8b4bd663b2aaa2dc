package shotnoise

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"understory/internal/geom"
	"understory/internal/posterior"
	"understory/internal/testkit"
)

func fixed(value float64) Prior { return Prior{Family: Fixed, A: value} }

func truth(alpha, shape, parents, sigma, lag float64) Config {
	return Config{Priors: Priors{Concentration: fixed(alpha), Shape: fixed(shape), Parents: fixed(parents), Sigma: fixed(sigma), Lag: fixed(lag)}, MaxParents: 1000}
}

var (
	square   = geom.Rect(0, 0, 1, 1)
	triangle = geom.Polygons(geom.Polygon{Outer: geom.Ring{{}, {X: 1, Y: 0.1}, {X: 0.3, Y: 1}}})
)

func nearMean(t *testing.T, what string, values []float64, want float64) {
	t.Helper()
	mean, sd := stat.MeanStdDev(values, nil)
	testkit.Near(t, what, mean, want, 4*sd/math.Sqrt(float64(len(values))))
}

func simulate(t *testing.T, design Data, c Config, seed uint64) (Data, State) {
	t.Helper()
	data, state, err := Simulate(design, c, seed)
	if err != nil {
		t.Fatal(err)
	}
	return data, state
}

func TestMomentsOfTwoHalves(t *testing.T) {
	halves := Data{Window: square}.Bin(geom.Grid{CellX: 0.5, CellY: 1, Cols: 2, Rows: 1})
	var counts, squares, products []float64
	for seed := range uint64(20000) {
		data, _ := simulate(t, halves, truth(1, 2, 10, 1e-9, 0), seed)
		west, east := data.Counts[0].N-10, data.Counts[1].N-10
		counts, squares, products = append(counts, west+10), append(squares, west*west), append(products, west*east)
	}
	nearMean(t, "mean", counts, 10)
	nearMean(t, "variance", squares, 65)
	nearMean(t, "covariance", products, 25)
}

func TestExpectedCountOfThePublishedDesign(t *testing.T) {
	var counts []float64
	for seed := range uint64(3000) {
		data, _ := simulate(t, Data{Window: square, Dates: []float64{0, 1, 2, 3}}, truth(15, 45, 10, 0.15, 0.1), seed)
		counts = append(counts, float64(len(data.Points)))
	}
	nearMean(t, "events", counts, 337.107)
}

// Points are simulated by scattering, and predicted by integrating: two routes to one intensity.
func TestScatteredPointsFollowThePredictedIntensity(t *testing.T) {
	c := truth(math.Inf(1), 3000, 6, 0.1, 0.7)
	c.Margin, c.Lead, c.Priors.Background, c.Priors.Effects = 0.1, 1, 3000, 0.5
	data, state := simulate(t, Data{Window: triangle, Dates: []float64{1, 1.5, 3}}, c, 1)
	binned := prepare(data.Bin(geom.Cover(triangle.Bounds(), 0.125)))
	pearson, means := 0.0, newPredictor(binned.design, binned.records).means(nil, state)
	for i, mean := range means {
		excess := binned.Counts[i].N - mean
		pearson += excess * excess / mean
	}
	testkit.Near(t, "χ²", pearson, float64(len(means)), 4*math.Sqrt(2*float64(len(means))))

	m, _ := New(data)
	grid := geom.Cover(triangle.Bounds(), 0.3)
	cells, _ := m.Map(t.Context(), []State{state}, grid)
	total, areas := 0.0, grid.Areas(triangle)
	for _, cell := range cells {
		i, _ := grid.Locate(cell.Centre)
		total += cell.Intensity.Mean * areas[i]
		testkit.Near(t, "intervals", floats.Sum(cell.ByInterval), cell.Intensity.Mean, 1e-6)
	}
	testkit.Near(t, "the map's total", total, floats.Sum(means), 1e-3)
}

func TestFitRecoversTheTruth(t *testing.T) {
	c := truth(math.Inf(1), 12, 15, 0.03, 0.5)
	points, state := simulate(t, Data{Window: square, Dates: []float64{0, 1, 2, 3}}, c, 2)
	for name, data := range map[string]Data{"points": points, "counts": points.Bin(geom.Cover(square.Bounds(), 0.05))} {
		m, _ := New(data)
		config, near, _ := m.Pilot(t.Context(), Config{Priors: m.DefaultPriors(), MaxParents: 1000}, 1)
		chain, err := m.Sample(t.Context(), config, near, 40, 100, 1)
		if err != nil {
			t.Fatal(err)
		}
		names, values := m.Describe(state, c.Priors)
		for k, parameter := range names[:5] {
			s := posterior.Describe(chain.Draws.Column(parameter))
			testkit.Near(t, name+" "+parameter, s.Mean, values[k], min(3.5*s.SD, values[k]/2))
		}
		checks, _ := m.Check(t.Context(), config, chain.States, 1)
		for _, total := range checks.Totals {
			testkit.Near(t, name+" total", total.Fitted.Mean, total.Observed, 2*total.Fitted.SD)
		}
		if d := checks.Dispersion; d.P > 1e-6 || d.Renewed == 0 || d.Renewed == 1 || name == "counts" && checks.Moran.Permutation > 0.05 {
			t.Errorf("%s: %+v, %+v", name, d, checks.Moran)
		}
	}
}

func TestUnequalClustersAreToldFromEqualOnes(t *testing.T) {
	for _, alpha := range []float64{0, math.Inf(1)} {
		c := truth(alpha, 1.5, 15, 0.01, 0)
		if c.Priors.Mean = fixed(20); alpha == 0 {
			c.Priors.Shape = fixed(1000)
		}
		data, _ := simulate(t, Data{Window: square}, c, 3)
		m, _ := New(data)
		chain, _ := m.Sample(t.Context(), Config{Priors: m.DefaultPriors(), MaxParents: 1000}, Kernel{Sigma: 0.01}, 200, 400, 1)
		h := Hypotheses([]Chain{chain})
		if alpha == 0 && h[2].Probability > h[0].Probability || alpha > 0 && h[0].Probability > 0.01 {
			t.Errorf("α = %g: %+v", alpha, h)
		}
	}
}

func TestChainsResumeWithAndWithoutABackground(t *testing.T) {
	data, _ := simulate(t, Data{Window: triangle, Dates: []float64{0, 1, 2}}, truth(2, 8, 6, 0.05, 0.3), 4)
	m, err := New(data)
	if err != nil {
		t.Fatal(err)
	}
	for _, priors := range []Priors{m.DefaultPriors(), m.PublishedPriors()} {
		testkit.Resumes(t, func(ctx context.Context) (Chain, error) {
			return m.Sample(ctx, Config{Priors: priors, MaxParents: 100}, Kernel{Sigma: 0.05, Lag: 1}, 20, 20, 1)
		}, 5, 30)
	}
}
