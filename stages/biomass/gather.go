package biomass

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"understory/internal/posterior"
	"understory/internal/random"
	model "understory/models/biomass"
	"understory/stages/stage"
)

type gatherSettings struct {
	sampling
	Folds  int      `json:"folds"`
	Rivals []string `json:"compare"` // this stage's name, then theirs
}

// fitted is a finished fit with all that its tables need.
type fitted struct {
	problem
	survey
	cells cells
	model *model.Model

	chains     []model.Chain
	estimate   *model.Estimate // under ml
	draws      []posterior.Draws
	parameters stage.Parameters
	criteria   model.Criteria
	folds      int
	heldOut    [][]model.Fitted // [species][tow]; nil without folds
}

// estimateDraws is how many draws of an estimate's normal approximation give its intervals.
const estimateDraws = 4000

func gather(ctx context.Context, job *stage.Job, s gatherSettings) (*stage.Output, error) {
	f, err := loadFit(ctx, job, s)
	if err != nil {
		return nil, err
	}
	seed := func(use string) uint64 { return random.Derive(job.Seed(), use) }
	assessed := f.chains
	if f.estimate != nil {
		assessed = []model.Chain{{Positions: slices.Repeat(f.estimate.Best.Positions, 1000)}} // the repeats give replicate catches
	}
	if f.criteria, err = f.model.Assess(ctx, assessed, seed("criteria")); err != nil {
		return nil, err
	}
	predictions, err := f.model.Predict(ctx, f.chains, f.cells.Cells, f.cells.Year, seed("map"))
	if err != nil {
		return nil, err
	}
	metrics, err := f.metrics(ctx, seed("evidence"))
	if err != nil {
		return nil, err
	}
	out, tows, fit := &stage.Output{}, f.towsTable(), f.describeModel(metrics.Table())
	out.Table(stage.ParametersTable, f.parameters.Table()).Table(stage.DrawsTable, stage.Draws(f.draws, f.units())).Table(stage.FitTable, fit)
	out.Table(mapTable, f.mapTable(predictions)).Table(totalsTable, f.totalsTable(predictions)).Table(towsTable, tows)
	out.Table(moranTable, f.moranTable(f.model.Autocorrelation(f.chains, f.criteria.Tows, seed("moran"))))
	if len(f.Strata.Names) > 0 {
		out.Table(strataTable, f.strataTable())
	}
	if len(s.Rivals) > 0 {
		comparison, err := compare(job, s.Rivals, tows, fit)
		if err != nil {
			return nil, err
		}
		out.Table(comparisonTable, comparison)
	}
	f.warn(out)
	return out, nil
}

func loadFit(ctx context.Context, job *stage.Job, s gatherSettings) (f *fitted, err error) {
	f = &fitted{survey: stage.Unpack[survey](job, surveyInput), cells: stage.Unpack[cells](job, cellsInput)}
	if f.problem, f.model, err = loadModel(job); err != nil {
		return nil, err
	}
	for i := 0; job.Has(chainName(i)); i++ {
		f.chains = append(f.chains, stage.Unpack[model.Chain](job, chainName(i)))
	}
	if f.loadFolds(job, s.Folds); job.Err() != nil {
		return nil, job.Err()
	}
	if s.maximises() {
		e, err := f.model.Maximise(ctx, estimateDraws, job.Seed())
		if err != nil {
			return nil, err
		}
		f.estimate, f.chains = &e, []model.Chain{e.Chain}
	}
	for _, c := range f.chains {
		f.draws = append(f.draws, f.model.Draws(c))
	}
	if f.parameters = stage.Summarise(f.draws, f.units()); f.estimate != nil {
		f.useEstimates()
	}
	return f, nil
}

func (f *fitted) loadFolds(job *stage.Job, folds int) {
	f.folds = folds
	for i := range folds {
		scores := stage.Unpack[[][]model.Fitted](job, foldName(i))
		if i == 0 {
			f.heldOut = scores
		}
		for tow, fold := range f.Data.Folds(folds) {
			for species := 0; fold == i && species < len(scores); species++ {
				f.heldOut[species][tow] = scores[species][tow]
			}
		}
	}
}

// useEstimates gives coefficients their Wald intervals. Other parameters keep
// those of the draws, which respect their bounds.
func (f *fitted) useEstimates() {
	const z = 1.959963984540054
	for i, p := range f.parameters {
		value, se := f.estimate.Values[i], f.estimate.SE[i]
		if name, _, _ := strings.Cut(p.Name, "["); strings.HasSuffix(name, "effect") || strings.HasSuffix(name, "intercept") || math.IsNaN(se) {
			p.Q025, p.Q975 = value-z*se, value+z*se
		}
		f.parameters[i] = stage.Estimate(p.Name, p.Unit, value, se, p.Q025, p.Q975)
	}
}

