package jump

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"understory/internal/gauss"
	"understory/internal/geom"
	"understory/internal/posterior"
	"understory/internal/random"
	"understory/internal/special"
	"understory/internal/testkit"
	"understory/models/shotnoise/internal/survey"
)

var square = Domain{Box: geom.Box{Max: geom.Point{X: 1, Y: 1}}, Unit: 1}

func at(x, y, date float64) survey.Place {
	return survey.Place{Point: geom.Point{X: x, Y: y}, Date: date}
}

func TestLikelihoodsByHand(t *testing.T) {
	grid := geom.Cover(square.Box, 0.5)
	areas := survey.Design{}
	for cell := range 4 {
		areas.Areas = append(areas.Areas, gauss.Region{Bounds: grid.Cell(cell)})
	}
	maps := survey.Design{Points: []geom.Point{{X: 0.25, Y: 0.45}, {X: 0.5, Y: 0.5}, {X: 0.9, Y: 0.7}}, Window: gauss.Region{Bounds: square.Box}, Dates: []float64{0, 1, 2}}
	for _, c := range []struct {
		design           survey.Design
		intervals        []int
		counts, rho      []float64
		caught, logValue float64
	}{
		{maps, []int{0, 1, 1}, []float64{1, 1, 1}, []float64{23.627439, 22.706835, 43.354133}, 20.126373, -10.07189590},
		{areas, []int{0, 0, 0, 0}, []float64{6, 5, 3, 12}, []float64{5.589680, 5.817959, 3.272356, 10.845511}, 25.525506, -7.37939729},
	} {
		var records []survey.Record
		for site, count := range c.counts {
			records = append(records, survey.Record{Site: site, Interval: c.intervals[site], Count: count, Exposure: 1})
		}
		for _, c.design.Reach = range []float64{6, math.Inf(1)} {
			observed := survey.New(c.design, records)
			s, chain := Sampler{Observations: observed}, Chain{State: State{Kernel: survey.Kernel{Sigma: 0.2, Lag: 0.5}}}
			chain.Add(at(0.3, 0.4, 0.5), -1, 10)
			chain.Add(at(0.8, 0.6, 1.4), -1, 20)
			value, caught, _ := s.Assess(&chain)
			testkit.Near(t, "ℓ", value, c.logValue, 1e-8)
			testkit.Near(t, "Σaw", caught, c.caught, 2e-6)
			for unit, record := range observed.Records {
				testkit.Near(t, "ρ", s.rho[unit], c.rho[record], 1e-6)
			}
		}
	}
}

// The density of contributions (1, 1, 3), from the two factors that the sampler uses.
func TestDirichletDensityByHand(t *testing.T) {
	logBase := func(a float64) float64 { return math.Log(a) - a - group{}.logIntegral(2, 1) }
	got := logPartition(2, 2, 3) + special.LogGamma(2) + logBase(1) + logBase(3)
	testkit.Near(t, "ln p", got, -4-math.Ln2, 1e-12)
}

// cell catches the same share of every parent's offspring, wherever the parent is.
type cell struct {
	units survey.Units
	share float64
}

func (c *cell) Units() *survey.Units { return &c.units }

func (c *cell) Fill(f *survey.Footprint, _ survey.Place, _ survey.Kernel) {
	if f.Units, f.H, f.Caught = f.Units[:0], f.H[:0], append(f.Caught[:0], c.units.AllBase...); c.share > 0 {
		f.Units, f.H = append(f.Units, 0), append(f.H, c.share)
	}
}

func (c *cell) Suggest(_ survey.Kernel, stream *random.Stream) survey.Place {
	return square.Draw(stream)
}

func ten() *cell {
	return &cell{survey.Units{Counts: []float64{10}, Base: []float64{1}, AllBase: []float64{1}, Total: 10}, 1}
}

func fixed(value float64) Prior { return Prior{Family: Fixed, A: value} }

