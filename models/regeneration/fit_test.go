package regeneration

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"understory/internal/genotype"
	"understory/internal/geom"
	"understory/internal/special"
	"understory/internal/testkit"
)

// variant is a change to a lifelike stand, and to the fit, that recovers what it was simulated from.
type variant struct {
	design func(*Design)
	fit    func(*Config, *Data, Stand)
}

func (v variant) run(t *testing.T) (Stand, Result) {
	design := Lifelike()
	design.Soil, design.Cell, design.FecundityDBH, design.Juveniles = design.Soil[:1], 10, 0, 300
	design.Soil[0].Effect = 0
	if v.design != nil {
		v.design(&design)
	}
	stand := simulated(t, design)
	d := dataOf(design, stand)
	d.Rasters[0].Name = "slope"
	c := Config{
		MaximumLikelihood: true, Seeds: design.Seeds.Kernel, Pollen: design.Pollen.Kernel,
		Error: Rate{Value: design.Error}, Chains: 1, Warmup: 60, Draws: 20,
	}
	if v.fit != nil {
		v.fit(&c, &d, stand)
	}
	r := must(Fit(t.Context(), c, d, nil))
	for name, truth := range stand.Truth {
		p, ok := r.Find(name)
		if ok {
			testkit.Near(t, name, p.Q50, truth, 3.5*p.SD)
		} else if truth != 0 && (name != "seed_mean_distance" || !c.SeedsOnTrees) && (name != "pollen_mean_distance" || !c.RandomFathers) {
			t.Errorf("%s was not estimated", name)
		}
		if truth != 0 && !(p.SD < math.Abs(truth)/2) {
			t.Errorf("%s is too vague to test: %g ± %g", name, p.Q50, p.SD)
		}
	}
	return stand, r
}

func bayes(c *Config) { c.MaximumLikelihood, c.Draws = false, 150 }

func warned(r Result, code string) bool {
	return slices.ContainsFunc(r.Warnings, func(w Warning) bool { return w.Code == code })
}

func kernels(seeds, pollen Kernel, shape float64) variant {
	return variant{design: func(d *Design) {
		d.Seeds, d.Pollen, d.Selfing = Dispersal{seeds, 30, shape}, Dispersal{pollen, 80, shape}, SelfingNone
	}}
}

func TestEveryExtensionRecoversItsTruth(t *testing.T) {
	testkit.Slow(t)
	for name, v := range map[string]variant{
		"power and 2Dt": kernels(ExponentialPower, TwoDT, 1.3), "Weibull and log-normal": kernels(Weibull, LogNormal, 0.9),
		"self-incompatibility": {design: func(d *Design) { d.Selfing, d.Pollen.MeanDistance = SelfingNone, 50 }},
		"free selfing":         {design: func(d *Design) { d.Selfing, d.SelfingRate = SelfingFree, 0.3 }},
		"dioecy":               {design: func(d *Design) { d.Dioecious = true }},
		"both fecundities": {
			func(d *Design) { d.FecundityDBH, d.MaleDBH, d.FecunditySD, d.MaleSD = 0.03, 0.04, 0.7, 0.9 },
			func(c *Config, d *Data, s Stand) {
				bayes(c)
				c.MotherEffects, c.FatherEffects, d.Fecundity, d.MaleFecundity = true, true, []Trait{{"dbh", s.DBH}}, []Trait{{"dbh", s.DBH}}
			},
		},
		"an optimum": {
			func(d *Design) { d.Soil[0].Effect, d.Soil[0].Curvature = 0.96, -0.04 },
			func(c *Config, _ *Data, _ Stand) { c.Survival = []string{"slope^2", Competition} },
		},
		"quadrats": {
			func(d *Design) {
				var quadrats []geom.Window
				for i := range 49 {
					x, y := 20+45*float64(i%7), 20+45*float64(i/7)
					quadrats = append(quadrats, geom.Rect(x, y, x+12, y+12))
				}
				d.JuvenileWindow, d.Soil[0].Effect = geom.Union(quadrats...), -0.2
			},
			func(c *Config, _ *Data, _ Stand) { c.Survival = []string{"slope"} },
		},
		"a disc without genotypes": {design: func(d *Design) {
			d.JuvenileWindow, d.Loci, d.Seeds.MeanDistance = geom.Disc(geom.Point{X: 170, Y: 170}, 140), 0, 15
		}},
		"half of them untyped": {fit: func(_ *Config, d *Data, _ Stand) {
			for _, locus := range d.Juveniles.Genotypes.Loci {
				copy(locus.Calls, slices.Repeat([]genotype.Pair{genotype.Untyped}, len(locus.Calls)/2))
			}
		}},
		"seeds on their mothers": {fit: func(c *Config, d *Data, s Stand) {
			rows := slices.DeleteFunc(counting(len(s.Mother)), func(i int) bool { return s.Mother[i] < 0 })
			c.Conditional, c.SeedsOnTrees, d.Juveniles = true, true, Plants{make([]geom.Point, len(rows)), s.Juveniles.Genotypes.Select(rows)}
			d.Mothers = slices.DeleteFunc(slices.Clone(s.Mother), func(mother int) bool { return mother < 0 })
		}},
		"a closed stand": {
			func(d *Design) { d.Margin, d.Pollen.MeanDistance = 0, 40 }, func(c *Config, _ *Data, _ Stand) { c.Immigration = ImmigrationNone },
		},
		"even immigration": {
			func(d *Design) { d.Seeds.MeanDistance = 15 }, func(c *Config, _ *Data, _ Stand) { c.Immigration = ImmigrationUniform },
		},
	} {
		t.Run(name, func(t *testing.T) { v.run(t) })
	}
}

