package dispersal

import (
	"slices"

	"understory/internal/geom"
	"understory/models/regeneration/internal/kernel"
)

// leastPollen lets a mother beyond the reach of all pollen mate with a stranger.
const leastPollen = 1e-280

// pollen holds the pollen side of the last evaluation. A couple is a mother and
// a father that some juvenile may have.
type pollen struct {
	boundary geom.Boundary

	coupleOf  []int32 // by element of Pairs.Father
	father    []int32 // by couple
	factor    []float64
	distances kernel.Distances
	flight    kernel.Values
	received  []float64
	byCouple  []float64

	others *kernel.Sums    // by mother: the pollen from all other mapped adults
	beyond *kernel.Escapes // by mother: η
	atZero kernel.Values
	clouds []cloud // by mother
	pulls  []cloud

	outcrossed []float64 // by entry: the chance of the genotype, but for free selfing
	chance     []float64 // by entry: P(G | mother)

	// What chance and its derivatives were last computed for; the kernel is zero if they are spoilt.
	kernel  kernel.Kernel
	rates   rates
	weights []float64
}

// cloud is the pollen that reaches one mother.
type cloud struct{ strangers, own, total, selfing float64 }

func (m *Model) preparePollen() {
	p, n := &m.pollen, len(m.Adults)
	p.clouds, p.pulls, p.atZero = make([]cloud, n), make([]cloud, n), kernel.NewValues(1)
	if m.PollenFamily == "" {
		return
	}
	p.boundary, p.beyond = m.Window.Boundary(), kernel.NewEscapes(m.Window, m.Adults)
	if m.Male.varies() {
		p.others = kernel.FreeSums(n, n, m.pollenLink)
	} else {
		p.others = kernel.FixedSums(n, m.Male.Base, m.pollenLink)
	}
}

func (m *Model) pollenLink(mother, father int) (distance, factor float64) {
	distance = m.distance(m.PollenFamily, m.Adults[mother], m.Adults[father])
	switch {
	case mother == father:
		return distance, 0
	case m.Ripley: // capped, since the share of the circle can come close to zero
		return distance, 1 / max(m.pollen.boundary.CircleShare(m.Adults[mother], distance), 0.01)
	}
	return distance, 1
}

func (m *Model) linkPollen() {
	p, pairs := &m.pollen, m.Pairs
	p.coupleOf, p.father, p.factor, p.distances = make([]int32, len(pairs.Father)), nil, nil, kernel.Distances{}
	entries := make([][]int32, len(m.Adults))
	for k, mother := range pairs.Mother {
		entries[mother] = append(entries[mother], int32(k))
	}
	couples := slices.Repeat([]int32{-1}, len(m.Adults)) // by father, the latest couple
	for mother, own := range entries {
		first := int32(len(p.father))
		for _, k := range own {
			for f := pairs.FirstFather[k]; f < pairs.FirstFather[k+1]; f++ {
				father := pairs.Father[f]
				if couples[father] < first {
					distance, factor := m.pollenLink(mother, int(father))
					couples[father] = int32(len(p.father))
					p.father, p.factor = append(p.father, father), append(p.factor, factor)
					p.distances.Add(distance)
				}
				p.coupleOf[f] = couples[father]
			}
		}
	}
	n := len(p.father)
	p.flight, p.received, p.byCouple = kernel.NewValues(n), make([]float64, n), make([]float64, n)
	p.outcrossed, p.chance = make([]float64, len(pairs.Mother)), make([]float64, len(pairs.Mother))
}

func (m *Model) canSelf(mother int) bool { return m.CanSelf != nil && m.CanSelf[mother] }

// strangePollen is that of unmapped adults at a place where a share of the kernel lies beyond the window.
func (m *Model) strangePollen(beyond float64) float64 {
	return m.Male.Typical*(m.rates.hidden+(m.rates.outside-m.rates.hidden)*beyond) + leastPollen
}

// pullStrangePollen takes in by·strangePollen, and returns its derivative in that share.
func (m *Model) pullStrangePollen(by, beyond float64) float64 {
	r := m.rates
	m.Male.byTypical += by * (r.hidden + (r.outside-r.hidden)*beyond)
	by *= m.Male.Typical
	m.byRates.outside += by * beyond
	m.byRates.hidden += by * (1 - beyond)
	return by * (r.outside - r.hidden)
}

