package main

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/models/pattern"
	"understory/studies/internal/study"
)

// With 79 simulations, one- and two-sided tests can both reject exactly 5%.
const levelSimulations = 79

var (
	square = geom.Rect(0, 0, 1, 1)
	// polygon has a notch and a hole, and covers 0.77 of the square.
	polygon = geom.Polygons(geom.Polygon{
		Outer: geom.Ring{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 1, Y: 0.55}, {X: 0.6, Y: 0.6}, {X: 0.5, Y: 1}, {X: 0, Y: 1}},
		Holes: []geom.Ring{{{X: 0.2, Y: 0.2}, {X: 0.45, Y: 0.25}, {X: 0.25, Y: 0.5}}},
	})
)

func process(name string, window geom.Window) func(uint64) (pattern.Data, error) {
	return func(seed uint64) (pattern.Data, error) {
		data, err := pattern.Simulate(name, seed)
		for i, s := range data.Species {
			data.Species[i].Points = slices.DeleteFunc(s.Points, func(p geom.Point) bool { return !window.Contains(p) })
		}
		data.Window = window
		return data, err
	}
}

// gradient thins two independent species alike, fivefold from east to west, and may reveal how.
func gradient(name string, window geom.Window, reveal bool) func(uint64) (pattern.Data, error) {
	return func(seed uint64) (pattern.Data, error) {
		data, err := process(name, window)(seed)
		stream, habitat := random.New(random.Derive(seed, "thinning")), pattern.Raster{Grid: geom.Cover(square.Bounds(), 0.02)}
		for _, p := range habitat.Grid.Centres() {
			habitat.Values = append(habitat.Values, 0.2+0.8*p.X)
		}
		for i, s := range data.Species {
			data.Species[i].Points = slices.DeleteFunc(s.Points, func(p geom.Point) bool {
				cell, _ := habitat.Grid.Locate(p)
				return !stream.Bernoulli(habitat.Values[cell])
			})
		}
		if reveal {
			data.Intensity = &habitat
		}
		return data, err
	}
}

func tests(families ...pattern.Family) pattern.Config { return pattern.Config{Tests: families} }

func independenceTrials() (trials []trial) {
	both := tests(pattern.ShiftedK, pattern.ShiftedIndex)
	for _, p := range pattern.Processes()[:6] {
		trials = append(trials, trial{p.Name, process(p.Name, square), both})
	}
	lattice, rings := tests(pattern.ShiftedK), tests(pattern.ShiftedK)
	lattice.Shifts, rings.Envelope = "lattice", "g"
	return append(trials,
		trial{"clumped, lattice", process("clumped", square), lattice},
		trial{"clumped, g", process("clumped", square), rings},
		trial{"poisson, polygon", process("poisson", polygon), both},
		trial{"clumped, polygon", process("clumped", polygon), both},
		trial{"clumped, polygon, g", process("clumped", polygon), rings})
}

func measureLevels() error {
	labels, alone, smoothed := tests(pattern.Relabelled), tests(pattern.SingleSpecies), tests(pattern.ShiftedK)
	habitat := tests(pattern.SingleSpecies, pattern.ShiftedK)
	smoothed.Bandwidth = 0.25
	var all []cell
	for _, group := range []struct {
		title   string
		columns []column
		trials  []trial
	}{
		{"Independent species", shifted, independenceTrials()},
		{"Randomly labelled species", relabelled, []trial{
			{"poisson", process("poisson", square), labels},
			{"shared_trend", process("shared_trend", square), labels},
			{"shared_patches", process("shared_patches", square), labels},
			{"shared_patches, polygon", process("shared_patches", polygon), labels},
		}},
		{"Random species", under(pattern.CompleteRandomness, "envelope"), []trial{
			{"poisson", process("poisson", square), alone},
			{"poisson, polygon", process("poisson", polygon), alone},
		}},
		{"Poisson on a gradient", slices.Concat(under(pattern.PoissonGivenIntensity, "envelope"), under(pattern.IndependenceInHabitat, "envelope")), []trial{
			{"known gradient", gradient("poisson", square, true), habitat},
			{"known gradient, polygon", gradient("poisson", polygon, true), habitat},
		}},
		{"Clumped on a gradient", under(pattern.IndependenceInHabitat, "envelope"), []trial{
			{"known gradient", gradient("clumped", square, true), tests(pattern.ShiftedK)},
			{"smoothed gradient", gradient("clumped", square, false), smoothed},
		}},
	} {
		rows, err := tabulate(group.title, group.columns, group.trials, *levelRuns, levelSimulations)
		if err != nil {
			return err
		}
		for _, name := range slices.Sorted(maps.Keys(rows)) {
			for k, count := range rows[name] {
				if count.made > 0 {
					all = append(all, cell{name, group.columns[k], count})
				}
			}
		}
	}
	judgeLevels(all)
	return nil
}

type cell struct {
	trial string
	column
	tally
}

// judgeLevels fails a rate that a 5% test would reach in fewer than 1 of 20 whole studies.
func judgeLevels(cells []cell) {
	var total tally
	excessive := 0
	for _, c := range cells {
		total.made, total.rejected = total.made+c.made, total.rejected+c.rejected
		chance := distuv.Binomial{N: float64(c.made), P: level}.Survival(float64(c.rejected - 1))
		if chance < 0.05/float64(len(cells)) {
			excessive++
			study.Target(false, "%s under %s rejects %v%% of %d for %s (target 5%%)", c.name, c.null, c.tally, c.made, c.trial)
		}
	}
	if len(cells) > 0 {
		study.Target(excessive == 0, "%d of %d rates exceed 5%% by more than chance; over all, %v%% of %d tests reject", excessive, len(cells), total, total.made)
	}
}
