// Package events holds what the etas and shotnoise kinds share: times in settings, maps, and tables built from rows.
package events

import (
	"math"
	"time"

	"understory/formats/report"
	"understory/formats/sheet"
	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/stages/internal/tabulate"
	"understory/stages/stage"
)

// originAttribute marks a table whose times were read from dates, and count days from 1970.
const originAttribute = "time_origin"

const secondsInDay = 86400

// Moment is a time in a workflow: a number in the data's unit, or a date.
type Moment struct {
	Number *float64 `json:"number" short:"" doc:"A time in the unit of the data."`
	Date   string   `json:"date" short:"" doc:"A date, such as 2024-01-31 or 2024-01-31 14:05, for data whose times are dates."`
}

// Clock says how a table keeps time.
type Clock struct {
	Unit   string
	Origin string // of dates; empty if the times are plain numbers
}

// ClockOf returns the clock of a column of ingested data.
func ClockOf(d *stage.Data, column string) Clock {
	if c := d.Need(column); c.Name != "time" {
		return Clock{Unit: c.Unit}
	}
	return Clock{d.Need(column).Unit, d.Attributes[originAttribute]}
}

// Read returns the time that the setting key gives.
func (c Clock) Read(m Moment, key string) (float64, error) {
	if m.Number != nil {
		return *m.Number, nil
	}
	date, ok := sheet.ParseDate(m.Date)
	switch {
	case !ok:
		return 0, fault.New("%q is neither a number nor a date", m.Date).Setting(key).Fix("write a date as 2024-01-31 or 2024-01-31 14:05")
	case c.Origin == "":
		return 0, fault.New("%s is a date, but the data's times are plain numbers", m.Date).Setting(key).Fix("give it as a number, in the data's unit")
	}
	return (float64(date.Unix()) + float64(date.Nanosecond())/1e9) / secondsInDay, nil
}

// Stamp marks a table whose times are on this clock.
func (c Clock) Stamp(t *table.Table) *table.Table {
	if c.Origin != "" {
		t.Set(originAttribute, c.Origin)
	}
	return t
}

// StampedClock returns the clock of a column of a table that was stamped.
func StampedClock(t *table.Table, column string) Clock {
	return Clock{t.Column(column).Unit, t.Attributes[originAttribute]}
}

// Moment words a point in time.
func (c Clock) Moment(t float64) string {
	switch date := time.Unix(int64(math.Round(t*secondsInDay)), 0).UTC(); {
	case c.Origin == "":
		return table.Floats("", []float64{t}).Text(0)
	case t == math.Floor(t):
		return date.Format(time.DateOnly)
	default:
		return date.Format(time.DateTime)
	}
}

// Units names the unit of a length of time.
func (c Clock) Units() string {
	if c.Unit == "" {
		return "time units"
	}
	return c.Unit
}

// One names a single unit of time, as after "per".
func (c Clock) One() string {
	units := c.Units()
	if n := len(units); n > 3 && units[n-1] == 's' {
		return units[:n-1]
	}
	return units
}

// Points reads positions in the window that the key "window" gives. Others are refused or, with drop, listed as not inside.
func Points(d *stage.Data, window geom.Window, drop bool, out *stage.Output) (points []geom.Point, inside []bool) {
	if drop {
		points = d.Points()
	} else {
		points = d.PointsIn(window, "window")
	}
	outside := 0
	for _, p := range points {
		if inside = append(inside, window.Contains(p)); !inside[len(inside)-1] {
			outside++
		}
	}
	if outside > 0 {
		out.Info("%d events outside the window are left out", outside)
	}
	return points, inside
}

// Keep returns the values that are inside, or all if inside is nil. Nil stays nil.
func Keep[T any](values []T, inside []bool) []T {
	if inside == nil {
		return values
	}
	kept := values[:0:0]
	for i, value := range values {
		if inside[i] {
			kept = append(kept, value)
		}
	}
	return kept
}

// MaxCells is the limit on the cells of a grid.
const MaxCells = 100_000

// Grid covers a window with cells of the side that the setting key gives, or else with about 64 along its longer side.
func Grid(window geom.Window, cell *float64, key string) (geom.Grid, error) {
	b := window.Bounds()
	side := max(b.Width(), b.Height()) / 64
	if cell != nil {
		side = *cell
	}
	grid := geom.Cover(b, side)
	if grid.Len() > MaxCells {
		return grid, fault.New("cells of side %g make a grid of %d, and the limit is %d", side, grid.Len(), MaxCells).Setting(key).Fix("use larger cells, in the unit of the coordinates")
	}
	return grid, nil
}

// Floats is tabulate.Floats, but an infinite value is left missing.
func Floats[Row any](name string, rows []Row, value func(Row) float64) *table.Column {
	column := tabulate.Floats(name, rows, value)
	for i, v := range column.Floats {
		if math.IsInf(v, 0) {
			column.Floats[i] = math.NaN()
		}
	}
	return column
}

// Map draws a column of a table on a grid, inside the outline of a window, which may be zero.
func Map(t *table.Table, column string, scale report.Scale, window geom.Window) report.Map {
	grid, _ := stage.GridOf(t)
	return report.Map{
		Unit: t.Column("x").Unit, Scale: scale, Outlines: Outline(window),
		Cells: report.Cells{X: t.Column("x").Floats, Y: t.Column("y").Floats, Values: t.Column(column).Floats, Width: grid.CellX, Height: grid.CellY},
	}
}

// Outline is a window's boundary, or nothing for a zero window.
func Outline(window geom.Window) []report.Outline {
	if window.IsZero() {
		return nil
	}
	outline := report.Outline{Label: "window"}
	for _, ring := range window.Rings() {
		points := make([]report.Point, len(ring))
		for i, p := range ring {
			points[i] = report.Point(p)
		}
		outline.Rings = append(outline.Rings, points)
	}
	return []report.Outline{outline}
}

// Estimate words a parameter, times a factor, with its interval and unit.
func Estimate(parameters stage.Parameters, name string, factor float64, unit string) string {
	p, _ := parameters.Find(name)
	return report.Estimate(factor*p.Mean, factor*p.Q025, factor*p.Q975, unit)
}

// Valmy is the source of both models.
const Valmy = "Valmy, L. (2012). Modèles hiérarchiques et processus ponctuels spatio-temporels: applications en épidémiologie et en sismologie. " +
	"PhD thesis, Université des Antilles-Guyane."
