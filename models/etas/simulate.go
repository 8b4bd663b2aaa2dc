package etas

import (
	"errors"
	"math"

	"understory/internal/gauss"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/slice"
)

// ErrExplosive reports a simulation that passed its limit on events.
var ErrExplosive = errors.New("the process multiplies past the limit on events")

// Simulate draws the events of (0, end] after an empty past, in order of time. With
// a zero window they have no places. It fails once there are more than limit.
func Simulate(p Parameters, end float64, window geom.Window, limit int, seed uint64) (Data, error) {
	var region *gauss.Region
	if !window.IsZero() {
		region = new(gauss.NewRegion(window))
	}
	events, err := newBrancher(p, Data{}, 0, end, region, random.New(seed)).run(limit)
	return events.sorted(), err
}

func (d Data) sorted() Data {
	rows := make([]int, len(d.Times))
	for i := range rows {
		rows[i] = i
	}
	d.sort(rows)
	return Data{slice.Take(d.Times, rows), slice.Take(d.Magnitudes, rows), slice.Take(d.Points, rows)}
}

// brancher simulates a period generation by generation, given the events before it.
type brancher struct {
	Parameters
	past       Data
	start, end float64
	region     *gauss.Region // nil in a temporal model
	stream     *random.Stream
	owed       []float64 // running sum of the offspring that the past is expected to have in the period
	background func() (geom.Point, int)
	events     Data
}

func newBrancher(p Parameters, past Data, start, end float64, region *gauss.Region, stream *random.Stream) *brancher {
	b := &brancher{Parameters: p, past: past, start: start, end: end, region: region, stream: stream, background: p.Surface.sampler(stream)}
	law, weight, sum := p.law(), p.weight(), 0.0
	for j, t := range past.Times {
		sum += weight * math.Exp(p.Alpha*past.mark(j, &p)) * max(law.Mass(end-t)-law.Mass(start-t), 0)
		b.owed = append(b.owed, sum)
	}
	return b
}

// run returns the period's events, in no order.
func (b *brancher) run(limit int) (Data, error) {
	b.events = Data{}
	law, weight, owed := b.law(), b.weight(), 0.0
	if len(b.owed) > 0 {
		owed = b.owed[len(b.owed)-1]
	}
	if !(b.Mu*(b.end-b.start)+owed < 2*float64(limit)) {
		return Data{}, ErrExplosive
	}
	for range b.stream.Poisson(b.Mu * (b.end - b.start)) {
		b.add(b.end-b.stream.Float64()*(b.end-b.start), b.backgroundPlace())
	}
	for range b.stream.Poisson(owed) {
		j := b.stream.Cumulative(b.owed)
		b.breed(b.past, j, law.Mass(b.start-b.past.Times[j]), law.Mass(b.end-b.past.Times[j]))
	}
	for j := 0; j < len(b.events.Times); j++ {
		mass := law.Mass(b.end - b.events.Times[j])
		mean := weight * math.Exp(b.Alpha*b.events.mark(j, &b.Parameters)) * mass
		if len(b.events.Times) > limit || !(mean < 100*float64(limit)) {
			return Data{}, ErrExplosive
		}
		for range b.stream.Poisson(mean) {
			b.breed(b.events, j, 0, mass)
		}
	}
	return b.events, nil
}

// breed adds an offspring whose lag lies between two masses of the law. One that
// lands outside the window is dropped before it can breed, as the likelihood assumes.
func (b *brancher) breed(parents Data, parent int, low, high float64) {
	var place geom.Point
	if b.region != nil {
		place = b.scatter(parents.Points[parent], parents.mark(parent, &b.Parameters)).At(b.stream.NormFloat64(), b.stream.NormFloat64())
		if !b.region.Contains(place) {
			return
		}
	}
	from := parents.Times[parent]
	t := from + b.law().Quantile(low+b.stream.Open()*(high-low))
	b.add(min(max(t, math.Nextafter(max(from, b.start), b.end)), b.end), place)
}

func (b *brancher) backgroundPlace() geom.Point {
	switch {
	case b.region == nil:
		return geom.Point{}
	case len(b.Surface) == 0:
		return b.region.Draw(b.stream)
	}
	for {
		if p, _ := b.background(); b.region.Contains(p) {
			return p
		}
	}
}

func (b *brancher) add(t float64, place geom.Point) {
	b.events.Times, b.events.Magnitudes = append(b.events.Times, t), append(b.events.Magnitudes, b.Marks.draw(b.stream))
	if b.region != nil {
		b.events.Points = append(b.events.Points, place)
	}
}

func (m *Model) brancher(p Parameters, past Data, start, end float64, stream *random.Stream) *brancher {
	if m.places == nil {
		return newBrancher(p, past, start, end, nil, stream)
	}
	return newBrancher(p, past, start, end, &m.region, stream)
}
