// Package regeneration is the stage that fits dispersal, fecundity and survival to a stand.
package regeneration

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"understory/internal/fault"
	model "understory/models/regeneration"
	"understory/pipeline"
	"understory/stages/internal/imputed"
	"understory/stages/stage"
)

// Kind is the regeneration stage.
var Kind = stage.Kind{
	Name:          "regeneration",
	Summary:       "Seed and pollen dispersal, fecundity, survival and parentage from mapped adults and juveniles",
	Version:       3,
	New:           func() stage.Settings { return newSettings() },
	NewSimulation: func() stage.Simulation { return newSimulation() },
}

// task is the settings of every task but the check.
type task struct {
	modelSettings
	effort
	Imputations int      `json:"imputations"` // how many it reads
	Part        int      `json:"part"`
	Rivals      []string `json:"compare"` // this stage's name and theirs
}

// Plan declares a check of the data, a pilot fit, the chains, and their pooling.
func (s *settings) Plan(b *stage.Builder) error {
	environment, err := s.resolveSurvival(b)
	if err != nil {
		return err
	}
	if s.Residual == nil {
		s.Residual = new(environment != nil && s.bayes() && s.Imputation == "aware")
	}
	config := s.config(s.effort)
	if err := cmp.Or(s.checkKeys(), config.Validate()); err != nil {
		return err
	}
	data, count := s.inputs(b), 0
	if environment != nil {
		count = imputed.Count(environment)
	}
	stage.Add(b, stage.Task[modelSettings]{Name: "check", Settings: s.modelSettings, Inputs: data, Quick: true, Run: check})
	inputs := slices.Clone(data)
	for m := range count {
		inputs = append(inputs, imputed.Input(imputationInput(m), environment, m+1))
	}
	common := task{modelSettings: s.modelSettings, effort: s.effort, Imputations: count}
	pilot := stage.Add(b, stage.Task[task]{Name: "pilot", Settings: common, Inputs: inputs, Memory: s.memory, Run: prepare})
	data = append(data, stage.From(pilotInput, pilot, pilotTable))
	schedule, parts := config.Schedule(count), slices.Clone(data)
	for p := range schedule.Parts() {
		own, inputs := task{modelSettings: s.modelSettings, effort: s.effort, Part: p}, slices.Clone(data)
		if schedule.Imputations > 0 {
			own.Imputations, inputs = 1, append(inputs, imputed.Input(imputationInput(0), environment, p/schedule.Chains+1))
		}
		part := stage.Add(b, stage.Task[task]{Name: s.partName(schedule, p), Settings: own, Inputs: inputs, Memory: s.memory, Run: fitPart})
		parts = append(parts, stage.From(partInput(p), part, partTable))
	}
	last := task{modelSettings: s.modelSettings, effort: s.effort}
	for k, ref := range s.Compare {
		rival, err := b.Upstream("compare", ref, "regeneration")
		if err != nil {
			return err
		}
		if k == 0 {
			last.Rivals = []string{b.Stage().Name}
		}
		last.Rivals, parts = append(last.Rivals, rival.Name), append(parts, stage.From(rivalInput(k+1), rival.Result, predictiveTable))
	}
	stage.Result(b, stage.Task[task]{Name: "pool", Settings: last, Inputs: parts, Memory: s.memory, Run: pool})
	return nil
}

func imputationInput(m int) string   { return fmt.Sprintf("imputation %d", m+1) }
func partInput(p int) string         { return fmt.Sprintf("part %d", p+1) }
func rivalInput(k int) string        { return fmt.Sprintf("rival %d", k) }
func rasterInput(name string) string { return "raster " + name }

func (s *settings) partName(schedule model.Schedule, p int) string {
	switch {
	case schedule.Imputations > 0 && schedule.Chains > 1:
		return fmt.Sprintf("imputation-%d-chain-%d", p/schedule.Chains+1, p%schedule.Chains+1)
	case schedule.Imputations > 0:
		return fmt.Sprintf("imputation-%d", p+1)
	case s.bayes():
		return fmt.Sprintf("chain-%d", p+1)
	}
	return "maximum"
}

// memory allows for the distances between adults and cells, other adults and juveniles.
func (s *settings) memory(inputs map[string]pipeline.Size) int64 {
	adults, juveniles := int64(inputs["adults"].Rows), int64(inputs["juveniles"].Rows)
	return 100<<20 + adults*(40_000+32*adults+16*juveniles)
}

