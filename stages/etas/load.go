package etas

import (
	"context"
	"math"

	"understory/formats/table"
	"understory/internal/fault"
	model "understory/models/etas"
	"understory/stages/internal/events"
	"understory/stages/stage"
)

// prepared is what the check hands to every other task.
type prepared struct {
	Data       model.Data
	Config     model.Config
	Clock      events.Clock
	LengthUnit string
}

const noMagnitude = "none"

var belowWords = map[string]string{"drop": "left out", "floor": "raised to it"}

func (c catalogue) magnitudeColumns() []string {
	switch c.Magnitude {
	case "":
		return []string{"magnitude", "mag"}
	case noMagnitude:
		return nil
	}
	return []string{c.Magnitude}
}

func (c catalogue) columns() []string {
	columns := append(c.magnitudeColumns(), "id", "time")
	if !c.Window.IsZero() {
		columns = append(columns, "x", "y")
	}
	return columns
}

func (c catalogue) read(job *stage.Job, out *stage.Output) (prepared, error) {
	d := job.Data("events")
	p := prepared{Data: model.Data{Times: d.Complete("time")}, Clock: events.ClockOf(d, "time"), Config: model.Config{
		MinMagnitude: c.MinMagnitude, Floor: c.Below == "floor", ReferenceMagnitude: c.ReferenceMagnitude, MaxMagnitude: c.MaxMagnitude,
		Jitter: c.Jitter, Window: c.Window.Window, Background: c.Background,
	}}
	for _, column := range c.magnitudeColumns() {
		if p.Data.Magnitudes == nil && (d.Has(column) || c.Magnitude != "") {
			p.Data.Magnitudes = d.Complete(column)
		}
	}
	var inside []bool
	if !c.Window.IsZero() {
		p.Data.Points, inside = events.Points(d, c.Window.Window, c.Outside == "drop", out)
		p.LengthUnit = job.LengthUnit()
	}
	if err := job.Err(); err != nil {
		return p, err
	}
	p.Data = model.Data{Times: events.Keep(p.Data.Times, inside), Magnitudes: events.Keep(p.Data.Magnitudes, inside), Points: events.Keep(p.Data.Points, inside)}
	out.Table(idsTable, table.New(table.Texts("id", events.Keep(d.IDs(), inside))))
	if p.Data.Magnitudes == nil && (c.MinMagnitude != nil || c.MaxMagnitude != nil || c.ReferenceMagnitude != nil) {
		return p, fault.New("a magnitude is set, but the events have none").Setting("magnitude").Fix("name their column, as in `magnitude: size`")
	}
	if c.Bandwidth != nil {
		p.Config.Bandwidth = *c.Bandwidth
	}
	if c.Period != nil {
		p.Config.Period = new([2]float64)
		for i, moment := range c.Period {
			var err error
			if p.Config.Period[i], err = p.Clock.Read(moment, "period"); err != nil {
				return p, err
			}
		}
	}
	return p, nil
}

func runCheck(_ context.Context, job *stage.Job, s checkSettings) (*stage.Output, error) {
	out := new(stage.Output)
	p, err := s.read(job, out)
	if err != nil {
		return nil, err
	}
	m, err := model.New(p.Data, p.Config)
	if err != nil {
		return nil, err
	}
	const longestForecast = 10
	if length := m.End - m.Start; s.Forecast > longestForecast*length {
		return nil, fault.New("a forecast of %g is over %d times the period, %g", s.Forecast, longestForecast, length).Setting("forecast").
			Fix("give the length of time to look ahead, not the time at which to stop")
	}
	if !s.Window.IsZero() {
		if _, err := events.Grid(s.Window.Window, s.Cell, "cell"); err != nil {
			return nil, err
		}
	}
	s.describe(out, m, p.Clock)
	return stage.Pack(out, preparedTable, p), nil
}

func (c catalogue) describe(out *stage.Output, m *model.Model, clock events.Clock) {
	out.Info("%d events are fitted, from %s to %s; %d earlier ones act only as parents, and %d later ones are left out",
		m.Targets(), clock.Moment(m.Start), clock.Moment(m.End), m.History, m.Late)
	switch {
	case m.Magnitudes == nil:
		out.Info("the events have no magnitudes, so all are equally productive")
	case m.Below > 0:
		out.Info("%d events below magnitude %g are %s", m.Below, *c.MinMagnitude, belowWords[c.Below])
	}
	if c.Period == nil {
		out.Warn("no_period", "No period was given, so it runs from the first event to the last, and any quiet time before or after them is ignored. Set `period` to when observation started and ended.")
	}
	n := float64(m.Targets())
	if quiet := max(m.Times[0]-m.Start, m.End-m.Times[len(m.Times)-1]) / (m.End - m.Start); quiet > 0.5 && quiet*n > 20 {
		out.Warn("empty_period", "%.0f%% of the period lies before the first event or after the last, and counts as watched without result. Check `period`.", 100*quiet)
	}
	if m.Tied > 0 {
		out.Warn("tied_times", "%d events have the same time as another. Events at one time do not trigger each other, so short delays are underrated. If times were rounded, set `jitter` to their step.", m.Tied)
	}
	if m.Coincident > 0 {
		out.Warn("same_place", "%d events lie at exactly the place of another. If positions were rounded, scatter near or below that step cannot be estimated.", m.Coincident)
	}
	if gap := m.MarksMisfit(); gap > max(0.1, 1.63/math.Sqrt(n)) {
		out.Warn("magnitude_law", "The magnitudes do not fall off exponentially (their distribution is off by %.2f), so b_value, the branching ratios and forecasts are unreliable. "+
			"If small events were missed, raise `min_magnitude`; if the mark is a size, try its logarithm.", gap)
	}
}
