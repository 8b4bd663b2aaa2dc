package regeneration

import (
	"math"
	"slices"

	"understory/internal/random"
	"understory/internal/special"
	"understory/models/regeneration/internal/dispersal"
)

// domain says where a parameter lives, and so on what scale its estimate is nearest to normal.
type domain uint8

const (
	anywhere domain = iota
	positive
	share
)

func (d domain) unbound(v float64) float64 {
	return [...]func(float64) float64{anywhere: identity, positive: math.Log, share: special.Logit}[d](v)
}

func (d domain) bound(u float64) float64 {
	return [...]func(float64) float64{anywhere: identity, positive: math.Exp, share: special.Logistic}[d](u)
}

func identity(v float64) float64 { return v }

// reading is a parameter's value at one point, in the user's units.
type reading struct {
	name, unit string
	domain     domain
	value      float64
}

type readings []reading

func (r *readings) add(name, unit string, d domain, value float64) {
	*r = append(*r, reading{name, unit, d, value})
}

func (r readings) names() (names []string) {
	for _, one := range r {
		names = append(names, one.name)
	}
	return names
}

func (r readings) values() (values []float64) {
	for _, one := range r {
		values = append(values, one.value)
	}
	return values
}

func per(unit, power string) string {
	if unit == "" {
		return ""
	}
	if slices.Contains([]string{"degrees", "metres", "meters", "days", "months", "years"}, unit) {
		unit = unit[:len(unit)-1]
	}
	return "per " + unit + power
}

func (m *model) estimated(coordinate int) bool { return m.space.Priors[coordinate].SD > 0 }

// read returns the parameters at x, whose state is s.
func (m *model) read(x []float64, s state) (r readings) {
	intercept := s.logScale
	if p := m.parents; p != nil {
		m.readFlight(&r, "seed", p.Seed, x)
		m.readFlight(&r, "pollen", p.Pollen, x)
		m.readFecundity(&r, &p.Female, x)
		m.readFecundity(&r, &p.Male, x)
		if p.Patches != nil {
			r.add("patch_cv", "", positive, p.Patchiness.CV)
		}
		intercept -= p.Female.Offset(x)
	}
	if !m.Conditional {
		if constant := m.readSurvival(&r, x); m.Link == LogisticLink {
			r.add("survival_intercept", "", anywhere, constant)
		} else {
			intercept += constant
		}
		if m.FecundityScale == 0 {
			r.add("intercept", "", anywhere, intercept)
		}
	}
	if m.parents != nil {
		m.readRates(&r, x, s)
	}
	return r
}

func (m *model) readFlight(r *readings, name string, f dispersal.Flight, x []float64) {
	if f.Family == "" {
		return
	}
	k := f.At(x)
	r.add(name+"_mean_distance", m.data.LengthUnit, positive, k.Mean())
	r.add(name+"_median_distance", m.data.LengthUnit, positive, k.Quantile(0.5))
	if f.Family.HasShape() {
		r.add(name+"_shape", "", positive, k.Shape)
	}
}

func (m *model) readFecundity(r *readings, f *dispersal.Fecundity, x []float64) {
	for k, t := range f.Traits {
		r.add(m.space.Names[f.Slopes[k]], per(m.data.Units[t.Name], ""), anywhere, x[f.Slopes[k]]/t.Scale)
	}
	if f.Individual {
		r.add(m.space.Names[f.Spread], "", positive, math.Abs(x[f.Spread]))
	}
}

// readSurvival returns the constant of the predictor, for covariates in their own units.
func (m *model) readSurvival(r *readings, x []float64) (constant float64) {
	s := m.survival
	for _, c := range s.Covariates {
		coefficients, left := c.Raw(x)
		constant += left
		for k, value := range coefficients {
			unit := ""
			if c.Levels == nil {
				unit = per(m.data.Units[c.Name], []string{"", "²"}[k])
			}
			r.add(m.space.Names[c.Coefficients[k]], unit, anywhere, value)
		}
	}
	if m.Residual {
		r.add("residual_sd", "", positive, math.Abs(x[s.ResidualSD]))
		r.add("residual_range", m.data.LengthUnit, positive, math.Exp(x[s.ResidualRange]))
		r.add("residual_noise_share", "", share, special.Logistic(x[s.ResidualNoise]))
	}
	return constant + x[s.Intercept]
}

func (m *model) readRates(r *readings, x []float64, s state) {
	p, perArea := m.parents, per(m.data.LengthUnit, "²")
	if m.estimated(p.SelfingAt) {
		r.add("selfing_rate", "", share, special.Logistic(x[p.SelfingAt]))
	}
	if m.estimated(p.UnsampledAt) {
		r.add("unsampled_share", "", share, special.Logistic(x[p.UnsampledAt]))
	}
	if m.estimated(p.OutsideAt) {
		r.add("outside_density", perArea, positive, p.OutsideDensity(x))
	}
	if m.estimated(p.OutsideSeedAt) {
		r.add("outside_seed_factor", "", positive, math.Exp(x[p.OutsideSeedAt]))
	}
	if m.estimated(p.UniformAt) {
		r.add("uniform_immigration", perArea, positive, p.Female.Typical*math.Exp(x[p.UniformAt]+s.logScale))
	}
	for l, locus := range m.markers.loci {
		for _, k := range m.freeRates(l) {
			r.add(k.parameter+"["+m.markers.names[l]+"]", "", share, *k.in(&locus.Rates))
		}
	}
	if tied := m.markers.tied; tied != nil {
		r.add("dropout_power", "", positive, m.markers.loci[tied[0]].DropoutPower)
	}
}

// readPedigree describes one draw of the juveniles' parents, at the point last evaluated.
func (m *model) readPedigree(stream *random.Stream) (r readings) {
	if m.parents == nil {
		return nil
	}
	borne, sired := make([]float64, len(m.parents.Adults)), make([]float64, len(m.parents.Adults))
	var strays, fathered, strangers float64
	for i, p := range m.parents.Draw(stream) {
		switch {
		case p.Mother == dispersal.Unmapped:
			strays++
			continue
		case m.parents.Dispersed(i):
			borne[p.Mother]++
		}
		if p.Father >= 0 {
			sired[p.Father]++
		}
		if p.Father == dispersal.Unmapped {
			strangers++
		}
		if p.Father != dispersal.Untold {
			fathered++
		}
	}
	if len(m.census) > 0 {
		r.add("seed_immigration", "", share, strays/float64(len(m.census)))
		r.add("effective_mothers", "", positive, effective(borne))
	}
	if m.parents.PollenFamily != "" {
		r.add("pollen_immigration", "", share, strangers/max(fathered, 1))
		r.add("effective_fathers", "", positive, effective(sired))
	}
	return r
}

// effective is the reciprocal of the chance that two different juveniles share
// a parent. If no two do, it is the number of pairs, which is a lower bound.
func effective(counts []float64) float64 {
	var n, sharing float64
	for _, c := range counts {
		n, sharing = n+c, sharing+c*(c-1)
	}
	return n * (n - 1) / max(sharing, 2)
}
