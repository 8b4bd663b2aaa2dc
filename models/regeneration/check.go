package regeneration

import (
	"cmp"
	"math"
	"slices"

	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/slice"
	"understory/models/regeneration/internal/kernel"
)

// Limits past which a fit is refused.
const (
	maxAdults       = 20_000
	maxFreeLinks    = 30_000_000 // distances kept one by one, at 24 bytes each
	maxPatchedLinks = 2_000_000  // pairs of adult and juvenile, each integrated at every draw
	maxGenotyped    = 100_000    // juveniles, when there are adults
)

// Check refuses a model that cannot be fitted to the data, and warns of what
// looks wrong in them. It is quick, and needs no imputations.
func Check(c Config, d Data) ([]Warning, error) {
	c = c.withDefaults(d)
	if err := cmp.Or(c.Validate(), checkStand(c, d)); err != nil {
		return nil, err
	}
	markers, err := newMarkers(c, d)
	if err != nil {
		return nil, err
	}
	if err := checkGenetics(c, d, markers); err != nil {
		return nil, err
	}
	if c.Conditional {
		return markers.warnings, nil
	}
	g, err := newGround(c, d, nil)
	if err != nil {
		return nil, err
	}
	return append(markers.warnings, g.warnings...), nil
}

// rule is a mistake, and whether it was made.
type rule struct {
	broken               bool
	key, problem, remedy string
}

func firstBroken(rules []rule) error {
	for _, r := range rules {
		if r.broken {
			return fault.New("%s", r.problem).Setting(r.key).Fix("%s", r.remedy)
		}
	}
	return nil
}

// rateRules puts one rule to every kind of rate.
func rateRules(c *Config, broken func(Rate) bool, problem, remedy string) (rules []rule) {
	for _, k := range rateKinds {
		rules = append(rules, rule{broken(k.given(c)), k.setting, problem, remedy})
	}
	return rules
}

func (r Rate) sound() bool {
	for _, value := range r.ByLocus {
		if !(value >= 0 && value < 1) {
			return false
		}
	}
	return r.Value >= 0 && r.Value < 1
}

// Validate refuses choices that do not go together, whatever the data.
func (c Config) Validate() error {
	const needsBayes, needsFull = "remove it, or set method to bayes", "remove it or, if the juveniles were fully censused, set likelihood to full"
	const share = "give a share that is at least 0 and below 1"
	ml, known := c.MaximumLikelihood, c.withDefaults(Data{})
	return firstBroken(append(rateRules(&c, func(r Rate) bool { return !r.sound() }, "this is not a share", share), []rule{
		{!known.Seeds.known(), "seed_kernel", "there is no such kernel", "choose one of the six"},
		{!known.Pollen.known(), "pollen_kernel", "there is no such kernel", "choose one of the six"},
		{!c.Unsampled.sound(), "unsampled", "this is not a share", share},
		{c.Selfing == SelfingKernel && (c.RandomFathers || !kernel.Family(known.Pollen).FiniteAtZero()), "selfing",
			"selfing cannot follow a pollen kernel that has no density at distance zero", "set selfing to free or none"},
		{c.Conditional && len(c.Survival) > 0, "survival", "survival cancels from the conditional likelihood, so it cannot be estimated", needsFull},
		{c.Conditional && c.Residual, "residual_field", "a residual field cancels from the conditional likelihood", needsFull},
		{c.Link == LogisticLink && len(c.Survival) == 0, "survival_link", "a logistic link needs a covariate", "list one under survival, or remove the link"},
		{ml && c.Error.Estimate, "genotyping_error", "maximum likelihood cannot estimate error rates", "give the rate, or set method to bayes"},
		{ml && c.Null.Estimate, "null_alleles", "maximum likelihood cannot estimate null alleles", "give their frequency, or set method to bayes"},
		{ml && c.Dropout.Estimate, "juvenile_dropout", "maximum likelihood cannot estimate dropout", "give the rate, or set method to bayes"},
		{ml && (c.MotherEffects || c.FatherEffects), "individual_effects", "maximum likelihood cannot fit individual effects", needsBayes},
		{ml && c.Residual, "residual_field", "maximum likelihood cannot fit a residual field", needsBayes},
		{c.FecundityScale != 0 && !(c.FecundityScale > 0 && ml && c.Link == LogisticLink), "fecundity_scale",
			"a fixed scale needs method: ml and survival_link: logistic", "remove it; the scale is then estimated"},
		{c.Immigration == ImmigrationNone && (c.OutsideDensity != nil || c.EstimateOutside), "outside_density",
			"without immigration, adults outside the window play no part", "remove outside_density or immigration"},
		{c.OutsideDensity != nil && !(*c.OutsideDensity > 0 || *c.OutsideDensity == 0 && !c.EstimateOutside), "outside_density",
			"this is not a density", "give the number of adults per unit of area"},
	}...))
}

