// Command regeneration-designs repeats the simulations of Chagneau (2009, tables
// 3.1, 3.2 and 3.4), which were published for one data set each.
package main

import (
	"context"
	"flag"
	"math"

	"understory/internal/geom"
	"understory/internal/posterior"
	"understory/models/regeneration"
	"understory/studies/internal/study"
)

// meanOverTau turns a Gaussian kernel's sd on each axis into its mean distance.
var meanOverTau = math.Sqrt(math.Pi / 2)

// quantity is one column of a published table.
type quantity struct {
	label, parameter string
	truth, published float64
}

// scale turns the parameter into the quantity.
func (q quantity) scale(value float64) float64 {
	switch q.parameter {
	case "intercept":
		return math.Exp(value)
	case "seed_mean_distance", "pollen_mean_distance":
		return value / meanOverTau
	}
	return value
}

type design struct {
	name          string
	loci, alleles int
	share         float64 // of the replicates: weak markers are slow
	quantities    []quantity
}

func dispersal(pollen, pollenFound, seed, seedFound, densityFound float64, others ...quantity) []quantity {
	return append([]quantity{
		{"τ pollen", "pollen_mean_distance", pollen, pollenFound}, {"τ seed", "seed_mean_distance", seed, seedFound},
		{"d", "outside_density", 0.001, densityFound},
	}, others...)
}

var designs = []design{
	{"3.1", 10, 6, 1, dispersal(75, 74.38, 25, 25.96, 0.0009, quantity{"U", "intercept", 3, 2.77})},
	{"3.2, 10 loci × 6 alleles", 10, 6, 1, dispersal(95, 111.38, 35, 37.34, 0.0008, quantity{"U", "intercept", 2, 1.94})},
	{"3.2, 5 loci × 3 alleles", 5, 3, 0.5, dispersal(95, 166.61, 35, 33.70, 0.0001, quantity{"U", "intercept", 2, 2.02})},
	{"3.4, U = exp(b·dbh)", 10, 6, 1, dispersal(95, 89.23, 35, 38.60, 0.0010,
		quantity{"b", "fecundity[dbh]", 0.05, 0.0495}, quantity{"γ", "survival[soil]", -2.5, -2.45}, quantity{"δ", "survival_intercept", 7, 6.76})},
}

func (s design) replicate(seed uint64) (regeneration.Result, error) {
	d := regeneration.Design{
		Seed: seed, AdultWindow: geom.Rect(120, 120, 460, 460), JuvenileWindow: geom.Rect(140, 140, 440, 440), Margin: 350, AdultDensity: 0.001,
		Pollen: regeneration.Dispersal{Kernel: regeneration.Gaussian, MeanDistance: s.quantities[0].truth * meanOverTau},
		Seeds:  regeneration.Dispersal{Kernel: regeneration.Gaussian, MeanDistance: s.quantities[1].truth * meanOverTau},
		Loci:   s.loci, Alleles: s.alleles, Fecundity: s.quantities[3].truth, Cell: 10,
	}
	c := regeneration.Config{
		Seed: seed, MaximumLikelihood: true, Seeds: regeneration.Gaussian, Pollen: regeneration.Gaussian, Selfing: regeneration.SelfingKernel,
		EstimateOutside: true, Draws: 2,
	}
	survives := len(s.quantities) > 4
	if survives { // the thesis does not give this soil; here half of the seeds survive it
		d.Fecundity, d.FecundityDBH, d.Link, d.Intercept = 1, s.quantities[3].truth, regeneration.LogisticLink, s.quantities[5].truth
		d.Soil = []regeneration.SoilVariable{{Name: "soil", Mean: 2.8, Variance: 4, Range: 25, Effect: s.quantities[4].truth}}
		c.Survival, c.Link, c.FecundityScale = []string{"soil"}, regeneration.LogisticLink, 1
	}
	stand, err := regeneration.Simulate(d)
	if err != nil {
		return regeneration.Result{}, err
	}
	data := regeneration.Data{AdultWindow: d.AdultWindow, JuvenileWindow: d.JuvenileWindow, Adults: stand.Adults, Juveniles: stand.Juveniles}
	if survives {
		data.Fecundity = []regeneration.Trait{{Name: "dbh", Values: stand.DBH}}
		data.Rasters = []regeneration.Raster{{Name: "soil", Grid: stand.Grid, Values: stand.Soil[0].Map}}
	}
	r, err := regeneration.Fit(context.Background(), c, data, nil)
	return regeneration.Result{Parameters: r.Parameters}, err
}

// score returns the estimates' quantiles, and the share of intervals that cover. A missing interval does not.
func (q quantity) score(fits []regeneration.Result) (spread posterior.Summary, coverage float64) {
	var estimates []float64
	for _, fit := range fits {
		p, _ := fit.Find(q.parameter)
		if estimates = append(estimates, q.scale(p.Mean)); q.scale(p.Q025) <= q.truth && q.truth <= q.scale(p.Q975) {
			coverage += 1 / float64(len(fits))
		}
	}
	return posterior.Describe(estimates), coverage
}

func main() {
	replicates := flag.Float64("replicates", 40, "the number of stands for each design")
	flag.Parse()
	study.Main(func() error {
		study.Header("Table", "Stands", "Quantity", "Truth", "Published", "Median estimate", "95% of estimates", "Coverage")
		worst := 0.0
		for k, s := range designs {
			fits, err := study.Replicate(int(math.Ceil(s.share**replicates)), func(i int) (regeneration.Result, error) { return s.replicate(uint64(1000*k + i + 1)) })
			if err != nil {
				return err
			}
			for _, q := range s.quantities {
				spread, coverage := q.score(fits)
				study.Row("%s | %d | %s | %g | %g | %.3g | %.3g to %.3g | %.0f%%",
					s.name, len(fits), q.label, q.truth, q.published, spread.Q50, spread.Q025, spread.Q975, 100*coverage)
				if s.loci >= 10 && q.parameter != "outside_density" {
					worst = max(worst, math.Abs(spread.Q50/q.truth-1))
				}
			}
		}
		study.Target(worst < 0.1, "with ten loci, the largest bias of a median, the density outside apart, is %.1f%% (target: below 10%%)", 100*worst)
		return nil
	})
}
