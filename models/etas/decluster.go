package etas

// backgroundShares returns each event's probability of being background, for the
// events of the period and the background that was last given to use.
func (m *Model) backgroundShares(p *Parameters) []float64 {
	m.excite(p)
	shares := make([]float64, m.Targets())
	for i := range shares {
		shares[i] = p.Mu * m.density[m.History+i] / m.rate(m.History+i, p)
	}
	return shares
}

// Parent is the likeliest trigger of an event.
type Parent struct {
	Event int     // in the catalogue, or −1 if nothing can have triggered it
	Share float64 // its probability, given that the event was triggered
}

// Parents returns the likeliest parent of each event of the period.
func (m *Model) Parents(p Parameters) []Parent {
	m.excite(&p)
	parents := make([]Parent, len(m.Times))
	for i := range parents {
		parents[i].Event = -1
	}
	offer := func(child, parent int, influence float64) {
		if influence > parents[child].Share {
			parents[child] = Parent{parent, influence}
		}
	}
	if m.places == nil {
		m.offerInTime(&p, offer)
	} else {
		for j, w := range m.weights {
			height := w.Plain * m.offspring(j, &p)
			for k, i := range m.places.events {
				offer(i, j, height*m.places.nearness[k]*m.places.density[k])
			}
		}
	}
	for i, parent := range parents {
		if parent.Event >= 0 {
			parents[i].Share /= max(m.sums[i].Value, parent.Share)
		}
	}
	return parents[m.History:]
}

// offerInTime walks back from each event. Past the law's mode, only an event more
// productive than all those after it can be the likeliest, so the walk leaps.
func (m *Model) offerInTime(p *Parameters, offer func(child, parent int, influence float64)) {
	law, stronger := p.law(), make([]int, len(m.Times))
	for j, w := range m.weights {
		k := j - 1
		for k >= 0 && m.weights[k].Plain <= w.Plain {
			k = stronger[k]
		}
		stronger[j] = k
	}
	mode, earlier := law.Mode(), -1
	for i, t := range m.Times {
		if i > 0 && t > m.Times[i-1] {
			earlier = i - 1
		}
		for j := earlier; j >= 0; {
			lag := t - m.Times[j]
			if offer(i, j, m.weights[j].Plain*law.Density(lag)); lag < mode {
				j--
			} else {
				j = stronger[j]
			}
		}
	}
}
