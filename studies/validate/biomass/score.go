package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"understory/internal/posterior"
	"understory/internal/random"
	"understory/models/biomass"
	"understory/studies/internal/study"
)

// The quantities that the studies score.
const (
	mu = iota
	rho
	biomassQ
	delta
	quantities
)

// tows draws the catch and effort of each of n tows.
type tows struct {
	n    int
	draw func(*random.Stream) (catch, effort float64)
}

// data redraws a survey that caught nothing, which the model refuses.
func (t tows) data(stream *random.Stream) biomass.Data {
	catches, efforts := make([]float64, t.n), make([]float64, t.n)
	for slices.Max(catches) == 0 {
		for i := range catches {
			catches[i], efforts[i] = t.draw(stream)
		}
	}
	return biomass.Data{Species: []biomass.Species{{Name: "catch", Catch: catches}}, Effort: efforts}
}

// fits holds the posterior of each quantity, for each data set.
type fits [][quantities]posterior.Summary

// fitAll fits a law, under the published priors, to data sets that depend on the setting alone.
func fitAll(law biomass.Law, setting string, t tows) (fits, error) {
	return study.Replicate(*sets, func(i int) (summaries [quantities]posterior.Summary, err error) {
		seed := random.Derive(uint64(i), setting)
		m, err := biomass.New(biomass.Config{Law: law, Spatial: biomass.None, PublishedPriors: true, StandardEffort: 1}, t.data(random.New(seed)))
		if err != nil {
			return summaries, err
		}
		chain, err := m.Sample(context.Background(), 150, 800, random.Derive(seed, "chain"))
		draws := m.Draws(chain)
		rates := draws.Column("patch_weight")
		for k, weight := range rates {
			rates[k] = 1 / weight
		}
		for q, values := range [quantities][]float64{draws.Column("patch_density"), rates, draws.Column("biomass"), draws.Column("zero_probability")} {
			summaries[q] = posterior.Describe(values)
		}
		return summaries, err
	})
}

// figure is a published mean of posterior medians, to two decimals, and the
// percentage of 95% intervals that held the truth. Both come from 100 data sets.
type figure struct{ median, coverage float64 }

// agreement compares our figures with published ones, allowing for the noise of both.
type agreement struct {
	figures int
	apart   []string
}

// cell returns "median (published) | coverage (published)".
func (a *agreement) cell(what string, f fits, quantity int, truth float64, published figure) string {
	medians, covered := make([]float64, len(f)), 0.0
	for i, summaries := range f {
		s := summaries[quantity]
		if medians[i] = s.Q50; s.Q025 <= truth && truth <= s.Q975 {
			covered++
		}
	}
	n := float64(len(f))
	median, sd := stat.MeanStdDev(medians, nil)
	pooled, noise := (covered+published.coverage+1)/(n+102), 3.5*math.Sqrt(1/n+1.0/100)
	a.check(what+" median", math.Abs(median-published.median) <= noise*sd+0.005)
	a.check(what+" coverage", math.Abs(covered/n-published.coverage/100) <= noise*math.Sqrt(pooled*(1-pooled)))
	return fmt.Sprintf("%.2f (%.2f) | %.0f (%.0f)", median, published.median, 100*covered/n, published.coverage)
}

func (a *agreement) check(what string, agrees bool) {
	if a.figures++; !agrees {
		a.apart = append(a.apart, what)
	}
}

func (a *agreement) verdict(name string) {
	study.Target(len(a.apart) == 0, "%s: %d of %d figures are within 3.5 standard errors of the published ones; apart: %v", name, a.figures-len(a.apart), a.figures, a.apart)
}

// variation is the mean posterior coefficient of variation.
func (f fits) variation(quantity int) (mean float64) {
	for _, summaries := range f {
		mean += summaries[quantity].SD / summaries[quantity].Mean / float64(len(f))
	}
	return mean
}
