package biomass

import (
	"math"

	"understory/internal/special"
)

// builder holds what the species share while their terms are chosen.
type builder struct {
	Config
	data            Data
	layout          *layout
	groupOf, firsts []int
	design          *design
	spectrum        *spectrum
	sites           *sites
	lattice         *lattice
	firstField      *convolved
}

func newBuilder(m *Model) (b *builder, err error) {
	b = &builder{Config: m.config, data: m.data, layout: &m.layout}
	if b.design, err = newDesign(b.data); err != nil {
		return nil, err
	}
	if b.Spatial == BYM {
		b.spectrum, err = newGraph(len(b.data.Strata.Names), b.data.Strata.Neighbours).spectrum()
	} else if b.Spatial.Continuous() {
		b.sites, err = newSites(b.data.Tows.Points)
	}
	if err != nil {
		return nil, err
	}
	if b.Spatial == Convolution {
		b.lattice = newLattice(b.Config, b.sites.bounds)
	}
	b.groupOf, b.firsts = groupTows(b.Config, b.data, b.sites)
	return b, nil
}

// byGroup turns an index by tow into one by group.
func (b *builder) byGroup(byTow []int) []int {
	index := make([]int, len(b.firsts))
	for g, tow := range b.firsts {
		index[g] = byTow[tow]
	}
	return index
}

func (b *builder) response(s Species) *response {
	r := &response{name: s.Name, law: newLaw(b.Config), groups: make([]group, len(b.firsts)), groupOf: b.groupOf}
	for i := range r.sums {
		r.sums[i], r.slopes[i] = make([]float64, len(r.groups)), make([]float64, len(r.groups))
	}
	for tow, catch := range s.Catch {
		if !math.IsNaN(catch) {
			r.groups[b.groupOf[tow]].add(newTow(catch, b.data.Effort[tow]))
		}
	}
	r.setShape(0)
	r.shape, r.byScale = b.shape(), b.PublishedPriors && b.Law == DeltaGamma
	r.terms = []term{b.intercept(r, onNumber), b.intercept(r, onWeight)}
	sides := []side{onNumber, onWeight}
	if b.EffectsOnPatches {
		sides = []side{onNumber}
	} else if b.Law.Compound() {
		sides = []side{onBoth}
	}
	for _, side := range sides {
		r.terms = append(r.terms, b.effects(side)...)
	}
	last := sides[len(sides)-1]
	if b.Spatial == Convolution {
		f := newConvolved(b.layout, b.lattice, b.sites, b.firstField)
		r.terms, b.firstField, last = append(r.terms, term{f, onNumber, b.byGroup(b.sites.ofTow), ""}), f, onNumber
	}
	if b.Nugget {
		r.nugget = newNugget(b.layout, r, last)
		r.terms = append(r.terms, term{r.nugget, last, counting(len(r.groups)), ""})
	}
	return r
}

func (b *builder) shape() shape {
	switch {
	case b.Law == Leaks:
		return shape{}
	case b.Law == Tweedie:
		return shape{bounded: b.layout.bounded(-maxLogShape, maxLogShape), free: true, limited: true}
	case b.PublishedPriors:
		return shape{bounded: bounded{scalar: b.layout.scalar(0, halfNormalOnExp(1, vagueSpread))}, free: true}
	}
	return shape{bounded: bounded{scalar: b.layout.scalar(0, normal(0, shapeSpread))}, free: true}
}

// sideName is the word for a predictor in the names of parameters.
func (c Config) sideName(s side) string {
	if c.countsPatches() {
		return [...]string{"patches", "weight"}[s]
	}
	return [...]string{"presence", "catch"}[s]
}

// effects returns the terms of the covariates, the year and the Field on one side.
func (b *builder) effects(s side) (terms []term) {
	prefix, spread := "", float64(effectSpread)
	if !b.Law.Compound() {
		prefix = b.sideName(s) + "_"
	}
	if b.PublishedPriors {
		spread = vagueSpread
	}
	add := func(block block, index []int) { terms = append(terms, term{block, s, index, prefix}) }
	if n := len(b.design.columns); n > 0 {
		add(&regression{newEffect(len(b.firsts)), b.design, b.design.rows(b.data.Tows, b.firsts), b.layout.span(n), spread}, counting(len(b.firsts)))
	}
	for column, c := range b.data.Covariates {
		if len(c.Levels) > 0 {
			levels := levelsOf(b.data.Tows.Covariates[column])
			add(newFactor(b.layout, c, column, levels, spread), b.byGroup(levels))
		}
	}
	if len(b.data.Years) > 0 {
		add(newFactor(b.layout, Covariate{"year", b.data.Years}, -1, b.data.Year, spread), b.byGroup(b.data.Year))
	}
	if b.Spatial == Field {
		add(newGaussianField(b.layout, b.sites), b.byGroup(b.sites.ofTow))
	}
	return terms
}

