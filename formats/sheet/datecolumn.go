package sheet

import (
	"math"
	"slices"
	"time"

	"understory/internal/fault"
)

// Dates reads a column of dates, in UTC unless they name a zone. A missing one
// is the zero Time. Without an order, the column must allow only one reading.
func (f *Frame) Dates(c *Column, missing Missing, order string) ([]time.Time, error) {
	if order != "" {
		dates, bad := readDates(c, missing, order)
		return dates, f.badDate(c, bad)
	}
	dates, err := f.dayOrMonthFirst(c, missing)
	if err != nil {
		return nil, err
	}
	// Read with the day first, 24-03-25 and 24-03-02 lie 23 years apart.
	if yearFirst, bad := readDates(c, missing, "ymd"); bad < 0 && span(yearFirst) < span(dates) {
		row := slices.IndexFunc(dates, func(date time.Time) bool { return !date.IsZero() })
		return nil, fault.New("%s could have the year first or last", Quote(c.At(row))).At(f.Place(row, c)).
			Fix("say which with `dates: ymd`, `dates: dmy` or `dates: mdy`")
	}
	return dates, nil
}

// span is the seconds from the first date to the last.
func span(dates []time.Time) float64 {
	first, last := math.Inf(1), math.Inf(-1)
	for _, date := range dates {
		if !date.IsZero() {
			first, last = min(first, float64(date.Unix())), max(last, float64(date.Unix()))
		}
	}
	return last - first
}

func (f *Frame) dayOrMonthFirst(c *Column, missing Missing) ([]time.Time, error) {
	dayFirst, badDay := readDates(c, missing, "dmy")
	monthFirst, badMonth := readDates(c, missing, "mdy")
	switch {
	case badDay >= 0 && badMonth >= 0:
		return nil, f.badDate(c, max(badDay, badMonth))
	case badDay >= 0:
		return monthFirst, nil
	case badMonth >= 0:
		return dayFirst, nil
	}
	for row := range dayFirst {
		if !dayFirst[row].Equal(monthFirst[row]) {
			return nil, fault.New("%s could have the day or the month first", Quote(c.At(row))).At(f.Place(row, c)).
				Fix("say which with `dates: dmy` or `dates: mdy`")
		}
	}
	return dayFirst, nil
}

// readDates also returns the first row that is not a date, or -1.
func readDates(c *Column, missing Missing, order string) ([]time.Time, int) {
	dates := make([]time.Time, c.Len())
	for row := range dates {
		cell := c.At(row)
		if row > 0 && cell == c.At(row-1) {
			dates[row] = dates[row-1]
			continue
		}
		if missing.Has(cell) {
			continue
		}
		date, ok := isoDate(cell)
		if !ok {
			date, ok = parseDate(cell, order)
		}
		if !ok {
			return nil, row
		}
		dates[row] = date
	}
	return dates, -1
}

const compactDate = "20060102"

// HoldsCompactDates reports whether every filled cell is a date such as 20240131, from 1800 to 2100.
func (c *Column) HoldsCompactDates(missing Missing) bool {
	found := false
	for row := range c.Len() {
		if cell := c.At(row); !missing.Has(cell) {
			if date, err := time.Parse(compactDate, cell); err != nil || date.Year() < 1800 || date.Year() > 2100 {
				return false
			}
			found = true
		}
	}
	return found
}

// isoDate is a quick path for the commonest spellings.
func isoDate(cell string) (time.Time, bool) {
	layout := time.RFC3339
	switch len(cell) {
	case len(compactDate):
		layout = compactDate
	case len(time.DateOnly):
		layout = time.DateOnly
	case len(time.DateTime):
		layout = "2006-01-02" + cell[10:11] + time.TimeOnly
	}
	date, err := time.Parse(layout, cell)
	return date.UTC(), err == nil
}

func (f *Frame) badDate(c *Column, row int) error {
	if row < 0 {
		return nil
	}
	return fault.New("%s is not a date in the order of those before it", Quote(c.At(row))).At(f.Place(row, c)).
		Fix("write dates as 2024-01-31 or 2024-01-31 14:05:00, or set `dates` to ymd, dmy or mdy")
}
