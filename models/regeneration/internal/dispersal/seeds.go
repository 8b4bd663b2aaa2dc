package dispersal

import (
	"math"

	"understory/internal/dense"
	"understory/models/regeneration/internal/kernel"
	"understory/models/regeneration/internal/mesh"
)

// seeds holds the seed side of the last evaluation. An entry is a juvenile with
// one of its possible mothers.
type seeds struct {
	distances kernel.Distances // by entry
	flight    kernel.Values
	arrivals  []float64 // by entry: fecundity times flight

	beyond    *kernel.Escapes // by juvenile: β
	intensity []float64       // by juvenile, divided by exp(Pairs.LogScale)

	// Without a census: the seed of any genotype that mapped adults send to each juvenile.
	all     *kernel.Sums
	inverse []float64

	// With one: what survives of each adult's seed, and the integrals of survival and of survival·β.
	recruits     kernel.Values
	area         float64
	immigrantsIn kernel.Values
}

func (m *Model) prepareSeeds() {
	s, n := &m.seeds, len(m.Juveniles)
	s.intensity, s.inverse = make([]float64, n), make([]float64, n)
	if m.SeedFamily == "" {
		return
	}
	s.beyond, s.recruits = kernel.NewEscapes(m.Window, m.Juveniles), kernel.NewValues(len(m.Adults))
	link := func(juvenile, adult int) (distance, factor float64) {
		return m.distance(m.SeedFamily, m.Juveniles[juvenile], m.Adults[adult]), 1
	}
	switch {
	case m.Rain != nil:
	case m.Female.varies() || m.Patches != nil:
		s.all = kernel.FreeSums(n, len(m.Adults), link)
	default:
		s.all = kernel.FixedSums(n, m.Female.Base, link)
	}
}

func (m *Model) linkSeeds() {
	s, p := &m.seeds, m.Pairs
	s.distances, s.flight, s.arrivals = kernel.Distances{}, kernel.NewValues(len(p.Mother)), make([]float64, len(p.Mother))
	for i, at := range m.Juveniles {
		for _, mother := range p.Mother[p.FirstMother[i]:p.FirstMother[i+1]] {
			s.distances.Add(m.distance(m.SeedFamily, at, m.Adults[mother]))
		}
	}
}

// strangers gives the seed rain from unmapped adults as level + edge·β.
func (m *Model) strangers(r rates) (level, edge float64) {
	if m.UniformSeed {
		r.outside = 0
	}
	return m.Female.Typical * (r.hidden + r.uniform), m.Female.Typical * (r.outside*r.outsideSeed - r.hidden)
}

// strangersAt is that rain at a juvenile, as last Set.
func (m *Model) strangersAt(juvenile int) float64 {
	if !m.Dispersed(juvenile) {
		return 0
	}
	level, edge := m.strangers(m.rates)
	return level + edge*m.seeds.beyond.Value[juvenile]
}

func (m *Model) setSeeds(x []float64, kernelMoved bool) {
	s, p, weights := &m.seeds, m.Pairs, m.Female.Weights
	if k := m.Seed.At(x); kernelMoved && m.SeedFamily != "" {
		k.Density(s.distances, s.flight)
		m.applyPatches()
		s.beyond.Set(k)
		if m.Rain != nil {
			m.Rain.Survivors(k, s.recruits)
			s.area, s.immigrantsIn = m.Rain.Immigrants(k)
		} else {
			s.all.Set(k, weights)
		}
	} else if s.all != nil {
		s.all.Reweigh(weights)
	}
	for k, mother := range p.Mother {
		s.arrivals[k] = weights[mother] * s.flight.Value[k]
	}
	for i := 0; m.OnTrees && i < len(m.Juveniles); i++ {
		for k := p.FirstMother[i]; !m.Dispersed(i) && k < p.FirstMother[i+1]; k++ {
			s.arrivals[k] = 1
		}
	}
}

func (m *Model) sumSeeds() float64 {
	s, p := &m.seeds, m.Pairs
	sum, product := 0.0, 1.0
	for i := range m.Juveniles {
		from, to, strangers := p.FirstMother[i], p.FirstMother[i+1], m.strangersAt(i)
		s.intensity[i] = dense.Dot(s.arrivals[from:to], m.pollen.chance[from:to]) + strangers*m.strays.chance[i]
		if s.inverse[i] = 1; s.all != nil && m.Dispersed(i) {
			s.inverse[i] = 1 / (s.all.Value[i] + strangers)
		}
		sum += p.LogScale[i]
		if product *= s.intensity[i] * s.inverse[i]; !(product > 1e-20 && product < 1e20) {
			sum, product = sum+math.Log(product), 1
		}
	}
	return sum + math.Log(product)
}

