package regeneration

import (
	"fmt"

	"understory/internal/geom"
	"understory/internal/posterior"
	"understory/models/regeneration/internal/dispersal"
)

// Result is a fitted model. What does not apply to it is empty, or NaN.
type Result struct {
	Schedule   Schedule
	Selfing    Selfing // the rule that was used
	Loci       []string
	Parameters []Parameter
	// Chains holds the draws of each part; under maximum likelihood, from the normal approximation.
	Chains []posterior.Draws

	// LogLikelihood is the maximum or the posterior mean, averaged over imputations.
	LogLikelihood, AIC float64
	Predictive         []Predictive // by juvenile
	// InSample marks maxima on maps that were drawn given the juveniles. They have no AIC, and Predictive flatters them.
	InSample    bool
	Pairs       int     // of parents, kept in the likelihood
	PruningLoss float64 // what the others would add to it
	Divergences int

	Parentage, Mothers []Parentage // by juvenile, the likeliest first
	Adults             []Adult
	Kernels            []KernelPoint
	Responses          []Response
	Map, Environment   Map // the second as updated by the juveniles
	Predictions        []Prediction
	Clumping           []Clumping
	Warnings           []Warning
}

// Parameter is one estimate, in the data's units. With imputations, the summary
// is of all draws mixed, but its diagnostics are judged within imputations:
// R̂ is their root mean square, and effective sizes are summed.
type Parameter struct {
	Name, Unit string
	posterior.Summary
	// ByImputation describes each alone. The standard deviations are those
	// within and between imputations, and within them once the map is held.
	ByImputation              []posterior.Summary
	Within, Between, FixedMap float64
}

// Find returns the parameter of a name.
func (r Result) Find(name string) (Parameter, bool) {
	for _, p := range r.Parameters {
		if p.Name == name {
			return p, true
		}
	}
	return Parameter{}, false
}

// A parent is an adult's position in Data.Adults, or one of these.
const (
	Unmapped = dispersal.Unmapped // outside the window, or missed inside it
	Untold   = dispersal.Untold   // a father of whom the model says nothing
)

// Parentage is a juvenile's possible parents.
type Parentage struct {
	Juvenile, Mother, Father int
	Probability              float64
}

// Adult holds an adult's expected numbers of offspring among the juveniles, and
// its shares of the mapped adults' output.
type Adult struct{ Borne, Sired, SeedShare, PollenShare float64 }

// Predictive is a juvenile's log density given all the others, and the Pareto k that says how reliable that is.
type Predictive struct{ LogDensity, ParetoK float64 }

// KernelPoint is the share of seed or pollen that stays within a distance.
type KernelPoint struct {
	Kernel   string
	Distance float64
	posterior.Summary
}

// Response is survival at one value or level of a covariate. Under the log link it
// is relative to that at the covariate's mean or first level; under the logistic
// link it is a probability, with the other covariates there.
type Response struct {
	Covariate, Level string
	Value            float64 // NaN for a level
	posterior.Summary
}

// Map is layers on some cells of a grid.
type Map struct {
	Grid    geom.Grid
	Centres []geom.Point
	Layers  []Layer
}

// Layer is one quantity in each cell of a Map.
type Layer struct {
	Name, Level, Unit string
	Cells             []posterior.Summary
}

// Prediction is one quantity in one region.
type Prediction struct {
	Region, Quantity string
	posterior.Summary
}

// Clumping compares counts in square blocks with those of censuses drawn from the fit.
type Clumping struct {
	Side   float64
	Ratio  float64 // of the observed dispersion to the replicas'
	PValue float64 // the share of replicas at least as dispersed
}

// Warning is a caveat in plain words. Failed marks one that leaves the numbers unusable.
type Warning struct {
	Code, Message string
	Failed        bool
}

func warn(code, format string, args ...any) Warning {
	return Warning{Code: code, Message: fmt.Sprintf(format, args...)}
}

func fail(code, format string, args ...any) Warning {
	w := warn(code, format, args...)
	w.Failed = true
	return w
}
