package dispersal

import (
	"understory/internal/random"
)

// Untold stands for the father of a juvenile whose genotype says nothing of him.
const Untold = -2

// Parents is a mother and a father: adults, Unmapped or Untold.
type Parents struct{ Mother, Father int }

// Each visits every possible pair of parents of a juvenile, always in the same
// order, with its probability at the point last Set.
func (m *Model) Each(juvenile int, visit func(p Parents, probability float64)) {
	inverse := 1 / m.seeds.intensity[juvenile]
	m.eachStray(juvenile, inverse*m.strangersAt(juvenile), visit)
	for k := m.Pairs.FirstMother[juvenile]; k < m.Pairs.FirstMother[juvenile+1]; k++ {
		m.eachFather(juvenile, k, inverse*m.seeds.arrivals[k], visit)
	}
}

func (m *Model) eachFather(juvenile int, k int32, weight float64, visit func(Parents, float64)) {
	mother, p := int(m.Pairs.Mother[k]), &m.pollen
	if !m.typed[juvenile] {
		visit(Parents{mother, Untold}, weight*p.chance[k])
		return
	}
	c, stranger := p.clouds[mother], Unmapped
	if m.PollenFamily == "" {
		stranger = Untold
	}
	scale := weight * (1 - c.selfing) / c.total
	visit(Parents{mother, stranger}, scale*c.strangers*m.odds.OutsideFather[k])
	if m.canSelf(mother) {
		visit(Parents{mother, mother}, (scale*c.own+weight*c.selfing)*m.selfed(k))
	}
	for f := m.Pairs.FirstFather[k]; f < m.Pairs.FirstFather[k+1]; f++ {
		visit(Parents{mother, int(m.Pairs.Father[f])}, scale*p.received[p.coupleOf[f]]*m.odds.Crossed[f])
	}
}

// Draw returns parents for every juvenile, from their law at the point last Set.
func (m *Model) Draw(stream *random.Stream) []Parents {
	drawn := make([]Parents, len(m.Juveniles))
	for i := range drawn {
		left := stream.Float64() * m.seeds.intensity[i]
		pick := func(p Parents, weight float64) {
			if left >= 0 && weight > 0 {
				drawn[i], left = p, left-weight
			}
		}
		drawn[i] = Parents{Unmapped, Unmapped}
		m.eachStray(i, m.strangersAt(i), pick)
		for k := m.Pairs.FirstMother[i]; left >= 0 && k < m.Pairs.FirstMother[i+1]; k++ {
			if mass := m.seeds.arrivals[k] * m.pollen.chance[k]; left > mass {
				left -= mass
				continue
			}
			m.eachFather(i, k, m.seeds.arrivals[k], pick)
			break
		}
	}
	return drawn
}
