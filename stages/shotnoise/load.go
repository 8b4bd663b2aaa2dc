package shotnoise

import (
	"cmp"
	"context"
	"slices"

	"understory/formats/gis"
	"understory/internal/fault"
	"understory/internal/geom"
	model "understory/models/shotnoise"
	"understory/stages/internal/events"
	"understory/stages/stage"
)

// prepared is what the check hands to every other task.
type prepared struct {
	Data       model.Data
	Clock      events.Clock
	LengthUnit string
}

// maxExact limits the data of a fit without a background, in which every parent touches every record.
const maxExact = 5000

func (l layout) columns(key string) []string {
	columns := []string{"id", "x", "y", cmp.Or(l.Age, l.Time, "time")}
	if key == "counts" {
		columns = append(append(columns, corners...), gis.GeometryColumn, cmp.Or(l.Count, "count"), "value", l.Exposure, l.Population)
	}
	return slices.DeleteFunc(columns, func(name string) bool { return name == "" })
}

func runCheck(_ context.Context, job *stage.Job, s checkSettings) (*stage.Output, error) {
	out, read := new(stage.Output), s.readEvents
	if job.Has("counts") {
		read = s.readCounts
	}
	p, err := read(job, out)
	if err = cmp.Or(job.Err(), err); err != nil {
		return nil, err
	}
	m, err := model.New(p.Data)
	if err != nil {
		return nil, err
	}
	switch records := len(m.Points) + len(m.Counts); {
	case m.Dates == nil && (s.SurveyEffects || s.Lead > 0):
		return nil, fault.New("survey_effects and lead need two or more surveys").Setting("time").Fix("name the column of survey times, or remove those keys")
	case !s.hasBackground() && records > maxExact:
		return nil, fault.New("without a background the limit is %d points or counts, and there are %d", maxExact, records).Setting("background").Fix("set `background: true`")
	}
	if _, err := events.Grid(m.Window, s.MapCell, "map_cell"); err != nil {
		return nil, err
	}
	out.Info("%.0f events are fitted", m.Events())
	if repeated, floor := m.Repeated(); repeated > 0 {
		out.Info("%d events lie at exactly the place of another; all are kept, and sigma is held above %.3g, half the smallest distance between places", repeated, floor)
	}
	return stage.Pack(out, preparedTable, p), nil
}

func (l layout) readEvents(job *stage.Job, out *stage.Output) (prepared, error) {
	d := job.Data("events")
	points, inside := events.Points(d, l.Window.Window, l.Outside == "drop", out)
	t, err := l.readTimes(job, d, false, out)
	if err != nil {
		return prepared{}, err
	}
	data, rows := model.Data{Window: l.Window.Window, Dates: t.dates}, slices.DeleteFunc(t.kept(), func(row int) bool { return !inside[row] })
	// The order of rows follows their ids, which must not change the fit.
	slices.SortFunc(rows, func(i, j int) int {
		return cmp.Or(comparePoints(points[i], points[j]), cmp.Compare(t.intervals[i], t.intervals[j]))
	})
	for _, row := range rows {
		data.Points, data.Intervals = append(data.Points, points[row]), append(data.Intervals, t.intervals[row])
	}
	if l.Cell != nil {
		grid, err := events.Grid(data.Window, l.Cell, "cell")
		if err != nil {
			return prepared{}, err
		}
		data = data.Bin(grid)
		out.Info("the events are counted in %d cells", len(data.Areas))
	}
	return prepared{data, t.clock, job.LengthUnit()}, nil
}

func comparePoints(p, q geom.Point) int { return cmp.Or(cmp.Compare(p.Y, q.Y), cmp.Compare(p.X, q.X)) }
