package dispersal

import (
	"math"

	"understory/internal/geom"
	"understory/internal/slice"
	"understory/internal/special"
	"understory/models/regeneration/internal/kernel"
)

// strays finds the fathers of juveniles whose mother is unmapped. A mother that
// was missed, or stands just outside the window, often has a mapped mate; were
// he not allowed for, he would pass for a distant mother.
//
// A missed mother is taken to stand where the juvenile does. If none was missed,
// she stands at its mirror image in the nearest edge: a seed that crosses an edge
// flies as far on either side, on average. The pollen kernel is widened by the
// seed's flight: their squared sizes add.
type strays struct {
	places []geom.Point // by juvenile: of the mother
	chance []float64    // by juvenile: P(G | unmapped mother)

	first, father []int32 // juvenile i may have the fathers from first[i] to first[i+1]
	odds          []float64
	distances     kernel.Distances
	flight        kernel.Values

	mapped            *kernel.Sums    // by juvenile: the pollen of all mapped adults; nil if strays have no mapped fathers
	beyond            *kernel.Escapes // by juvenile
	total, outcrossed []float64
}

// strayLoss bounds the share of a juvenile's intensity that the fathers left out would add.
const strayLoss = 1e-5

// maxMateLinks bounds the pairs of adult and juvenile that every gradient visits for the sake of OutsideMates alone.
const maxMateLinks = 2_000_000

func (m *Model) prepareStrays() {
	s, n := &m.strays, len(m.Juveniles)
	mates := m.OutsideMates && (!m.Male.varies() || n*len(m.Adults) <= maxMateLinks)
	missed := !math.IsInf(m.Unsampled.Mean, -1)
	if m.SeedFamily == "" || m.PollenFamily == "" || !missed && !mates {
		return
	}
	if s.places = m.Juveniles; !missed {
		edge := m.Window.Boundary()
		s.places = slice.Map(m.Juveniles, func(p geom.Point) geom.Point { return p.Add(edge.Nearest(p).Sub(p).Scale(2)) })
	}
	link := func(juvenile, adult int) (distance, factor float64) {
		return m.distance(m.PollenFamily, s.places[juvenile], m.Adults[adult]), 1
	}
	if m.Male.varies() {
		s.mapped = kernel.FreeSums(n, len(m.Adults), link)
	} else {
		s.mapped = kernel.FixedSums(n, m.Male.Base, link)
	}
	s.beyond, s.total, s.outcrossed, s.chance = kernel.NewEscapes(m.Window, s.places), make([]float64, n), make([]float64, n), make([]float64, n)
}

func (m *Model) mayStray(juvenile int) bool {
	return m.typed[juvenile] && m.Mothers[juvenile] == Unmapped
}

func (m *Model) linkStrays() {
	s := &m.strays
	s.first, s.father, s.distances = make([]int32, len(m.Juveniles)+1), nil, kernel.Distances{}
	if s.mapped == nil {
		s.chance = m.odds.Outsiders
		return
	}
	least := strayLoss / (m.density * m.Female.plain())
	for i, at := range s.places {
		odds := m.Markers.Odds(i, m.Pairs.LogScale[i])
		for father := 0; m.mayStray(i) && father < len(m.Adults); father++ {
			if m.Male.Base[father] > 0 && odds(len(m.Adults), father) > least {
				s.father = append(s.father, int32(father))
				s.distances.Add(m.distance(m.PollenFamily, at, m.Adults[father]))
			}
		}
		s.first[i+1] = int32(len(s.father))
	}
	s.odds, s.flight = make([]float64, len(s.father)), kernel.NewValues(len(s.father))
}

func (m *Model) retypeStrays() {
	s := &m.strays
	for i := 0; s.mapped != nil && i < len(m.Juveniles); i++ {
		odds := m.Markers.Odds(i, m.Pairs.LogScale[i])
		for f := s.first[i]; f < s.first[i+1]; f++ {
			s.odds[f] = odds(len(m.Adults), int(s.father[f]))
		}
	}
}

