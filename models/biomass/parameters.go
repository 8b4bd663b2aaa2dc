package biomass

import (
	"math"
	"slices"
	"strings"

	"understory/internal/posterior"
	"understory/internal/random"
	"understory/internal/special"
)

// Dimension says what a parameter's unit is made of.
type Dimension int

// The dimensions.
const (
	Plain     Dimension = iota
	Length              // as the coordinates
	Mass                // as the catch
	PerEffort           // a count per unit effort
	Density             // catch per unit effort
)

// Parameter describes a column of the draws.
type Parameter struct {
	Name      string
	Dimension Dimension
	Species   int
	// Low and High bound a positive parameter whose prior has limits, and are otherwise zero.
	Low, High float64
}

// record collects one draw's parameters and, the first time, their names.
type record struct {
	named      bool
	parameters []Parameter
	values     []float64
	stream     *random.Stream
}

// recorder adds to a record on behalf of one term of one species.
type recorder struct {
	*record
	prefix  string
	species string // empty when there is only one
	number  int
}

func (r recorder) add(name string, dimension Dimension, value float64, index ...string) {
	if r.values = append(r.values, value); r.named {
		return
	}
	if r.species != "" {
		index = append(slices.Clip(index), r.species)
	}
	if len(index) > 0 {
		name += "[" + strings.Join(index, ",") + "]"
	}
	r.parameters = append(r.parameters, Parameter{Name: r.prefix + name, Dimension: dimension, Species: r.number})
}

// limit bounds the parameter last added.
func (r recorder) limit(low, high float64) {
	if !r.named {
		p := &r.parameters[len(r.parameters)-1]
		p.Low, p.High = low, high
	}
}

func (r recorder) addLength(name string, log bounded, x []float64) {
	r.add(name, Length, math.Exp(log.value(x)))
	r.limit(math.Exp(log.low), math.Exp(log.high))
}

// Parameters lists the columns that Draws gives.
func (m *Model) Parameters() []Parameter {
	rec := &record{stream: random.New(0)}
	m.record(m.layout.start, rec)
	return rec.parameters
}

// Draws turns a chain's positions into parameters in the user's units.
func (m *Model) Draws(c Chain) posterior.Draws {
	var draws posterior.Draws
	for _, p := range m.Parameters() {
		draws.Names = append(draws.Names, p.Name)
	}
	rec := &record{named: true, stream: random.New(random.Derive(c.Seed, "parameters"))}
	for _, x := range c.Positions {
		draws.Append(m.record(x, rec)...)
	}
	return draws
}

func (m *Model) record(x []float64, rec *record) []float64 {
	m.set(x)
	rec.values = rec.values[:0]
	for number, r := range m.responses {
		to := recorder{record: rec, number: number}
		if len(m.responses) > 1 {
			to.species = r.name
		}
		if !m.config.Spatial.Stratified() {
			m.recordIntercepts(r, x, to)
		}
		for _, t := range r.terms {
			prefixed := to
			prefixed.prefix = t.prefix
			t.record(x, prefixed)
		}
		m.recordShape(r, to)
		m.recordLevels(r, to)
	}
	return rec.values
}

// recordIntercepts gives the predictors where numeric covariates are zero and
// categorical ones at their baselines, as a regression table would.
func (m *Model) recordIntercepts(r *response, x []float64, to recorder) {
	sums := r.levels(0)
	for _, t := range r.terms {
		if b, ok := t.block.(interface{ origin([]float64) float64 }); ok {
			sums[t.side] += b.origin(x)
		}
	}
	p := r.combine(sums)
	if !m.config.Law.Compound() {
		to.add(m.config.sideName(onNumber)+"_intercept", Plain, p.number)
		to.add(m.config.sideName(onWeight)+"_intercept", Plain, p.weight)
		return
	}
	to.add("intercept", Plain, p.number+p.weight)
}

// levels returns the intercept terms' values in a stratum.
func (r *response) levels(stratum int) (sums [3]float64) {
	for side, t := range r.terms[:2] {
		values := t.effects().values
		sums[side] = values[min(stratum, len(values)-1)]
	}
	return sums
}

func (m *Model) recordShape(r *response, to recorder) {
	c := m.config
	switch c.Law {
	case Tweedie:
		to.add("power", Plain, 2-r.numberShare)
		to.limit(1+special.Logistic(-maxLogShape), 1+special.Logistic(maxLogShape))
	case DeltaGamma:
		to.add("shape", Plain, math.Exp(r.logShape))
	case DeltaLognormal:
		to.add("log_sd", Plain, math.Exp(r.logShape))
	}
	if c.Law.Compound() && !c.EffectsOnPatches && (c.Spatial == None || c.Spatial == Field) {
		// φ in Var(y/S) = φ·Q^power/S.
		p := r.combine(r.levels(0))
		to.add("dispersion", Plain, math.Exp(r.numberShare*(p.number+p.weight)-p.number)/r.numberShare)
	}
}

// recordLevels describes a tow with average covariates and no field, in each stratum.
func (m *Model) recordLevels(r *response, to recorder) {
	biomass := "biomass"
	if len(r.terms) > 2 {
		biomass = "typical_biomass" // not the mean over tows, which is larger
	}
	each := func(name string, dimension Dimension, varies bool, value func(predictors) float64) {
		if !varies {
			to.add(name, dimension, value(r.combine(r.levels(0))))
			return
		}
		for i := range m.data.Strata.Names {
			to.add(name, dimension, value(r.combine(r.levels(i))), m.data.Strata.Names[i:i+1]...)
		}
	}
	stratified := m.config.Spatial.Stratified()
	each(biomass, Density, stratified, r.law.mean)
	each("zero_probability", Plain, stratified, func(p predictors) float64 { return r.law.zero(p, m.config.StandardEffort) })
	weight := func(p predictors) float64 { return math.Exp(p.weight) }
	if !m.config.countsPatches() {
		each("positive_catch", Density, stratified && !m.config.SharedWeight, weight)
		return
	}
	each("patch_density", PerEffort, stratified, func(p predictors) float64 { return math.Exp(p.number) })
	each("patch_weight", Mass, stratified && !m.config.SharedWeight, weight)
}
