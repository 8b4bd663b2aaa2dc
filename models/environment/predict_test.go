package environment

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"understory/internal/field"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/testkit"
)

// fixed is a posterior with all its mass at one point.
func fixed(m *Model, stream *random.Stream) (*Posterior, draw) {
	state := State{Coordinates: scattered(m.dim, 0.4, stream), Latent: scattered(len(m.nodes)-m.known, 1, stream)}
	return m.Posterior(Chain{States: slices.Repeat([]State{state}, 200)}), m.decodeState(state)
}

// cokrige returns the mean, less the field's own, and the variance.
func cokrige(m *Model, d draw, target field.Node) (mean, variance float64) {
	n := len(m.nodes)
	within, cross := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for i, a := range m.nodes {
		cross.SetVec(i, d.Between(a, target))
		for j, b := range m.nodes {
			within.Set(i, j, d.Between(a, b))
		}
	}
	var weights mat.VecDense
	if err := weights.SolveVec(within, cross); err != nil {
		return math.NaN(), math.NaN()
	}
	return mat.Dot(&weights, mat.NewVecDense(n, d.values)), d.Between(target, target) - mat.Dot(&weights, cross)
}

func TestMapsAndPredictionsEqualCokriging(t *testing.T) {
	config, data := simulated(t, 30, trueGaussian, trueLog)
	stream := random.New(1)
	config.Variables[0].Covariates, data.Covariates = []string{"z"}, map[string][]float64{"z": scattered(30, 5, stream)}
	data.Values[1][3] = math.NaN()
	m := checked(t, config, data)
	p, d := fixed(m, stream)
	points, covariates := []geom.Point{{X: 0.4, Y: 0.6}, data.Sites[3]}, map[string][]float64{"z": {7, 7}}
	layers, err := p.Map(t.Context(), Targets{points, covariates})
	if err != nil {
		t.Fatal(err)
	}
	centre, spread := stat.MeanStdDev(data.Covariates["z"], nil)
	mean, variance := cokrige(m, d, field.Node{Point: points[0]})
	mean += d.mean[0] + d.effects[0][0]*(7-centre)/spread
	testkit.Near(t, "mean", layers[0].Mean[0], mean, 1e-3)
	testkit.Near(t, "sd", layers[0].SD[0], math.Sqrt(variance), 1e-3)
	testkit.Near(t, "upper quantile", layers[0].Q975[0], mean+1.959964*math.Sqrt(variance), 1e-3)

	mean, variance = cokrige(m, d, field.Node{Point: points[0], Field: 1})
	expected := math.Exp(d.mean[1] + mean + (variance+square(d.nugget[1]))/2)
	testkit.Near(t, "back-transformed mean", layers[1].Mean[0], expected, 1e-3)
	testkit.Near(t, "back-transformed sd", layers[1].SD[0], expected*math.Sqrt(math.Expm1(variance)), 1e-3)

	// The second point completes sample 4, and shares its noise.
	predictions, err := p.Predict(t.Context(), Data{Sites: points, Values: [][]float64{{math.NaN(), math.NaN()}, {2, 2}}}, 1)
	if err != nil {
		t.Fatal(err)
	}
	for i, sample := range []int{1000, 4} {
		mean, variance = cokrige(m, d, field.Node{Point: points[i], Field: 1, Sample: sample})
		testkit.Near(t, "predictive mean", predictions[i].Mean, d.mean[1]+mean, 1e-3)
		testkit.Near(t, "predictive sd", predictions[i].SD, math.Sqrt(variance), 1e-3)
	}
}

// Maps integrate, while imputations simulate: the two must agree.
func TestClassMapsAgreeWithImputations(t *testing.T) {
	const count = 3000
	config, data := simulated(t, 25, trueOrdinal, trueNominal)
	stream := random.New(2)
	p, _ := fixed(checked(t, config, data), stream)
	targets := Targets{Points: []geom.Point{{X: 0.3, Y: 0.3}}}
	layers, err := p.Map(t.Context(), targets)
	if err != nil {
		t.Fatal(err)
	}
	var shares [6]float64
	for i := range count {
		drawn, err := p.Impute(targets, i, count, uint64(i))
		if err != nil {
			t.Fatal(err)
		}
		for j, v := range drawn.Variables {
			var utilities []float64
			for _, k := range v.Fields() {
				utilities = append(utilities, stream.Normal(drawn.Map[k][0], 1))
			}
			shares[3*j+v.Level(utilities)] += 1.0 / count
		}
	}
	for i, layer := range layers {
		testkit.Near(t, layer.Variable+" "+layer.Level, layer.Mean[0], shares[i], 0.035)
	}
}