func checkStand(c Config, d Data) error {
	adults, juveniles, scattered := len(d.Adults.Positions), len(d.Juveniles.Positions), len(dispersed(c, d))
	freeSeed, freePollen := c.MotherEffects || len(d.Fecundity) > 0, c.FatherEffects || len(d.MaleFecundity) > 0
	err := firstBroken([]rule{
		{juveniles == 0, "juveniles", "there are no juveniles", "check the file"},
		{!c.Conditional && scattered == 0, "likelihood", "seeds collected on their mothers are no census", "set likelihood to conditional"},
		{!c.Conditional && d.JuvenileWindow.IsZero(), "juvenile_window", "the full likelihood needs the window in which every juvenile was mapped",
			"give juvenile_window or, if the juveniles are only a sample, set likelihood to conditional"},
		{adults == 0 && c.Conditional, "likelihood", "the conditional likelihood needs adults", "give adults, or set likelihood to full"},
		{adults > 0 && d.AdultWindow.IsZero(), "adult_window", "the window in which every adult was mapped is not given", "add adult_window"},
		{adults == 1, "adults", "there is only one adult", "check the file"},
		{adults > maxAdults || adults > 0 && juveniles > maxGenotyped, "adults",
			"the limit is 20,000 adults and 100,000 juveniles", "fit a part of the stand"},
		{c.Conditional && freeSeed && adults*juveniles > maxFreeLinks, "fecundity",
			"with the conditional likelihood, fecundity effects are limited to 30 million pairs of adult and juvenile", "fit a part of the stand"},
		{freePollen && adults*adults > maxFreeLinks, "male_fecundity", "effects on male fecundity are limited to 5,400 adults", "fit a part of the stand"},
		{scattered == 0 && (freeSeed || d.Diameters != nil), "fecundity",
			"seeds collected on their mothers say nothing of seed output", "keep only effects on male fecundity"},
		{c.Conditional && len(d.Regions) > 0, "predict", "the conditional likelihood cannot predict numbers", "remove predict, or set likelihood to full"},
		{adults == 0 && d.Patches != nil, "patch", "without adults there are no siblings to clump", "remove it"},
		{adults == 0 && c.FecundityScale > 0, "fecundity_scale", "without adults there is no fecundity", "remove it"},
	})
	if err != nil || adults == 0 {
		return err
	}
	return cmp.Or(checkWithin(d, d.JuvenileWindow, "juvenile_window"), checkWithin(d, d.PredictionWindow, "prediction_window"), checkRegions(d), checkAdults(c, d), checkPatches(c, d))
}

func checkWithin(d Data, w geom.Window, key string) error {
	if w.IsZero() || d.AdultWindow.Covers(w) {
		return nil
	}
	return fault.New("%.3g%% of %s lies outside adult_window, where the adults are not known", 100*(1-w.Overlap(d.AdultWindow)/w.Area()), key).
		Setting(key).Fix("shrink %s to lie within adult_window, or widen adult_window if the adults were mapped there", key)
}

func checkRegions(d Data) error {
	for _, r := range d.Regions {
		if err := checkWithin(d, r.Window, "predict."+r.Name); err != nil {
			return err
		}
	}
	return nil
}

func checkAdults(c Config, d Data) error {
	for key, traits := range [][]Trait{d.Fecundity, d.MaleFecundity} {
		for _, t := range traits {
			if spread := slices.Max(t.Values) - slices.Min(t.Values); !(spread > 0 && !math.IsInf(spread, 0)) {
				return fault.New("%q is the same for every adult, so its effect cannot be estimated", t.Name).
					Setting([]string{"fecundity", "male_fecundity"}[key]).Fix("remove it from the list")
			}
		}
	}
	if row := slices.IndexFunc(d.Diameters, func(v float64) bool { return !(v > 0) }); row >= 0 {
		return fault.New("a diameter must be positive").Cell("adults", row, "").Fix("correct it, or remove the row")
	}
	if d.Sex == nil {
		return nil
	}
	for row, mother := range d.Mothers {
		if mother >= 0 && d.Sex[mother] == Male {
			return fault.New("this juvenile's mother is recorded as male").Cell("juveniles", row, "").Fix("correct the mother, or the adult's sex")
		}
	}
	has := func(s Sex) bool { return slices.Contains(d.Sex, s) }
	return firstBroken([]rule{
		{!has(Hermaphrodite) && (!has(Female) || !has(Male)), "sex", "the adults must include both sexes", "check the column"},
		{!has(Hermaphrodite) && c.Selfing != SelfingNone, "selfing", "no adult has both sexes, so none can self", "set selfing to none"},
	})
}

func checkPatches(c Config, d Data) error {
	if d.Patches == nil {
		return nil
	}
	juveniles := len(d.Juveniles.Positions)
	if len(d.Patches) != juveniles || slices.Min(d.Patches) < 0 || slices.Max(d.Patches) >= juveniles {
		return fault.New("each juvenile needs the number of its patch, counted from 0").Setting("patch").Fix("number them so")
	}
	scattered := slice.Take(d.Patches, dispersed(c, d))
	patches := len(slices.Compact(slices.Sorted(slices.Values(scattered))))
	return firstBroken([]rule{
		{!c.Conditional, "patch", "siblings can clump by patch only under the conditional likelihood", "remove patch, or set likelihood to conditional"},
		{c.MaximumLikelihood, "patch", "maximum likelihood cannot fit a factor for each mother and patch", "remove it, or set method to bayes"},
		{patches == len(scattered), "patch", "no two dispersed juveniles share a patch", "name the column of the plots in which they were sampled, or remove it"},
		{patches == 1, "patch", "all the juveniles are in one patch", "remove it; individual_effects does the same for a single patch"},
		{juveniles*len(d.Adults.Positions) > maxPatchedLinks, "patch", "patches are limited to 2 million pairs of adult and juvenile", "fit a part of the stand"},
	})
}

func checkGenetics(c Config, d Data, m markers) error {
	if !d.hasAdults() || len(m.loci) > 0 {
		return nil
	}
	const remedy = "remove it, or give both tables the same variable loci"
	return firstBroken(append([]rule{
		{c.Conditional && d.Mothers == nil || len(dispersed(c, d)) == 0, "likelihood",
			"the conditional likelihood rests on genotypes, and the two tables share no variable locus", "give genotypes, or set likelihood to full"},
		{c.FatherEffects || len(d.MaleFecundity) > 0, "male_fecundity", "male fecundity cannot be estimated without genotypes", remedy},
	}, rateRules(&c, func(r Rate) bool { return r.Estimate }, "there are no genotypes", remedy)...))
}