// setClouds needs no pairs.
func (m *Model) setClouds(x []float64, kernelMoved bool) {
	p, weights, r := &m.pollen, m.Male.Weights, m.rates
	p.kernel = kernel.Kernel{}
	switch k := m.Pollen.At(x); {
	case m.PollenFamily == "":
	case kernelMoved:
		p.others.Set(k, weights)
		p.beyond.Set(k)
		if m.SelfsByKernel {
			var zero kernel.Distances
			zero.Add(1e-30 * m.Spacing())
			k.Density(zero, p.atZero)
		}
	default:
		p.others.Reweigh(weights)
	}
	for h := range p.clouds {
		c := cloud{strangers: 1, total: 1}
		if m.canSelf(h) {
			c.own, c.selfing = weights[h]*p.atZero.Value[0], r.selfing
		}
		if m.PollenFamily != "" {
			c.strangers = m.strangePollen(p.beyond.Value[h])
			c.total = max(p.others.Value[h], 0) + c.strangers + c.own
		}
		p.clouds[h] = c
	}
}

func (m *Model) selfed(entry int32) float64 {
	if m.odds.Selfed == nil {
		return 0
	}
	return m.odds.Selfed[entry]
}

func (m *Model) setPollen(x []float64, kernelMoved bool) {
	p, pairs, k := &m.pollen, m.Pairs, m.Pollen.At(x)
	if k == p.kernel && m.rates == p.rates && slices.Equal(m.Male.Weights, p.weights) {
		return
	}
	if m.setClouds(x, kernelMoved); kernelMoved {
		p.kernel, p.rates, p.weights = k, m.rates, append(p.weights[:0], m.Male.Weights...)
	}
	if kernelMoved && m.PollenFamily != "" {
		k.Density(p.distances, p.flight)
	}
	for c, father := range p.father {
		p.received[c] = m.Male.Weights[father] * p.factor[c] * p.flight.Value[c]
	}
	for i, typed := range m.typed {
		from, to := pairs.FirstMother[i], pairs.FirstMother[i+1]
		if !typed {
			copy(p.chance[from:to], m.odds.OutsideFather[from:to])
			continue
		}
		for k := from; k < to; k++ {
			c, selfed, first, last := &p.clouds[pairs.Mother[k]], m.selfed(k), pairs.FirstFather[k], pairs.FirstFather[k+1]
			sum, odds := c.strangers*m.odds.OutsideFather[k]+c.own*selfed, m.odds.Crossed[first:last]
			for f, couple := range p.coupleOf[first:last] {
				sum += odds[f] * p.received[couple]
			}
			sum /= c.total
			p.outcrossed[k], p.chance[k] = sum, sum+c.selfing*(selfed-sum)
		}
	}
}

func (m *Model) pullPollen(grad []float64) {
	p, pairs := &m.pollen, m.Pairs
	clear(p.byCouple)
	clear(p.pulls)
	for i, typed := range m.typed {
		inverse := 1 / m.seeds.intensity[i]
		for k := pairs.FirstMother[i]; typed && k < pairs.FirstMother[i+1]; k++ {
			c, pull, selfed := &p.clouds[pairs.Mother[k]], &p.pulls[pairs.Mother[k]], m.selfed(k)
			byChance := inverse * m.seeds.arrivals[k]
			by := byChance * (1 - c.selfing) / c.total
			pull.strangers += by * m.odds.OutsideFather[k]
			pull.own += by * selfed
			pull.total -= by * p.outcrossed[k]
			pull.selfing += byChance * (selfed - p.outcrossed[k])
			first, last := pairs.FirstFather[k], pairs.FirstFather[k+1]
			odds := m.odds.Crossed[first:last]
			for f, couple := range p.coupleOf[first:last] {
				p.byCouple[couple] += by * odds[f]
			}
		}
	}
	m.pullClouds(grad)
}

func (m *Model) pullClouds(grad []float64) {
	p, weights, byWeight := &m.pollen, m.Male.Weights, m.Male.byWeight
	clear(byWeight)
	var size, shape float64
	for c, father := range p.father {
		by := p.byCouple[c] * p.factor[c]
		byWeight[father] += by * p.flight.Value[c]
		size, shape = size+by*weights[father]*p.flight.Size[c], shape+by*weights[father]*p.flight.Shape[c]
	}
	byOthers := make([]float64, len(p.pulls))
	for h, pull := range p.pulls {
		if m.canSelf(h) {
			by := pull.own + pull.total
			m.byRates.selfing += pull.selfing
			byWeight[h] += by * p.atZero.Value[0]
			size, shape = size+by*weights[h]*p.atZero.Size[0], shape+by*weights[h]*p.atZero.Shape[0]
		}
		if m.PollenFamily == "" {
			continue
		}
		by := m.pullStrangePollen(pull.strangers+pull.total, p.beyond.Value[h])
		size += by*p.beyond.Size[h] + pull.total*p.others.Size[h]
		shape += by*p.beyond.Shape[h] + pull.total*p.others.Shape[h]
		byOthers[h] = pull.total
	}
	if m.PollenFamily != "" {
		p.others.Pull(byOthers, byWeight)
	}
	grad[m.Pollen.Size] += size
	grad[m.Pollen.Shape] += shape
}
