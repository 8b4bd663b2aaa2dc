package main

import (
	"context"
	"math"

	"understory/internal/field"
	"understory/internal/geom"
	"understory/models/environment"
	"understory/models/regeneration"
)

const imputations = 6

type soil struct {
	name     string
	variable regeneration.SoilVariable
}

func gaussian(variance, reach float64, smooth bool) regeneration.SoilVariable {
	return regeneration.SoilVariable{Name: "soil", Mean: 5, Variance: variance, Range: reach, Smooth: smooth, Nugget: 1, Effect: -0.5}
}

// The first three are those of Chagneau (2009), table 3.6.
var soils = []soil{
	{"8·exp(−(h/12)²)", gaussian(8, 12, true)},
	{"20·exp(−(h/50)²)", gaussian(20, 50, true)},
	{"10·exp(−h/25)", gaussian(10, 25, false)},
	{"three ordered classes", regeneration.SoilVariable{
		Name: "soil", Mean: 0.85, Variance: 3, Range: 60,
		Levels: []string{"good", "fair", "poor"}, Thresholds: []float64{0, 1.7}, LevelEffects: []float64{-0.75, -1.5},
	}},
}

func (s soil) design(seed uint64) regeneration.Design {
	d := regeneration.Lifelike()
	d.Seed, d.Soil, d.Juveniles, d.Sites, d.Alleles = seed, []regeneration.SoilVariable{s.variable}, 300, 100, 6
	d.Seeds = regeneration.Dispersal{Kernel: regeneration.Gaussian, MeanDistance: 35 * math.Sqrt(math.Pi/2)}
	d.Pollen = regeneration.Dispersal{Kernel: regeneration.Gaussian, MeanDistance: 95 * math.Sqrt(math.Pi/2)}
	return d
}

// impute fits the environment to the stand's samples.
func (s soil) impute(ctx context.Context, d regeneration.Design, stand regeneration.Stand) (regeneration.Environment, error) {
	c := environment.Config{Variables: []environment.Variable{{Name: "soil", Family: environment.Gaussian}}, Chains: 1, Draws: 120, Seed: d.Seed}
	if s.variable.Levels != nil {
		c.Variables[0].Family, c.Variables[0].Levels = environment.Ordinal, s.variable.Levels
	}
	if s.variable.Smooth {
		c.Kernel = field.Bell
	}
	fit, err := environment.Fit(ctx, c, environment.Data{Sites: stand.Sites, Values: [][]float64{stand.Soil[0].Values}})
	if err != nil {
		return nil, err
	}
	return fit.Imputations(ctx, geom.Cover(d.JuvenileWindow.Bounds(), 10), nil, imputations, d.Seed)
}

// truth is an environment whose kriged map is the true field.
func (s soil) truth(stand regeneration.Stand) regeneration.Environment {
	v := field.Variable{Name: "soil", Family: field.Gaussian, Levels: s.variable.Levels, Thresholds: s.variable.Thresholds}
	if v.Levels != nil {
		v.Family = field.Ordinal
	}
	maps := [][]float64{stand.Soil[0].Map}
	return regeneration.Environment{{
		Covariance: field.Single(s.variable.Variance, s.variable.Range), Variables: []field.Variable{v}, Grid: stand.Grid, Map: maps, Kriged: maps,
	}}
}

func (s soil) replicate(seed uint64) (o outcome, err error) {
	ctx, d := context.Background(), s.design(seed)
	stand, err := regeneration.Simulate(d)
	if err != nil {
		return o, err
	}
	env, err := s.impute(ctx, d, stand)
	if err != nil {
		return o, err
	}
	data := regeneration.Data{
		AdultWindow: d.AdultWindow, JuvenileWindow: d.JuvenileWindow, PredictionWindow: d.JuvenileWindow,
		Adults: stand.Adults, Juveniles: stand.Juveniles, Fecundity: []regeneration.Trait{{Name: "dbh", Values: stand.DBH}},
	}
	effect := "survival[soil]"
	if s.variable.Levels != nil {
		effect = "survival[soil:poor]"
	}
	for way, given := range []struct {
		imputation regeneration.Imputation
		env        regeneration.Environment
	}{{regeneration.PlugIn, s.truth(stand)}, {regeneration.PlugIn, env}, {regeneration.Blind, env[:imputations/2]}, {regeneration.Aware, env}} {
		c := regeneration.Config{
			Seed: seed, Seeds: regeneration.Gaussian, Pollen: regeneration.Gaussian, Error: regeneration.Rate{Value: d.Error},
			Survival: []string{"soil"}, Imputation: given.imputation, Residual: way == aware, EstimateOutside: true, Warmup: 30, Draws: 50,
		}
		if way != aware { // on a fixed map the maximum serves as well as a chain
			c.MaximumLikelihood, c.Draws = true, 2
		}
		r, err := regeneration.Fit(ctx, c, data, given.env)
		if err != nil {
			return o, err
		}
		for q, name := range []string{effect, "seed_mean_distance", "pollen_mean_distance"} {
			o[way][q] = relative(r, name, stand.Truth)
		}
	}
	return o, nil
}