// intercept returns the term that holds a predictor's level, overall or by stratum.
func (b *builder) intercept(r *response, s side) term {
	start, p := b.levelPrior(r, s)
	t := term{side: s, index: make([]int, len(r.groups)), prefix: b.sideName(s) + "_"}
	if !b.Spatial.Stratified() || s == onWeight && b.SharedWeight {
		t.block = newSeparate(b.layout, 1, start, p)
		return t
	}
	t.index = b.byGroup(b.data.Tows.Stratum)
	l, information := b.layout, b.information(r, s, t.index, len(b.data.Strata.Names))
	spatial := b.Spatial == BYM && s == onNumber
	switch {
	case b.Spatial == Independent:
		t.block = newSeparate(l, len(information), start, p)
	case !b.PublishedPriors && spatial:
		v := totalAndShare{l.scalar(-0.5, halfNormalOnExp(1, fieldSpread)), l.scalar(0, uniformOnLogistic), b.spectrum.typical}
		t.block = newGaussianEffects(l, information, v, l.scalar(start, p), b.spectrum)
	case !b.PublishedPriors:
		t.block = newGaussianEffects(l, information, logSDs{l.scalar(-0.5, halfNormalOnExp(1, fieldSpread))}, l.scalar(start, p), nil)
	case spatial:
		v := logSDs{l.scalar(-1, gammaOnExp(-2, 0.001, 0.001)), l.scalar(0, gammaOnExp(-2, 0.1, 0.1))}
		t.block = newGaussianEffects(l, information, v, l.scalar(start, normal(0, vagueSpread)), b.spectrum)
	case s == onWeight:
		t.block = newGammaStrata(l, information, -1, start)
	case b.Law == Leaks:
		t.block = newGammaStrata(l, information, 1, start)
	default:
		t.block = newGaussianEffects(l, information, logSDs{l.scalar(0, gammaOnExp(-2, 0.01, 0.01))}, l.scalar(start, normal(0, vagueSpread)), nil)
	}
	return t
}

// levelPrior returns a guess at a predictor's level, and its prior. The default
// priors take only their units from the data: they centre on one patch in an
// average tow, or even odds, and on the mean positive catch.
func (b *builder) levelPrior(r *response, s side) (start float64, p prior) {
	var tows, positives, effort, positiveEffort, catch float64
	for _, g := range r.groups {
		tows, positives = tows+float64(g.zeros+len(g.positive)), positives+float64(len(g.positive))
		effort, positiveEffort, catch = effort+g.effort, positiveEffort+g.effort-g.zeroEffort, catch+g.catch
	}
	present := positives / (tows + 1)
	starts, centres := [2]float64{special.Logit(present), math.Log(catch / positiveEffort)}, [2]float64{0, math.Log(catch / positiveEffort)}
	if b.countsPatches() {
		patches := -math.Log1p(-present) * tows
		starts, centres = [2]float64{math.Log(patches / effort), math.Log(catch / patches)}, [2]float64{math.Log(tows / effort), math.Log(catch / positives)}
	}
	switch {
	case !b.PublishedPriors:
		return starts[s], normal(centres[s], [...]float64{numberSpread, weightSpread}[s])
	case s == onWeight:
		return starts[s], halfNormalOnExp(-1, vagueSpread)
	case b.Law == Leaks:
		return starts[s], halfNormalOnExp(1, vagueSpread)
	}
	return starts[s], uniformOnLogistic
}

// information guesses the precision with which the data fix a predictor in each unit.
func (b *builder) information(r *response, s side, unitOf []int, units int) []float64 {
	positives, zeros := make([]float64, units), make([]float64, units)
	for g, unit := range unitOf {
		positives[unit] += float64(len(r.groups[g].positive))
		zeros[unit] += float64(r.groups[g].zeros)
	}
	for i, n := range positives {
		switch {
		case s == onWeight || n+zeros[i] == 0:
		case b.countsPatches():
			positives[i] = n + min(zeros[i], 2)/4
		default:
			positives[i] = (n + 0.5) * (zeros[i] + 0.5) / (n + zeros[i] + 1)
		}
	}
	return positives
}
