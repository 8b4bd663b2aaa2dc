// Package biomass models survey catches of which many are zero: the law of
// leaks and its Tweedie generalisation, and the delta-gamma and delta-lognormal
// laws, over strata, a continuous field, or two species' convolved fields
// (Ancelet 2008, chapters 4 to 7).
//
// Every law has two predictors. The first says how often something is caught
// (log patches per unit effort, or the log odds of a catch), the second how much
// (the log of a patch's, or a catch's, mean weight). Patch counts are summed out,
// so one smooth density covers each model.
package biomass

import "understory/internal/fault"

// Law is the distribution of one tow's catch.
type Law string

// The laws.
const (
	Leaks          Law = "leaks"   // a Poisson number of patches of exponential weight
	Tweedie        Law = "tweedie" // the same with gamma weights, which frees the power
	DeltaGamma     Law = "delta-gamma"
	DeltaLognormal Law = "delta-lognormal"
)

// Compound reports whether a catch is a sum of patches.
func (l Law) Compound() bool { return l == Leaks || l == Tweedie }

// Structure is the way catches vary over space.
type Structure string

// The structures.
const (
	None         Structure = "none"
	Independent  Structure = "independent"  // each stratum on its own
	Regionalised Structure = "regionalised" // strata drawn from one law
	BYM          Structure = "bym"          // strata that resemble their neighbours
	Field        Structure = "field"        // a Gaussian field of exponential covariance
	Convolution  Structure = "convolution"  // smoothed white noise, correlated between two species
)

// Stratified reports whether strata have parameters of their own.
func (s Structure) Stratified() bool { return s == Independent || s == Regionalised || s == BYM }

// Continuous reports whether the model needs coordinates.
func (s Structure) Continuous() bool { return s == Field || s == Convolution }

// Kernel is the weight function of a Convolution.
type Kernel string

// The kernels.
const (
	Gaussian    Kernel = "gaussian"
	Exponential Kernel = "exponential"
	Disc        Kernel = "disc"
)

// Config chooses a model. Law and Spatial are required.
type Config struct {
	Law     Law
	Spatial Structure
	// SharedWeight gives all strata one second predictor: Ancelet's "partly"
	// regionalised and spatial models.
	SharedWeight bool
	// EffectsOnPatches has covariates and the Field change only the number of
	// patches, as in Ancelet's models. Otherwise they change number and weight so
	// that the dispersion is constant, as in a Tweedie regression.
	EffectsOnPatches bool
	// EffortOnZeros lets effort act on a delta law's zeros as it does under Leaks.
	EffortOnZeros   bool
	PublishedPriors bool // Ancelet's, for Leaks and DeltaGamma without a field
	Nugget          bool // a lognormal factor for each tow, under a compound law with a Field or Convolution

	Kernel Kernel // Gaussian by default
	Nodes  int    // about how many noise nodes a Convolution has; 225 by default

	// StandardEffort is the tow whose chance of being empty is reported; the median by default.
	StandardEffort float64
}

// Check refuses combinations that name no model.
func (c Config) Check() error {
	switch {
	case !c.Law.Compound() && c.Law != DeltaGamma && c.Law != DeltaLognormal:
		return fault.New("there is no law %q", c.Law).Setting("model").Fix("choose leaks, tweedie, delta-gamma or delta-lognormal")
	case c.Spatial != None && !c.Spatial.Stratified() && !c.Spatial.Continuous():
		return fault.New("there is no spatial structure %q", c.Spatial).Setting("spatial").
			Fix("choose none, independent, regionalised, bym, field or convolution")
	case c.Kernel != "" && c.Kernel != Gaussian && c.Kernel != Exponential && c.Kernel != Disc:
		return fault.New("there is no kernel %q", c.Kernel).Setting("kernel").Fix("choose gaussian, exponential or disc")
	case c.Nodes < 0 || c.Nodes > maxNodes:
		return fault.New("%d nodes are outside the limit of %d", c.Nodes, maxNodes).Setting("nodes").Fix("ask for fewer")
	case c.Spatial == Convolution && !c.Law.Compound():
		return fault.New("the convolution model is one of patches, which %s does not have", c.Law).Setting("model").
			Fix("choose leaks or tweedie, or set spatial to field")
	case c.SharedWeight && c.Spatial != Regionalised && c.Spatial != BYM:
		return fault.New("weight is shared only among regionalised or BYM strata").Setting("weight").Fix("remove the key")
	case c.EffectsOnPatches && !c.Law.Compound():
		return fault.New("%s has separate effects on presence and on catch", c.Law).Setting("effects_on").Fix("remove the key")
	case c.Nugget && !c.Spatial.Continuous():
		return fault.New("a nugget goes with a field or a convolution").Setting("nugget").Fix("remove the key")
	case c.Nugget && !c.Law.Compound():
		return fault.New("a nugget cannot be told from the spread that %s already has", c.Law).Setting("nugget").Fix("remove the key")
	case c.PublishedPriors && (c.Law == Tweedie || c.Law == DeltaLognormal || c.Spatial.Continuous() || c.Law == DeltaGamma && c.EffortOnZeros):
		return fault.New("the published priors cover only leaks and plain delta-gamma, without a field").Setting("priors").Fix("remove the key")
	}
	return nil
}

// countsPatches reports whether the first predictor is a log density of patches, not a log odds.
func (c Config) countsPatches() bool { return c.Law.Compound() || c.EffortOnZeros }