// LogRain returns one juvenile's term of Value.LogRain.
func (m *Model) LogRain(juvenile int) float64 {
	return m.Pairs.LogScale[juvenile] + math.Log(m.seeds.intensity[juvenile]*m.seeds.inverse[juvenile])
}

func (m *Model) survivors() float64 {
	if m.Rain == nil {
		return 0
	}
	s := &m.seeds
	level, edge := m.strangers(m.rates)
	return dense.Dot(m.Female.Weights, s.recruits.Value) + level*s.area + edge*s.immigrantsIn.Value[0]
}

// seedPull gathers derivatives in the kernel's coordinates and in the two terms of strangers.
type seedPull struct{ size, shape, level, edge float64 }

// addStrangers takes in by·(level·area + edge·beyond[i]).
func (g *seedPull) addStrangers(by, area, edge float64, beyond *kernel.Values, i int) {
	g.level, g.edge = g.level+by*area, g.edge+by*beyond.Value[i]
	g.size, g.shape = g.size+by*edge*beyond.Size[i], g.shape+by*edge*beyond.Shape[i]
}

func (m *Model) pullSeeds(grad []float64, bySurvivors float64, kernelMoved bool) {
	s, p, weights, byWeight := &m.seeds, m.Pairs, m.Female.Weights, m.Female.byWeight
	clear(byWeight)
	if m.SeedFamily == "" {
		return
	}
	var g seedPull
	level, edge := m.strangers(m.rates)
	adjoint := make([]float64, len(m.Juveniles))
	for i := range m.Juveniles {
		if !m.Dispersed(i) {
			continue
		}
		inverse, from, to := 1/s.intensity[i], p.FirstMother[i], p.FirstMother[i+1]
		mothers, chance, flight := p.Mother[from:to], m.pollen.chance[from:to], s.flight.Value[from:to]
		for k, mother := range mothers {
			byWeight[mother] += inverse * chance[k] * flight[k]
		}
		if s.all != nil {
			adjoint[i] = -s.inverse[i]
		}
		if g.addStrangers(inverse*m.strays.chance[i]+adjoint[i], 1, edge, &s.beyond.Values, i); !kernelMoved {
			continue
		}
		size, shape := s.flight.Size[from:to], s.flight.Shape[from:to]
		for k, mother := range mothers {
			by := inverse * chance[k] * weights[mother]
			g.size, g.shape = g.size+by*size[k], g.shape+by*shape[k]
		}
	}
	if s.all != nil {
		s.all.Pull(adjoint, byWeight)
		g.size, g.shape = g.size+dense.Dot(adjoint, s.all.Size), g.shape+dense.Dot(adjoint, s.all.Shape)
	} else {
		dense.Axpy(bySurvivors, s.recruits.Value, byWeight)
		g.size += bySurvivors * dense.Dot(weights, s.recruits.Size)
		g.shape += bySurvivors * dense.Dot(weights, s.recruits.Shape)
		g.addStrangers(bySurvivors, s.area, edge, &s.immigrantsIn, 0)
	}
	grad[m.Seed.Size] += g.size
	grad[m.Seed.Shape] += g.shape
	m.Female.byTypical += (g.level*level + g.edge*edge) / m.Female.Typical
	m.byRates.hidden += m.Female.Typical * (g.level - g.edge)
	m.byRates.uniform += m.Female.Typical * g.level
	if !m.UniformSeed {
		m.byRates.outside += m.Female.Typical * g.edge * m.rates.outsideSeed
		m.byRates.outsideSeed += m.Female.Typical * g.edge * m.rates.outside
	}
}

// Strangers fills density with the seed rain from unmapped adults on each cell
// of a mesh, under the fecundity last set, and leaves rain set to the seed kernel.
func (m *Model) Strangers(x []float64, rain *mesh.Rain, density []float64) {
	k := m.Seed.At(x)
	level, edge := m.strangers(m.ratesAt(x))
	rain.Beyond(k, density)
	for c, beyond := range density {
		density[c] = level + edge*beyond
	}
	rain.Set(k)
}

// Shed fills density with all the seed rain on each cell of a mesh.
func (m *Model) Shed(x []float64, rain *mesh.Rain, density []float64) {
	m.Female.set(x)
	m.Strangers(x, rain, density)
	for adult, seeds := range m.Female.Weights {
		rain.Shed(adult, seeds, density)
	}
}
