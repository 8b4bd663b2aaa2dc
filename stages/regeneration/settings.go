package regeneration

import (
	"slices"

	model "understory/models/regeneration"
	"understory/stages/stage"
)

// settings are the keys of a regeneration stage.
type settings struct {
	modelSettings
	effort
	Compare []stage.Ref `json:"compare" doc:"Other regeneration stages, fitted to the same juveniles, to rank beside this one by how well they predict."`
}

// modelSettings holds the keys that say what the data and the model are.
type modelSettings struct {
	Adults         stage.Ref    `json:"adults" doc:"The ingest stage of the mapped adults. Without it, the juveniles are a plain inhomogeneous Poisson process."`
	Juveniles      stage.Ref    `json:"juveniles" required:"" doc:"The ingest stage of the juveniles, with or without genotypes."`
	AdultWindow    stage.Window `json:"adult_window" doc:"Where every adult was mapped."`
	JuvenileWindow stage.Window `json:"juvenile_window" doc:"Where every juvenile was mapped: one window, or a list of quadrats. The full likelihood needs it."`
	Likelihood     string       `json:"likelihood" choices:"full,conditional" doc:"Use full for a census; conditional takes the positions of a partial sample as given."`
	Method         string       `json:"method" choices:"bayes,ml" doc:"Posterior sampling, or maximum likelihood."`

	SeedKernel     string         `json:"seed_kernel" choices:"gaussian,exponential,exponential_power,2dt,weibull,lognormal" doc:"Family of the seed kernel."`
	PollenKernel   string         `json:"pollen_kernel" choices:"gaussian,exponential,exponential_power,2dt,weibull,lognormal,none" doc:"Family of the pollen kernel; with none, each father is a draw from the population."`
	Selfing        string         `json:"selfing" choices:"kernel,none,free" doc:"A mother is one more donor at distance zero, never selfs, or selfs at an estimated rate. The default is free, or none for a dioecious species."`
	Immigration    string         `json:"immigration" choices:"kernel,uniform,none" doc:"Seed and pollen from outside follow the kernels; or that seed falls evenly; or there is none, and fathers get Ripley's edge weights."`
	OutsideDensity densitySetting `json:"outside_density" doc:"Adults per unit of area beyond adult_window: a number, inside (as within it), or estimate. The default is estimate for a Bayesian fit of the full likelihood, and otherwise inside."`
	Unsampled      shareSetting   `json:"unsampled" doc:"The share of parents within adult_window that are dead or were missed: a number, or estimate."`

	Sex            string   `json:"sex" doc:"The adults' column of sexes: female, male, hermaphrodite, their first letters, or empty if unknown."`
	Mother         string   `json:"mother" doc:"The juveniles' column with the id of a known mother; it may be empty for some."`
	Collected      string   `json:"collected" choices:"on_mother,after_dispersal" doc:"Where juveniles with a known mother were collected; on her, their positions are ignored."`
	Patch          string   `json:"patch" doc:"The juveniles' column that names the small plot each was sampled in, so that siblings may clump there. It needs the conditional likelihood."`
	Fecundity      []string `json:"fecundity" doc:"The adults' columns that act on log seed output."`
	MaleFecundity  []string `json:"male_fecundity" doc:"The adults' columns that act on log pollen output."`
	BasalArea      string   `json:"basal_area" doc:"The adults' column of diameters, to make seed output proportional to basal area."`
	Individual     string   `json:"individual_effects" choices:"auto,none,mothers,fathers,both" doc:"Who gets a random factor on fecundity. Under auto, a Bayesian fit gives one to each sex whose fecundity has covariates."`
	FecundityScale float64  `json:"fecundity_scale" min:"0" doc:"Fixes the seeds shed by an adult whose covariates are zero, under ml with a logistic link; 0 estimates it."`

	Error        locusRate `json:"genotyping_error" doc:"The share of calls replaced by a random genotype: a number, estimate (for each locus), or numbers by locus."`
	Null         locusRate `json:"null_alleles" doc:"The frequency of a null allele: a number, estimate (for each locus), or numbers by locus."`
	Dropout      locusRate `json:"juvenile_dropout" doc:"The share of heterozygous juveniles read as homozygous, as happens with poor tissue: a number, estimate (for each locus), or numbers by locus."`
	MaternalLoci []string  `json:"maternal_loci" doc:"Haploid loci that follow the mother."`
	PaternalLoci []string  `json:"paternal_loci" doc:"Haploid loci that follow the father."`

	Environment       stage.Ref            `json:"environment" doc:"The propagate stage of the covariates that were only sampled."`
	Rasters           map[string]stage.Ref `json:"rasters" doc:"Covariates known everywhere: a name and an ingest stage for each."`
	ClassRasters      []string             `json:"class_rasters" doc:"Those of the rasters whose values are codes of classes."`
	Survival          []string             `json:"survival" doc:"What acts on survival: rasters, variables of the environment, log_adult_distance or competition; NAME^2 adds a square. By default, every raster and variable given."`
	Link              string               `json:"survival_link" choices:"log,logistic" doc:"How the predictor becomes survival."`
	CompetitionRadius float64              `json:"competition_radius" min:"0" doc:"The distance within which competition counts adults; 0 takes their mean spacing."`
	Residual          *bool                `json:"residual_field" doc:"Adds a Gaussian field to survival, so that clumping is not mistaken for habitat. By default, only a Bayesian fit with aware imputation has one."`
	Imputation        string               `json:"imputation" choices:"aware,blind,plug-in" doc:"Maps are drawn given the juveniles too; or given the sites alone; or the kriged map is taken as true. The last two are biased."`

	Cell             float64                 `json:"cell" min:"0" doc:"The side of the cells of fields and maps; 0 chooses it from the data."`
	PredictionWindow stage.Window            `json:"prediction_window" doc:"What the maps cover; adult_window by default."`
	Predict          map[string]stage.Window `json:"predict" doc:"Named windows in which to predict the number and diversity of juveniles."`
}