func (f *fitted) units() func(name string) string {
	units := map[string]string{}
	for _, p := range f.model.Parameters() {
		units[p.Name] = map[model.Dimension]string{
			model.Length: f.LengthUnit, model.Mass: f.CatchUnits[p.Species], model.PerEffort: f.perEffort(""), model.Density: f.densityUnit(p.Species),
		}[p.Dimension]
	}
	return func(name string) string { return units[name] }
}

func (f *fitted) perEffort(unit string) string {
	switch {
	case f.Data.EffortName == "":
		return strings.TrimSpace(unit + " per tow")
	case unit != "" && f.EffortUnit != "":
		return unit + "/" + f.EffortUnit
	}
	return strings.TrimSpace(unit + " per " + cmp.Or(f.EffortUnit, "unit effort"))
}

func (f *fitted) densityUnit(species int) string { return f.perEffort(f.CatchUnits[species]) }

func (f *fitted) metrics(ctx context.Context, seed uint64) (ms stage.Metrics, err error) {
	add := func(name string, value float64) { ms = append(ms, stage.Metric{Name: name, Value: value}) }
	c, zeros := f.criteria, f.zeros()
	if e := f.estimate; e != nil {
		add("log_likelihood", e.LogLikelihood)
		add("aic", 2*float64(f.model.Dim())-2*e.LogLikelihood)
		add("parameters", float64(f.model.Dim()))
	} else {
		elpd, elpdSE := c.LOO.ELPD()
		dic, effective := c.DIC()
		evidence, evidenceSE, err := f.model.Evidence(ctx, f.chains, seed)
		if err != nil {
			return nil, err
		}
		add("log_likelihood", c.LogLikelihood)
		add("elpd_loo", elpd)
		add("elpd_loo_se", elpdSE)
		add("p_loo", c.LOO.Parameters)
		add("pareto_k_high", float64(c.LOO.Unreliable))
		add("dic", dic)
		add("p_dic", effective)
		add("log_evidence", evidence)
		add("log_evidence_se", evidenceSE)
		add("divergences", float64(f.divergences()))
	}
	for i, loss := range []model.Loss{c.CatchLoss, c.ZeroLoss} {
		name := []string{"loss_catch", "loss_zeros"}[i]
		add(name+"_fit", loss.Fit)
		add(name+"_penalty", loss.Penalty)
		add(name+"_1", loss.At(1))
		add(name+"_3", loss.At(3))
		add(name+"_inf", loss.At(math.Inf(1)))
	}
	add("catches", zeros.catches)
	add("zero_share_observed", zeros.observed/zeros.catches)
	add("zero_share_expected", zeros.expected/zeros.catches)
	add("standard_effort", f.Config.StandardEffort)
	return append(ms, f.heldOutMetrics()...), nil
}

// zeroCount sets the empty tows beside the number that the model expects.
type zeroCount struct{ catches, observed, expected, variance float64 }

func (f *fitted) zeros() (z zeroCount) {
	f.eachCatch(f.criteria.Tows, func(catch float64, fit model.Fitted) {
		p := fit.ZeroProbability
		if z.catches, z.expected, z.variance = z.catches+1, z.expected+p, z.variance+p*(1-p); catch == 0 {
			z.observed++
		}
	})
	return z
}

func (f *fitted) eachCatch(fits [][]model.Fitted, visit func(catch float64, fit model.Fitted)) {
	for species := range fits {
		for tow, catch := range f.Data.Species[species].Catch {
			if !math.IsNaN(catch) {
				visit(catch, fits[species][tow])
			}
		}
	}
}

func (f *fitted) heldOutMetrics() stage.Metrics {
	if f.heldOut == nil {
		return nil
	}
	var densities []float64
	var brier, covered float64
	f.eachCatch(f.heldOut, func(catch float64, fit model.Fitted) {
		miss := fit.ZeroProbability
		if densities = append(densities, fit.LogDensity); catch == 0 {
			miss = 1 - miss
		}
		if brier += miss * miss; math.Abs(fit.Residual) < 1.96 {
			covered++
		}
	})
	sum, se := posterior.Total(densities)
	n := float64(len(densities))
	return stage.Metrics{
		{Name: "elpd_held_out", Value: sum}, {Name: "elpd_held_out_se", Value: se},
		{Name: "brier_held_out", Value: brier / n}, {Name: "coverage95_held_out", Value: covered / n},
	}
}
