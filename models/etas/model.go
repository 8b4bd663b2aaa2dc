package etas

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"understory/internal/fault"
	"understory/internal/gauss"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/slice"
	"understory/models/etas/internal/excite"
)

// Catalogue is the events that a Model uses, in order of time.
type Catalogue struct {
	Data
	Rows       []int // of each event in the Data given
	History    int   // the number of events up to Start, which come first
	Start, End float64

	Below, Late int // events under the threshold, and after End
	Tied        int // events of the period at the time of the one before
	Coincident  int // events at exactly the place of another

	raised []bool // whether each event was under the threshold; nil unless those are kept
}

// Targets returns the number of events in the period.
func (c *Catalogue) Targets() int { return len(c.Times) - c.History }

// Model is a catalogue prepared for fitting. It is not safe for concurrent use.
type Model struct {
	Catalogue
	Reference float64 // magnitude
	Marks     Marks
	Priors    Priors

	config Config
	region gauss.Region
	// Magnitudes enter the coordinates centred and scaled. spread is 0 if they do not vary.
	pivot, spread float64
	marked        int // the magnitudes behind Marks.Rate

	past    *excite.Sums
	places  *places
	weights []excite.Weight
	sums    []excite.Sum
	widths  [][3]float64 // derivatives of each sum by ln σx, ln σy and γ
	density []float64    // of the background at each event
}

// New selects and sorts the events. The result does not depend on their order.
func New(data Data, config Config) (*Model, error) {
	c, err := selectEvents(data, config)
	if err != nil {
		return nil, err
	}
	limit := MaxEvents
	if c.Points != nil {
		limit = MaxSpatialEvents
	}
	switch {
	case c.Targets() < MinEvents:
		return nil, fault.New("only %d events can be fitted, and at least %d are needed: %d are below min_magnitude, %d come at or before the period's start and %d after its end",
			c.Targets(), MinEvents, c.Below, c.History, c.Late).Setting("events").Fix("check that period and min_magnitude are in the units of the data")
	case len(c.Times) > limit:
		return nil, fault.New("there are %d events, and this model takes at most %d", len(c.Times), limit).Setting("events").Fix("raise min_magnitude, or split the catalogue")
	case c.Times[0] == c.Times[len(c.Times)-1]:
		return nil, fault.New("all the events have the same time").Setting("events").Fix("check which column the ingest stage reads as time")
	}
	m := prepare(c, config)
	if m.spread > 0 && config.MaxMagnitude != nil && *config.MaxMagnitude < slices.Max(c.Magnitudes) {
		return nil, fault.New("an event has magnitude %g, above max_magnitude", slices.Max(c.Magnitudes)).Setting("max_magnitude").Fix("raise it, or leave it out")
	}
	return m, nil
}

func prepare(c Catalogue, config Config) *Model {
	n := len(c.Times)
	m := &Model{Catalogue: c, config: config, weights: make([]excite.Weight, n), sums: make([]excite.Sum, n), density: make([]float64, n)}
	if c.Magnitudes != nil {
		lowest, highest := slices.Min(c.Magnitudes), slices.Max(c.Magnitudes)
		m.Reference, m.pivot = *cmp.Or(config.ReferenceMagnitude, config.MinMagnitude, &lowest), lowest
		m.Marks = Marks{Lowest: lowest}
		if lowest < highest {
			m.pivot, m.spread = stat.MeanStdDev(c.Magnitudes, nil)
			m.Marks, m.marked = c.fitMarks(config), len(c.measured(c.History))
		}
	}
	if c.Points != nil {
		m.region, m.places, m.widths = gauss.NewRegion(config.Window), newPlaces(c.Points), make([][3]float64, n)
	} else {
		m.past = excite.New(c.Times)
	}
	if m.Priors = m.defaultPriors(); config.Priors != nil {
		m.Priors = *config.Priors
		m.pivot = m.Priors.Magnitude
	}
	m.use(nil)
	return m
}

func selectEvents(data Data, config Config) (Catalogue, error) {
	var c Catalogue
	for row := range data.Times {
		below := config.MinMagnitude != nil && data.Magnitudes != nil && data.Magnitudes[row] < *config.MinMagnitude
		if below {
			c.Below++
		}
		if !below || config.Floor {
			c.Rows = append(c.Rows, row)
		}
	}
	data.sort(c.Rows)
	if config.Period != nil {
		if c.Start, c.End = config.Period[0], config.Period[1]; !(c.Start < c.End) {
			return c, fault.New("the period ends at %g, which is not after its start, %g", c.End, c.Start).Setting("period").Fix("write it as [start, end]")
		}
	} else if len(c.Rows) > 0 {
		c.Start, c.End = data.Times[c.Rows[0]], data.Times[c.Rows[len(c.Rows)-1]]
	}
	c.Late = len(c.Rows)
	c.Rows = slices.DeleteFunc(c.Rows, func(row int) bool { return data.Times[row] > c.End })
	c.Late -= len(c.Rows)
	if config.Jitter > 0 {
		data.Times = c.jitter(data.Times, config.Jitter)
		data.sort(c.Rows)
	}
	c.Data = Data{slice.Take(data.Times, c.Rows), slice.Take(data.Magnitudes, c.Rows), slice.Take(data.Points, c.Rows)}
	if config.MinMagnitude != nil && config.Floor {
		for i, magnitude := range c.Magnitudes {
			c.raised, c.Magnitudes[i] = append(c.raised, magnitude < *config.MinMagnitude), max(magnitude, *config.MinMagnitude)
		}
	}
	c.count()
	return c, nil
}

func (c *Catalogue) count() {
	for i, t := range c.Times {
		if t <= c.Start {
			c.History++
		} else if i > 0 && t == c.Times[i-1] {
			c.Tied++
		}
	}
	seen := map[geom.Point]bool{}
	for _, p := range c.Points {
		seen[p] = true
	}
	c.Coincident = len(c.Points) - len(seen)
}

// jitter redraws each time within its rounding, without crossing either end of the
// period. Its stream is fixed, so every task of a stage sees the same catalogue.
func (c *Catalogue) jitter(times []float64, resolution float64) []float64 {
	stream, moved := random.New(0), slices.Clone(times)
	for _, row := range c.Rows {
		t := times[row]
		low, high := t-resolution/2, min(t+resolution/2, c.Start)
		if t > c.Start {
			low, high = max(low, math.Nextafter(c.Start, c.End)), min(t+resolution/2, c.End)
		}
		moved[row] = min(stream.Uniform(low, high), high)
	}
	return moved
}

func (d Data) sort(rows []int) {
	slices.SortStableFunc(rows, func(i, j int) int {
		order := cmp.Compare(d.Times[i], d.Times[j])
		if order == 0 && d.Magnitudes != nil {
			order = cmp.Compare(d.Magnitudes[i], d.Magnitudes[j])
		}
		if order == 0 && d.Points != nil {
			order = cmp.Or(cmp.Compare(d.Points[i].X, d.Points[j].X), cmp.Compare(d.Points[i].Y, d.Points[j].Y))
		}
		return order
	})
}

// first returns the first n events, sharing their storage.
func (d Data) first(n int) Data {
	return Data{d.Times[:n:n], slices.Clip(d.Magnitudes[:min(n, len(d.Magnitudes))]), slices.Clip(d.Points[:min(n, len(d.Points))])}
}

// mark returns an event's magnitude less the one to which p refers.
func (d Data) mark(event int, p *Parameters) float64 {
	if d.Magnitudes == nil {
		return 0
	}
	return d.Magnitudes[event] - p.Magnitude
}
