package regeneration

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"understory/internal/random"
	"understory/internal/special"
	"understory/internal/testkit"
)

// drawFromPrior fills x, and gives the model any rates and patches that it estimates.
func drawFromPrior(m *model, x []float64, stream *random.Stream) {
	for i, prior := range m.space.Priors {
		if x[i] = prior.Mean + prior.SD*stream.NormFloat64(); m.space.Names[i] == "" {
			x[i] = stream.NormFloat64()
		}
	}
	if p := m.parents; p != nil {
		clear(p.Female.Effects.Pulls.Of(x))
		clear(p.Male.Effects.Pulls.Of(x))
	}
	if m.markers.tied != nil {
		power := math.Exp(stream.Normal(dropoutPowerPrior.Mean, dropoutPowerPrior.SD))
		for _, l := range m.markers.tied {
			m.markers.loci[l].DropoutPower = power
		}
	}
	for l, locus := range m.markers.loci {
		for _, k := range m.freeRates(l) {
			*k.in(&locus.Rates) = share.bound(stream.Normal(k.prior.Mean, k.prior.SD))
			locus.Set(locus.Rates)
		}
	}
	if m.Error.Estimate {
		m.parents.Retype()
	}
	if m.data.Patches != nil {
		drawPatchinessFromPrior(&m.parents.Patchiness, stream)
	}
}

// wavesCorrection is the log weight that turns standard normal coordinates of the residual field into draws from
// its prior. It clears their pulls. There must be no latent field.
func wavesCorrection(m *model, x []float64) float64 {
	if !m.Residual {
		return 0
	}
	waves := m.survival.Waves
	clear(waves.Pulls.Of(x))
	_, logPrior := m.survival.Set(x)
	return logPrior + floats.Dot(waves.Of(x), waves.Of(x))/2
}

// weighed checks a fit against draws from the prior, weighted by the likelihood, which need no chain.
func weighed(t *testing.T, c Config, d Data, env Environment, draws int, names ...string) {
	pilot, stream := must(Prepare(t.Context(), c, d, env)), random.New(1)
	m := must(pilot.resume(c, d))
	if env != nil {
		must(m.useMap(&env[0]))
	}
	if m.parents != nil { // individual effects then have standard normal coordinates
		m.parents.Female.Offspring, m.parents.Male.Offspring = nil, nil
		useAllPairs(t, m, pilot.X)
	}
	values, weights, x := map[string][]float64{}, make([]float64, draws), make([]float64, len(pilot.X))
	for k := range weights {
		drawFromPrior(m, x, stream)
		x[m.logCount] = pilot.X[m.logCount]
		correction := wavesCorrection(m, x)
		s := m.evaluate(x, nil)
		if weights[k] = s.logLikelihood + correction; !special.Finite(s.logLikelihood) {
			weights[k] = math.Inf(-1)
		}
		for _, r := range m.read(x, s) {
			values[r.name] = append(values[r.name], r.value)
		}
	}
	for k, top := 0, floats.Max(weights); k < draws; k++ {
		weights[k] = math.Exp(weights[k] - top)
	}
	effective, fit := math.Pow(floats.Sum(weights)/floats.Norm(weights, 2), 2), must(Fit(t.Context(), c, d, env))
	for _, name := range names {
		got, _ := fit.Find(name)
		noise := math.Sqrt(1/effective + 1/min(got.ESSBulk, got.ESSTail))
		if !(noise < 0.12) {
			t.Errorf("%s: %.0f and %.0f effective draws test little", name, effective, got.ESSBulk)
		}
		for p, quantile := range map[float64]float64{0.025: got.Q025, 0.5: got.Q50, 0.975: got.Q975} {
			below := 0.0
			for k, value := range values[name] {
				if value < quantile {
					below += weights[k]
				}
			}
			testkit.Near(t, "the chance below a quantile of "+name, below/floats.Sum(weights), p, 4*noise*math.Sqrt(p*(1-p)))
		}
	}
}

func TestParentsAreSampledFromTheirPosterior(t *testing.T) {
	stand, d := smallStand(func(d *Design) { d.Juveniles, d.AdultDensity, d.Error = 12, 0.0004, 0.1 })
	d.Fecundity = []Trait{{"dbh", stand.DBH}}
	c := Config{MotherEffects: true, FatherEffects: true, Error: Rate{Estimate: true}, Selfing: SelfingFree, EstimateOutside: true, Cell: 40, Chains: 1, Draws: 2000}
	weighed(t, c, d, nil, 20000, "seed_mean_distance", "fecundity[dbh]", "fecundity_sd", "male_fecundity_sd", "selfing_rate", "genotyping_error[L1]", "outside_seed_factor")
}

func TestAwareMapsAreSampledFromTheirPosterior(t *testing.T) {
	stand, d := smallStand(func(d *Design) { d.Juveniles, d.AdultDensity, d.Sites, d.Loci = 15, 0.0004, 8, 0 })
	c := Config{Survival: []string{"slope", "drainage"}, Cell: 80, Draws: 3000}
	weighed(t, c, d, everyFamily(stand)[:1], 40000, "seed_median_distance", "survival[slope]", "survival[drainage:poor]")
}

func TestAResidualFieldIsSampledFromItsPosterior(t *testing.T) {
	_, d := smallStand(func(d *Design) { d.Juveniles, d.AdultDensity, d.Loci = 15, 0.0004, 0 })
	d.Adults = Plants{}
	c := Config{Survival: []string{"true slope"}, Residual: true, Cell: 80, Chains: 1, Draws: 3000}
	weighed(t, c, d, nil, 40000, "survival[true slope]", "residual_sd", "residual_range", "residual_noise_share")
}

func TestAChainResumes(t *testing.T) {
	stand, d := smallStand(nil)
	c, env := Config{Survival: []string{"slope"}, Residual: true, MotherEffects: true, Null: Rate{Estimate: true}, Cell: 40, Warmup: 12, Draws: 10}, everyFamily(stand)
	pilot := must(Prepare(t.Context(), c, d, env))
	testkit.Resumes(t, func(ctx context.Context) (Part, error) { return FitPart(ctx, c, d, env, pilot, 0, 1) }, 3, 15, 26)
}