func unmappedMothers(s Stand) float64 {
	return float64(len(slices.DeleteFunc(slices.Clone(s.Mother), func(mother int) bool { return mother >= 0 })))
}

// In the published model, the mapped mate of an outside mother passes for the mother.
func TestOutsideMothersWithMappedMatesAreCounted(t *testing.T) {
	testkit.Slow(t)
	var truth, published, estimated float64
	for seed := range uint64(6) {
		design := Lifelike()
		design.Seed, design.Soil, design.Cell, design.FecundityDBH = seed, design.Soil[:1], 10, 0
		design.Soil[0].Effect, design.JuvenileWindow, design.Juveniles, design.Alleles = 0, design.AdultWindow, 300, 6
		stand := simulated(t, design)
		count := func(estimate bool) float64 {
			c := Config{Error: Rate{Value: design.Error}, EstimateOutside: estimate, Chains: 1, Warmup: 40, Draws: 60}
			immigration, _ := must(Fit(t.Context(), c, dataOf(design, stand), nil)).Find("seed_immigration")
			return immigration.Mean * float64(len(stand.Mother))
		}
		truth += unmappedMothers(stand)
		published, estimated = published+count(false), estimated+count(true)
	}
	testkit.Near(t, "juveniles of outside mothers, as a share of the truth", estimated/truth, 1, 0.08)
	if published > 0.88*truth {
		t.Errorf("the published model finds %.0f of %.0f, so these stands test little", published, truth)
	}
}

// The mapped mate of a missed mother must not pass for a distant mother.
func TestMissedMothersDoNotLengthenDispersal(t *testing.T) {
	stand, r := variant{func(d *Design) { d.Unsampled = 0.25 }, func(c *Config, _ *Data, _ Stand) { c.Unsampled.Estimate = true }}.run(t)
	seed, _ := r.Find("seed_mean_distance")
	immigration, _ := r.Find("seed_immigration")
	testkit.Near(t, "seed distance", seed.Mean, 30, 3)
	testkit.Near(t, "unmapped mothers", immigration.Mean, unmappedMothers(stand)/float64(len(stand.Mother)), 0.04)
	totals := make([]float64, len(stand.Mother))
	for _, p := range r.Parentage {
		totals[p.Juvenile] += p.Probability
	}
	testkit.Near(t, "the least total of a juvenile's parentage", slices.Min(totals), 1, 1e-3)
}

func TestAMaximumAtNoSelfingIsZero(t *testing.T) {
	_, d := smallStand(func(d *Design) { d.Selfing, d.Loci = SelfingNone, 15 })
	c := Config{MaximumLikelihood: true, Error: Rate{Value: 0.01}, Draws: 5, Cell: 20}
	free := must(Fit(t.Context(), c, d, nil))
	c.Selfing = SelfingNone
	testkit.Near(t, "log-likelihood", free.LogLikelihood, must(Fit(t.Context(), c, d, nil)).LogLikelihood, 0.01)
	if rate, ok := free.Find("selfing_rate"); !ok || rate.Mean != 0 || warned(free, "no_maximum") {
		t.Errorf("got %+v, and %v", rate, free.Warnings)
	}
}

