package main

import (
	"context"

	"gonum.org/v1/gonum/stat"

	"understory/internal/posterior"
	"understory/internal/random"
	"understory/internal/sbc"
	"understory/models/biomass"
	"understory/studies/internal/study"
)

// speciesStudy draws the correlation from its prior, and the fields from a finer
// lattice than the one fitted, so the approximation is tested with the sampler.
func speciesStudy() error {
	config := biomass.Config{Law: biomass.Leaks, Spatial: biomass.Convolution, Nugget: true}
	truths, medians, widths, covered := make([]float64, *surveys), make([]float64, *surveys), make([]float64, *surveys), make([]float64, *surveys)
	study.CalibrationHeader()
	verdict, err := study.Calibrate("two species, 150 tows", *surveys, func(i int) ([]study.Drawn, error) {
		seed := random.Derive(uint64(i), "species")
		truth := random.New(random.Derive(seed, "truth")).Uniform(-1, 1)
		d, _, err := biomass.Simulate(biomass.Survey{
			Config: config, Tows: 150, EffortSpread: 0.3, Patches: 1.5, Biomass: 5, SD: 1, Range: 9, NuggetSD: 0.3, Correlation: truth,
		}, seed)
		if err != nil {
			return nil, err
		}
		m, err := biomass.New(config, d)
		if err != nil {
			return nil, err
		}
		chain, err := m.Sample(context.Background(), 150, 400, random.Derive(seed, "chain"))
		named := m.Draws(chain)
		draws := named.Column("correlation")
		s := posterior.Describe(draws)
		if truths[i], medians[i], widths[i] = truth, s.Q50, s.Q975-s.Q025; s.Q025 <= truth && truth <= s.Q975 {
			covered[i] = 1
		}
		return []study.Drawn{{Name: "correlation", Truth: truth, Draws: draws}}, err
	})
	if err != nil {
		return err
	}
	verdict()
	low, high := sbc.CoverageBand(*surveys, 0.95, 0.01)
	coverage, width := stat.Mean(covered, nil), stat.Mean(widths, nil)
	study.Target(coverage >= low && coverage <= high, "95%% intervals held the correlation in %.2f of the surveys (%.2f to %.2f)", coverage, low, high)
	// The prior alone would be calibrated too.
	study.Target(width < 1.3, "they are %.2f wide on average (under 1.3; the prior's is 1.9), and the medians correlate %.2f with the truth", width, stat.Correlation(truths, medians, nil))
	return nil
}
