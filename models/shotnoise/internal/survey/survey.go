// Package survey says how much of one parent's offspring each observation catches.
// Mapped points and counts in areas then share one likelihood,
//
//	ℓ = Σₗ Nₗ ln ρₗ − Σⱼ aⱼwⱼ,  ρₗ = Σⱼ aⱼhₗⱼ,
//
// in which observations of nothing enter only through w.
package survey

import (
	"math"

	"understory/internal/bucket"
	"understory/internal/gauss"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/special"
)

// Place is where and when a parent is. Without surveys in time, Date is 0.
type Place struct {
	geom.Point
	Date float64
}

// Kernel scatters offspring with sd Sigma on each axis, after an exponential delay of mean Lag.
type Kernel struct{ Sigma, Lag float64 }

// Footprint is what the observations catch of a parent whose contribution is 1.
type Footprint struct {
	Units []int32 // in increasing order
	H     []float64
	// Caught is the share seen in each interval, by all the records. It sums to w.
	Caught []float64
}

// Record is a count at a site in one interval between surveys. A mapped point is a count of 1.
type Record struct {
	Site, Interval  int
	Count, Exposure float64
}

// Design describes the sites, which are either points in a window or areas.
type Design struct {
	Points []geom.Point
	Window gauss.Region
	Areas  []gauss.Region
	Dates  []float64 // the start and then each survey; nil for one map without time
	// Reach is the number of sds beyond which a kernel is dropped. If it is infinite, every footprint lists every unit.
	Reach float64
	// Empty makes a unit even of a record that counted nothing, so as to predict it.
	Empty bool
}

// Units are the records at which ρ is needed.
type Units struct {
	Counts []float64
	// Base is what each unit catches of a background of rate 1, and AllBase is what all records of each interval do.
	Base, AllBase []float64
	Dates         []float64 // of the Design
	Totals        []float64 // of Counts, in each interval
	Total         float64
	// LogFactorials is Σ ln Nₗ!.
	LogFactorials float64
}

// Survey is a design with its records. It is not safe for concurrent use.
type Survey struct {
	Design
	Records []int // of each unit

	units   Units
	index   *bucket.Index
	sites   []site // in the index's order
	entries []entry
	home    []entry   // of each unit
	running []float64 // sums of Counts
	extent  geom.Point
	columns axis
	rows    axis
	runs    []bucket.Run
	lag     float64
	waiting []float64 // the share of delays of mean lag that outlast each interval
	timing  []float64 // the share of the current parent's offspring in each interval
}

type site struct {
	centre      geom.Point
	area        *gauss.Region
	column, row int // of a rectangle, on the axes
	from, to    int // in entries
}

type entry struct {
	site, interval, unit int32 // unit is −1 if there is none
	exposure             float64
}

// New prepares records, at most one for each site and interval.
func New(d Design, records []Record) *Survey {
	s := &Survey{Design: d, timing: make([]float64, max(len(d.Dates)-1, 1))}
	s.timing[0], s.waiting = 1, make([]float64, len(s.timing))
	s.units = Units{Dates: d.Dates, AllBase: make([]float64, len(s.timing)), Totals: make([]float64, len(s.timing))}
	centres := d.Points
	for _, area := range d.Areas {
		centres = append(centres, area.Bounds.Centre())
		s.extent = geom.Point{X: max(s.extent.X, area.Bounds.Width()/2), Y: max(s.extent.Y, area.Bounds.Height()/2)}
	}
	at := make([][]int, len(centres))
	for r, record := range records {
		at[record.Site] = append(at[record.Site], r)
	}
	s.index = bucket.New(centres)
	for _, i := range s.index.Order {
		here, size := site{centre: centres[i], from: len(s.entries), to: len(s.entries) + len(at[i])}, 1.0
		if d.Areas != nil {
			b := d.Areas[i].Bounds
			here.area, size = &d.Areas[i], d.Areas[i].Area()
			here.column, here.row = s.columns.add(b.Min.X, b.Max.X), s.rows.add(b.Min.Y, b.Max.Y)
		}
		for _, r := range at[i] {
			s.enter(r, records[r], size)
		}
		s.sites = append(s.sites, here)
	}
	if d.Areas == nil {
		for i := range s.timing {
			s.units.AllBase[i] = d.Window.Area() * d.Duration(i, i+1)
		}
	}
	return s
}

// Duration returns the time from the start of one interval to the start of another, or 1 without dates.
func (d Design) Duration(from, to int) float64 {
	if d.Dates == nil {
		return 1
	}
	return d.Dates[to] - d.Dates[from]
}

func (s *Survey) enter(index int, r Record, size float64) {
	u, e := &s.units, entry{int32(len(s.sites)), int32(r.Interval), -1, r.Exposure}
	base := size * r.Exposure * s.Duration(r.Interval, r.Interval+1)
	u.AllBase[r.Interval] += base
	if u.Totals[r.Interval] += r.Count; r.Count > 0 || s.Empty {
		e.unit = int32(len(u.Counts))
		u.Counts, u.Base, u.Total = append(u.Counts, r.Count), append(u.Base, base), u.Total+r.Count
		u.LogFactorials += special.LogGamma(r.Count + 1)
		s.Records, s.home, s.running = append(s.Records, index), append(s.home, e), append(s.running, u.Total)
	}
	s.entries = append(s.entries, e)
}

// Units describes the units.
func (s *Survey) Units() *Units { return &s.units }

// Locate returns the centre of a unit's site, and its interval.
func (s *Survey) Locate(unit int) (centre geom.Point, interval int) {
	return s.sites[s.home[unit].site].centre, int(s.home[unit].interval)
}

// Suggest draws a likely parent of a random observed event. The density of its
// place is Σₗ Counts[l]·hₗ/Base[l], over Total.
func (s *Survey) Suggest(k Kernel, stream *random.Stream) Place {
	e := s.home[stream.Cumulative(s.running)]
	p := Place{Point: s.sites[e.site].centre}
	if area := s.sites[e.site].area; area != nil {
		p.Point = area.Draw(stream)
	}
	p.X, p.Y = stream.Normal(p.X, k.Sigma), stream.Normal(p.Y, k.Sigma)
	if s.Dates != nil {
		p.Date = stream.Uniform(s.Dates[e.interval], s.Dates[e.interval+1]) - k.Lag*stream.ExpFloat64()
	}
	return p
}

// axis holds the distinct extents of rectangles along one direction, so that a
// grid costs one Gaussian integral for each row and column.
type axis struct {
	ids     map[[2]float64]int
	extents []extent
	turn    int
}

type extent struct {
	low, high, mass float64
	turn            int // in which mass was computed
}

func (a *axis) add(low, high float64) int {
	if a.ids == nil {
		a.ids = map[[2]float64]int{}
	}
	id, known := a.ids[[2]float64{low, high}]
	if !known {
		id, a.extents = len(a.extents), append(a.extents, extent{low: low, high: high})
		a.ids[[2]float64{low, high}] = id
	}
	return id
}

func (a *axis) compute(e *extent, centre, perSigma, reach float64) {
	e.turn, e.mass = a.turn, 0
	switch low, high := (e.low-centre)*perSigma, (e.high-centre)*perSigma; {
	case reach > math.MaxFloat64: // nothing else accounts for a count in the far tail
		e.mass = gauss.Interval(low, high)
	case low < reach && high > -reach:
		e.mass = gauss.QuickInterval(low, high)
	}
}
