package shotnoise

import (
	"cmp"
	"math"
	"slices"

	"understory/internal/fault"
	model "understory/models/shotnoise"
	"understory/stages/internal/events"
	"understory/stages/stage"
)

// timing places the rows of a table among the surveys.
type timing struct {
	clock     events.Clock
	dates     []float64 // the start and each survey; nil unless there are two surveys or more
	intervals []int     // of each row, or −1 for one before the start
}

func (t timing) kept() (rows []int) {
	for row, interval := range t.intervals {
		if interval >= 0 {
			rows = append(rows, row)
		}
	}
	return rows
}

// readTimes dates the rows. With exact, as for counts, each time must be that of a survey.
func (l layout) readTimes(job *stage.Job, d *stage.Data, exact bool, out *stage.Output) (t timing, err error) {
	column := cmp.Or(l.Age, l.Time, "time")
	t.intervals = make([]int, d.Rows())
	if given := l.Surveys != nil || l.Start != nil; l.Time == "none" && given {
		return t, fault.New("surveys and start need times").Setting("time").Fix("remove them, or `time: none`")
	} else if l.Time == "none" || l.Age+l.Time == "" && !given && !d.Has(column) || d.Rows() == 0 {
		return t, job.Err()
	}
	times := d.Complete(column)
	if t.clock = events.ClockOf(d, column); job.Err() != nil {
		return t, job.Err()
	}
	if l.Age != "" {
		t.dates = fromAges(d, column, times)
	} else {
		t.dates, err = l.schedule(times, t.clock)
	}
	if err = cmp.Or(job.Err(), err); err != nil {
		return t, err
	}
	last := len(t.dates) - 1
	for row, time := range times {
		after, found := slices.BinarySearch(t.dates, time)
		if t.intervals[row] = after - 1; after > last || exact && after > 0 && !found {
			d.Refuse(row, column, fault.New("no survey is listed for the time %s", t.clock.Moment(time)).Fix("add it to `surveys`, or remove the row"))
			return t, job.Err()
		}
	}
	if early := d.Rows() - len(t.kept()); early > 0 {
		out.Info("%d rows at or before the start are left out", early)
	}
	if last < 2 {
		out.Info("there is one survey, so the model has no time")
		return timing{intervals: t.intervals}, nil
	}
	out.Info("there are %d surveys, from %s to %s; the first covers events since %s", last, t.clock.Moment(t.dates[1]), t.clock.Moment(t.dates[last]), t.clock.Moment(t.dates[0]))
	return t, nil
}

// fromAges turns ages, in place, into times at which the oldest arose in (0, 1].
func fromAges(d *stage.Data, column string, ages []float64) (dates []float64) {
	for row, age := range ages {
		if age < 0 || age != math.Floor(age) || age >= model.MaxSurveys {
			d.Refuse(row, column, fault.New("the age %g is not a whole number from 0 to %d", age, model.MaxSurveys-1).Fix("give ages in whole years, or in classes of equal length"))
			return nil
		}
	}
	census := slices.Max(ages) + 1
	for row := range ages {
		ages[row] = census - ages[row]
	}
	for date := 0.0; date <= census; date++ {
		dates = append(dates, date)
	}
	return dates
}

func (l layout) schedule(times []float64, clock events.Clock) ([]float64, error) {
	surveys := slices.Clone(times)
	if len(l.Surveys) > 0 {
		surveys = make([]float64, len(l.Surveys))
	}
	var err error
	for i, moment := range l.Surveys {
		if surveys[i], err = clock.Read(moment, "surveys"); err != nil {
			return nil, err
		}
	}
	slices.Sort(surveys)
	surveys = slices.Compact(surveys)
	start := math.Inf(-1)
	if n := len(surveys); l.Start != nil {
		if start, err = clock.Read(*l.Start, "start"); err != nil {
			return nil, err
		}
	} else if n > 1 {
		start = surveys[0] - (surveys[n-1]-surveys[0])/float64(n-1)
	}
	switch surveys = slices.DeleteFunc(surveys, func(date float64) bool { return date <= start }); {
	case len(surveys) == 0:
		return nil, fault.New("no survey comes after the start, %s", clock.Moment(start)).Setting("start").Fix("give it in the data's unit of time")
	case len(surveys) > model.MaxSurveys:
		return nil, fault.New("there are %d distinct times, and the limit is %d surveys", len(surveys), model.MaxSurveys).Setting("surveys").
			Fix("list the ends of longer intervals in `surveys`, or ignore the times with `time: none`")
	}
	return append([]float64{start}, surveys...), nil
}
