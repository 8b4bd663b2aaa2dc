package regeneration

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"understory/internal/fault"
	"understory/internal/posterior"
)

// A coordinate is not identified if its posterior sd is above this share of its prior's.
const unidentified = 0.6

// judge returns the caveats of a fit, but for the usual diagnostics of its chains.
func (m *model) judge(r Result, pilot Pilot, parts []Part) (warnings []Warning) {
	for _, check := range []func(Result, Pilot, []Part) []Warning{
		m.judgeImputation, m.judgeConfounding, m.judgeChains, m.judgeIdentification, m.judgeReach, m.judgeClumping, m.judgeCells,
	} {
		warnings = append(warnings, check(r, pilot, parts)...)
	}
	return warnings
}

func (m *model) judgeImputation(r Result, _ Pilot, _ []Part) []Warning {
	switch {
	case !m.hasLatent():
	case m.Imputation == Blind:
		return []Warning{warn("blind_imputation", "With imputation: blind the maps ignore the juveniles, which shrinks effects on survival towards zero, "+
			"often by more than half, and their intervals miss the truth. Use it only for comparison with imputation: aware.")}
	case m.Imputation == PlugIn:
		return []Warning{warn("plug_in_imputation", "With imputation: plug-in the kriged map is taken as true, so effects on survival are biased "+
			"and their intervals far too narrow. Use it only for comparison with imputation: aware.")}
	case r.Schedule.Imputations < 5:
		return []Warning{warn("few_imputations", "With only %d imputations, the uncertainty in the environment's own parameters is poorly covered. "+
			"Raise count in the propagate stage to 20.", r.Schedule.Imputations)}
	}
	return nil
}

// judgeConfounding cannot wait for signs of clumping, since an aware map hides them.
func (m *model) judgeConfounding(Result, Pilot, []Part) []Warning {
	if !m.hasLatent() || m.Imputation != Aware || m.Residual {
		return nil
	}
	return []Warning{warn("no_residual_field", "Without a residual field, the sampled environment is bent to explain every clump of juveniles, "+
		"so even an irrelevant variable can get a large and sure effect. Unless you know that nothing else makes them clump, "+
		"set residual_field: true (with method: bayes).")}
}

func (m *model) judgeChains(r Result, _ Pilot, parts []Part) (warnings []Warning) {
	// One stuck chain would hardly move the root mean square of twenty R̂.
	const stuck = 1.2
	var adrift []string
	for _, p := range r.Parameters {
		if slices.ContainsFunc(p.ByImputation, func(s posterior.Summary) bool { return s.Rhat > stuck }) {
			adrift = append(adrift, p.Name)
		}
	}
	if len(adrift) > 0 {
		warnings = append(warnings, fail("not_converged", "In at least one imputation the chain has not converged for %s (R-hat above %g), "+
			"so do not rely on these numbers. To fix: raise `warmup` and `draws`.", fault.List(adrift), stuck))
	}
	if draws := r.Schedule.Parts() * r.Schedule.Draws; r.Divergences > draws/100 {
		warnings = append(warnings, warn("divergences", "The sampler lost its way in %d steps of %d draws, so the tails of the posterior may be missed. "+
			"Raise `warmup`, or simplify the model.", r.Divergences, draws))
	}
	if slices.ContainsFunc(parts, func(p Part) bool { return p.Maximum != nil && (!p.Maximum.Mode.Converged || !p.Maximum.Mode.Definite) }) {
		warnings = append(warnings, fail("no_maximum", "The likelihood has no clear maximum: some parameter runs to a bound, or two stand in for each other. "+
			"Do not rely on these numbers. Simplify the model, or set method to bayes."))
	}
	if r.PruningLoss > 0.1 {
		warnings = append(warnings, warn("pruning", "The fit moved away from where the possible parents were chosen, and those left out would add %.2g "+
			"to the log-likelihood. Dispersal distances may be a little short; a simpler model will show by how much.", r.PruningLoss))
	}
	return warnings
}

func (m *model) judgeIdentification(_ Result, _ Pilot, parts []Part) []Warning {
	var vague []string
	for k, i := range m.jointBlock().withPrior {
		var draws []float64
		for _, part := range parts {
			for _, draw := range part.Record.Coordinates {
				draws = append(draws, draw[k])
			}
		}
		// What lies outside is expected to lean on its prior.
		leans := m.parents != nil && (i == m.parents.OutsideAt || i == m.parents.OutsideSeedAt) && !m.MaximumLikelihood
		if !leans && !(stat.StdDev(draws, nil) < unidentified*m.space.Priors[i].SD) {
			vague = append(vague, m.space.Names[i])
		}
	}
	if len(vague) == 0 {
		return nil
	}
	return []Warning{warn("not_identified", "The data say little about %s: the estimate is almost as uncertain as it was before them. "+
		"Do not report it as measured; a simpler model may do as well.", fault.List(vague))}
}

func (m *model) judgeReach(r Result, _ Pilot, _ []Part) (warnings []Warning) {
	for _, name := range []string{"seed", "pollen"} {
		p, ok := r.Find(name + "_mean_distance")
		if reach := m.data.AdultWindow.Bounds().Diagonal(); ok && p.Q50 > reach/3 {
			warnings = append(warnings, warn("extrapolated", "The mean %s distance, %s, is long beside the plot, whose diagonal is %s. "+
				"It is an extrapolation: it rests on the kernel's shape and on the density of adults outside, not on distances that were seen.",
				name, m.length(p.Q50), m.length(reach)))
		}
	}
	return warnings
}

func (m *model) judgeClumping(r Result, _ Pilot, _ []Part) []Warning {
	for _, c := range slices.Backward(r.Clumping) {
		if c.PValue > 0.01 || c.Ratio < 1.15 {
			continue
		}
		remedy := "Set residual_field: true (with method: bayes)."
		if m.Residual {
			remedy = "The clumps are smaller than the residual field can follow: lower `cell`."
		}
		return []Warning{warn("clumped", "The juveniles are more clumped than the model explains: counts in squares of %s vary %.1f times as much as they should. "+
			"Intervals are then too narrow, and clumping can pass for an effect of habitat. %s", m.length(c.Side), c.Ratio, remedy)}
	}
	return nil
}

func (m *model) judgeCells(r Result, pilot Pilot, _ []Part) (warnings []Warning) {
	if seed, ok := r.Find("seed_median_distance"); ok && m.hasSurvival() && seed.Q50 < m.ground.census.Grid.CellX {
		warnings = append(warnings, warn("coarse_cells", "Half of the seeds fall within %s, less than the %s cells over which seed rain is averaged, "+
			"so effects on survival are approximate. Lower `cell`.", m.length(seed.Q50), m.length(m.ground.census.Grid.CellX)))
	}
	if !m.hasLatent() {
		return warnings
	}
	if cell := m.ground.latentGrid.CellX; cell > 0.75*pilot.Range {
		warnings = append(warnings, warn("coarse_cells", "The environment changes over about %s, which cells of %s cannot follow, "+
			"so its effects on survival are too weak. Lower `cell` to a third of that distance.", m.length(pilot.Range), m.length(cell)))
	}
	return warnings
}

func (m *model) length(value float64) string {
	digits := max(0, 2-int(math.Floor(math.Log10(value))))
	return strings.TrimSpace(strconv.FormatFloat(value, 'f', digits, 64) + " " + m.data.LengthUnit)
}
