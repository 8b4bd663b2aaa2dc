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

const publishedSets, allowed = 100, 3.5 // the second in standard errors

// agreement compares our figures with published ones, allowing for the noise of both.
type agreement struct {
	figures int
	apart   []string
}

// cell returns "median (published) | coverage (published)".
func (a *agreement) cell(what string, f fits, quantity int, truth float64, published figure) string {
	return a.median(what, f, quantity, published.median) + " | " + a.coverage(what, f, quantity, truth, published.coverage, publishedSets)
}

func (a *agreement) median(what string, f fits, quantity int, published float64) string {
	medians := make([]float64, len(f))
	for i, summaries := range f {
		medians[i] = summaries[quantity].Q50
	}
	mean, sd := stat.MeanStdDev(medians, nil)
	a.check(what+" median", math.Abs(mean-published) <= allowed*sd*math.Sqrt(1/float64(len(f))+1.0/publishedSets)+0.005)
	return fmt.Sprintf("%.2f (%.2f)", mean, published)
}

// coverage compares ours with a percentage from so many data sets: infinitely many if it is exact.
func (a *agreement) coverage(what string, f fits, quantity int, truth, percent, theirSets float64) string {
	n, share := float64(len(f)), 0.0
	for _, summaries := range f {
		if s := summaries[quantity]; s.Q025 <= truth && truth <= s.Q975 {
			share += 1 / n
		}
	}
	pooled := percent/100 + (share-percent/100)*n/(n+theirSets)
	a.check(what+" coverage", math.Abs(share-percent/100) <= allowed*math.Sqrt(pooled*(1-pooled)*(1/n+1/theirSets))+1e-9)
	return fmt.Sprintf("%.0f (%.0f)", 100*share, percent)
}

func (a *agreement) check(what string, agrees bool) {
	if a.figures++; !agrees {
		a.apart = append(a.apart, what)
	}
}

func (a *agreement) verdict(name string) {
	study.Target(len(a.apart) == 0, "%s: %d of %d figures are within %g standard errors of those in brackets; apart: %v",
		name, a.figures-len(a.apart), a.figures, allowed, a.apart)
}

// variation is the mean posterior coefficient of variation.
func (f fits) variation(quantity int) (mean float64) {
	for _, summaries := range f {
		mean += summaries[quantity].SD / summaries[quantity].Mean / float64(len(f))
	}
	return mean
}