func TestUnmappedAdultsHaveTheMeanOutput(t *testing.T) {
	stand, d := smallStand(nil)
	d.Fecundity = []Trait{{"dbh", stand.DBH}}
	m := must(newModel(Config{Cell: 40}, d, nil))
	x, f := m.space.Centre(), &m.parents.Female
	x[f.Slopes[0]] = 1
	m.shed(x)
	if testkit.Near(t, "output", f.Typical, stat.Mean(f.Weights, nil), 1e-12); f.Typical < 1.3 {
		t.Errorf("%g is no more than the output at the mean diameter", f.Typical)
	}
}

// An aware map would make the clumps itself, through a large effect of the slope.
func TestClumpsAreNotPutDownToASampledCovariate(t *testing.T) {
	testkit.Slow(t)
	design := Lifelike()
	design.Soil = []SoilVariable{design.Soil[0], {Name: "gaps", Variance: 0.64, Range: 25, Effect: 1, Hidden: true}}
	design.Soil[0].Effect, design.Loci, design.Sites, design.FecundityDBH, design.Cell = 0, 0, 40, 0, 10
	var errors []float64
	for design.Seed = 1; design.Seed <= 5; design.Seed++ {
		stand := simulated(t, design)
		c := Config{Survival: []string{"slope"}, Residual: true, Draws: 150}
		effect, _ := must(Fit(t.Context(), c, dataOf(design, stand), everyFamily(stand)[:1])).Find("survival[slope]")
		errors = append(errors, effect.Mean/effect.SD)
	}
	t.Log(errors)
	if floats.Dot(errors, errors) > 15.1 { // the 99% point of chi-squared
		t.Errorf("an irrelevant slope has effects of %.1f sd", errors)
	}
}

func TestNullAllelesAndErrorsAreEstimated(t *testing.T) {
	testkit.Slow(t)
	_, r := variant{
		func(d *Design) { d.Null, d.Error, d.Loci = 0.12, 0.04, 12 },
		func(c *Config, _ *Data, _ Stand) { bayes(c); c.Null.Estimate, c.Error.Estimate = true, true },
	}.run(t)
	testkit.Near(t, "null alleles", meanOverLoci(r, "null_frequency"), 0.12, 0.02)
	testkit.Near(t, "errors", meanOverLoci(r, "genotyping_error"), 0.04, 0.015)
}

func meanOverLoci(r Result, rate string) (mean float64) {
	for _, locus := range r.Loci {
		p, _ := r.Find(rate + "[" + locus + "]")
		mean += p.Mean / float64(len(r.Loci))
	}
	return mean
}

func rightMothers(s Stand, r Result) (right, promised float64) {
	for i, next := 0, 0; i < len(r.Mothers); i++ {
		if best := r.Mothers[i]; best.Juvenile == next {
			if next, promised = next+1, promised+best.Probability; best.Mother == s.Mother[best.Juvenile] {
				right++
			}
		}
	}
	return right, promised
}

func TestParentageIsRightAsOftenAsItClaims(t *testing.T) {
	right, promised := rightMothers(variant{design: func(d *Design) { d.Loci, d.Alleles, d.AdultDensity = 4, 4, 0.0006 }}.run(t))
	testkit.Near(t, "mothers named rightly", right, promised, 25)
}

