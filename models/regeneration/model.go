package regeneration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"understory/internal/fault"
	"understory/internal/field"
	"understory/internal/special"
	"understory/models/regeneration/internal/dispersal"
	"understory/models/regeneration/internal/kernel"
	"understory/models/regeneration/internal/mesh"
	"understory/models/regeneration/internal/space"
	"understory/models/regeneration/internal/survival"
)

// model joins the two halves of the likelihood over one vector of coordinates.
//
// The overall scale c enters through the expected size of the census, c·Λ, which
// the data fix independently of everything else. No block then has to wait for
// another to move the scale.
type model struct {
	Config
	data    Data
	markers markers
	ground  *ground

	space    space.Space
	parents  *dispersal.Model // nil without adults
	survival *survival.Model  // nil under the conditional likelihood
	logCount int              // the coordinate log c·Λ

	census []int     // the juveniles in it
	rain   []float64 // the integral of seed rain over each of its habitats
	cells  []float64 // scratch, by cell of the census
}

// newModel takes the typical environment of a Pilot, or nil. Any map is held at the kriged one.
func newModel(c Config, d Data, env *field.Imputation) (*model, error) {
	c = c.withDefaults(d)
	m := &model{Config: c, data: d, census: dispersed(c, d)}
	var err error
	if m.markers, err = newMarkers(c, d); err != nil {
		return nil, err
	}
	if m.ground, err = newGround(c, d, env); err != nil {
		return nil, err
	}
	if len(m.ground.site.Covariates) < len(c.terms()) {
		return nil, fault.New("survival names a covariate that is neither a raster nor in an environment").Setting("survival").Fix("give it as one or the other")
	}
	if d.hasAdults() {
		m.parents = dispersal.New(m.stand(), &m.space)
	}
	m.logCount = m.space.Reserve(1).From
	if c.Conditional {
		return m, nil
	}
	m.survival = survival.New(m.ground.site, env, &m.space)
	m.rain, m.cells = make([]float64, len(m.survival.Counts)), slices.Repeat([]float64{1}, len(m.ground.census.Cells))
	m.ground.census.Scatter(m.rain, m.cells) // even rain, until adults shed some
	if m.hasLatent() {
		m.survival.Hold(env.Sample(env.Kriged, m.survival.Fields, m.survival.Targets))
	}
	m.survival.Set(m.space.Centre())
	m.expose()
	return m, nil
}

func (m *model) hasLatent() bool { return m.survival != nil && len(m.survival.Fields) > 0 }

// hasSurvival reports whether survival differs from place to place.
func (m *model) hasSurvival() bool { return len(m.Survival) > 0 || m.Residual }

func (m *model) stand() dispersal.Stand {
	d, never := m.data, space.Fixed(math.Inf(-1))
	s := dispersal.Stand{
		Window: d.AdultWindow, Adults: d.Adults.Positions, Juveniles: d.Juveniles.Positions, Markers: m.markers.loci,
		Mothers: d.Mothers, OnTrees: m.SeedsOnTrees, Patches: d.Patches,
		Ripley: m.Immigration == ImmigrationNone, UniformSeed: m.Immigration == ImmigrationUniform && len(m.census) > 0,
		Selfing: never, Unsampled: space.Fixed(special.Logit(m.Unsampled.Value)), Outside: never,
	}
	if s.Mothers == nil {
		s.Mothers = slices.Repeat([]int{dispersal.Unmapped}, len(s.Juveniles))
	}
	if len(m.census) > 0 {
		s.SeedFamily = kernel.Family(m.Seeds)
	}
	if !m.Conditional {
		s.Rain = mesh.NewRain(m.ground.census, s.Adults, s.Window)
	}
	if m.Unsampled.Estimate {
		s.Unsampled = space.Prior{Mean: special.Logit(0.15), SD: 1.5}
	}
	m.describeMating(&s)
	m.describeOutside(&s)
	s.Female = m.fecundity("fecundity", Male, d.Fecundity, m.MotherEffects)
	s.Male = m.fecundity("male_fecundity", Female, d.MaleFecundity, m.FatherEffects)
	if d.Diameters != nil {
		basalArea := func(diameter float64) float64 { return math.Pi * diameter * diameter / 4 }
		for h, diameter := range d.Diameters {
			s.Female.Base[h] *= basalArea(diameter)
		}
		s.Female.Typical *= basalArea(stat.Mean(d.Diameters, nil))
	}
	return s
}

func (m *model) describeMating(s *dispersal.Stand) {
	if len(s.Markers) == 0 {
		return
	}
	if !m.RandomFathers {
		s.PollenFamily = kernel.Family(m.Pollen)
	}
	if m.Selfing == SelfingNone {
		return
	}
	for h := range s.Adults {
		s.CanSelf = append(s.CanSelf, m.data.Sex == nil || m.data.Sex[h] == Hermaphrodite)
	}
	if s.SelfsByKernel = m.Selfing == SelfingKernel; !s.SelfsByKernel {
		s.Selfing = space.Prior{Mean: special.Logit(0.1), SD: 2}
	}
}

func (m *model) describeOutside(s *dispersal.Stand) {
	if m.Immigration == ImmigrationNone {
		return
	}
	if s.Outside, s.OutsideAsInside = space.Fixed(0), m.OutsideDensity == nil; !s.OutsideAsInside {
		s.Outside.Mean = math.Log(*m.OutsideDensity)
	}
	if m.EstimateOutside && (s.PollenFamily != "" || !s.UniformSeed) {
		s.Outside.SD = 0.5
	}
	// Maximum likelihood keeps the published model. Without pollen, the density itself follows the seed.
	if m.EstimateOutside && !m.MaximumLikelihood && s.PollenFamily != "" && s.SeedFamily != "" && !s.UniformSeed {
		const sd = 0.5
		s.OutsideSeed, s.OutsideMates = space.Prior{Mean: -sd * sd / 2, SD: sd}, true
	}
}

// fecundity describes the output of one kind of gamete, of which one sex makes none.
func (m *model) fecundity(name string, barren Sex, traits []Trait, individual bool) dispersal.Fecundity {
	f := dispersal.Fecundity{Name: name, Base: slices.Repeat([]float64{1}, len(m.data.Adults.Positions)), Typical: 1, Individual: individual}
	f.Fixed = m.FecundityScale > 0 // the thesis takes the output at the mean diameter, which is less than the mean output
	var fertile, sexed float64
	for h, sex := range m.data.Sex {
		if sex == barren {
			f.Base[h] = 0
		}
		if sex != UnknownSex {
			fertile, sexed = fertile+f.Base[h], sexed+1
		}
	}
	if sexed > 0 {
		f.Typical = fertile / sexed
	}
	for h, sex := range m.data.Sex {
		if sex == UnknownSex {
			f.Base[h] = f.Typical
		}
	}
	for _, t := range traits {
		standard := dispersal.Trait{Name: t.Name, Centre: stat.Mean(t.Values, f.Base), Scale: stat.PopStdDev(t.Values, nil)}
		for _, v := range t.Values {
			standard.Values = append(standard.Values, (v-standard.Centre)/standard.Scale)
		}
		f.Traits = append(f.Traits, standard)
	}
	return f
}
