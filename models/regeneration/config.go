package regeneration

import (
	"cmp"
	"slices"
	"strings"

	"understory/internal/field"
	"understory/internal/genotype"
	"understory/internal/geom"
)

// Config chooses a model and how to fit it. The zero value is a Bayesian fit of
// the full likelihood, with exponential kernels and no genotyping error.
type Config struct {
	Seed uint64 // used by Fit alone

	// Conditional takes the juveniles' positions as given, as suits a partial sample.
	Conditional       bool
	MaximumLikelihood bool

	Seeds, Pollen Kernel
	RandomFathers bool // no pollen kernel: each father is a draw from the population
	// Selfing is free unless set: tying it to the kernel lets the mating system bend the pollen distance.
	Selfing     Selfing
	Immigration Immigration
	// OutsideDensity is that of the adults inside if it is nil.
	OutsideDensity  *float64
	EstimateOutside bool // make OutsideDensity the centre of a prior; a Bayesian fit then also lets outside mothers be few, and have mapped mates
	Unsampled       Rate // the share of adults in their window that were not mapped
	SeedsOnTrees    bool // juveniles with known mothers were collected before dispersal

	// MotherEffects and FatherEffects give each adult a log-normal factor of its own.
	MotherEffects, FatherEffects bool
	// FecundityScale, if positive, fixes the number of seeds of an adult whose traits
	// are all zero. Unmapped adults then shed what one of average traits does, as in the thesis.
	FecundityScale float64

	Error, Null                Rate
	Dropout                    Rate // the share of heterozygous juveniles that are read as homozygous; if estimated, it rises with their failed calls
	MaternalLoci, PaternalLoci []string

	// Survival names rasters, variables of the environment, AdultDistance or
	// Competition. A name followed by ^2 adds its square as well.
	Survival          []string
	Link              Link
	CompetitionRadius float64 // the adults' mean spacing unless set
	Residual          bool    // add a Gaussian field to survival's predictor
	Imputation        Imputation
	Cell              float64 // the side of the cells of fields and maps; chosen from the data unless set

	// Chains is the number for each imputation. Zeros choose the defaults.
	Chains, Warmup, Draws int
}

// Rate is a share that is given or estimated.
type Rate struct {
	Value    float64
	Estimate bool
	ByLocus  map[string]float64 // fixed values for some loci
}

// Data is one stand. Without adults, the model is a plain inhomogeneous Poisson process.
type Data struct {
	AdultWindow, JuvenileWindow geom.Window
	Adults, Juveniles           Plants
	Sex                         []Sex // of each adult; nil if all are hermaphrodites
	// Fecundity and MaleFecundity hold covariates of log seed and log pollen output.
	Fecundity, MaleFecundity []Trait
	Diameters                []float64 // if given, seed output is proportional to basal area
	Mothers                  []int     // of each juvenile among Adults, or −1 if unknown; may be nil
	// Patches numbers, from 0, the small plot of each juvenile, or is nil. Each mother then
	// sends more or less seed to each patch than the kernel says, so that siblings may clump.
	Patches []int
	// Frequencies replaces the adults' allele frequencies, by locus and allele.
	Frequencies map[string]map[string]float64

	Rasters []Raster
	// PredictionWindow is what maps cover: the adults' window unless set, or else the juveniles'.
	PredictionWindow geom.Window
	Regions          []Region

	LengthUnit string
	Units      map[string]string // of traits and covariates
}

// Plants is a set of mapped individuals. Genotypes may have no loci.
type Plants struct {
	Positions []geom.Point
	Genotypes genotype.Matrix
}

// Trait is a value for each adult.
type Trait struct {
	Name   string
	Values []float64
}

// Raster is a covariate that is known everywhere. NaN marks a cell without data.
type Raster struct {
	Name    string
	Grid    geom.Grid
	Values  []float64
	Classes bool // the values are codes, the lowest being the reference
}

// Region is a place for which to predict the number of juveniles.
type Region struct {
	Name   string
	Window geom.Window
}

// Environment is the imputations of the variables that were only sampled; it may be empty.
type Environment []field.Imputation

func (c Config) withDefaults(d Data) Config {
	c.Seeds, c.Pollen = cmp.Or(c.Seeds, Exponential), cmp.Or(c.Pollen, Exponential)
	c.Immigration, c.Link, c.Imputation = cmp.Or(c.Immigration, ImmigrationKernel), cmp.Or(c.Link, LogLink), cmp.Or(c.Imputation, Aware)
	switch {
	case c.Selfing != "":
	case d.Sex != nil && !slices.Contains(d.Sex, Hermaphrodite), c.RandomFathers:
		c.Selfing = SelfingNone
	default:
		c.Selfing = SelfingFree
	}
	return c
}

// Schedule says how a fit is cut into parts, each a chain or a maximisation.
type Schedule struct{ Imputations, Chains, Warmup, Draws int }

// Parts returns their number. Part p uses imputation p / Chains.
func (s Schedule) Parts() int { return max(s.Imputations, 1) * s.Chains }

// Schedule plans the fit, given the number of imputations on offer.
func (c Config) Schedule(imputations int) Schedule {
	s := Schedule{Chains: cmp.Or(c.Chains, 4), Warmup: cmp.Or(c.Warmup, 200), Draws: cmp.Or(c.Draws, 500)}
	if imputations > 0 && c.Imputation != PlugIn {
		s = Schedule{imputations, cmp.Or(c.Chains, 1), cmp.Or(c.Warmup, 80), cmp.Or(c.Draws, 300)}
	}
	if c.MaximumLikelihood {
		s.Chains = 1
	}
	return s
}

// term is a covariate of survival.
type term struct {
	name    string
	squared bool
}

func (c Config) terms() (terms []term) {
	for _, text := range c.Survival {
		name, squared := strings.CutSuffix(text, "^2")
		if i := slices.IndexFunc(terms, func(t term) bool { return t.name == name }); i >= 0 {
			terms[i].squared = terms[i].squared || squared
		} else {
			terms = append(terms, term{name, squared})
		}
	}
	return terms
}

func (d Data) hasAdults() bool { return len(d.Adults.Positions) > 0 }

// dispersed lists the juveniles whose positions say something.
func dispersed(c Config, d Data) (rows []int) {
	for i := range d.Juveniles.Positions {
		if !c.SeedsOnTrees || d.Mothers == nil || d.Mothers[i] < 0 {
			rows = append(rows, i)
		}
	}
	return rows
}
