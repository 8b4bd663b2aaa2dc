package regeneration

import (
	"math"

	"understory/internal/fault"
	"understory/internal/geom"
	"understory/models/regeneration/internal/kernel"
)

// Design describes a stand to simulate. Start from Lifelike and change what matters.
type Design struct {
	Seed uint64

	AdultWindow, JuvenileWindow geom.Window
	Margin                      float64 // unmapped adults grow this far around the adult window
	AdultDensity                float64
	Unsampled                   float64 // the share of adults in the window that the survey misses
	Dioecious                   bool

	Seeds, Pollen Dispersal
	Selfing       Selfing // by the kernel unless set
	SelfingRate   float64 // under SelfingFree

	// Juveniles is the expected size of the census. If it is zero, each adult
	// sheds Fecundity times its own fecundity, and the census is what survives.
	Juveniles, Fecundity float64
	// An adult's own fecundity is exp(FecundityDBH·dbh), times its basal area
	// with BasalArea, times a log-normal factor of mean 1 and log sd FecunditySD.
	FecundityDBH, FecunditySD float64
	BasalArea                 bool
	MaleDBH, MaleSD           float64 // the same for pollen

	Link      Link    // log unless set
	Intercept float64 // of survival, under the logistic link
	Soil      []SoilVariable
	Sites     int     // soil samples, spread at random over the adult window
	Cell      float64 // the side of the cells in which the true soil is constant

	Loci, Alleles  int
	Error, Missing float64 // shares of calls
	Null           float64 // the frequency of a null allele at every locus
	// Divergence, if positive, splits the adults into a western and an eastern
	// gene pool with this F_ST.
	Divergence float64
}

// Dispersal is a kernel with its mean distance and, if it has one, its shape.
type Dispersal struct {
	Kernel              Kernel
	MeanDistance, Shape float64
}

// SoilVariable is a Gaussian field and its effect on survival.
type SoilVariable struct {
	Name                  string
	Mean, Variance, Range float64
	Smooth                bool    // covariance exp(−(h/Range)²) rather than exp(−h/Range)
	Nugget                float64 // the variance that sampling adds
	Correlation           float64 // between the noises behind this field and the first
	Hidden                bool    // acts on survival, but is never sampled

	Effect, Curvature float64 // survival's coefficients on the value and its square

	// With Levels, the variable is ordinal: the field plus unit noise, cut at
	// Thresholds. Each level after the first adds its LevelEffect.
	Levels                   []string
	Thresholds, LevelEffects []float64
}

// Lifelike returns a stand of a tropical canopy tree, with about 120 mapped
// adults and 400 juveniles. Its diameters, seed distance and soil resemble those
// of Dicorynia guianensis at Paracou (Chagneau 2009).
func Lifelike() Design {
	return Design{
		Seed: 1, AdultWindow: geom.Rect(0, 0, 340, 340), JuvenileWindow: geom.Rect(20, 20, 320, 320),
		Margin: 350, AdultDensity: 0.001,
		Seeds:     Dispersal{Kernel: Exponential, MeanDistance: 30},
		Pollen:    Dispersal{Kernel: Exponential, MeanDistance: 90},
		Juveniles: 400, FecundityDBH: 0.03,
		Soil: []SoilVariable{
			{Name: "slope", Mean: 12, Variance: 17, Range: 40, Nugget: 1.5, Effect: -0.2},
			{
				Name: "drainage", Mean: 0.6, Variance: 3, Range: 75, Correlation: -0.6,
				Levels: []string{"good", "fair", "poor"}, Thresholds: []float64{0, 1.7}, LevelEffects: []float64{0, 0},
			},
		},
		Sites: 120, Cell: 2.5, Loci: 10, Alleles: 8, Error: 0.01, Missing: 0.02,
	}
}

// Stand is a simulated study and the truth behind it.
type Stand struct {
	Adults, Juveniles Plants
	DBH               []float64 // of each adult
	Sex               []Sex     // of each adult, in a dioecious stand
	Pool              []int     // of each adult: 0 in the west, 1 in the east
	// Mother and Father give each juvenile's parents among Adults, or −1.
	Mother, Father []int
	// Uncensused holds the juveniles of the adult window that lie outside the census.
	Uncensused []geom.Point

	Sites []geom.Point
	Grid  geom.Grid
	Soil  []SoilSample // one for each variable that is not hidden

	Truth map[string]float64 // by the names that a fit gives its parameters
}