func (s *modelSettings) inputs(b *stage.Builder) []stage.Input {
	juveniles := []string{"id", "x", "y"}
	if s.Adults == "" {
		return s.withRasters(b, b.Data("juveniles", s.Juveniles, juveniles...))
	}
	for _, column := range []string{s.Mother, s.Patch} {
		if column != "" && !slices.Contains(juveniles, column) {
			juveniles = append(juveniles, column)
		}
	}
	adults := slices.Concat([]string{"id", "x", "y", s.Sex, s.BasalArea}, s.Fecundity, s.MaleFecundity)
	slices.Sort(adults)
	adults = slices.DeleteFunc(slices.Compact(adults), func(name string) bool { return name == "" })
	return s.withRasters(b, b.Genotyped("juveniles", s.Juveniles, juveniles...), b.Genotyped("adults", s.Adults, adults...))
}

func (s *modelSettings) withRasters(b *stage.Builder, inputs ...stage.Input) []stage.Input {
	for _, name := range s.usedRasters() {
		input := b.Data("rasters."+name, s.Rasters[name])
		input.Name = rasterInput(name)
		inputs = append(inputs, input)
	}
	return inputs
}

func (s *modelSettings) usedRasters() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(s.Rasters)), func(name string) bool {
		return !slices.Contains(s.Survival, name) && !slices.Contains(s.Survival, name+"^2")
	})
}

// resolveSurvival fills in and checks the covariates. It returns the propagate stage if any of them is sampled.
func (s *modelSettings) resolveSurvival(b *stage.Builder) (*stage.Stage, error) {
	var environment, used *stage.Stage
	var sampled []string
	if s.Environment != "" {
		var err error
		if environment, err = b.Upstream("environment", s.Environment, "propagate"); err != nil {
			return nil, err
		}
		for _, v := range imputed.Variables(environment) {
			sampled = append(sampled, v.Name)
		}
	}
	rasters := slices.Sorted(maps.Keys(s.Rasters))
	if s.Survival == nil {
		s.Survival = slices.Concat(rasters, sampled)
	}
	all := slices.Concat(rasters, sampled, []string{model.AdultDistance, model.Competition})
	for _, text := range s.Survival {
		switch name := strings.TrimSuffix(text, "^2"); {
		case !slices.Contains(all, name):
			return nil, fault.New("%q is neither a raster nor a variable of the environment", name).Setting("survival").Fix("%s", fault.Choose(name, all))
		case len(slices.DeleteFunc(slices.Clone(all), func(other string) bool { return other != name })) > 1 && slices.Contains(sampled, name):
			return nil, fault.New("%q names a variable of the environment and another covariate too", name).Setting("survival").Fix("rename one of them")
		case slices.Contains(sampled, name):
			used = environment
		}
	}
	for _, name := range s.ClassRasters {
		if !slices.Contains(rasters, name) {
			return nil, fault.New("there is no raster %q", name).Setting("class_rasters").Fix("%s", fault.Choose(name, rasters))
		}
	}
	return used, s.checkMapped(used)
}

func (s *modelSettings) checkMapped(environment *stage.Stage) error {
	if environment == nil || s.JuvenileWindow.IsZero() {
		return nil
	}
	if grid := imputed.Grid(environment); grid.Len() > 0 && !grid.Bounds().Window().Covers(s.JuvenileWindow.Window) {
		return fault.New("part of juvenile_window lies outside the environment's grid").Setting("juvenile_window").
			Fix("widen the window of the environment stage's grid to cover it")
	}
	return nil
}

// checkKeys refuses keys that would otherwise be ignored or counted twice.
func (s *modelSettings) checkKeys() error {
	for i, list := range [][]string{s.Fecundity, s.MaleFecundity} {
		if len(slices.Compact(slices.Sorted(slices.Values(list)))) < len(list) {
			return fault.New("a column is listed twice").Setting([]string{"fecundity", "male_fecundity"}[i]).Fix("list each once")
		}
	}
	if s.OutsideDensity.Rule == "inside" && s.OutsideDensity.Value != nil {
		return fault.New("the density outside cannot be both a number and as inside").Setting("outside_density").Fix("keep one")
	}
	if s.Adults != "" {
		return nil
	}
	for _, key := range []struct {
		name  string
		given bool
	}{
		{"adult_window", !s.AdultWindow.IsZero()}, {"fecundity", len(s.Fecundity) > 0}, {"male_fecundity", len(s.MaleFecundity) > 0},
		{"sex", s.Sex != ""}, {"mother", s.Mother != ""}, {"patch", s.Patch != ""}, {"basal_area", s.BasalArea != ""}, {"selfing", s.Selfing != ""},
		{"unsampled", s.Unsampled != shareSetting{}}, {"outside_density", s.OutsideDensity != densitySetting{}},
		{"individual_effects", s.Individual != "auto" && s.Individual != "none"},
	} {
		if key.given {
			return fault.New("%s concerns the adults, and none are given", key.name).Setting(key.name).Fix("add `adults`, or remove %s", key.name)
		}
	}
	return nil
}
