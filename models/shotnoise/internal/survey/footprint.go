package survey

import (
	"math"

	"understory/internal/dense"
	"understory/internal/gauss"
	"understory/internal/geom"
)

// negligible is a share of a kernel too small to list, like the corners of the square that Reach spans.
const negligible = 1e-9

// Fill sets f, reusing its storage, to the footprint of a parent.
func (s *Survey) Fill(f *Footprint, p Place, k Kernel) {
	if s.Dates != nil {
		s.time(p.Date, k.Lag)
	}
	f.Units, f.H, f.Caught = f.Units[:0], f.H[:0], append(f.Caught[:0], s.timing...)
	reach := s.Reach * k.Sigma
	s.runs = s.index.Near(s.runs, p.Point, reach+s.extent.X, reach+s.extent.Y)
	if s.Areas != nil {
		s.fillAreas(f, p.Point, k.Sigma)
		return
	}
	inside := s.windowMass(p.Point, k.Sigma)
	for i := range f.Caught {
		f.Caught[i] *= inside
	}
	rate := -1 / (2 * k.Sigma * k.Sigma)
	for _, run := range s.runs {
		for unit := run.From; unit < run.To; unit++ { // each point is one site and one unit
			if squared := s.sites[unit].centre.SquaredDistance(p.Point); squared <= reach*reach {
				f.Units, f.H = append(f.Units, int32(unit)), append(f.H, rate*squared)
			}
		}
	}
	dense.Exp(f.H, f.H)
	peak := -rate / math.Pi
	for i, unit := range f.Units {
		f.H[i] *= peak * s.timing[s.entries[unit].interval]
	}
}

func (s *Survey) windowMass(centre geom.Point, sigma float64) float64 {
	if s.Window.Rings != nil {
		return s.Window.Mass(gauss.Kernel{Centre: centre, X: sigma, Y: sigma})
	}
	low, high := s.Window.Bounds.Min.Sub(centre).Scale(1/sigma), s.Window.Bounds.Max.Sub(centre).Scale(1/sigma)
	return gauss.QuickInterval(low.X, high.X) * gauss.QuickInterval(low.Y, high.Y)
}

// time sets timing for a parent of the given date.
func (s *Survey) time(date, lag float64) {
	if lag != s.lag {
		for i := range s.waiting {
			s.lag, s.waiting[i] = lag, math.Exp(-s.Duration(i, i+1)/lag)
		}
	}
	left := 1.0
	if date < s.Dates[0] {
		left = math.Exp((date - s.Dates[0]) / lag)
	}
	for i, end := range s.Dates[1:] {
		waiting := s.waiting[i]
		if date >= end {
			waiting = 1
		} else if date > s.Dates[i] {
			waiting = math.Exp((date - end) / lag)
		}
		s.timing[i], left = left*(1-waiting), left*waiting
	}
}

func (s *Survey) fillAreas(f *Footprint, centre geom.Point, sigma float64) {
	s.columns.turn++
	s.rows.turn++
	exact, perSigma, units, hs := math.IsInf(s.Reach, 1), 1/sigma, f.Units, f.H
	clear(f.Caught)
	for _, run := range s.runs {
		for i := run.From; i < run.To; i++ {
			here := &s.sites[i]
			column, row := &s.columns.extents[here.column], &s.rows.extents[here.row]
			if column.turn != s.columns.turn {
				s.columns.compute(column, centre.X, perSigma, s.Reach)
			}
			if row.turn != s.rows.turn {
				s.rows.compute(row, centre.Y, perSigma, s.Reach)
			}
			mass := column.mass * row.mass
			if mass < negligible && !exact {
				continue
			}
			if here.area.Rings != nil { // mass is so far that of its bounds
				mass = min(mass, here.area.Mass(gauss.Kernel{Centre: centre, X: sigma, Y: sigma}))
			}
			for _, e := range s.entries[here.from:here.to] {
				h := mass * e.exposure * s.timing[e.interval]
				if f.Caught[e.interval] += h; e.unit >= 0 {
					units, hs = append(units, e.unit), append(hs, h)
				}
			}
		}
	}
	f.Units, f.H = units, hs
}