// SoilSample is one variable as it was measured and as it is.
type SoilSample struct {
	Name   string
	Levels []string  // of an ordinal variable
	Values []float64 // at each site; for an ordinal variable, an index into Levels
	Map    []float64 // the true field in each cell of the stand's grid
}

func (d Dispersal) kernel() kernel.Kernel {
	return kernel.WithMean(kernel.Family(d.Kernel), d.MeanDistance, d.Shape)
}

func (d Design) check() error {
	for _, w := range []geom.Window{d.AdultWindow, d.JuvenileWindow} {
		if err := w.Validate(); err != nil {
			return err
		}
	}
	world := d.AdultWindow.Bounds().Expand(d.Margin)
	share := func(p float64) bool { return p >= 0 && p < 1 }
	for _, rule := range []struct {
		holds bool
		needs string
	}{
		{d.AdultWindow.Covers(d.JuvenileWindow), "a juvenile window inside the adult window"},
		{d.Margin >= 0 && d.AdultDensity > 0 && d.AdultDensity*world.Area() <= 1e5, "up to 100,000 adults, margin included"},
		{d.Juveniles >= 0 && d.Juveniles <= 1e5 && d.Juveniles+d.Fecundity > 0, "between 1 and 100,000 juveniles"},
		{d.Seeds.sound() && d.Pollen.sound(), "known kernels, with positive mean distances and shapes"},
		{d.Loci >= 0 && (d.Loci == 0 || d.Alleles >= 2 && d.Alleles <= 200), "between 2 and 200 alleles at each locus"},
		{share(d.Error) && share(d.Missing) && share(d.Null) && share(d.Divergence) && share(d.Unsampled) && share(d.SelfingRate), "shares from 0 to 1"},
		{d.Sites >= 0 && d.Cell > 0 && geom.Cover(d.AdultWindow.Bounds(), d.Cell).Len() <= 1<<20, "up to a million soil cells"},
	} {
		if !rule.holds {
			return fault.New("this stand cannot be simulated").Fix("give it %s", rule.needs)
		}
	}
	for _, v := range d.Soil {
		cuts := max(len(v.Levels)-1, 0)
		if !(v.Range > 0 && v.Variance >= 0 && v.Nugget >= 0 && math.Abs(v.Correlation) <= 1) || len(v.Thresholds) != cuts || len(v.LevelEffects) != cuts {
			return fault.New("the soil variable %q cannot be simulated", v.Name).
				Fix("give it a positive range and variance, and a threshold and an effect for each level after the first")
		}
	}
	return nil
}

func (d Dispersal) sound() bool {
	return d.Kernel.known() && d.MeanDistance > 0 && d.kernel().Sound()
}

func (d Design) truth() map[string]float64 {
	truth := map[string]float64{"seed_mean_distance": d.Seeds.MeanDistance, "fecundity[dbh]": d.FecundityDBH}
	if d.Loci > 0 {
		truth["pollen_mean_distance"] = d.Pollen.MeanDistance
	}
	if d.Selfing == SelfingFree {
		truth["selfing_rate"] = d.SelfingRate
	}
	for name, value := range map[string]float64{
		"seed_shape": d.Seeds.Shape, "pollen_shape": d.Pollen.Shape, "fecundity_sd": d.FecunditySD,
		"male_fecundity[dbh]": d.MaleDBH, "male_fecundity_sd": d.MaleSD, "unsampled_share": d.Unsampled,
	} {
		if value != 0 {
			truth[name] = value
		}
	}
	for _, v := range d.Soil {
		switch {
		case v.Hidden:
		case v.Levels != nil:
			for l, effect := range v.LevelEffects {
				truth["survival["+v.Name+":"+v.Levels[l+1]+"]"] = effect
			}
		default:
			truth["survival["+v.Name+"]"] = v.Effect
			if v.Curvature != 0 {
				truth["survival["+v.Name+"^2]"] = v.Curvature
			}
		}
	}
	return truth
}
