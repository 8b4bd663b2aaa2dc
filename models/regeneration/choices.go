package regeneration

import (
	"slices"

	"understory/models/regeneration/internal/kernel"
)

// Kernel names a family of dispersal kernels.
type Kernel string

// The kernels. The last four have a shape as well as a scale.
const (
	Gaussian         = Kernel(kernel.Gaussian)
	Exponential      = Kernel(kernel.Exponential)
	ExponentialPower = Kernel(kernel.Power)
	TwoDT            = Kernel(kernel.TwoDT)
	Weibull          = Kernel(kernel.Weibull)
	LogNormal        = Kernel(kernel.LogNormal)
)

func (k Kernel) known() bool { return slices.Contains(kernel.Families, kernel.Family(k)) }

// Selfing says how often a mother is also the father.
type Selfing string

// The rules for selfing.
const (
	SelfingKernel Selfing = "kernel" // she is one more pollen donor, at distance zero
	SelfingNone   Selfing = "none"
	SelfingFree   Selfing = "free" // at a rate of its own
)

// Link turns the linear predictor into survival.
type Link string

// The links.
const (
	LogLink      Link = "log"
	LogisticLink Link = "logistic"
)

// Sex says which gametes an adult makes.
type Sex uint8

// The sexes. An adult of unknown sex is female or male in the stand's ratio.
const (
	Hermaphrodite Sex = iota
	Female
	Male
	UnknownSex
)

// Immigration says how seed and pollen from beyond the adults' window are treated.
type Immigration string

// The treatments. The last two are the simpler models of Shimatani (2004) and Shimatani et al. (2006).
const (
	ImmigrationKernel  Immigration = "kernel"  // from adults spread evenly outside
	ImmigrationUniform Immigration = "uniform" // the same for pollen, but seed falls evenly
	ImmigrationNone    Immigration = "none"    // none, with Ripley's edge weights on fathers
)

// Imputation says how a sampled environment enters the fit.
type Imputation string

// The ways. Only Aware gives unbiased effects with honest intervals.
const (
	Aware  Imputation = "aware"   // maps are drawn given the juveniles too
	Blind  Imputation = "blind"   // maps are drawn given the sites alone
	PlugIn Imputation = "plug-in" // the kriged map is taken as true
)

// Covariates of survival that are computed from the adults.
const (
	AdultDistance = "log_adult_distance" // the logarithm of the distance to the nearest adult
	Competition   = "competition"        // the number of adults within Config.CompetitionRadius
)