// effort holds the keys that say how long to sample.
type effort struct {
	Chains int `json:"chains" min:"0" max:"64" doc:"Chains for each imputation; 0 gives 1, or 4 without imputations."`
	Warmup int `json:"warmup" min:"0" max:"100000" doc:"Iterations that tune each chain; 0 gives 80, or 200 without imputations."`
	Draws  int `json:"draws" min:"0" max:"100000" doc:"Draws kept from each chain; 0 gives 300, or 500 without imputations."`
}

// densitySetting is a number or a rule.
type densitySetting struct {
	Value *float64 `json:"value" short:"" min:"0" doc:"Adults per unit of area; with estimate, the centre of the prior."`
	Rule  string   `json:"rule" short:"" choices:"inside,estimate" doc:"Take the density within the window, or estimate it."`
}

// shareSetting is given or estimated.
type shareSetting struct {
	Value float64 `json:"value" short:"" min:"0" below:"1" doc:"The share."`
	Rule  string  `json:"rule" short:"" choices:"estimate" doc:"Estimate it instead."`
}

// locusRate is a shareSetting for each locus.
type locusRate struct {
	Value float64            `json:"value" short:"" min:"0" below:"1" doc:"The share at every locus that is not listed."`
	Rule  string             `json:"rule" short:"" choices:"estimate" doc:"Estimate it at every locus that is not listed."`
	Loci  map[string]float64 `json:"loci" short:"" min:"0" below:"1" doc:"Fixed shares, by locus."`
}

const estimate = "estimate"

func newSettings() *settings {
	return &settings{modelSettings: modelSettings{
		Likelihood: "full", Method: "bayes", SeedKernel: "exponential", PollenKernel: "exponential", Immigration: "kernel",
		Collected: "on_mother", Individual: "auto", Error: locusRate{Value: 0.01}, Link: "log", Imputation: "aware",
	}}
}

func (r locusRate) rate() model.Rate {
	return model.Rate{Value: r.Value, Estimate: r.Rule == estimate, ByLocus: r.Loci}
}

func (s modelSettings) bayes() bool { return s.Method == "bayes" }

// individual reports whether one sex, whose fecundity has the given covariates, gets individual effects.
func (s modelSettings) individual(sex string, covariates []string) bool {
	return slices.Contains([]string{sex, "both"}, s.Individual) || s.Individual == "auto" && s.bayes() && len(covariates) > 0
}

// estimatesOutside does so by default where it can, since the pollen distance leans on that density.
func (s modelSettings) estimatesOutside() bool {
	return s.OutsideDensity.Rule == estimate || s.OutsideDensity == densitySetting{} && s.bayes() && s.Likelihood == "full" && s.Immigration != "none"
}

func (s modelSettings) config(f effort) model.Config {
	c := model.Config{
		Conditional: s.Likelihood == "conditional", MaximumLikelihood: !s.bayes(),
		Seeds: model.Kernel(s.SeedKernel), Pollen: model.Kernel(s.PollenKernel), Selfing: model.Selfing(s.Selfing),
		Immigration: model.Immigration(s.Immigration), OutsideDensity: s.OutsideDensity.Value, EstimateOutside: s.estimatesOutside(),
		Unsampled: model.Rate{Value: s.Unsampled.Value, Estimate: s.Unsampled.Rule == estimate}, SeedsOnTrees: s.Collected == "on_mother",
		MotherEffects: s.individual("mothers", s.Fecundity), FatherEffects: s.individual("fathers", s.MaleFecundity), FecundityScale: s.FecundityScale,
		Error: s.Error.rate(), Null: s.Null.rate(), Dropout: s.Dropout.rate(), MaternalLoci: s.MaternalLoci, PaternalLoci: s.PaternalLoci,
		Survival: s.Survival, Link: model.Link(s.Link), CompetitionRadius: s.CompetitionRadius, Residual: s.Residual != nil && *s.Residual,
		Imputation: model.Imputation(s.Imputation), Cell: s.Cell,
		Chains: f.Chains, Warmup: f.Warmup, Draws: f.Draws,
	}
	if s.PollenKernel == "none" {
		c.Pollen, c.RandomFathers = "", true
	}
	return c
}
