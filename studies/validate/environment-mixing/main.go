// Environment-mixing repeats the simulations of Chagneau (2009, chapter 2): six
// pairs of variables at default settings, and an ordinal variable alone and with others.
package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"understory/internal/geom"
	"understory/internal/posterior"
	"understory/internal/random"
	"understory/models/environment"
	"understory/studies/internal/study"
)

var (
	runPairs   = flag.Bool("pairs", true, "fit the six pairs")
	replicates = flag.Int("replicates", 12, "data sets on which to compare joint and separate fits")
)

const fitted, held = 250, 100

// kernel is σ·exp(−|x|²/φ), as the source writes it.
type kernel struct {
	family     environment.Family
	sigma, phi float64
}

type pair struct {
	kernels     []kernel
	correlation float64
}

const gaussian, poisson, ordinal = environment.Gaussian, environment.Poisson, environment.Ordinal

var pairs = []pair{
	{[]kernel{{gaussian, 10, 2}, {gaussian, 20, 4}}, 0.5},
	{[]kernel{{gaussian, 10, 2}, {poisson, 1, 0.2}}, 0.5},
	{[]kernel{{gaussian, 10, 2}, {ordinal, 20, 4}}, 0.5},
	{[]kernel{{poisson, 1, 0.2}, {poisson, 0.5, 2}}, 0.3},
	{[]kernel{{poisson, 0.5, 2}, {ordinal, 2, 4}}, 0.5},
	{[]kernel{{ordinal, 1, 3}, {ordinal, 2, 3}}, 0.5},
}

func main() {
	flag.Parse()
	study.Main(func() error {
		if *runPairs {
			if err := fitPairs(); err != nil {
				return err
			}
		}
		return compareJoint()
	})
}

// simulate returns the variables, and data of which the last rows are to be held
// out. The source gives no means or nuggets; levels are cut at the tertiles of their law.
func (p pair) simulate(seed uint64) ([]environment.Variable, environment.Data, error) {
	truth := environment.Truth{Kernel: "gaussian"}
	for i, k := range p.kernels {
		sd := k.sigma * math.Sqrt(k.phi*math.Pi/2)
		v := environment.TrueVariable{Variable: environment.Variable{Name: fmt.Sprint(i + 1), Family: k.family}, Mean: []float64{1}, SD: []float64{sd}, Range: math.Sqrt(2 * k.phi)}
		switch k.family {
		case gaussian:
			v.Nugget = sd / 4
		case ordinal:
			tertile := mathext.NormalQuantile(2.0/3) * math.Hypot(1, sd)
			v.Levels, v.Mean, v.Thresholds = []string{"low", "middle", "high"}, []float64{tertile}, []float64{0, 2 * tertile}
		}
		row := slices.Repeat([]float64{p.correlation}, len(p.kernels))
		row[i] = 1
		truth.Variables, truth.Correlation = append(truth.Variables, v), append(truth.Correlation, row...)
	}
	data, _, err := environment.Simulate(truth, geom.Rect(-10, -10, 10, 10).Sample(random.New(seed), fitted+held), random.Derive(seed, "values"))
	return truth.Config().Variables, data, err
}

// hide blanks the rows from first to last of the chosen variables, or of all.
func hide(data environment.Data, first, last int, variables ...int) environment.Data {
	data.Values = slices.Clone(data.Values)
	for i, values := range data.Values {
		if variables == nil || slices.Contains(variables, i) {
			data.Values[i] = slices.Concat(values[:first], slices.Repeat([]float64{math.NaN()}, last-first), values[last:])
		}
	}
	return data
}

// score fits some data, and returns the scores on the last rows of all, by variable and metric.
func score(config environment.Config, some, all environment.Data) (*environment.Posterior, map[string]float64, error) {
	p, err := environment.Fit(context.Background(), config, some)
	if err != nil {
		return nil, nil, err
	}
	predictions, err := p.Predict(context.Background(), hide(all, 0, fitted), 1)
	scores := map[string]float64{}
	for _, s := range environment.Scores(config.Variables, predictions) {
		scores[config.Variables[s.Variable].Name+s.Metric] = s.Value
	}
	return p, scores, err
}

