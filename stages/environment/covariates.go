package environment

import (
	"math"

	"understory/formats/table"
	"understory/internal/geom"
	"understory/internal/slice"
	"understory/stages/stage"
)

// covariateColumn returns the column that a covariate is read from.
func covariateColumn(job *stage.Job, sites *stage.Data, name string) *table.Column {
	if job.Has(rasterInput(name)) {
		raster := job.Data(rasterInput(name))
		raster.Raster()
		return raster.Need("value")
	}
	return sites.Need(name)
}

// expand replaces each covariate that has classes by an indicator for each but its reference.
func expand(names []string, classes map[string][]string) (expanded []string) {
	for _, name := range names {
		if len(classes[name]) < 2 {
			expanded = append(expanded, name)
			continue
		}
		for _, class := range classes[name][1:] {
			expanded = append(expanded, name+":"+class)
		}
	}
	return expanded
}

// readCovariates reads at the points, whose table is nil if they are cells. NaN is unknown.
func readCovariates(job *stage.Job, rows *stage.Data, points []geom.Point, names []string, classes map[string][]string) map[string][]float64 {
	covariates := map[string][]float64{}
	for _, name := range names {
		switch {
		case job.Has(rasterInput(name)):
			grid, cells := job.Data(rasterInput(name)).Raster()
			covariates[name] = slice.Map(points, func(p geom.Point) float64 {
				if cell, inside := grid.Locate(p); inside {
					return cells[cell]
				}
				return math.NaN()
			})
		case name == "x":
			covariates[name] = slice.Map(points, func(p geom.Point) float64 { return p.X })
		case name == "y":
			covariates[name] = slice.Map(points, func(p geom.Point) float64 { return p.Y })
		case len(classes[name]) > 0:
			levels := readLevels(rows, name, classes[name], "its effect is unknown, since no fitted site has it: merge it with another class, or remove the row")
			for i, indicator := range expand([]string{name}, classes) {
				covariates[indicator] = slice.Map(levels, func(level float64) float64 { return max(0, 1-math.Abs(level-float64(i+1))) })
			}
		default:
			covariates[name] = rows.Numbers(name)
		}
	}
	return covariates
}
