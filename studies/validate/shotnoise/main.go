// Shotnoise checks the shot-noise sampler by simulation-based calibration.
package main

import (
	"context"
	"math"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/models/shotnoise"
	"understory/studies/internal/study"
)

const replicates = 200

type design struct {
	name   string
	data   shotnoise.Data
	config shotnoise.Config
}

func logNormal(median, sd float64) shotnoise.Prior {
	return shotnoise.Prior{Family: shotnoise.LogNormal, A: math.Log(median), B: sd}
}

func designs() []design {
	square, triangle := geom.Rect(0, 0, 1, 1), geom.Polygons(geom.Polygon{Outer: geom.Ring{{}, {X: 1.2, Y: 0.1}, {X: 0.3, Y: 1.2}}})
	priors := shotnoise.Priors{
		Parents: logNormal(6, 0.4), Concentration: shotnoise.Prior{Family: shotnoise.Compare}, Shape: logNormal(3, 0.7), Mean: logNormal(8, 0.4),
		Sigma: logNormal(0.06, 0.4), Lag: logNormal(0.7, 0.6), Background: 4,
	}
	dated := design{"dated points", shotnoise.Data{Window: square, Dates: []float64{0, 1, 1.5, 3}}, shotnoise.Config{Priors: priors, Margin: 0.1, Lead: 0.5}}
	dated.config.Priors.Background, dated.config.Priors.Effects = 1.5, 0.4

	counts := design{"counts in a triangle", shotnoise.Data{Window: triangle}.Bin(geom.Cover(triangle.Bounds(), 0.2)), shotnoise.Config{Priors: priors, Margin: 0.05}}
	for i := range counts.data.Counts {
		counts.data.Counts[i].Exposure = []float64{0.5, 1, 1.5}[i%3]
	}

	// The published form: β = 1, a gamma concentration, and no background or margin.
	priors.Mean, priors.Shape, priors.Background = shotnoise.Prior{}, logNormal(7, 0.5), 0
	priors.Concentration, priors.Sigma = shotnoise.Prior{Family: shotnoise.Gamma, A: 2, B: 0.5}, shotnoise.Prior{Family: shotnoise.Uniform, A: 0.03, B: 0.15}
	return []design{dated, counts, {"points, no background", shotnoise.Data{Window: square}, shotnoise.Config{Priors: priors}}}
}

func main() {
	study.Main(func() error {
		study.CalibrationHeader()
		var verdicts []func()
		for _, d := range designs() {
			d.config.MaxParents, d.config.Thin = 1000, 10
			verdict, err := study.Calibrate(d.name, replicates, func(i int) ([]study.Drawn, error) {
				return d.replicate(random.New(random.DeriveNth(1, d.name, i)))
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
	})
}

func (d design) replicate(stream *random.Stream) ([]study.Drawn, error) {
	data, truth, err := shotnoise.Simulate(d.data, d.config, stream.Uint64())
	if err != nil {
		return nil, err
	}
	m, err := shotnoise.New(data)
	if err != nil { // too few events; choosing by the data alone leaves the ranks uniform
		return d.replicate(stream)
	}
	chain, err := m.Sample(context.Background(), d.config, shotnoise.Kernel{Sigma: 0.06, Lag: 0.7}, 30, 150, stream.Uint64())
	if err != nil {
		return nil, err
	}
	describe := func(s shotnoise.State) ([]string, []float64) {
		names, values := m.Describe(s, d.config.Priors)
		if d.config.Priors.Concentration.Family == shotnoise.Compare {
			names, values = append(names, "concentration"), append(values, min(s.Concentration, math.MaxFloat64))
		}
		return append(names, "distinct_contributions"), append(values, float64(len(s.Atoms)))
	}
	names, values := describe(truth)
	drawn := make([]study.Drawn, len(names))
	for _, s := range chain.States {
		_, draw := describe(s)
		for k, name := range names {
			drawn[k] = study.Drawn{Name: name, Truth: values[k], Draws: append(drawn[k].Draws, draw[k])}
		}
	}
	return drawn, nil
}
