package dispersal

import (
	"context"
	"slices"

	"understory/models/regeneration/internal/kernel"
	"understory/models/regeneration/internal/mendel"
)

// MaxPairs bounds the pairs of parents kept, at 16 bytes each.
const MaxPairs = 30_000_000

// Scenario says how likely each parent is at one point of the parameter space,
// before genotypes are seen. It outlives later changes to its Model.
type Scenario struct {
	model        *Model
	seed, pollen kernel.Kernel
	female, male []float64
	strangers    []float64
	clouds       []cloud
	fathers      [][]float32

	distances kernel.Distances
	flight    kernel.Values
}

// Scenario describes x. It spoils what Set left.
func (m *Model) Scenario(x []float64) *Scenario {
	m.rates = m.ratesAt(x)
	m.Female.set(x)
	m.Male.set(x)
	m.setClouds(x, true)
	s := &Scenario{
		model: m, seed: m.Seed.At(x), pollen: m.Pollen.At(x), female: slices.Clone(m.Female.Weights), male: slices.Clone(m.Male.Weights),
		clouds: slices.Clone(m.pollen.clouds), fathers: make([][]float32, len(m.Adults)), flight: kernel.NewValues(len(m.Adults)),
	}
	if m.SeedFamily != "" {
		m.seeds.beyond.Set(s.seed)
	}
	for i := range m.Juveniles {
		s.strangers = append(s.strangers, m.strangersAt(i))
	}
	return s
}

// fly returns a kernel's density at the distance of each adult.
func (s *Scenario) fly(k kernel.Kernel, distance func(adult int) float64) []float64 {
	s.distances = s.distances.Slice(0, 0)
	for adult := range s.model.Adults {
		s.distances.Add(distance(adult))
	}
	k.Density(s.distances, s.flight)
	return s.flight.Value
}

// Mothers fills dst with the seed that each adult, and last all strangers, send to a juvenile.
func (s *Scenario) Mothers(juvenile int, dst []float64) {
	m, known := s.model, s.model.Mothers[juvenile]
	clear(dst)
	if !m.Dispersed(juvenile) {
		dst[known] = 1
		return
	}
	flight := s.fly(s.seed, func(adult int) float64 { return m.distance(m.SeedFamily, m.Juveniles[juvenile], m.Adults[adult]) })
	for adult, weight := range s.female {
		if known == Unmapped || known == adult {
			dst[adult] = weight * max(flight[adult], 1e-200)
		}
	}
	if known == Unmapped {
		dst[len(m.Adults)] = s.strangers[juvenile]
	}
}

// Fathers returns the share of a mother's seeds that each adult, and last all
// strangers, sire. Only an impossible father has none.
func (s *Scenario) Fathers(mother int) []float32 {
	if s.fathers[mother] != nil {
		return s.fathers[mother]
	}
	const least = 1e-37
	m, c := s.model, s.clouds[mother]
	shares, scale := make([]float32, len(m.Adults)+1), (1-c.selfing)/c.total
	if m.PollenFamily != "" {
		factors := make([]float64, len(m.Adults))
		flight := s.fly(s.pollen, func(father int) (distance float64) {
			distance, factors[father] = m.pollenLink(mother, father)
			return distance
		})
		for father, weight := range s.male {
			if weight*factors[father] > 0 {
				shares[father] = float32(max(scale*weight*factors[father]*flight[father], least))
			}
		}
	}
	shares[mother], shares[len(m.Adults)] = float32(c.selfing+scale*c.own), float32(scale*c.strangers)
	s.fathers[mother] = shares
	return shares
}

// Search finds the pairs that matter at either of two points, losing about
// tolerance of each juvenile's intensity at most.
func (m *Model) Search(ctx context.Context, likely, wide []float64, tolerance float64) (mendel.Pairs, error) {
	return mendel.Search{
		Markers: m.Markers, Adults: len(m.Adults), Juveniles: len(m.Juveniles),
		Likely: m.Scenario(likely), Wide: m.Scenario(wide), Tolerance: tolerance, MaxPairs: MaxPairs,
	}.Run(ctx)
}