func (m *Model) setStrays(x []float64, kernelMoved bool) {
	s, weights := &m.strays, m.Male.Weights
	switch {
	case s.mapped == nil:
		return
	case kernelMoved:
		k := m.Pollen.At(x).Widened(special.Log1pExp(2*(x[m.Seed.Size]-x[m.Pollen.Size])) / 2)
		k.Density(s.distances, s.flight)
		s.mapped.Set(k, weights)
		s.beyond.Set(k)
	default:
		s.mapped.Reweigh(weights)
	}
	for i, outsiders := range m.odds.Outsiders {
		if s.chance[i] = outsiders; !m.mayStray(i) {
			continue
		}
		strangers := m.strangePollen(s.beyond.Value[i])
		sum := strangers * outsiders
		for f := s.first[i]; f < s.first[i+1]; f++ {
			sum += s.odds[f] * weights[s.father[f]] * s.flight.Value[f]
		}
		s.total[i] = max(s.mapped.Value[i], 0) + strangers
		s.outcrossed[i] = sum / s.total[i]
		s.chance[i] = s.outcrossed[i] + m.rates.selfing*(outsiders-s.outcrossed[i])
	}
}

// pullStrays must follow pullPollen, which clears the gradient in the fathers' weights.
func (m *Model) pullStrays(x, grad []float64) {
	s, weights := &m.strays, m.Male.Weights
	if s.mapped == nil {
		return
	}
	var size, shape float64
	byMapped := make([]float64, len(m.Juveniles))
	for i, outsiders := range m.odds.Outsiders {
		if !m.mayStray(i) {
			continue
		}
		byChance := m.strangersAt(i) / m.seeds.intensity[i]
		m.byRates.selfing += byChance * (outsiders - s.outcrossed[i])
		by := byChance * (1 - m.rates.selfing) / s.total[i]
		for f := s.first[i]; f < s.first[i+1]; f++ {
			father, byFlight := s.father[f], by*s.odds[f]
			m.Male.byWeight[father] += byFlight * s.flight.Value[f]
			size, shape = size+byFlight*weights[father]*s.flight.Size[f], shape+byFlight*weights[father]*s.flight.Shape[f]
		}
		byMapped[i] = -by * s.outcrossed[i]
		byBeyond := m.pullStrangePollen(by*(outsiders-s.outcrossed[i]), s.beyond.Value[i])
		size += byBeyond*s.beyond.Size[i] + byMapped[i]*s.mapped.Size[i]
		shape += byBeyond*s.beyond.Shape[i] + byMapped[i]*s.mapped.Shape[i]
	}
	s.mapped.Pull(byMapped, m.Male.byWeight)
	seedShare := special.Logistic(2 * (x[m.Seed.Size] - x[m.Pollen.Size]))
	grad[m.Seed.Size] += size * seedShare
	grad[m.Pollen.Size] += size * (1 - seedShare)
	grad[m.Pollen.Shape] += shape
}

// eachStray visits the possible fathers of a juvenile, given the weight of its having an unmapped mother.
func (m *Model) eachStray(juvenile int, weight float64, visit func(Parents, float64)) {
	s, unmapped := &m.strays, m.odds.Outsiders[juvenile]
	if s.mapped == nil || !m.mayStray(juvenile) {
		visit(Parents{Unmapped, Unmapped}, weight*unmapped)
		return
	}
	scale := weight * (1 - m.rates.selfing) / s.total[juvenile]
	visit(Parents{Unmapped, Unmapped}, (weight*m.rates.selfing+scale*m.strangePollen(s.beyond.Value[juvenile]))*unmapped)
	for f := s.first[juvenile]; f < s.first[juvenile+1]; f++ {
		visit(Parents{Unmapped, int(s.father[f])}, scale*s.odds[f]*m.Male.Weights[s.father[f]]*s.flight.Value[f])
	}
}
