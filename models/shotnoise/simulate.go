package shotnoise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/models/shotnoise/internal/jump"
)

// Simulate draws parameters from the priors, which may be Fixed, then parents, and then what
// a design observes of their offspring. The design's Points and counts are replaced.
func Simulate(design Data, c Config, seed uint64) (Data, State, error) {
	design.Points, design.Intervals = nil, nil
	m, stream, p := prepare(design), random.New(seed), c.Priors
	s := State{
		Kernel:   Kernel{Sigma: p.Sigma.Draw(stream), Lag: p.Lag.Draw(stream)},
		Expected: p.Parents.Draw(stream), Concentration: p.Concentration.Draw(stream), Shape: p.Shape.Draw(stream), Rate: 1,
		Background: p.Background * stream.ExpFloat64(),
	}
	if p.Mean != (Prior{}) {
		s.Rate = s.Shape / p.Mean.Draw(stream)
	}
	if p.Effects > 0 && m.intervals() > 1 {
		s.Effects = make([]float64, m.intervals())
		stream.Normals(s.Effects)
		centre := stat.Mean(s.Effects, nil)
		for i, z := range s.Effects {
			s.Effects[i] = math.Exp(p.Effects * (z - centre))
		}
	}
	domain := m.domain(c)
	if parents := s.Expected * domain.Volume() / domain.Unit; !(parents*(1+s.Shape/s.Rate)+s.Background*domain.Unit < 1e7) {
		return Data{}, State{}, fault.New("the design expects over ten million parents and events").Fix("ask for fewer or smaller clusters")
	}
	s = populate(s, domain, stream)
	if design.Areas == nil {
		m.scatter(&design, s, stream)
		return design, s, nil
	}
	design.Counts = slices.Clone(design.Counts)
	for r, mean := range newPredictor(m.design, m.records).means(nil, s) {
		design.Counts[r].N = float64(stream.Poisson(mean))
	}
	return design, s, nil
}

// populate returns a state with a new set of parents. Their contributions go on from the
// urn of the present ones, and so come from the same draw of the Dirichlet process.
func populate(s State, domain jump.Domain, stream *random.Stream) State {
	old := len(s.Parents)
	s = s.Clone()
	for range stream.Poisson(s.Expected * domain.Volume() / domain.Unit) {
		label, value := s.Urn(stream)
		s.Add(domain.Draw(stream), label, value)
	}
	for _, parent := range s.Parents[:old] {
		s.Atoms[parent.Atom].Members--
	}
	s.Parents = s.Parents[old:]
	return s
}

func (m *Model) scatter(d *Data, s State, stream *random.Stream) {
	window, most := m.design.Window, slices.Max(append([]float64{1}, s.Effects...)) // effects thin a process this much denser
	observe := func(p geom.Point, date float64) {
		after, _ := slices.BinarySearch(m.Dates, date)
		if !window.Contains(p) || !m.Window.Contains(p) || m.Dates != nil && (after == 0 || after == len(m.Dates) || !stream.Bernoulli(s.Effect(after-1)/most)) {
			return
		}
		if d.Points = append(d.Points, p); m.Dates != nil {
			d.Intervals = append(d.Intervals, after-1)
		}
	}
	for j, parent := range s.Parents {
		for range stream.Poisson(most * s.Contribution(j)) {
			observe(geom.Point{X: stream.Normal(parent.X, s.Kernel.Sigma), Y: stream.Normal(parent.Y, s.Kernel.Sigma)}, parent.Date+s.Kernel.Lag*stream.ExpFloat64())
		}
	}
	inside := m.domain(Config{})
	for range stream.Poisson(most * s.Background * inside.Volume()) {
		place := inside.Draw(stream)
		observe(place.Point, place.Date)
	}
}
