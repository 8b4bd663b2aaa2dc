package main

import (
	"context"
	"math"
	"slices"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/models/etas"
	"understory/studies/internal/study"
)

var priors = etas.Priors{
	Mu: etas.Normal{SD: 0.4}, Offspring: etas.Normal{Mean: math.Log(0.25), SD: 0.3}, Alpha: etas.Normal{Mean: 0.8, SD: 0.3},
	Scale: etas.Normal{Mean: -2, SD: 1}, Shape: etas.Normal{SD: 0.35}, Sigma: etas.Normal{Mean: 1, SD: 0.5}, Gamma: etas.Normal{Mean: 0.3, SD: 0.3},
}

func calibration() error {
	triangle := geom.Polygons(geom.Polygon{Outer: geom.Ring{{}, {X: 60, Y: 5}, {X: 20, Y: 50}}})
	study.CalibrationHeader()
	var verdicts []func()
	for _, design := range []struct {
		name       string
		trigger    etas.Trigger
		window     geom.Window
		replicates int
	}{{"Omori", etas.Omori, geom.Window{}, 150}, {"Weibull", etas.Weibull, geom.Window{}, 150}, {"log-normal, in a triangle", etas.LogNormal, triangle, 80}} {
		verdict, err := study.Calibrate(design.name, design.replicates, func(i int) ([]study.Drawn, error) {
			return replicate(design.trigger, design.window, random.New(random.DeriveNth(2, design.name, i)))
		})
		if err != nil {
			return err
		}
		verdicts = append(verdicts, verdict)
	}
	for _, verdict := range verdicts {
		verdict()
	}
	return nil
}

// replicate draws a truth from the priors, and a catalogue that runs on past the period so as to check the forecast too.
func replicate(trigger etas.Trigger, window geom.Window, stream *random.Stream) ([]study.Drawn, error) {
	const end, ahead = 50, 10
	ctx, c := context.Background(), config(end, window)
	c.Priors = &priors
	normal := func(n etas.Normal) float64 { return stream.Normal(n.Mean, n.SD) }
	positive := func(n etas.Normal) float64 { return math.Exp(normal(n)) }
	truth := etas.Parameters{
		Trigger: trigger, Horizon: end, Marks: marks, Mu: positive(priors.Mu), Offspring: positive(priors.Offspring), Alpha: normal(priors.Alpha),
		Scale: positive(priors.Scale), Shape: positive(priors.Shape), SigmaX: positive(priors.Sigma), SigmaY: positive(priors.Sigma), Gamma: normal(priors.Gamma),
	}
	// The likelihood conditions on the history, so that must not depend on the truth: here there is none.
	c.Period = &[2]float64{0, end}
	data, err := etas.Simulate(truth, end+ahead, window, 1500, stream.Uint64())
	var m *etas.Model
	if err == nil {
		m, err = etas.New(data, c)
	}
	if err != nil { // choosing by the data alone leaves the ranks uniform
		return replicate(trigger, window, stream)
	}
	e, err := m.Fit(ctx, trigger)
	if err != nil {
		return nil, err
	}
	chain, err := m.Sample(ctx, e, 80, 200, stream.Uint64())
	if err != nil {
		return nil, err
	}
	future := study.Drawn{Name: "events in the forecast", Truth: float64(m.Late)}
	explosive, err := m.Forecast(ctx, chain.Processes, end+ahead, 200, 1500, stream.Uint64(), func(d etas.Data) { future.Draws = append(future.Draws, float64(len(d.Times))) })
	future.Draws = append(future.Draws, slices.Repeat([]float64{1500}, explosive)...)
	drawn := []study.Drawn{future}
	for _, q := range m.Describe(truth) {
		if !slices.Contains([]string{"A", "branching_ratio", "b_value"}, q.Name) { // may be infinite, or were not drawn from a prior
			drawn = append(drawn, study.Drawn{Name: q.Name, Truth: q.Value, Draws: chain.Draws.Column(q.Name)})
		}
	}
	return drawn, err
}
