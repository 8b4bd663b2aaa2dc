package pattern

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"understory/internal/fault"
	"understory/internal/geom"
	model "understory/models/pattern"
	"understory/stages/stage"
)

// unnamed is the species of every point when there is no `by`.
const unnamed = "all"

// input is a stage's data and resolved settings.
type input struct {
	config model.Config
	data   model.Data
	notes  []model.Note
	unit   string
}

func load(job *stage.Job, s settings) (*input, error) {
	in := &input{data: model.Data{Window: s.Window.Window}}
	groups := in.group(job, s)
	in.unit = job.LengthUnit()
	in.data.Intensity = readIntensity(job, s.Window.Window)
	if err := job.Err(); err != nil {
		return nil, err
	}
	names := slices.Sorted(maps.Keys(groups))
	for _, name := range s.Species {
		if groups[name] == nil {
			return nil, fault.New("species %q has no points in the window", name).Setting("species").Fix("leave it out, or %s", fault.Choose(name, names))
		}
	}
	spellings := map[string]string{}
	for _, name := range names {
		if len(s.Species) > 0 && !slices.Contains(s.Species, name) {
			continue
		}
		in.data.Species = append(in.data.Species, model.Species{Name: name, Points: groups[name]})
		folded := strings.ToLower(strings.Join(strings.Fields(name), " "))
		if other, seen := spellings[folded]; seen {
			in.note("similar_species", "%q and %q are treated as different species: if they are one, spell them alike", other, name)
		}
		spellings[folded] = name
	}
	config, notes, err := model.Resolve(s.config(job.Seed()), in.data)
	in.config, in.notes = config, append(in.notes, notes...)
	return in, err
}

func (in *input) note(code, format string, args ...any) {
	in.notes = append(in.notes, model.Note{Code: code, Text: fmt.Sprintf(format, args...)})
}

func (in *input) points() (n int) {
	for _, s := range in.data.Species {
		n += len(s.Points)
	}
	return n
}

// group reads the points in the window, by species.
func (in *input) group(job *stage.Job, s settings) map[string][]geom.Point {
	events := job.Data("events")
	var points []geom.Point
	if s.Outside == "drop" {
		points = events.Points()
	} else {
		points = events.PointsIn(s.Window.Window, "window")
		if mistake := fault.As(job.Err()); mistake != nil && strings.Contains(mistake.Problem, "outside window") {
			mistake.Remedy += "; `outside: drop` leaves such points out"
		}
	}
	names := slices.Repeat([]string{unnamed}, len(points))
	if s.By != "" {
		names = events.Texts(s.By)
	}
	groups, dropped := map[string][]geom.Point{}, 0
	for row, p := range points {
		switch {
		case !s.Window.Contains(p):
			dropped++
		case names[row] == "" && len(s.Species) == 0:
			events.Refuse(row, s.By, fault.New("this row has no %s", s.By).
				Fix("fill it in, remove the row, or list the species to study under `species`"))
			return nil
		case names[row] != "":
			groups[names[row]] = append(groups[names[row]], p)
		}
	}
	if dropped > 0 {
		in.note("outside_window", "left out %d of %d points, which lie outside the window", dropped, len(points))
	}
	return groups
}

func (s *settings) config(seed uint64) model.Config {
	given := func(x *float64) float64 {
		if x == nil {
			return 0
		}
		return *x
	}
	return model.Config{
		Radii: s.R, MaxRadius: given(s.MaxR), NearestRadii: s.NearestR, Correction: s.Correction, Bandwidth: given(s.Bandwidth), Quadrat: given(s.Quadrat),
		Simulations: s.Simulations, Tests: s.Tests, Envelope: s.Envelope, Shifts: s.Shifts, Adjust: s.Adjust, Level: s.Level,
		MinCount: s.MinCount, Triple: s.Triple, Seed: seed,
	}
}

// readIntensity returns nil if there is none, or the job has failed.
func readIntensity(job *stage.Job, window geom.Window) *model.Raster {
	var r model.Raster
	switch {
	case job.Has("intensity"):
		r.Grid, r.Values = job.Data("intensity").Raster()
	case job.Has("fitted"):
		fitted := job.Data("fitted")
		fitted.Points() // for its unit
		var onGrid bool
		if r.Grid, onGrid = stage.GridOf(fitted.Table); !onGrid || !fitted.Has("intensity") {
			fitted.Refuse(-1, "", fault.New("the stage named by `intensity` made no map of intensity").Setting("intensity").Fix("name a regeneration stage with `likelihood: full`"))
			return nil
		}
		r.Values = stage.Cells(fitted.Table, r.Grid, "intensity", nil)
	}
	if r.Values == nil || job.Err() != nil {
		return nil
	}
	fillEdge(r, window)
	return &r
}

// fillEdge gives a missing cell that the window's edge cuts the mean of its
// neighbours, since maps are often clipped by their cells' centres.
func fillEdge(r model.Raster, window geom.Window) {
	known := slices.Clone(r.Values)
	for cell, area := range r.Grid.Areas(window) {
		if !math.IsNaN(known[cell]) || area == 0 || area == r.Grid.CellArea() {
			continue
		}
		var sum, count float64
		for k := range 9 {
			step := geom.Point{X: float64(k%3-1) * r.Grid.CellX, Y: float64(k/3-1) * r.Grid.CellY}
			if other, ok := r.Grid.Locate(r.Grid.Centre(cell).Add(step)); ok && !math.IsNaN(known[other]) {
				sum, count = sum+known[other], count+1
			}
		}
		r.Values[cell] = sum / count
	}
}
