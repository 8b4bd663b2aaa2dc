// Etas checks the ETAS model's standard errors, posterior, forecasts and bootstrap on simulated catalogues.
package main

import (
	"context"
	"fmt"
	"math"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/sbc"
	"understory/models/etas"
	"understory/studies/internal/study"
)

func main() {
	study.Main(func() error {
		for _, part := range []func() error{intervals, calibration, levels} {
			if err := part(); err != nil {
				return err
			}
			fmt.Println()
		}
		return nil
	})
}

var marks = etas.Marks{Highest: 4, Rate: math.Ln10}

func process(trigger etas.Trigger) etas.Parameters {
	law := map[etas.Trigger][2]float64{etas.Omori: {0.01, 1.4}, etas.Gamma: {0.5, 0.5}, etas.Weibull: {0.2, 0.55}, etas.LogNormal: {0.1, 1.5}}[trigger]
	return etas.Parameters{Trigger: trigger, Mu: 1, Offspring: 0.3, Alpha: 1, Scale: law[0], Shape: law[1], Marks: marks}
}

func config(end float64, window geom.Window) etas.Config {
	return etas.Config{Period: &[2]float64{end / 20, end}, MinMagnitude: new(0.0), MaxMagnitude: &marks.Highest, Window: window}
}

func fit(p etas.Parameters, end float64, seed uint64) (*etas.Model, etas.Estimate, error) {
	data, err := etas.Simulate(p, end, geom.Window{}, etas.MaxEvents, seed)
	if err != nil {
		return nil, etas.Estimate{}, err
	}
	m, err := etas.New(data, config(end, geom.Window{}))
	if err != nil {
		return nil, etas.Estimate{}, err
	}
	e, err := m.Fit(context.Background(), p.Trigger)
	return m, e, err
}

// intervals counts how often 95% intervals hold the truth. A fit without one counts as a miss.
func intervals() error {
	const replicates, end = 100, 400
	names := []string{"mu", "alpha", "c", "p", "branching_ratio_in_period"}
	study.Header(append(append([]string{"law"}, names...), "maximum below the truth")...)
	low, _ := sbc.CoverageBand(replicates, 0.95, 0.01/20)
	worst, lost := 1.0, 0.0
	for _, trigger := range []etas.Trigger{etas.Omori, etas.Gamma, etas.Weibull, etas.LogNormal} {
		p := process(trigger)
		all, err := study.Replicate(replicates, func(i int) (map[string]bool, error) {
			m, e, err := fit(p, end, random.DeriveNth(1, string(trigger), i))
			if err != nil {
				return nil, err
			}
			held := map[string]bool{"lost": e.LogLikelihood < m.LogLikelihood(p)}
			for k, truth := range m.Describe(p) {
				held[truth.Name] = e.Quantities[k].Low <= truth.Value && truth.Value <= e.Quantities[k].High
			}
			return held, nil
		})
		if err != nil {
			return err
		}
		row := string(trigger)
		for _, name := range names {
			row, worst = row+fmt.Sprintf(" | %.2f", share(all, name)), min(worst, share(all, name))
		}
		study.Row("%s | %.2f", row, share(all, "lost"))
		lost += share(all, "lost")
	}
	study.Target(worst >= low, "lowest coverage of 95%% intervals %.2f (at least %.2f)", worst, low)
	study.Target(lost == 0, "share of searches that ended below the truth's likelihood %.3f (none)", lost/4)
	return nil
}

func share(all []map[string]bool, name string) float64 {
	count := 0.0
	for _, one := range all {
		if one[name] {
			count++
		}
	}
	return count / float64(len(all))
}

// levels counts how often each test rejects a true model at 10%.
func levels() error {
	const replicates, runs, level = 100, 9, 0.1
	all, err := study.Replicate(2*replicates, func(i int) (map[string]bool, error) {
		p := process(etas.Omori)
		if i >= replicates {
			p.Offspring = 0
		}
		m, e, err := fit(p, 50, random.DeriveNth(3, "catalogue", i))
		if err != nil {
			return nil, err
		}
		b, err := m.Bootstrap(context.Background(), e, runs, random.DeriveNth(3, "bootstrap", i))
		if err != nil {
			return nil, err
		}
		rejected := map[string]bool{"triggering": b.Triggering <= level}
		for k, test := range etas.Tests(m.Rescale(e.Parameters)) {
			rejected["plain "+test.Name], rejected[test.Name] = test.P <= level, b.Residuals[k] <= level
		}
		return rejected, nil
	})
	if err != nil {
		return err
	}
	study.Header("test", "rejects at 10%, plain", "by bootstrap")
	low, high := sbc.CoverageBand(replicates, level, 0.01/5)
	rate := share(all[replicates:], "triggering")
	study.Row("triggering | | %.2f", rate)
	least, most := rate, rate
	for _, name := range []string{"gaps_ks", "gaps_chi_squared", "times_ks", "gaps_correlation"} {
		rate = share(all[:replicates], name)
		study.Row("%s | %.2f | %.2f", name, share(all[:replicates], "plain "+name), rate)
		least, most = min(least, rate), max(most, rate)
	}
	study.Target(least >= low && most <= high, "bootstrap tests reject %.2f to %.2f of true models (%.2f to %.2f)", least, most, low, high)
	return nil
}
