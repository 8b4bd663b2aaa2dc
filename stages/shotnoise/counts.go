package shotnoise

import (
	"cmp"
	"math"
	"slices"

	"understory/internal/fault"
	"understory/internal/geom"
	model "understory/models/shotnoise"
	"understory/stages/stage"
)

// A tally is a row of a table of counts.
type tally struct {
	row      int
	area     area
	size     float64 // of the area within the window
	interval int
	count    float64
	exposure float64
}

func (l layout) readCounts(job *stage.Job, out *stage.Output) (prepared, error) {
	d := job.Data("counts")
	areas, unit := l.readAreas(job, d, out)
	t, err := l.readTimes(job, d, true, out)
	if err != nil {
		return prepared{}, err
	}
	tallies := l.tallies(d, areas, t)
	if job.Err() != nil {
		return prepared{}, job.Err()
	}
	if skipped := len(t.kept()) - len(tallies); skipped > 0 {
		out.Info("%d rows without a count, without exposure or outside the window are taken as not surveyed", skipped)
	}
	slices.SortStableFunc(tallies, func(a, b tally) int { return cmp.Or(a.area.compare(b.area), cmp.Compare(a.interval, b.interval)) })
	var distinct []tally
	sizes, exposures := 0.0, 0.0
	for _, c := range tallies {
		sizes, exposures = sizes+c.size, exposures+c.size*c.exposure
	}
	data := model.Data{Window: l.Window.Window, Dates: t.dates}
	for i, c := range tallies {
		if i == 0 || c.area.compare(tallies[i-1].area) != 0 {
			distinct, data.Areas = append(distinct, c), append(data.Areas, c.area.Window)
		} else if c.interval == tallies[i-1].interval {
			d.Refuse(c.row, "", fault.New("this area is counted twice in one survey").Fix("add the counts up, keep one species with `keep` in the ingest stage, or name the column of survey times as `time`"))
		}
		data.Counts = append(data.Counts, model.Count{Area: len(distinct) - 1, Interval: c.interval, N: c.count, Exposure: c.exposure * sizes / exposures})
	}
	if len(distinct) < 4 {
		return prepared{}, fault.New("there are counts in %d areas, and at least 4 are needed", len(distinct)).Setting("counts").Fix("check the window, and the column of counts")
	}
	refuseOverlaps(d, distinct)
	if data.Window.IsZero() {
		data.Window = extent(distinct)
	}
	if covered := sizes / float64(max(len(t.dates)-1, 1)) / data.Window.Area(); covered < 0.99 {
		out.Warn("not_surveyed", "The counts cover %.0f%% of the window and its surveys, and the rest is taken as not surveyed. If it was searched and empty, list those zeros; and x and y must be the centres of cells.", 100*covered)
	}
	return prepared{data, t.clock, unit}, nil
}

// tallies reads the rows that were surveyed.
func (l layout) tallies(d *stage.Data, areas []area, t timing) (tallies []tally) {
	column, effort := cmp.Or(l.Count, "count"), cmp.Or(l.Exposure, l.Population)
	if _, raster := stage.GridOf(d.Table); raster && l.Count == "" {
		column = "value"
	}
	counts, exposures := d.Numbers(column), slices.Repeat([]float64{1}, d.Rows())
	if effort != "" {
		exposures = d.Numbers(effort)
	}
	for _, row := range t.kept() {
		c := tally{row, areas[row], areas[row].Area(), t.intervals[row], counts[row], exposures[row]}
		whole := c.size
		if !l.Window.IsZero() {
			c.size = c.area.Overlap(l.Window.Window)
		}
		outside := c.size <= 1e-6*whole || c.area.outline != "" && c.size < 0.99*whole // only rectangles are cut
		switch {
		case math.IsNaN(c.count), c.count == 0 && c.exposure == 0, outside && (l.Outside == "drop" || c.count == 0):
			continue
		case c.count < 0 || c.count != math.Floor(c.count):
			d.Refuse(row, column, fault.New("%g is not a count", c.count).Fix("give whole numbers of events; if it stands for a missing value, list it under `missing` in the ingest stage"))
		case !(c.exposure > 0):
			d.Refuse(row, effort, fault.New("this row has a count, but no positive %s", effort).Fix("fill it in, or remove the row"))
		case outside:
			d.Refuse(row, "", fault.New("this area lies outside the window").Fix("widen or remove `window`, or set `outside: drop`"))
		}
		if l.Population != "" {
			c.exposure /= c.size
		}
		tallies = append(tallies, c)
	}
	return tallies
}

// extent is the window of areas that were given none: polygons themselves, or the box round rectangles.
func extent(areas []tally) geom.Window {
	bounds, parts := areas[0].area.bounds, []geom.Window(nil)
	for _, a := range areas {
		bounds, parts = bounds.Union(a.area.bounds), append(parts, a.area.Window)
	}
	if areas[0].area.outline != "" {
		return geom.Union(parts...)
	}
	return bounds.Window()
}
