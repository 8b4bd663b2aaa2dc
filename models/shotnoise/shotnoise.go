// Package shotnoise fits the Dirichlet-process shot-noise Cox model of Valmy (2012,
// chapters 3 and 4). Hidden parents, a Poisson process, each scatter offspring:
//
//	λ(x, t) = background + Σⱼ aⱼ·φ(x − yⱼ; σ)·exp(−(t − sⱼ)/lag)/lag,  t > sⱼ.
//
// The contributions aⱼ come from a Dirichlet process, and so range from all equal to
// independent. Without dates the factor in t drops out. docs/shotnoise.md lists the
// departures from the published sampler.
package shotnoise

import (
	"understory/internal/geom"
	"understory/models/shotnoise/internal/jump"
	"understory/models/shotnoise/internal/survey"
)

// Data is either points mapped throughout a window, or counts in areas that do not overlap.
type Data struct {
	Window geom.Window
	// Dates holds the start of observation and then each survey, increasing; nil for one map without time.
	Dates []float64

	Points    []geom.Point // all in Window
	Intervals []int        // of each point, if there are Dates: i means first seen at Dates[i+1]

	Areas  []geom.Window // rectangles among them are cut to Window
	Counts []Count       // at most one for each area and interval; the others were not surveyed
}

// Count is the number of events that arose in an area between two surveys.
type Count struct {
	Area, Interval int
	N              float64
	Exposure       float64 // multiplies the expected count; positive, and best about 1
}

// Prior is the law of one positive parameter.
type Prior = jump.Prior

// Priors holds the laws of all the parameters. Parents is that of their expected
// number in the window, between the first and last of the Dates.
type Priors = jump.Priors

// The families of a Prior, and what A and B mean in each.
const (
	Fixed     = jump.Fixed     // the value A
	LogNormal = jump.LogNormal // the logarithm has mean A and sd B
	Gamma     = jump.Gamma     // shape A and rate B
	Uniform   = jump.Uniform   // from A to B
	Compare   = jump.Compare   // a concentration of 0, ∞ or in between, with a chance of a third each
)

// Kernel is the spread of offspring round a parent: their sd on each axis, and their mean delay.
type Kernel = survey.Kernel

// State is one draw of the parents and parameters.
type State = jump.State

// Config is what a fit needs beside the data.
type Config struct {
	Priors Priors
	// Parents may lie this far outside the window's bounds, and arise this long before the start.
	Margin, Lead float64
	MaxParents   int
	Thin         int // sweeps to a draw, in warm-up too
}

// Limits on the data.
const (
	MinEvents  = 10
	MaxEvents  = 1e9
	MaxRecords = 200_000 // points, or counts
	MaxSurveys = 100
)