func fitPairs() error {
	type result struct {
		rhat, ess float64
		line      string
	}
	results, err := study.Replicate(len(pairs), func(i int) (result, error) {
		variables, data, err := pairs[i].simulate(uint64(i + 1))
		if err != nil {
			return result{}, err
		}
		p, scores, err := score(environment.Config{Variables: variables, Seed: 1}, hide(data, fitted, fitted+held), data)
		if err != nil {
			return result{}, err
		}
		r, chains := result{ess: math.Inf(1)}, p.Draws()
		for _, name := range chains[0].Names {
			s := posterior.Summarise(posterior.Chains(chains, name))
			r.rhat, r.ess = max(r.rhat, s.Rhat), min(r.ess, s.ESSBulk)
		}
		c := posterior.Summarise(posterior.Chains(chains, "correlation[1,2]"))
		r.line = fmt.Sprintf("%s, %s | %.3f | %.0f | %.1f | %.2f (%.2f)", variables[0].Family, variables[1].Family, r.rhat, r.ess, pairs[i].correlation, c.Mean, c.SD)
		for _, v := range variables {
			if v.Family == ordinal {
				r.line += fmt.Sprintf(" | %.0f%% correct", 100*scores[v.Name+"accuracy"])
			} else {
				r.line += fmt.Sprintf(" | coverage %.2f", scores[v.Name+"coverage80"])
			}
		}
		return r, nil
	})
	if err != nil {
		return err
	}
	study.Header("pair", "largest R-hat", "least bulk ESS", "true correlation", "estimate (sd)", "first", "second")
	rhat, ess := 0.0, math.Inf(1)
	for _, r := range results {
		study.Row("%s", r.line)
		rhat, ess = max(rhat, r.rhat), min(ess, r.ess)
	}
	study.Target(rhat <= 1.01 && ess >= 400, "largest R-hat %.3f (target 1.01), least bulk ESS %.0f (target 400)", rhat, ess)
	return nil
}

// compareJoint uses short chains, since scores settle long before intervals do.
func compareJoint() error {
	triple := pair{[]kernel{{ordinal, 1, 3}, {gaussian, 10, 2}, {poisson, 0.5, 2}}, 0.7}
	ways := []string{"alone", "with a gaussian and a count", "with both also seen at the held-out sites"}
	results, err := study.Replicate(*replicates, func(i int) (scores [3]map[string]float64, err error) {
		variables, all, err := triple.simulate(random.DeriveNth(1, "triple", i))
		alone := environment.Data{Sites: all.Sites, Values: all.Values[:1]}
		for way := 0; way < len(ways) && err == nil; way++ {
			config := environment.Config{Variables: variables, Chains: 1, Draws: 120, Warmup: 60, Thin: 1, Seed: uint64(i)}
			switch way {
			case 0:
				config.Variables = variables[:1]
				_, scores[way], err = score(config, hide(alone, fitted, fitted+held), alone)
			case 1:
				_, scores[way], err = score(config, hide(all, fitted, fitted+held), hide(all, 0, fitted+held, 1, 2))
			default:
				_, scores[way], err = score(config, hide(all, fitted, fitted+held, 0), hide(all, 0, fitted+held, 1, 2))
			}
		}
		return scores, err
	})
	if err != nil || len(results) == 0 {
		return err
	}
	study.Header("ordinal variable", "correct", "gain (se)", "Brier", "change (se)")
	for way, name := range ways {
		over := func(metric string) (mean, gain, se float64) {
			var gains []float64
			for _, scores := range results {
				mean, gains = mean+scores[way]["1"+metric]/float64(len(results)), append(gains, scores[way]["1"+metric]-scores[0]["1"+metric])
			}
			gain, sd := stat.MeanStdDev(gains, nil)
			return mean, gain, sd / math.Sqrt(float64(len(gains)))
		}
		correct, gain, gainSE := over("accuracy")
		brier, change, changeSE := over("brier")
		study.Row("%s | %.1f%% | %+.1f (%.1f) | %.3f | %+.3f (%.3f)", name, 100*correct, 100*gain, 100*gainSE, brier, change, changeSE)
	}
	return nil
}
