package biomass

import (
	"cmp"
	"math"
	"slices"

	"understory/internal/fault"
	"understory/internal/geom"
)

// Limits, past which a fit would take hours or exhaust memory.
const (
	maxTows   = 100_000
	MaxCells  = 100_000
	MaxStrata = 1000
	MaxLevels = 200 // of a categorical covariate, or years

	maxFieldTows       = 10_000
	maxConvolutionTows = 5000
	maxNodes           = 1000
	// Squares and products of catches and efforts must stay far inside float64.
	largest, smallest = 1e30, 1e-30
)

// Data is a survey.
type Data struct {
	Species    []Species // one, or two for a Convolution
	Effort     []float64
	EffortName string // its column, for messages
	Tows       Places
	Covariates []Covariate
	Years      []string
	Year       []int // for each tow, an index into Years; nil without years
	Strata     Strata
}

// Species holds one catch for each tow. NaN is a missing catch, which is predicted and never fitted.
type Species struct {
	Name  string
	Catch []float64
}

// Places are tows, or cells to predict at. What a model does not use may be nil.
type Places struct {
	Points     []geom.Point
	Stratum    []int
	Covariates [][]float64 // [covariate][place]; a level's index for a categorical one
}

// Covariate is numeric, or categorical with the first of its Levels as baseline.
type Covariate struct {
	Name   string
	Levels []string
}

// Strata are the units of a survey's design. Some may have no tows or no neighbours.
type Strata struct {
	Names      []string
	Neighbours [][2]int // pairs, in either order; repeats count once
}

// sitesInput is the role of the table of tows, in errors.
const sitesInput = "sites"

func (d Data) check(c Config) error {
	if err := d.checkSize(c); err != nil {
		return err
	}
	for row, effort := range d.Effort {
		if !(effort > 0) {
			return fault.New("the effort is %g, but it must be positive", effort).Cell(sitesInput, row, d.EffortName).
				Fix("correct it, or remove the row if the tow was not made")
		} else if effort < smallest || effort > largest {
			return outOfScale("effort", effort).Cell(sitesInput, row, d.EffortName)
		}
	}
	for _, s := range d.Species {
		if err := s.check(); err != nil {
			return err
		}
	}
	return nil
}

func towLimit(s Structure) int {
	return cmp.Or(map[Structure]int{Field: maxFieldTows, Convolution: maxConvolutionTows}[s], maxTows)
}

func (d Data) checkSize(c Config) error {
	switch n, limit := len(d.Effort), towLimit(c.Spatial); {
	case n > limit:
		return fault.New("%d tows are more than the %d that spatial: %s can fit", n, limit, c.Spatial).Cell(sitesInput, -1, "").
			Fix("split the survey by region or period")
	case len(d.Species) == 0 || len(d.Species) > 2 || len(d.Species) == 2 && c.Spatial != Convolution:
		return fault.New("a model has one response, or two with spatial: convolution; this has %d", len(d.Species)).Setting("response").
			Fix("give each species a stage of its own, or set spatial to convolution for a pair")
	case len(d.Strata.Names) > MaxStrata:
		return fault.New("%d strata are more than the limit of %d", len(d.Strata.Names), MaxStrata).Setting("stratum").
			Fix("merge strata, or set spatial to field")
	case c.Spatial.Stratified() && len(d.Strata.Names) == 0:
		return fault.New("spatial: %s needs strata", c.Spatial).Setting("spatial").Fix("name their column with `stratum`, or give `polygons`")
	case c.Spatial == BYM && !slices.ContainsFunc(d.Strata.Neighbours, func(pair [2]int) bool { return pair[0] != pair[1] }):
		return fault.New("no two strata are neighbours").Setting("spatial").
			Fix("give `neighbours`, or `polygons` that share borders; or set spatial to regionalised")
	case !d.aligned(c):
		return fault.New("the survey's columns do not all have a valid entry for each of its %d tows", n).Cell(sitesInput, -1, "")
	}
	return nil
}

func (d Data) aligned(c Config) bool {
	n := len(d.Effort)
	return !slices.ContainsFunc(d.Species, func(s Species) bool { return len(s.Catch) != n }) &&
		(len(d.Years) == 0 || len(d.Year) == n && indexes(d.Year, len(d.Years))) &&
		!slices.ContainsFunc(d.Strata.Neighbours, func(pair [2]int) bool { return !indexes(pair[:], len(d.Strata.Names)) }) &&
		(len(d.Strata.Names) == 0 || len(d.Tows.Stratum) == n) && d.describes(c, d.Tows, n)
}

// describes reports whether p holds what the model needs to know of n places.
func (d Data) describes(c Config, p Places, n int) bool {
	if len(p.Covariates) != len(d.Covariates) {
		return false
	}
	for i, values := range p.Covariates {
		levels := float64(len(d.Covariates[i].Levels))
		if len(values) != n || slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) <= largest) || levels > 0 && (v < 0 || v >= levels) }) {
			return false
		}
	}
	return (len(p.Points) == n || len(p.Points) == 0 && !c.Spatial.Continuous()) &&
		(len(p.Stratum) == n || len(p.Stratum) == 0 && !c.Spatial.Stratified()) && indexes(p.Stratum, len(d.Strata.Names))
}

func indexes(values []int, limit int) bool {
	return !slices.ContainsFunc(values, func(v int) bool { return v < 0 || v >= limit })
}

func (s Species) check() error {
	for row, y := range s.Catch {
		if y < 0 {
			return fault.New("the catch is %g, but it cannot be negative", y).Cell(sitesInput, row, s.Name).
				Fix("correct it or, if it stands for a missing catch, list it under `missing` in the ingest stage")
		} else if y > largest || y > 0 && y < smallest {
			return outOfScale("catch", y).Cell(sitesInput, row, s.Name)
		}
	}
	if !slices.ContainsFunc(s.Catch, func(y float64) bool { return y > 0 }) {
		return fault.New("no tow has a positive catch of %s, so nothing tells how much a catch weighs", s.Name).Cell(sitesInput, -1, s.Name).
			Fix("check that `response` names the column of catch weights")
	}
	return nil
}

func outOfScale(what string, value float64) *fault.Error {
	return fault.New("the %s is %g, outside %g to %g", what, value, smallest, largest).Fix("correct it, or change its unit")
}