func fixedPriors(concentration Prior) Priors {
	return Priors{Parents: fixed(3), Concentration: concentration, Shape: fixed(2), Sigma: fixed(0.2), Lag: fixed(0.5)}
}

// check runs a sampler and compares the means of some quantities with exact ones, within four Monte Carlo errors.
// In full, it runs on until those are within 5%.
func check(t *testing.T, s Sampler, want map[string]float64, quantities func(*Chain) map[string]float64) {
	t.Helper()
	sweeps := 200_000
	if testing.Short() {
		sweeps = 8000
	}
	stream, p := random.New(1), s.Priors
	c := Chain{Stream: stream, State: State{
		Kernel:   survey.Kernel{Sigma: p.Sigma.Draw(stream), Lag: p.Lag.Draw(stream)},
		Expected: p.Parents.Draw(stream), Concentration: p.Concentration.Draw(stream), Shape: p.Shape.Draw(stream), Rate: 1,
	}}
	c.Add(s.Domain.Draw(stream), -1, 1)
	if s.MaxParents = 1000; p.Effects > 0 {
		c.Effects = []float64{1, 1}
	}
	series := map[string][]float64{}
	tolerance := func(name string) float64 {
		if e := posterior.MCSE([][]float64{series[name]}); !math.IsNaN(e) {
			return 4 * e
		}
		return 0 // a constant
	}
	vague := func(name string) bool { return !testing.Short() && tolerance(name) > 0.05*max(math.Abs(want[name]), 1) }
	for range 200 {
		s.Sweep(&c, true)
	}
	for round := 0; round == 0 || slices.ContainsFunc(slices.Collect(maps.Keys(want)), vague); round++ {
		if round == 3 {
			t.Fatal("the chain mixes too slowly to be checked")
		}
		for range sweeps {
			s.Sweep(&c, false)
			for name, value := range quantities(&c) {
				series[name] = append(series[name], value)
			}
		}
	}
	for name, exact := range want {
		testkit.Near(t, name, posterior.Describe(series[name]).Mean, exact, tolerance(name))
	}
}

func sizes(c *Chain) map[string]float64 {
	return map[string]float64{"M": float64(len(c.Parents)), "K": float64(len(c.Atoms)), "M²": float64(len(c.Parents) * len(c.Parents))}
}

// The exact values sum over all partitions of the parents.
func TestExactPosteriorOfOneCell(t *testing.T) {
	for alpha, want := range map[float64]map[string]float64{0: {"M": 3.85256, "K": 1}, 1: {"M": 3.98522, "K": 2.10545}, math.Inf(1): {"M": 4.10919, "K": 4.10919}} {
		t.Run(fmt.Sprint(alpha), func(t *testing.T) {
			check(t, Sampler{Observations: ten(), Domain: square, Priors: fixedPriors(fixed(alpha))}, want, sizes)
		})
	}
}

func TestExactComparisonOfHypotheses(t *testing.T) {
	defer func(grid []float64) { Grid = grid }(Grid)
	Grid = []float64{0, 1, math.Inf(1)}
	for _, plain := range []bool{true, false} {
		s := Sampler{Observations: ten(), Domain: square, Priors: fixedPriors(Prior{Family: Compare}), Plain: plain}
		check(t, s, map[string]float64{"0": 0.28342, "1": 0.32653, "∞": 0.39005}, func(c *Chain) map[string]float64 {
			return map[string]float64{"0": c.Weights[0], "1": c.Weights[1], "∞": c.Weights[2]}
		})
	}
}

func TestPriorIsRecoveredWithoutData(t *testing.T) {
	dated := square
	dated.To, dated.Unit = 2, 2
	for _, domain := range []Domain{square, dated} {
		for _, plain := range []bool{true, false} {
			s := Sampler{Observations: &cell{}, Domain: domain, Priors: fixedPriors(fixed(1)), Plain: plain}
			check(t, s, map[string]float64{"M": 3, "M²": 12, "K": 1.68888}, sizes)
		}
	}
}

