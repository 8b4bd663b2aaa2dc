package projection

import "strings"

// Degrees is the unit of longitude and latitude.
const Degrees = "degrees"

var (
	metres   = map[string]float64{"mm": 0.001, "cm": 0.01, "m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344, "nmi": 1852}
	spelling = map[string]string{
		"millimetre": "mm", "centimetre": "cm", "metre": "m", "kilometre": "km", "foot": "ft", "feet": "ft", "mile": "mi", "nautical mile": "nmi",
		"degree": Degrees, "deg": Degrees, "°": Degrees, "decimal degree": Degrees, "dd": Degrees, "lonlat": Degrees,
	}
)

// Unit spells a unit of length in one way, such as "km" for "Kilometers". It returns any other as it is.
func Unit(name string) string {
	lower := strings.ToLower(strings.TrimSpace(name))
	if metres[lower] > 0 {
		return lower
	}
	if short, ok := spelling[strings.Replace(strings.TrimSuffix(lower, "s"), "meter", "metre", 1)]; ok {
		return short
	}
	return name
}

// Metres is the length of a unit, or 0 if it is unknown.
func Metres(unit string) float64 { return metres[Unit(unit)] }
