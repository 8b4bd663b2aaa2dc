package regeneration

import (
	"context"
	"math"
	"slices"
	"testing"

	"understory/internal/genotype"
	"understory/internal/random"
	"understory/internal/testkit"
)

// degrade gives two in three juveniles poor DNA, which fails at some loci and loses alleles at others.
func degrade(m genotype.Matrix, dropout, power float64) {
	stream := random.New(1)
	for i := range m.Individuals {
		called := 0.0
		for _, l := range m.Loci {
			if stream.Bernoulli(0.2 * float64(i%3)) {
				l.Calls[i] = genotype.Untyped
			}
			if l.Calls[i] != genotype.Untyped {
				called += 1 / float64(len(m.Loci))
			}
		}
		for _, l := range m.Loci {
			if kept := l.Calls[i][stream.IntN(2)]; !stream.Bernoulli((1 - dropout) * math.Pow(called, power)) {
				l.Calls[i] = genotype.Pair{kept, kept}
			}
		}
	}
}

func degradedStand() (Config, Data) {
	_, d := smallStand(func(d *Design) { d.Juveniles, d.AdultDensity, d.Loci = 15, 0.0004, 3 })
	degrade(d.Juveniles.Genotypes, 0.2, 1)
	return Config{Error: Rate{Estimate: true}, Dropout: Rate{Estimate: true}, Cell: 40, Chains: 1, Draws: 2000}, d
}

func TestDropoutIsSampledFromItsPosterior(t *testing.T) {
	c, d := degradedStand()
	weighed(t, c, d, nil, 60000, "seed_mean_distance", "genotyping_error[L1]", "juvenile_dropout[L1]", "juvenile_dropout[L2]", "dropout_power")
}

func TestAChainWithDropoutResumes(t *testing.T) {
	c, d := degradedStand()
	c.Warmup, c.Draws = 6, 10
	pilot := must(Prepare(t.Context(), c, d, nil))
	testkit.Resumes(t, func(ctx context.Context) (Part, error) { return FitPart(ctx, c, d, nil, pilot, 0, 1) }, 3, 9)
}

func TestOnlyEstimatedDropoutFollowsUnevenFailures(t *testing.T) {
	c, degraded := degradedStand()
	_, whole := smallStand(func(d *Design) { d.Missing = 0 })
	for _, l := range whole.Juveniles.Genotypes.Loci {
		l.Calls[0] = genotype.Untyped // one that was never typed says nothing of dropout
	}
	for name, test := range map[string]struct {
		data    Data
		dropout Rate
		tied    []int
	}{
		"estimated":   {degraded, Rate{Estimate: true}, []int{0, 1, 2}},
		"one given":   {degraded, Rate{Estimate: true, ByLocus: map[string]float64{"L2": 0.1}}, []int{0, 2}},
		"all given":   {degraded, Rate{Value: 0.1}, nil},
		"no failures": {whole, Rate{Estimate: true}, nil},
	} {
		c.Dropout = test.dropout
		if tied := must(newMarkers(c, test.data)).tied; !slices.Equal(tied, test.tied) {
			t.Errorf("%s: the loci %v follow failures, not %v", name, tied, test.tied)
		}
	}
}

func TestDropoutIsToldFromErrorsAndNullAlleles(t *testing.T) {
	testkit.Slow(t)
	_, r := variant{
		func(d *Design) { d.Error, d.Loci = 0.04, 12 },
		func(c *Config, d *Data, _ Stand) {
			bayes(c)
			degrade(d.Juveniles.Genotypes, 0.1, 0.8)
			c.Null.Estimate, c.Error.Estimate, c.Dropout.Estimate = true, true, true
		},
	}.run(t)
	power, _ := r.Find("dropout_power")
	testkit.Near(t, "power", power.Mean, 0.8, 0.25)
	testkit.Near(t, "dropout", meanOverLoci(r, "juvenile_dropout"), 0.1, 0.04)
	testkit.Near(t, "errors", meanOverLoci(r, "genotyping_error"), 0.04, 0.015)
	testkit.Near(t, "null alleles", meanOverLoci(r, "null_frequency"), 0, 0.02)
}
