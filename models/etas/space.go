package etas

import (
	"math"

	"understory/internal/bucket"
	"understory/internal/dense"
	"understory/internal/geom"
	"understory/internal/slice"
)

// reach is the number of sds beyond which an event triggers nothing: 6·10⁻¹³ of its peak.
const reach = 7.5

// places finds the later events that one event can have triggered.
type places struct {
	index  *bucket.Index
	points []geom.Point // in the index's order
	runs   []bucket.Run

	// For the parent last given to offspring, an entry for each such event.
	events                    []int
	squaredX, squaredY        []float64 // of the standardised displacement
	lags, logLags, nearness   []float64
	density, byScale, byShape []float64 // of the lag
}

func newPlaces(points []geom.Point) *places {
	s := &places{index: bucket.New(points)}
	s.points = slice.Take(points, s.index.Order)
	for _, column := range []*[]float64{&s.squaredX, &s.squaredY, &s.lags, &s.logLags, &s.nearness, &s.density, &s.byScale, &s.byShape} {
		*column = make([]float64, len(points))
	}
	return s
}

// offspring fills m.places for one parent, and returns the height of its kernel in space.
func (m *Model) offspring(parent int, p *Parameters) (peak float64) {
	s, kernel := m.places, p.scatter(m.Points[parent], m.mark(parent, p))
	perX, perY, first := 1/kernel.X, 1/kernel.Y, max(parent+1, m.History)
	s.events, s.runs = s.events[:0], s.index.Near(s.runs, kernel.Centre, reach*kernel.X, reach*kernel.Y)
	for _, run := range s.runs {
		for at := run.From; at < run.To; at++ {
			i := s.index.Order[at]
			if i < first {
				continue
			}
			x, y := (s.points[at].X-kernel.Centre.X)*perX, (s.points[at].Y-kernel.Centre.Y)*perY
			if lag, k := m.Times[i]-m.Times[parent], len(s.events); x*x+y*y < reach*reach && lag > 0 {
				s.events = append(s.events, i)
				s.squaredX[k], s.squaredY[k], s.nearness[k], s.lags[k] = x*x, y*y, -(x*x+y*y)/2, lag
			}
		}
	}
	n := len(s.events)
	if p.Trigger != Omori { // which has no use for them
		for k, lag := range s.lags[:n] {
			s.logLags[k] = math.Log(lag)
		}
	}
	dense.Exp(s.nearness[:n], s.nearness[:n])
	p.law().Fill(s.density, s.byScale, s.byShape, s.lags[:n], s.logLags)
	return perX * perY / (2 * math.Pi)
}

func (m *Model) exciteInSpace(p *Parameters) {
	clear(m.sums)
	clear(m.widths)
	s := m.places
	for parent, w := range m.weights {
		height, mark := w.Plain*m.offspring(parent, p), m.mark(parent, p)
		for k, i := range s.events {
			near := height * s.nearness[k]
			term, sum, widths := near*s.density[k], &m.sums[i], &m.widths[i]
			sum.Value += term
			sum.ByMark += term * mark
			sum.ByScale += near * s.byScale[k]
			sum.ByShape += near * s.byShape[k]
			byX, byY := term*(s.squaredX[k]-1), term*(s.squaredY[k]-1)
			widths[0] += byX
			widths[1] += byY
			widths[2] += (byX + byY) * mark / 2
		}
	}
}
