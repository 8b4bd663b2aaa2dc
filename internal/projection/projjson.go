package projection

import (
	"encoding/json"
	"slices"
)

// datumNames are the full names of the datums whose systems have a projection.
var datumNames = map[int]string{
	4326: "World Geodetic System 1984", 4258: "European Terrestrial Reference System 1989", 4269: "North American Datum 1983",
	4283: "Geocentric Datum of Australia 1994", 7844: "Geocentric Datum of Australia 2020",
	4674: "Sistema de Referencia Geocentrico para las AmericaS 2000", 4171: "Reseau Geodesique Francais 1993 v1",
	4167: "New Zealand Geodetic Datum 2000", 4624: "Reseau Geodesique Francais Guyane 1995", 4619: "SWEREF99",
}

type object map[string]any

func identified(code int, o object) object {
	o["id"] = object{"authority": "EPSG", "code": code}
	return o
}

// JSON describes a system in PROJJSON, as GeoParquet asks. A local one is null,
// and one that cannot be converted here is just its name, which readers accept.
func JSON(crs string) json.RawMessage {
	var description any
	if s, known := Lookup(crs); known && s.method != nil {
		description = s.describe()
	} else if Code(crs) > 0 {
		description = crs
	}
	encoded, _ := json.Marshal(description) // names and finite numbers always encode
	return encoded
}

func axes(subtype, unit string, northFirst bool, east, north string) object {
	list := []object{
		{"name": east, "abbreviation": east[:1], "direction": "east", "unit": unit},
		{"name": north, "abbreviation": north[:1], "direction": "north", "unit": unit},
	}
	if northFirst {
		slices.Reverse(list)
	}
	return object{"subtype": subtype, "axis": list}
}

func (s System) describe() object {
	ellipsoid := object{"name": "GRS 1980", "semi_major_axis": radius, "inverse_flattening": 1 / flattening}
	if s.datum == 4326 {
		ellipsoid["name"], ellipsoid["inverse_flattening"] = "WGS 84", 298.257223563
	}
	return identified(s.Code, object{
		"type": "ProjectedCRS", "name": s.Name, "conversion": s.conversion(),
		"coordinate_system": axes("Cartesian", "metre", slices.Contains([]int{2193, 3006, 3035}, s.Code), "Easting", "Northing"),
		"base_crs": identified(s.datum, object{
			"type": "GeographicCRS", "name": datums[s.datum],
			"datum":             object{"type": "GeodeticReferenceFrame", "name": datumNames[s.datum], "ellipsoid": ellipsoid},
			"coordinate_system": axes("ellipsoidal", "degree", true, "Longitude", "Latitude"),
		}),
	})
}

// conversion uses EPSG's names and codes for methods and their parameters.
func (s System) conversion() object {
	parameter := func(code int, name string, value float64, unit string) object {
		return identified(code, object{"name": name, "value": value, "unit": unit})
	}
	natural := func(latitude float64) []object {
		return []object{
			parameter(8801, "Latitude of natural origin", latitude, "degree"), parameter(8802, "Longitude of natural origin", s.meridian, "degree"),
			parameter(8806, "False easting", s.easting, "metre"), parameter(8807, "False northing", s.northing, "metre"),
		}
	}
	code, name, parameters := 1024, "Popular Visualisation Pseudo Mercator", natural(0)
	switch m := s.method.(type) {
	case transverseMercator:
		code, name = 9807, "Transverse Mercator"
		parameters = slices.Insert(parameters, 2, parameter(8805, "Scale factor at natural origin", m.scale, "unity"))
	case azimuthal:
		code, name, parameters = 9820, "Lambert Azimuthal Equal Area", natural(m.origin)
	case conic:
		if code, name = 9822, "Albers Equal Area"; m.conformal {
			code, name = 9802, "Lambert Conic Conformal (2SP)"
		}
		parameters = []object{
			parameter(8821, "Latitude of false origin", m.degrees[0], "degree"), parameter(8822, "Longitude of false origin", s.meridian, "degree"),
			parameter(8823, "Latitude of 1st standard parallel", m.degrees[1], "degree"), parameter(8824, "Latitude of 2nd standard parallel", m.degrees[2], "degree"),
			parameter(8826, "Easting at false origin", s.easting, "metre"), parameter(8827, "Northing at false origin", s.northing, "metre"),
		}
	}
	return object{"name": s.Name, "method": identified(code, object{"name": name}), "parameters": parameters}
}
