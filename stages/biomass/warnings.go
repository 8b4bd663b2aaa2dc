package biomass

import (
	"math"
	"slices"
	"strings"

	"understory/formats/report"
	"understory/internal/fault"
	"understory/internal/posterior"
	model "understory/models/biomass"
	"understory/stages/stage"
)

func (f *fitted) divergences() (n int) {
	for _, c := range f.chains {
		n += c.Divergences
	}
	return n
}

func (f *fitted) warn(out *stage.Output) {
	if f.estimate == nil {
		f.warnOfChains(out)
	} else if !f.estimate.Regular {
		out.Fail("no_maximum", "The likelihood has no proper maximum, as when a class or year has only empty tows, or none. "+
			"There are no standard errors or intervals. Merge such classes, or fit with method: bayes.")
	}
	f.warnOfLimits(out)
	if z := f.zeros(); math.Abs(z.observed-z.expected) > 4*math.Sqrt(z.variance)+1 {
		advice := "try a delta law, or a field"
		if f.Config.Law == model.Leaks {
			advice = "try model: tweedie, or a field"
		}
		out.Warn("zeros_misfit", "The model expects %s of tows to be empty, but %s were. It fits poorly, and its intervals may be far too narrow: %s.",
			report.Percent(z.expected/z.catches), report.Percent(z.observed/z.catches), advice)
	}
	f.warnOfTail(out)
}

// warnOfTail catches a law that gets the zeros right but not the huge hauls, which decide a total's error.
func (f *fitted) warnOfTail(out *stage.Output) {
	const chance, residual = 0.002, 2.878 // the normal score that is passed with that chance
	var huge, expected float64
	f.eachCatch(f.criteria.Tows, func(_ float64, fit model.Fitted) {
		if expected += chance; fit.Residual > residual {
			huge++
		}
	})
	if huge > expected+4*math.Sqrt(expected)+2 {
		out.Warn("tail_misfit", "%.0f catches are so large that the model expects only %.1f such. Its intervals are too narrow: try a field with a nugget, or model: delta-lognormal.", huge, expected)
	}
}

func (f *fitted) warnOfChains(out *stage.Output) {
	advice := "raise `warmup` and `draws`"
	if f.Config.PublishedPriors {
		advice += ", or use priors: weak"
	}
	out.Diagnose(f.parameters, advice)
	const text = "%d of %d steps of the sampler went astray, so it may have missed part of the posterior. To fix: %s."
	switch astray, steps := f.divergences(), len(f.chains)*len(f.chains[0].Positions); {
	case astray > steps/20:
		out.Fail("divergences", text, astray, steps, advice)
	case astray > steps/200:
		out.Warn("divergences", text, astray, steps, advice)
	}
	if loo := f.criteria.LOO; loo.Unreliable > len(loo.Pointwise)/20 && f.heldOut == nil {
		out.Warn("loo_unreliable", "Leave-one-out scores are unreliable for %d of %d catches, so elpd_loo flatters this model. To compare models, set `folds`.",
			loo.Unreliable, len(loo.Pointwise))
	}
}

// warnOfLimits names parameters that press against the limits of their priors.
func (f *fitted) warnOfLimits(out *stage.Output) {
	for i, p := range f.model.Parameters() {
		if p.High == 0 {
			continue
		}
		place := math.Log(f.parameters[i].Q50/p.Low) / math.Log(p.High/p.Low)
		switch name, _, _ := strings.Cut(p.Name, "["); {
		case name == "power" && (place < 0.01 || place > 0.99):
			out.Warn("at_limit", "The Tweedie power is at a limit of its range, %.3f to %.3f. Try a delta law.", p.Low, p.High)
		case name == "kernel_scale" && place < 0.05:
			out.Warn("at_limit", "%s is near %s, the least that the lattice resolves, so the true scale may be finer. Raise `nodes`.", p.Name, report.Number(p.Low))
		case strings.HasSuffix(name, "range") && place < 0.05:
			out.Warn("at_limit", "%s is near %s, the least that the tows resolve: the field is standing in for variation from tow to tow, not for a pattern in space.",
				p.Name, report.Number(p.Low))
		}
	}
}

// warnOfFold judges a fold's one chain by its two halves. Scores need far fewer draws than intervals do.
func warnOfFold(out *stage.Output, m *model.Model, kept model.Chain) {
	const worstRhat = 1.2
	if slices.ContainsFunc(stage.Summarise([]posterior.Draws{m.Draws(kept)}, nil), func(p stage.Parameter) bool { return p.Rhat > worstRhat }) {
		out.Warn("fold_not_converged", "The chain of a fold had not settled, so the held-out scores are rough. To fix: raise `warmup` and `draws`.")
	}
}

// inFold blames `folds` for data that were valid until a fold was taken out.
func inFold(err error, fold int) error {
	if mistake := fault.As(err); mistake != nil {
		return fault.New("without fold %d, %s", fold+1, mistake.Problem).Setting("folds").Fix("remove the key: there are too few catches to hold some out")
	}
	return err
}
