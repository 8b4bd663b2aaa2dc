package shotnoise

import (
	"context"
	"fmt"
	"math"
	"slices"

	"understory/internal/posterior"
	model "understory/models/shotnoise"
	"understory/stages/internal/events"
	"understory/stages/stage"
)

// results gathers a stage's tasks.
type results struct {
	prepared
	model.Config
	model             *model.Model
	out               *stage.Output
	chains            []model.Chain
	draws             []posterior.Draws
	states            []model.State
	switches, capHits int
}

func runResults(ctx context.Context, job *stage.Job, s outputs) (*stage.Output, error) {
	p, m, shared, err := load(job)
	if err != nil {
		return nil, err
	}
	r := &results{prepared: p, Config: shared.Config, model: m, out: new(stage.Output)}
	for c := 1; job.Has(chainName(c)); c++ {
		chain := stage.Unpack[model.Chain](job, chainName(c))
		r.chains, r.draws, r.states = append(r.chains, chain), append(r.draws, chain.Draws), append(r.states, chain.States...)
		r.switches, r.capHits = r.switches+chain.Switches, r.capHits+chain.CapHits
	}
	if err := job.Err(); err != nil {
		return nil, err
	}
	grid, _ := events.Grid(m.Window, s.MapCell, "map_cell") // checked
	cells, err := m.Map(ctx, r.states, grid)
	if err != nil {
		return nil, err
	}
	checks, err := m.Check(ctx, r.Config, r.states, job.Seed())
	if err != nil {
		return nil, err
	}
	r.maps(cells, grid)
	r.out.Table("totals", r.totals(checks)).Table("residuals", r.residuals(checks)).Table("indices", indices(checks)).Table("parents", r.parents())
	all := stage.Summarise(r.draws, r.unit)
	parameters := slices.DeleteFunc(slices.Clone(all), r.nuisance)
	r.out.Table(stage.ParametersTable, parameters.Table()).Table(stage.DrawsTable, stage.Draws(r.draws, r.unit))
	r.out.Diagnose(parameters, fmt.Sprintf("raise `thin` from %d, since chains move slowly among many small clusters", r.chains[0].Thin))
	r.judge(all, checks)

	logLikelihood, _ := all.Find("log_likelihood")
	total := checks.Totals[len(checks.Totals)-1]
	metrics := stage.Metrics{
		{Name: "log_likelihood", Value: logLikelihood.Mean}, {Name: "observed_total", Value: total.Observed}, {Name: "predicted_total", Value: total.Fitted.Mean},
		{Name: "predicted_total_q025", Value: total.Fitted.Q025}, {Name: "predicted_total_q975", Value: total.Fitted.Q975},
		{Name: "margin", Value: r.Margin}, {Name: "thin", Value: float64(r.chains[0].Thin)}, {Name: "cap_hits", Value: float64(r.capHits)},
	}
	if r.Priors.Concentration.Family == model.Compare {
		r.comparison()
		metrics = append(metrics, stage.Metric{Name: "hypothesis_switches", Value: float64(r.switches)})
	}
	return r.out.Table(stage.FitTable, metrics.Table()), nil
}

// nuisance picks the quantities that stay in the draws alone. The gamma law of
// contributions means little unless many parents draw from it.
func (r *results) nuisance(p stage.Parameter) bool {
	switch prior := r.Priors.Concentration; p.Name {
	case "log_likelihood", "distinct_contributions":
		return true
	case "contribution_shape", "contribution_mean":
		return prior.Family == model.Compare || prior == model.Prior{Family: model.Fixed}
	}
	return false
}

func (r *results) unit(name string) string {
	switch density := "per " + r.LengthUnit + "²"; {
	case name == "sigma":
		return r.LengthUnit
	case name == "mean_lag":
		return r.Clock.Units()
	case name != "parent_density" && name != "background":
		return ""
	case r.Data.Dates == nil:
		return density
	default:
		return density + " per " + r.Clock.One()
	}
}

// judge warns of fits that do not mean what they seem to.
func (r *results) judge(parameters stage.Parameters, checks model.Checks) {
	if r.capHits > 0 {
		r.out.Warn("parent_limit", "The chains met the limit of %d parents %d times, which cuts off the upper end of their number. Raise `max_parents`.", r.MaxParents, r.capHits)
	}
	sigma, _ := parameters.Find("sigma")
	switch width := math.Sqrt(r.Data.Window.Area()); {
	case checks.Dispersion.P > 0.05 && !(checks.Moran.Permutation < 0.05):
		r.out.Warn("no_clustering", "Counts in areas vary no more than at random (p = %.2f), so the number and size of clusters may only reflect the priors.", checks.Dispersion.P)
	case sigma.Q50 > width/4:
		r.out.Warn("wide_clusters", "The clusters are nearly as wide as the window, so only the product of their number and their size is known.")
	case r.Data.Areas != nil && sigma.Q50 < r.model.Spacing()/5:
		r.out.Warn("coarse_areas", "The clusters are much narrower than the areas counted, so sigma is known only to be small. Use smaller areas if there are any.")
	case sigma.Q025 < 1.2*r.Priors.Sigma.Floor:
		r.out.Warn("same_place", "Events at the same place pull sigma down to its floor, so the clusters found are those of rounding. Count the events in cells, with `cell`.")
	case r.Margin > 0 && r.Margin < 2*sigma.Q50:
		r.out.Warn("narrow_margin", "Parents were sought only %.3g outside the window, under twice the scatter, so the intensity sags at the edges. Set `margin: %.3g`.", r.Margin, 4*sigma.Q50)
	}
	if lag, dated := parameters.Find("mean_lag"); dated && lag.Q50 > r.Data.Dates[len(r.Data.Dates)-1]-r.Data.Dates[0] {
		r.out.Warn("long_lag", "Parents are still producing when the surveys end, so mean_lag and cluster_size are extrapolations that lean on the priors; their ratio is better known.")
	}
	for i, total := range checks.Totals[:len(checks.Totals)-1] {
		if r.Data.Dates != nil && math.Abs(total.Observed-total.Fitted.Mean) > 3*total.Fitted.SD {
			r.out.Warn("survey_totals", "The survey at %s found %.0f events where the model expects %.0f. If surveys differ, set `survey_effects: true`; if parents were already active at the start, set `lead`; if the first survey found the standing stock, set `start` to its time.",
				r.Clock.Moment(r.Data.Dates[i+1]), total.Observed, total.Fitted.Mean)
			break
		}
	}
}