func TestAChloroplastHelpsToNameMothers(t *testing.T) {
	weak := func(d *Design) { d.Loci, d.Alleles, d.AdultDensity, d.Margin = 3, 4, 0.0005, 0 }
	closed := func(c *Config, _ *Data, _ Stand) { c.OutsideDensity, c.RandomFathers = new(0.0), true }
	without, _ := rightMothers(variant{weak, closed}.run(t))
	with, _ := rightMothers(variant{weak, func(c *Config, d *Data, s Stand) {
		closed(c, d, s)
		c.MaternalLoci = []string{"cp"}
		for plants, mothers := range map[*Plants][]int{&d.Adults: counting(len(s.DBH)), &d.Juveniles: s.Mother} {
			locus := genotype.Locus{Name: "cp", Alleles: []string{"a", "b", "c", "d", "e"}, Ploidy: 1}
			for _, mother := range mothers {
				locus.Calls = append(locus.Calls, genotype.Pair{uint8(mother % 5), genotype.Missing})
			}
			plants.Genotypes.Loci = append(plants.Genotypes.Loci, locus)
		}
	}}.run(t))
	if with < without+20 {
		t.Errorf("%g mothers are named rightly with it, and %g without", with, without)
	}
}

func TestAThousandSNPsDoNotUnderflow(t *testing.T) {
	stand, r := variant{design: func(d *Design) { d.Loci, d.Alleles, d.Juveniles, d.AdultDensity = 1000, 2, 80, 0.0005 }}.run(t)
	if right, _ := rightMothers(stand, r); right < 0.9*float64(len(stand.Mother)) || !special.Finite(r.LogLikelihood) || r.LogLikelihood > -40_000 {
		t.Errorf("%g of %d mothers are right, at a log-likelihood of %g", right, len(stand.Mother), r.LogLikelihood)
	}
}

func TestCountsArePredictedBeyondTheCensus(t *testing.T) {
	east := geom.Rect(200, 0, 340, 340)
	stand, r := variant{
		func(d *Design) { d.JuvenileWindow, d.Soil[0].Effect = geom.Rect(0, 0, 200, 340), -0.2 },
		func(c *Config, d *Data, _ Stand) {
			c.Survival, c.Draws, d.Regions = []string{"slope"}, 100, []Region{{"east", east}, {"census", d.JuvenileWindow}}
		},
	}.run(t)
	count, heterozygosity, census := r.Predictions[1], r.Predictions[2], r.Predictions[4]
	testkit.Near(t, "the count in the east", count.Mean, float64(len(stand.Uncensused)), 3*count.SD)
	testkit.Near(t, "the census", census.Mean, float64(len(stand.Mother)), 8)
	testkit.Near(t, "heterozygosity, of eight even alleles", heterozygosity.Mean, 0.875, 0.015)
	total := 0.0
	for _, cell := range r.Map.Layers[0].Cells {
		total += cell.Mean * r.Map.Grid.CellArea()
	}
	testkit.Near(t, "the map's integral", total, census.Mean+r.Predictions[0].Mean, 0.05*total)
	slope, _ := r.Find("survival[slope]")
	first, last := r.Responses[0], r.Responses[len(r.Responses)-1]
	testkit.Near(t, "the slope of the curve", math.Log(last.Q50/first.Q50)/(last.Value-first.Value), slope.Mean, slope.SD/2)
	if len(r.Warnings) > 0 {
		t.Error(r.Warnings)
	}
}

func TestClumpingIsDetectedAndAbsorbed(t *testing.T) {
	testkit.Slow(t)
	hidden := func(d *Design) {
		d.Soil = append(d.Soil, SoilVariable{Name: "gaps", Variance: 1, Range: 25, Effect: 1, Hidden: true})
	}
	_, absorbed := variant{hidden, func(c *Config, _ *Data, _ Stand) { bayes(c); c.Residual, c.Survival = true, []string{"slope"} }}.run(t)
	_, plain := variant{design: hidden}.run(t)
	if sd, _ := absorbed.Find("residual_sd"); !warned(plain, "clumped") || warned(absorbed, "clumped") || math.Abs(sd.Mean-1) > 3*sd.SD {
		t.Errorf("without the field: %v; with it: %v, and an sd of %.2f", plain.Warnings, absorbed.Warnings, sd.Mean)
	}
}

func TestWhatTheDataDoNotIdentifyIsNamed(t *testing.T) {
	_, d := smallStand(func(d *Design) { d.Loci, d.Alleles, d.Juveniles = 1, 2, 20 })
	r := must(Fit(t.Context(), Config{Error: Rate{Value: 0.01}, Chains: 1, Warmup: 50, Draws: 200, Cell: 20}, d, nil))
	if !warned(r, "not_identified") {
		t.Errorf("one SNP in twenty juveniles measures pollen: %v", r.Warnings)
	}
}
