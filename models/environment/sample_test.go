package environment

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"understory/internal/field"
	"understory/internal/geom"
	"understory/internal/posterior"
	"understory/internal/random"
	"understory/internal/testkit"
)

func fitted(t *testing.T, config Config, data Data) (*Posterior, func(name string) [][]float64) {
	t.Helper()
	p, err := Fit(t.Context(), config, data)
	if err != nil {
		t.Fatal(err)
	}
	draws := p.Draws()
	return p, func(name string) [][]float64 { return posterior.Chains(draws, name) }
}

// The quadrature is over the priors' own quantiles, with the mean integrated out exactly.
func TestChainsMatchQuadrature(t *testing.T) {
	const sites, points = 14, 24
	config, data := simulated(t, sites, trueGaussian)
	config.Variables[0].Prior, config.Draws = Prior{Range: 0.08, SD: 6, Nugget: 3, Mean: 9, MeanSD: 2}, 1500
	var total float64
	var means [3]float64
	for cell := range points * points * points {
		quantile := func(i int, limit float64) float64 {
			return limit * math.Log(1-(float64(i%points)+0.5)/points) / math.Log(0.05)
		}
		inverse, sd, nugget := quantile(cell, 1/0.08), quantile(cell/points, 6), quantile(cell/points/points, 3)
		covariance := mat.NewSymDense(sites, nil)
		for i, a := range data.Sites {
			for j, b := range data.Sites[:i] {
				covariance.SetSym(i, j, 4+sd*sd*math.Exp(-inverse*a.Distance(b)))
			}
			covariance.SetSym(i, i, 4+sd*sd+nugget*nugget)
		}
		law, _ := distmv.NewNormal(slices.Repeat([]float64{9}, sites), covariance, nil)
		weight := law.Prob(data.Values[0])
		total += weight
		for i, value := range []float64{inverse, sd, nugget} {
			means[i] += weight * value
		}
	}
	_, chains := fitted(t, config, data)
	for _, ranges := range chains("range[g]") {
		for i := range ranges {
			ranges[i] = 1 / ranges[i]
		}
	}
	for i, name := range []string{"range[g]", "sd[g]", "nugget[g]"} {
		want := means[i] / total
		testkit.Near(t, name, posterior.Summarise(chains(name)).Mean, want, 4*posterior.MCSE(chains(name))+0.01*want)
	}
}

func TestChainsResumeToTheSameDraws(t *testing.T) {
	for _, variable := range []TrueVariable{trueGaussian, truePoisson, trueOrdinal} {
		config, data := simulated(t, 20, variable)
		config.Warmup, config.Draws = 30, 30
		m := checked(t, config, data)
		testkit.Resumes(t, func(ctx context.Context) (Chain, error) { return m.Sample(ctx, 1) }, 1, 20, 30, 45)
	}
}

func TestEveryKernelFitsAndMaps(t *testing.T) {
	for _, kernel := range field.Kernels {
		config, data := simulated(t, 25, trueGaussian, truePoisson)
		config.Kernel, config.Chains, config.Warmup, config.Draws, config.Thin = kernel, 1, 20, 20, 1
		data.Sites[1] = data.Sites[0]
		p, _ := fitted(t, config, data)
		layers, err := p.Map(t.Context(), Targets{Points: data.Sites})
		if err != nil {
			t.Fatalf("%s: %v", kernel, err)
		}
		squares := 0.0
		for row, value := range data.Values[0] {
			squares += square(layers[0].Mean[row]-value) / 25
		}
		if !(math.Sqrt(squares) < trueGaussian.SD[0]) {
			t.Errorf("%s: the map misses the data by %g", kernel, math.Sqrt(squares))
		}
	}
}

// The data are drawn isotropic and unshifted, and their coordinates deformed afterwards.
func TestAnisotropyAndShiftAreRecovered(t *testing.T) {
	testkit.Slow(t)
	const sites, ratio, degrees = 150, 3.0, 175.0
	first, second := trueGaussian, trueGaussian
	first.Range, first.Nugget, second.Name, second.Range, second.Nugget = 0.15, 0.3, "h", 0.15, 0.3
	truth := Truth{Variables: []TrueVariable{first, second}, Correlation: []float64{1, 0.9, 0.9, 1}}
	data, _, err := Simulate(truth, geom.Rect(0, 0, 1, 1).Sample(random.New(1), 2*sites), 2)
	if err != nil {
		t.Fatal(err)
	}
	shift := geom.Point{X: 0.06, Y: -0.03}
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	for row, p := range data.Sites {
		along, across := p.X*math.Sqrt(ratio), p.Y/math.Sqrt(ratio)
		data.Sites[row] = geom.Point{X: cos*along - sin*across, Y: sin*along + cos*across}.Add(shift.Scale(float64(row % 2)))
		data.Values[1-row%2][row] = math.NaN()
	}
	config := truth.Config()
	config.Anisotropic, config.Shifts, config.Chains, config.Draws = true, true, 2, 150
	_, chains := fitted(t, config, data)
	for name, want := range map[string][2]float64{"anisotropy_ratio": {ratio, 1}, "anisotropy_angle": {degrees, 8}, "shift_x[h]": {shift.X, 0.02}, "shift_y[h]": {shift.Y, 0.01}} {
		s := posterior.Summarise(chains(name))
		testkit.Near(t, name, math.Remainder(s.Mean-want[0], 180), 0, 3*s.SD)
		if s.SD > want[1] || s.Rhat > 1.05 {
			t.Errorf("%s has sd %g and R-hat %g", name, s.SD, s.Rhat)
		}
	}
}
