package shotnoise

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"understory/internal/fault"
	"understory/internal/gauss"
	"understory/internal/geom"
	"understory/models/shotnoise/internal/jump"
	"understory/models/shotnoise/internal/survey"
)

// reach is the number of sds beyond which a parent has no offspring, when a background can take its place.
const reach = 5

// Model is data prepared for fitting. It is not safe for concurrent use.
type Model struct {
	Data
	design  survey.Design
	records []survey.Record
	total   float64
}

// New prepares data.
func New(data Data) (*Model, error) {
	m := prepare(data)
	switch key := map[bool]string{true: "events", false: "counts"}[data.Areas == nil]; {
	case m.total < MinEvents:
		return nil, fault.New("there are %g events, and at least %d are needed", m.total, MinEvents).Setting(key).Fix("pool species or surveys")
	case m.total > MaxEvents:
		return nil, fault.New("there are %g events, and the limit is %g", m.total, MaxEvents).Setting(key).Fix("check that the column holds counts")
	case len(m.records) > MaxRecords:
		return nil, fault.New("there are %d points or counts, and the limit is %d", len(m.records), MaxRecords).Setting(key).Fix("count the events in larger cells, with `cell`")
	}
	return m, nil
}

func prepare(data Data) *Model {
	m := &Model{Data: data, design: survey.Design{Points: data.Points, Window: gauss.NewRegion(data.Window), Dates: data.Dates, Reach: reach}}
	for i := range data.Points {
		m.records = append(m.records, survey.Record{Site: i, Interval: data.interval(i), Count: 1, Exposure: 1})
	}
	for _, area := range data.Areas {
		region := gauss.NewRegion(area)
		if part, ok := m.design.Window.Clip(region.Bounds); ok && region.Rings == nil {
			region = part
		}
		m.design.Areas = append(m.design.Areas, region)
	}
	for _, c := range data.Counts {
		m.records = append(m.records, survey.Record{Site: c.Area, Interval: c.Interval, Count: c.N, Exposure: c.Exposure})
	}
	for _, r := range m.records {
		m.total += r.Count
	}
	return m
}

func (d Data) interval(point int) int {
	if d.Dates == nil {
		return 0
	}
	return d.Intervals[point]
}

func (d Data) intervals() int { return max(len(d.Dates)-1, 1) }

func (m *Model) duration() float64 { return m.design.Duration(0, m.intervals()) }

// Events returns the number of events observed.
func (m *Model) Events() float64 { return m.total }

// Bin counts mapped points in the cells of a grid that covers the window. A point on a line goes east and north.
func (d Data) Bin(grid geom.Grid) Data {
	binned, window := Data{Window: d.Window, Dates: d.Dates}, gauss.NewRegion(d.Window)
	areaOf, centres := make([]int, grid.Len()), []geom.Point(nil)
	for cell := range areaOf {
		areaOf[cell] = -1
		if _, ok := window.Clip(grid.Cell(cell)); ok {
			areaOf[cell] = len(binned.Areas)
			for interval := range d.intervals() {
				binned.Counts = append(binned.Counts, Count{Area: len(binned.Areas), Interval: interval, Exposure: 1})
			}
			binned.Areas, centres = append(binned.Areas, grid.Cell(cell).Window()), append(centres, grid.Centre(cell))
		}
	}
	tree := geom.NewTree(centres)
	for i, p := range d.Points {
		cell, inside := grid.Locate(p)
		if !inside || areaOf[cell] < 0 { // on the window's edge, with the cell beyond it
			binned.Counts[tree.Nearest(p).Index*d.intervals()+d.interval(i)].N++
		} else {
			binned.Counts[areaOf[cell]*d.intervals()+d.interval(i)].N++
		}
	}
	return binned
}

// Spacing returns the typical width of an area, or the mean distance from a point to the nearest other place.
func (m *Model) Spacing() float64 {
	if m.Areas == nil {
		mean, _, _ := m.nearest()
		return mean
	}
	sum := 0.0
	for _, area := range m.design.Areas {
		sum += math.Sqrt(area.Area())
	}
	return sum / float64(len(m.Areas))
}

// nearest returns the mean and least distance between neighbouring places, and how many points repeat a place.
func (m *Model) nearest() (mean, least float64, repeated int) {
	var places []geom.Point
	seen := map[geom.Point]bool{}
	for _, p := range m.Points {
		if !seen[p] {
			seen[p], places = true, append(places, p)
		}
	}
	least, repeated = m.design.Window.Bounds.Diagonal()/100, len(m.Points)-len(places)
	if len(places) < 2 {
		return least, least, repeated
	}
	tree := geom.NewTree(places)
	var near []geom.Neighbour
	for _, p := range places {
		near = tree.KNearest(near, p, 2)
		mean, least = mean+near[1].Distance/float64(len(places)), min(least, near[1].Distance)
	}
	return mean, least, repeated
}

// Repeated returns the number of points at exactly the place of an earlier one. They
// make the likelihood infinite at σ = 0, so the priors then keep σ above floor.
func (m *Model) Repeated() (points int, floor float64) {
	if _, least, repeated := m.nearest(); repeated > 0 {
		return repeated, least / 2
	}
	return 0, 0
}

// DefaultPriors are wide, and scaled to the window, the period and the number of events.
func (m *Model) DefaultPriors() Priors {
	area, base := m.design.Window.Area(), floats.Sum(survey.New(m.design, m.records).Units().AllBase)
	everywhere := m.total * area * m.duration() / base // events, had all the window been surveyed
	parents := min(max(everywhere/10, 1), 300)
	_, floor := m.Repeated()
	return Priors{
		Parents:       Prior{Family: LogNormal, A: math.Log(parents), B: 1.25},
		Mean:          Prior{Family: LogNormal, A: math.Log(everywhere / parents), B: 1.25},
		Shape:         Prior{Family: LogNormal, A: math.Ln2, B: 1},
		Concentration: Prior{Family: Compare},
		Sigma:         Prior{Family: LogNormal, A: math.Log(math.Sqrt(area) / 30), B: 1.25, Floor: floor},
		Lag:           Prior{Family: LogNormal, A: math.Log(m.duration() / 4), B: 1},
		Background:    m.total / (4 * base),
	}
}

// PublishedPriors are Valmy's (2012), with the longer side of the window as the unit of length. They have no background.
func (m *Model) PublishedPriors() Priors {
	_, floor := m.Repeated()
	side := max(m.design.Window.Bounds.Width(), m.design.Window.Bounds.Height())
	p := Priors{
		Parents: Prior{Family: LogNormal, A: 1, B: 1}, Concentration: Prior{Family: Gamma, A: 9, B: 0.5}, Shape: Prior{Family: LogNormal, B: 1},
		Sigma: Prior{Family: Uniform, B: 3 * side, Floor: floor}, Lag: Prior{Family: Gamma, A: 1, B: 1},
	}
	if m.Dates == nil {
		p.Sigma.B = 2 * side
	}
	return p
}

func (m *Model) domain(c Config) jump.Domain {
	d := jump.Domain{Box: m.design.Window.Bounds.Expand(c.Margin), Unit: m.design.Window.Area() * m.duration()}
	if m.Dates != nil {
		d.From, d.To = m.Dates[0]-c.Lead, m.Dates[len(m.Dates)-1]
	}
	return d
}