func TestFreedPriorsAreRecoveredWithoutData(t *testing.T) {
	priors := Priors{
		Parents: Prior{Family: LogNormal, A: 1, B: 1}, Concentration: Prior{Family: Gamma, A: 9, B: 0.5}, Shape: Prior{Family: LogNormal, B: 1},
		Mean: Prior{Family: LogNormal, A: 2, B: 0.5}, Sigma: Prior{Family: Uniform, B: 3}, Lag: Prior{Family: Gamma, A: 1, B: 1}, Background: 4,
	}
	want := map[string]float64{"ln m": 1, "ln² m": 2, "α": 18, "ln b": 0, "ln² b": 1, "ln mean": 2, "σ": 1.5, "lag": 1, "background": 4}
	check(t, Sampler{Observations: &cell{}, Domain: Domain{Box: square.Box, To: 2, Unit: 1.5}, Priors: priors}, want, func(c *Chain) map[string]float64 {
		m, b := math.Log(c.Expected), math.Log(c.Shape)
		return map[string]float64{
			"ln m": m, "ln² m": m * m, "α": c.Concentration, "ln b": b, "ln² b": b * b, "ln mean": math.Log(c.Shape / c.Rate),
			"σ": c.Kernel.Sigma, "lag": c.Kernel.Lag, "background": c.Background,
		}
	})
}

// Two surveys that see nothing, so that a move of the lag carries the contributions and effects with it.
func TestCompensatedLagKeepsThePriors(t *testing.T) {
	priors := fixedPriors(fixed(1))
	priors.Mean, priors.Lag, priors.Effects = Prior{Family: LogNormal, A: 1, B: 0.3}, Prior{Family: LogNormal, A: 0.5, B: 1}, 0.2
	blind := &cell{units: survey.Units{Dates: []float64{0, 1, 2}, AllBase: []float64{0, 0}, Totals: []float64{0, 0}}}
	want := map[string]float64{"ln lag": 0.5, "ln² lag": 1.25, "ln mean": 1, "ln effect": 0, "ln² effect": 0.02}
	check(t, Sampler{Observations: blind, Domain: Domain{Box: square.Box, To: 2, Unit: 2}, Priors: priors}, want, func(c *Chain) map[string]float64 {
		lag, effect := math.Log(c.Kernel.Lag), math.Log(c.Effects[0])
		return map[string]float64{"ln lag": lag, "ln² lag": lag * lag, "ln mean": math.Log(c.Shape / c.Rate), "ln effect": effect, "ln² effect": effect * effect}
	})
}

// Births and deaths would hide a wrong split ratio, so here only splits and merges change M. They keep
// Σa, so for independent contributions P(M) ∝ (3ᴹ/M!)·(gamma density of shape 2M at Σa).
func TestSplitAndMergeAloneKeepThePrior(t *testing.T) {
	const total = 9.0
	var mass, mean float64
	for m := 1.0; m < 50; m++ {
		p := math.Exp(m*math.Log(3) - special.LogGamma(m+1) + 2*m*math.Log(total) - special.LogGamma(2*m))
		mass, mean = mass+p, mean+m*p
	}
	for _, domain := range []Domain{square, {Box: square.Box, To: 2, Unit: 2}} {
		c := Chain{Stream: random.New(2), State: State{Kernel: survey.Kernel{Sigma: 0.15, Lag: 0.2}, Expected: 3, Concentration: math.Inf(1), Shape: 2, Rate: 1}}
		c.Add(at(0.5, 0.5, 0), -1, total)
		s := Sampler{Observations: &cell{}, Domain: domain, MaxParents: 100}
		s.Assess(&c)
		var series []float64
		for range 30000 {
			s.splitAndMerge(4)
			for j := range c.Parents {
				c.Parents[j].Place = domain.Draw(c.Stream)
			}
			series = append(series, float64(len(c.Parents)))
		}
		testkit.Near(t, "M", posterior.Describe(series).Mean, mean/mass, 4*posterior.MCSE([][]float64{series}))
	}
}
