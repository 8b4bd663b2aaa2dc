package biomass

import (
	"cmp"
	"context"
	"math"
	"slices"

	"understory/formats/report"
	"understory/internal/fault"
	"understory/internal/geom"
	model "understory/models/biomass"
	"understory/stages/stage"
)

type readSettings struct {
	columns
	choices
	sampling
	Chains int `json:"chains"`
}

// survey is what maps and tables need beyond the problem; changing it refits nothing.
type survey struct {
	IDs           []string
	Points        []geom.Point // nil unless every tow has coordinates
	Strata        strata
	StratumColumn string
	Encodings     []encoding

	LengthUnit, CRS, EffortUnit string
	CatchUnits                  []string // by species
}

// maxStored bounds the numbers in all chains, which the last task holds at once.
const maxStored = 100_000_000

func readSurvey(_ context.Context, job *stage.Job, s readSettings) (*stage.Output, error) {
	sites, out := job.Data(sitesInput), &stage.Output{}
	d, about := readCatches(sites, s.columns)
	about.StratumColumn = s.stratumColumn()
	if model.Structure(s.Spatial).Continuous() || len(s.Response) == 2 || located(sites) || s.Spatial == "" && !s.stratified() && sites.Has("x") && !s.maximises() {
		about.Points = sites.Points()
		about.LengthUnit, about.CRS = job.LengthUnit(), sites.CRS
	}
	if s.stratified() {
		about.Strata = readStrata(job, sites, s)
		about.LengthUnit, about.CRS = cmp.Or(about.LengthUnit, about.Strata.LengthUnit), cmp.Or(about.CRS, about.Strata.CRS)
		d.Strata = model.Strata{Names: about.Strata.Names, Neighbours: about.Strata.Neighbours}
		d.Tows.Stratum = about.Strata.assign(sites, about.StratumColumn)
	}
	for _, c := range s.Covariates {
		e := newEncoding(sites, c)
		about.Encodings, d.Covariates = append(about.Encodings, e), append(d.Covariates, e.terms()...)
		d.Tows.Covariates = append(d.Tows.Covariates, e.read(sites)...)
	}
	if s.Year != "" {
		d.Years = classesOf(sites, s.Year, model.MaxLevels)
		d.Year = classify(sites, s.Year, d.Years)
	}
	if err := job.Err(); err != nil {
		return nil, err
	}
	d.Tows.Points = about.Points
	config, err := s.config(d, s.maximises())
	if err != nil {
		return nil, err
	}
	m, err := model.New(config, d)
	if err != nil {
		return nil, err
	}
	if !s.maximises() && m.Dim()*s.Chains*s.Draws > maxStored {
		return nil, fault.New("%d chains of %d draws of this model's %d unknowns would not fit in memory", s.Chains, s.Draws, m.Dim()).
			Setting("draws").Fix("keep at most %d draws in each chain", maxStored/(m.Dim()*s.Chains))
	}
	config.StandardEffort = m.StandardEffort()
	describe(out, config, d)
	return stage.Pack(stage.Pack(out, modelInput, problem{config, d}), surveyInput, about), nil
}

func readCatches(sites *stage.Data, c columns) (model.Data, survey) {
	d, about := model.Data{Effort: slices.Repeat([]float64{1}, sites.Rows())}, survey{IDs: sites.IDs()}
	for _, name := range c.Response {
		column := sites.Need(name)
		d.Species, about.CatchUnits = append(d.Species, model.Species{Name: column.Name, Catch: sites.Numbers(name)}), append(about.CatchUnits, column.Unit)
	}
	if c.Effort != "" {
		column := sites.Need(c.Effort)
		d.Effort, d.EffortName, about.EffortUnit = sites.Complete(c.Effort), column.Name, column.Unit
	}
	return d, about
}

// located reports whether every row has coordinates.
func located(d *stage.Data) bool {
	return d.Has("x") && d.Has("y") && !slices.ContainsFunc(slices.Concat(d.Numbers("x"), d.Numbers("y")), math.IsNaN)
}

// tally counts one species' catches by stratum, or in one entry without strata.
type tally struct{ observed, zeros, missing int }

func tallyOf(d model.Data, species int) (byStratum []tally, all tally) {
	byStratum = make([]tally, max(len(d.Strata.Names), 1))
	for tow, catch := range d.Species[species].Catch {
		for _, t := range []*tally{&all, &byStratum[indexAt(d.Tows.Stratum, tow)]} {
			if math.IsNaN(catch) {
				t.missing++
			} else if t.observed++; catch == 0 {
				t.zeros++
			}
		}
	}
	return byStratum, all
}

// indexAt reads an index that is 0 everywhere if it is absent.
func indexAt(index []int, i int) int {
	if len(index) == 0 {
		return 0
	}
	return index[i]
}

func describe(out *stage.Output, c model.Config, d model.Data) {
	out.Info("model: %s, spatial: %s", c.Law, c.Spatial)
	if len(d.Strata.Names) > 0 {
		out.Info("%s, %s of neighbours", report.Count(len(d.Strata.Names), "stratum", "strata"), report.Count(len(d.Strata.Neighbours), "pair", "pairs"))
	}
	for species, s := range d.Species {
		byStratum, all := tallyOf(d, species)
		out.Info("%s: %s, %d of them empty", s.Name, report.Count(all.observed, "catch", "catches"), all.zeros)
		if all.missing > 0 {
			out.Warn("missing_catches", "%s has no value in %s. These are predicted, and left out of the fit; if they were empty tows, write 0.",
				s.Name, report.Count(all.missing, "tow", "tows"))
		}
		if c.Spatial != model.Independent {
			continue
		}
		var unknown []string
		for i, t := range byStratum {
			if t.observed == t.zeros {
				unknown = append(unknown, d.Strata.Names[i])
			}
		}
		if unknown != nil {
			out.Warn("prior_only", "Nothing was caught in %s, so the weight of a catch there, and so any total, rests on the prior alone. "+
				"With spatial: regionalised or bym they would borrow from the other strata.", fault.List(unknown))
		}
	}
}
