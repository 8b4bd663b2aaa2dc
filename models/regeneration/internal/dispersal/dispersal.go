// Package dispersal is the part of the likelihood that concerns parents: how
// much seed of each genotype reaches each juvenile, and the census as a whole.
package dispersal

import (
	"math"

	"understory/internal/geom"
	"understory/internal/special"
	"understory/models/regeneration/internal/kernel"
	"understory/models/regeneration/internal/mendel"
	"understory/models/regeneration/internal/mesh"
	"understory/models/regeneration/internal/space"
)

// Unmapped stands for a parent that is unknown, or not among the adults.
const Unmapped = -1

// Stand is what the likelihood is built from.
type Stand struct {
	Window            geom.Window
	Adults, Juveniles []geom.Point
	Markers           mendel.Markers
	Mothers           []int // of each juvenile, or Unmapped where unknown
	OnTrees           bool  // juveniles of known mothers never dispersed
	Patches           []int // of each juvenile, from 0, or nil; see Patchiness. There must be no census

	// SeedFamily is empty if no juvenile dispersed, and PollenFamily if every
	// father is a draw from the population.
	SeedFamily, PollenFamily kernel.Family
	Female, Male             Fecundity
	CanSelf                  []bool // nil if none can
	SelfsByKernel            bool
	Ripley                   bool // weight fathers for the edge of the window
	UniformSeed              bool // immigrant seed falls evenly, whatever the kernel

	// Priors on logit selfing, logit share unsampled, and log density outside.
	Selfing, Unsampled, Outside space.Prior
	// OutsideAsInside makes Outside relative to the density inside, unsampled adults included.
	OutsideAsInside bool
	// OutsideSeed is the prior on the log of a factor on the seed from outside. That seed comes
	// from the few trees near the edge, which chance makes more or fewer than the density implies.
	OutsideSeed space.Prior
	// OutsideMates lets an outside mother have a mapped mate, as an unsampled one always may; see strays.
	OutsideMates bool

	// Rain covers the census. Without one, the likelihood is conditional on positions.
	Rain *mesh.Rain
}

// Part names the coordinates that have moved since the last call of Set.
type Part uint8

// The parts. When All move, nothing is reused.
const (
	All Part = iota
	Mothers
	Fathers
)

// Flight locates the two coordinates of a kernel.
type Flight struct {
	Family      kernel.Family
	Size, Shape int
}

// At returns the kernel.
func (f Flight) At(x []float64) kernel.Kernel { return kernel.New(f.Family, x[f.Size], x[f.Shape]) }

// Model evaluates the likelihood. It is not safe for concurrent use.
type Model struct {
	Stand
	Seed, Pollen Flight
	// The coordinates of the rates.
	SelfingAt, UnsampledAt, OutsideAt, OutsideSeedAt, UniformAt int

	Patchiness Patchiness

	Pairs *mendel.Pairs
	odds  *mendel.Odds
	typed []bool

	density float64 // of mapped adults
	rates   rates
	byRates rates
	seeds   seeds
	pollen  pollen
	strays  strays
}

// rates holds the selfing rate, the densities of unmapped adults, and the factor on seed from outside.
type rates struct{ selfing, hidden, outside, uniform, outsideSeed float64 }

// New declares the coordinates. Call Use before Set.
func New(stand Stand, s *space.Space) *Model {
	m := &Model{Stand: stand, density: float64(len(stand.Adults)) / stand.Window.Area()}
	m.Seed, m.Pollen = m.declareFlight(s, "seed", m.SeedFamily), m.declareFlight(s, "pollen", m.PollenFamily)
	uniform := space.Fixed(math.Inf(-1))
	if m.UniformSeed {
		uniform = space.Prior{Mean: math.Log(m.density / 10), SD: 2}
	}
	m.SelfingAt, m.UnsampledAt = s.Add("selfing_rate", m.Selfing), s.Add("unsampled_share", m.Unsampled)
	m.OutsideAt, m.UniformAt = s.Add("outside_density", m.Outside), s.Add("uniform_immigration", uniform)
	m.OutsideSeedAt = s.Add("outside_seed_factor", m.OutsideSeed)
	m.Female.declare(s)
	m.Male.declare(s)
	for i := range m.Juveniles {
		m.typed = append(m.typed, m.Markers.Typed(i))
	}
	m.Patchiness = m.evenPatches()
	m.prepareSeeds()
	m.preparePollen()
	m.prepareStrays()
	return m
}

// Spacing is the side of the square that holds one adult on average.
func (m *Model) Spacing() float64 { return 1 / math.Sqrt(m.density) }

