package ingest

import (
	"cmp"
	"maps"
	"slices"

	"understory/internal/fault"
	"understory/internal/projection"
)

// setUnits applies the units that the user gives by column.
func (r *request) setUnits(t *records) error {
	for _, name := range slices.Sorted(maps.Keys(r.Units.ByColumn)) {
		c, unit := t.key(name), r.Units.ByColumn[name]
		switch {
		case c == nil:
			return fault.New("there is no column %q", name).Setting("units."+name).Fix("%s", fault.Choose(name, t.Names()))
		case c.Name == timeName && t.Attributes[originAttribute] != "" && unit != c.Unit:
			return fault.New("time was read from dates, so it is in days").Setting("units." + name).Fix("remove its unit")
		case !t.hasPoints() || c.Name != x && c.Name != y:
			c.Unit = unit
		case r.lengthUnit() != "" && r.lengthUnit() != projection.Unit(unit):
			return fault.New("x and y are given different units").Setting("units").Fix("convert one of them in the file")
		default:
			r.Units.Coordinates = unit
		}
	}
	if c := t.Column(timeName); c != nil && t.Attributes[originAttribute] == "" && isTimeUnit(r.Units.Coordinates) {
		c.Unit = r.Units.Coordinates
	}
	return nil
}

// lengthUnit is what the user says the coordinates are in, or empty.
func (r request) lengthUnit() string {
	if isTimeUnit(r.Units.Coordinates) {
		return ""
	}
	return projection.Unit(cmp.Or(r.Units.Coordinates, r.Units.ByColumn[x], r.Units.ByColumn[y]))
}

func isTimeUnit(unit string) bool {
	return slices.Contains([]string{"second", "seconds", "minute", "minutes", "hour", "hours", "day", "days", "week", "weeks", "year", "years"}, unit)
}
