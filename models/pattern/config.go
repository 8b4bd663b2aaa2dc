// Package pattern describes mapped species and tests how they are arranged:
// alone, in pairs and as a community.
//
// Each test states its null model. Complete spatial randomness is simulated
// afresh; independence shifts one species as a whole; random labelling keeps the
// positions and shuffles the species. Data and simulations pass through the same code.
package pattern

import "understory/internal/geom"

// Config says what to compute. But for Simulations, a zero value asks for a
// default; Resolve fills those in.
type Config struct {
	Radii        []float64 // for K and the tests; by default 50 up to MaxRadius
	MaxRadius    float64   // by default a quarter of the window's shorter side
	NearestRadii []float64 // for F and G; by default suited to each species' density
	Correction   string    // translation, isotropic, border or none
	Bandwidth    float64   // if positive, each species' intensity is smoothed from its own trees
	Quadrat      float64   // the side of quadrats; by default suited to the densities

	Simulations int      // for each test; none are run if zero
	Tests       []Family // by default, all that take less than about ten minutes
	Envelope    string   // the curve that is tested: l or g
	Shifts      string   // exact or lattice; by default exact while that is quick
	Adjust      string   // bh, by or holm
	Level       float64
	MinCount    int      // species with fewer trees are described, but not tested
	Triple      []string // three species to test for mutual independence
	Seed        uint64
}

// Family is a group of tests that share their simulations.
type Family string

// The families of tests.
const (
	SingleSpecies Family = "csr"          // an envelope for each species
	ShiftedK      Family = "independence" // an envelope and Ripley's first index for each pair
	ShiftedIndex  Family = "indices"      // the other indices that are calibrated by shifts
	Relabelled    Family = "labelling"    // an envelope, and Pielou's, Dixon's and Ripley's second index
)

// Data is a completely mapped plot.
type Data struct {
	Window    geom.Window
	Species   []Species
	Intensity *Raster // optional: in proportion to the expected density of every species
}

// Species is the positions of one species, all in the window.
type Species struct {
	Name   string
	Points []geom.Point
}

// Raster is a value for each cell of a grid.
type Raster struct {
	Grid   geom.Grid
	Values []float64
}