func (m *Model) declareFlight(s *space.Space, name string, family kernel.Family) Flight {
	size, shape := space.Prior{Mean: math.Log(2 * m.Spacing())}, space.Fixed(0)
	if family != "" {
		size.SD = 1.5
		if family.HasShape() {
			shape.SD = 0.7
		}
	}
	return Flight{family, s.Add(name+"_mean_distance", size), s.Add(name+"_shape", shape)}
}

// Kernels lists the coordinates that belong to neither fecundity.
func (m *Model) Kernels() []int {
	return []int{m.Seed.Size, m.Seed.Shape, m.Pollen.Size, m.Pollen.Shape, m.SelfingAt, m.UnsampledAt, m.OutsideAt, m.UniformAt, m.OutsideSeedAt}
}

// distance keeps plants recorded at one spot apart: by about a trunk's width
// for a kernel that has no value at zero, and imperceptibly for the others.
func (m *Model) distance(family kernel.Family, a, b geom.Point) float64 {
	least := 1e-4
	if !family.FiniteAtZero() {
		least = 1e-2
	}
	return max(math.Sqrt(a.SquaredDistance(b)), least*m.Spacing())
}

// Dispersed reports whether a juvenile's position says anything.
func (s *Stand) Dispersed(juvenile int) bool { return !s.OnTrees || s.Mothers[juvenile] == Unmapped }

// Use adopts a choice of pairs.
func (m *Model) Use(p *mendel.Pairs) {
	m.Pairs, m.odds = p, mendel.NewOdds(p, m.CanSelf != nil)
	m.linkSeeds()
	m.linkPollen()
	m.linkStrays()
	m.Retype()
}

// Retype must follow any change to the rates of the markers.
func (m *Model) Retype() {
	m.odds.Fill(m.Markers, m.Pairs, len(m.Adults))
	m.retypeStrays()
	m.pollen.kernel = kernel.Kernel{}
	for i, mother := range m.Mothers {
		if mother != Unmapped {
			m.odds.Outsiders[i] = 0
		}
	}
}

func (m *Model) ratesAt(x []float64) rates {
	r := rates{
		selfing: special.Logistic(x[m.SelfingAt]), hidden: m.density * math.Exp(x[m.UnsampledAt]),
		outside: math.Exp(x[m.OutsideAt]), uniform: math.Exp(x[m.UniformAt]), outsideSeed: math.Exp(x[m.OutsideSeedAt]),
	}
	if m.OutsideAsInside {
		r.outside *= m.density + r.hidden
	}
	return r
}

// OutsideDensity returns the density of adults beyond the window.
func (m *Model) OutsideDensity(x []float64) float64 { return m.ratesAt(x).outside }

// Value is what Set finds.
type Value struct {
	// LogRain sums, over juveniles, the log of the seed of their genotype that
	// reaches them; without a census, as a share of all the seed that does.
	LogRain float64
	// Survivors is the integral of seed rain times survival over the census.
	Survivors float64
	// LogPrior is that of the individual effects of the part that moved.
	LogPrior float64
}

// Set evaluates the likelihood at x. LogRain is −Inf where there is no density.
func (m *Model) Set(x []float64, moved Part) (v Value) {
	if moved == All {
		if !m.Seed.At(x).Sound() || !m.Pollen.At(x).Sound() {
			return Value{LogRain: math.Inf(-1), Survivors: 1}
		}
		m.rates = m.ratesAt(x)
	}
	if moved != Mothers {
		v.LogPrior += m.Male.set(x)
		m.setPollen(x, moved == All)
		m.setStrays(x, moved == All)
	}
	if moved != Fathers {
		v.LogPrior += m.Female.set(x)
		m.setSeeds(x, moved == All)
	}
	v.LogRain, v.Survivors = m.sumSeeds(), m.survivors()
	return v
}

// Pull adds the gradient of LogRain + bySurvivors·Survivors + LogPrior, at the
// x last Set. It is right only for the coordinates of the part that moved.
func (m *Model) Pull(x, grad []float64, moved Part, bySurvivors float64) {
	m.byRates = rates{}
	if moved != Fathers {
		m.pullSeeds(grad, bySurvivors, moved == All)
		m.Female.pull(x, grad)
	}
	if moved != Mothers {
		m.pullPollen(grad)
		m.pullStrays(x, grad)
		m.Male.pull(x, grad)
	}
	r, by := m.rates, m.byRates
	if m.OutsideAsInside {
		by.hidden += by.outside * math.Exp(x[m.OutsideAt])
	}
	grad[m.SelfingAt] += by.selfing * r.selfing * (1 - r.selfing)
	grad[m.UnsampledAt] += by.hidden * r.hidden
	grad[m.OutsideAt] += by.outside * r.outside
	grad[m.OutsideSeedAt] += by.outsideSeed * r.outsideSeed
	grad[m.UniformAt] += by.uniform * r.uniform
}
