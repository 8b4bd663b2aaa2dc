package environment

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"understory/formats/report"
	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/slice"
	model "understory/models/environment"
	"understory/stages/internal/survey"
	"understory/stages/stage"
)

type targetSettings struct {
	Grid       grid     `json:"grid"`
	Covariates []string `json:"covariates"`
}

const (
	defaultCells = 2500
	// maxMapRows bounds the cells times the layers, which keeps a map under 1 GB.
	maxMapRows = 4_000_000
)

// cover chooses, unless it was given, a cell of 1, 2 or 5 times a power of ten.
func (g grid) cover(w geom.Window) geom.Grid {
	box, cell := w.Bounds(), g.Cell
	if cell == 0 {
		ideal := max(math.Sqrt(w.Area()/defaultCells), math.Sqrt(box.Area()/(20*defaultCells)))
		power := math.Pow(10, math.Floor(math.Log10(ideal)))
		cell = slices.MinFunc([]float64{power, 2 * power, 5 * power, 10 * power}, func(a, b float64) int {
			return cmp.Compare(math.Abs(math.Log(a/ideal)), math.Abs(math.Log(b/ideal)))
		})
	}
	return geom.Cover(box, cell)
}

func checkCells(g geom.Grid, layers int) error {
	if rows := float64(g.Len()) * float64(layers); rows > maxMapRows {
		return fault.New("the grid is too fine: cells of %g make %d by %d of them, and a map holds at most %s, over all variables and levels",
			g.CellX, g.Cols, g.Rows, report.Count(maxMapRows, "value", "values")).Setting("grid.cell").
			Fix("check that the cell is in the unit of the coordinates, and raise it or map a smaller window")
	}
	return nil
}

func prepareTargets(_ context.Context, job *stage.Job, s targetSettings) (*stage.Output, error) {
	f, err := survey.ReadModel(job)
	if err != nil {
		return nil, err
	}
	layers := 0
	for _, v := range f.Config.Variables {
		layers += max(1, len(v.Levels))
	}
	out := &stage.Output{}
	var targets survey.Targets
	switch {
	case job.Has(model.TargetsInput):
		targets, err = listedTargets(job, f.Model, s.Covariates, layers)
	case slices.ContainsFunc(s.Covariates, func(name string) bool { return !job.Has(rasterInput(name)) && name != "x" && name != "y" }):
		targets.Targets = model.Targets{Points: f.Data.Sites, Covariates: f.Data.Covariates}
		targets.Shown = rowsWhere(len(targets.Points), nil)
		out.Info("The covariates are known only at the sites, so the map is of those. Give `points` or `rasters` to map elsewhere.")
	default:
		targets, err = gridTargets(job, f.Model, s, layers)
	}
	if err = cmp.Or(job.Err(), err); err != nil {
		return nil, err
	}
	if err := hideUnknown(&targets, out); err != nil {
		return nil, err
	}
	return stage.Pack(out, survey.TargetsTable, targets), nil
}

func listedTargets(job *stage.Job, m survey.Model, covariates []string, layers int) (survey.Targets, error) {
	rows := job.Data(model.TargetsInput)
	targets := survey.Targets{Targets: model.Targets{Points: rows.Points()}, Shown: rowsWhere(rows.Rows(), nil)}
	if rows.Rows() == 0 || rows.Rows()*layers > maxMapRows {
		return targets, fault.New("there are %d points, and a map of these variables takes from 1 to %d", rows.Rows(), maxMapRows/layers).Setting("points").Fix("change the list")
	}
	targets.Covariates = readCovariates(job, rows, targets.Points, covariates, m.Classes)
	if rows.Has("id") {
		targets.IDs = rows.IDs()
	}
	return targets, checkPlace(job, m, targets.Points, "points")
}

func gridTargets(job *stage.Job, m survey.Model, s targetSettings, layers int) (survey.Targets, error) {
	window := s.Grid.Window.Window
	if window.IsZero() {
		box := geom.BoundsOf(m.Data.Sites)
		window = box.Expand(box.Diagonal() / 100).Window()
	}
	targets := survey.Targets{Grid: s.Grid.cover(window)}
	if err := checkCells(targets.Grid, layers); err != nil {
		return targets, err
	}
	targets.Points = targets.Grid.Centres()
	areas := targets.Grid.Areas(window)
	targets.Shown = rowsWhere(len(areas), func(cell int) bool { return areas[cell] > 0 })
	targets.Covariates = readCovariates(job, nil, targets.Points, s.Covariates, nil)
	box := window.Bounds()
	return targets, checkPlace(job, m, []geom.Point{box.Min, box.Max}, "grid.window")
}

// checkPlace refuses places that cannot be in the sites' coordinates.
func checkPlace(job *stage.Job, m survey.Model, places []geom.Point, key string) error {
	sites, box := geom.BoundsOf(m.Data.Sites), geom.BoundsOf(places)
	if unit := job.LengthUnit(); unit != "" && unit != m.LengthUnit {
		return fault.New("the coordinates of %s are in %q, but those of the sites in %q", key, unit, m.LengthUnit).Setting(key).
			Fix("give both ingest stages the same `units`, or convert one with `convert_to`")
	}
	if !sites.Expand(sites.Diagonal()).Meets(box) {
		return fault.New("%s lies far from every site: it spans (%.7g, %.7g) to (%.7g, %.7g), and the sites (%.7g, %.7g) to (%.7g, %.7g)",
			key, box.Min.X, box.Min.Y, box.Max.X, box.Max.Y, sites.Min.X, sites.Min.Y, sites.Max.X, sites.Max.Y).Setting(key).
			Fix("use the same coordinates and unit for both")
	}
	return nil
}

// hideUnknown leaves targets without covariates off the map. An imputation
// covers them all the same, with the covariate's mean over the other targets.
func hideUnknown(targets *survey.Targets, out *stage.Output) error {
	names := slices.Sorted(maps.Keys(targets.Covariates))
	for _, name := range names {
		values, before := targets.Covariates[name], len(targets.Shown)
		targets.Shown = slices.DeleteFunc(targets.Shown, func(i int) bool { return math.IsNaN(values[i]) })
		if len(targets.Shown) == 0 {
			return fault.New("the covariate %s is unknown at every place to map", name).Setting("variables").Fix("check that it covers the map")
		}
		if lost := before - len(targets.Shown); lost > 0 {
			out.Warn("covariate_missing", "The covariate %s is unknown at %s, which the map leaves out. Imputations take its mean there.", name, report.Count(lost, "place", "places"))
		}
		mean := stat.Mean(slice.Map(targets.Shown, func(i int) float64 { return values[i] }), nil)
		for _, i := range rowsWhere(len(values), func(i int) bool { return math.IsNaN(values[i]) }) {
			values[i] = mean
		}
	}
	return nil
}

// rowsWhere lists the numbers below n that keep accepts; all, if it is nil.
func rowsWhere(n int, keep func(int) bool) (rows []int) {
	for row := range n {
		if keep == nil || keep(row) {
			rows = append(rows, row)
		}
	}
	return rows
}