// The stand-in for the counts must leave the fields as uncertain as the counts do.
func TestImputedCountsAgreeWithTheMap(t *testing.T) {
	const count = 400
	config, data := simulated(t, 30, truePoisson)
	config.Chains, config.Draws = 1, count
	p, _ := fitted(t, config, data)
	targets := Targets{Points: data.Sites[:4]}
	layers, err := p.Map(t.Context(), targets)
	if err != nil {
		t.Fatal(err)
	}
	var rates, logRates, redrawn [4][]float64
	stream := random.New(5)
	for i := range count {
		drawn, err := p.Impute(targets, i, count, uint64(i))
		if err != nil {
			t.Fatal(err)
		}
		law, err := drawn.Law([]int{0}, targets.Points)
		if err != nil {
			t.Fatal(err)
		}
		for site, again := range law.Draw(stream) {
			rates[site] = append(rates[site], math.Exp(drawn.Map[0][site]))
			logRates[site], redrawn[site] = append(logRates[site], drawn.Map[0][site]), append(redrawn[site], again)
		}
	}
	for site := range rates {
		mean, sd := stat.MeanStdDev(rates[site], nil)
		testkit.Near(t, "mean rate", mean, layers[0].Mean[site], 0.3*sd)
		testkit.Near(t, "ratio of sds", sd/layers[0].SD[site], 1, 0.2)
		mean, sd = stat.MeanStdDev(logRates[site], nil)
		testkit.Near(t, "mean from the stand-in", stat.Mean(redrawn[site], nil), mean, 0.3*sd)
		testkit.Near(t, "ratio of sds from the stand-in", stat.StdDev(redrawn[site], nil)/sd, 1, 0.2)
	}
}

func TestMixtureAgreesWithItsDraws(t *testing.T) {
	const n, observed = 200000, 1.3
	stream := random.New(3)
	var law mixture
	for d := range 100 {
		law.mean, law.sd = append(law.mean, stream.Normal(float64(4*(d%2)), 0.3)), append(law.sd, stream.Uniform(0.05, 1))
	}
	draws, crps := make([]float64, n), 0.0
	for i := range draws {
		draws[i] = stream.Normal(law.mean[i%100], law.sd[i%100])
	}
	slices.Sort(draws)
	for i, x := range draws {
		crps += (math.Abs(x-observed) - x*float64(2*i+1-n)/n) / n
	}
	for _, p := range []float64{0.025, 0.1, 0.4, 0.9, 0.975} {
		testkit.Near(t, "quantile", law.quantile(p), draws[int(p*n)], 0.02)
	}
	testkit.Near(t, "CRPS", law.crps(observed), crps, 0.02)
}

func TestScoresByHand(t *testing.T) {
	scores := Scores([]Variable{trueGaussian.Variable, trueOrdinal.Variable}, []Prediction{
		{Observed: 1, Mean: 4, SD: 1, Covered: 0, CRPS: 2}, {Observed: 2, Mean: 1, SD: 7, Covered: 1, CRPS: 1},
		{Variable: 1, Observed: 2, Class: 1, Probabilities: []float64{0.25, 0.5, 0.25}},
	})
	want := []Score{{0, "sites", 2}, {0, "rmse", math.Sqrt(5)}, {0, "bias", 1}, {0, "rmev", 5}, {0, "coverage80", 0.5}, {0, "crps", 1.5}, {1, "sites", 1}, {1, "accuracy", 0}, {1, "brier", 0.875}}
	if !slices.Equal(scores, want) {
		t.Errorf("got %v, want %v", scores, want)
	}
}

func TestFoldsKeepBlocksWholeAndHideTheirValues(t *testing.T) {
	config, data := simulated(t, 60, trueGaussian)
	config.Draws, config.Warmup, config.Variables[0].Prior = 30, 30, Prior{SD: 6, Nugget: 3, Mean: 10, MeanSD: 5}
	m := checked(t, config, data)
	folds, err := m.Folds(4, 0.25, 1)
	if err != nil {
		t.Fatal(err)
	}
	corner, seen := geom.BoundsOf(data.Sites).Min, map[[2]int]int{}
	for row, site := range data.Sites {
		block := [2]int{int((site.X - corner.X) / 0.25), int((site.Y - corner.Y) / 0.25)}
		if fold, met := seen[block]; met && fold != folds[row] {
			t.Fatalf("block %v is split", block)
		}
		seen[block] = folds[row]
	}
	before, _, err := m.CrossValidate(t.Context(), folds, 2, 1)
	if err != nil || len(before) < 10 {
		t.Fatalf("%d predictions, %v", len(before), err)
	}
	for _, p := range before {
		data.Values[0][p.Row] += 100
	}
	after, _, _ := m.CrossValidate(t.Context(), folds, 2, 1)
	for i, p := range after {
		if folds[p.Row] != 2 || p.Mean != before[i].Mean || p.Covered != 0 {
			t.Errorf("row %d of fold %d is predicted as %g, and then as %g", p.Row, folds[p.Row], before[i].Mean, p.Mean)
		}
	}
}

func TestFittedVariogramIsTheModels(t *testing.T) {
	config, data := simulated(t, 80, trueGaussian)
	p, d := fixed(checked(t, config, data), random.New(4))
	lags, err := p.Variograms(1)
	if err != nil || len(lags) < 8 {
		t.Fatalf("%d lags, %v", len(lags), err)
	}
	for _, lag := range lags {
		want := square(d.nugget[0]) + square(d.sd[0])*(1-math.Exp(-lag.Distance/d.Range[0]))
		testkit.Near(t, "semivariance", lag.Fitted, want, 0.15*want)
	}
}
