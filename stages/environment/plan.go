package environment

import (
	"maps"
	"slices"
	"strconv"

	"understory/internal/fault"
	model "understory/models/environment"
	"understory/stages/internal/survey"
	"understory/stages/stage"
)

// Plan checks all input in quick tasks, runs the chains, and then reads them
// in separate tasks, so that a new grid or validation set refits nothing.
func (s *settings) Plan(b *stage.Builder) error {
	if err := s.check(); err != nil {
		return err
	}
	self := b.Stage()
	var rasters []stage.Input
	for _, name := range slices.Sorted(maps.Keys(s.Rasters)) {
		rasters = append(rasters, b.Data(rasterInput(name), s.Rasters[name]))
	}
	stage.Add(b, stage.Task[modelSettings]{
		Name: survey.ModelTask, Settings: s.modelSettings, Quick: true, Run: prepareModel,
		Inputs: append([]stage.Input{b.Data(model.SitesInput, s.Sites, s.columns()...)}, rasters...),
	})
	withModel := append([]stage.Input{survey.ModelInput(self)}, rasters...)
	places := slices.Clone(withModel)
	if s.Points != "" {
		places = append(places, b.Data(model.TargetsInput, s.Points, append(s.columnCovariates(), "id", "x", "y")...))
	}
	stage.Add(b, stage.Task[targetSettings]{
		Name: survey.TargetsTask, Settings: targetSettings{s.Grid, s.covariates()}, Quick: true, Inputs: places, Run: prepareTargets,
	})
	for c := 1; c <= s.Chains; c++ {
		stage.Add(b, stage.Task[struct{}]{Name: survey.ChainTask(c), Inputs: withModel[:1], Run: runChain})
	}
	mapped := stage.Add(b, stage.Task[struct{}]{Name: "map", Inputs: survey.PosteriorInputs(self, survey.TargetsInput(self)), Run: runMap})
	variograms := stage.Add(b, stage.Task[struct{}]{Name: "variograms", Inputs: survey.PosteriorInputs(self), Run: runVariograms})
	parts := append(s.planScores(b, withModel), stage.From(mapTable, mapped, mapTable), stage.From(variogramTable, variograms, variogramTable))
	stage.Result(b, stage.Task[struct{}]{Name: "result", Inputs: survey.PosteriorInputs(self, parts...), Run: runResult})
	return nil
}

// planScores returns the held-out predictions, as inputs named by predictionsInput.
func (s *settings) planScores(b *stage.Builder, withModel []stage.Input) (inputs []stage.Input) {
	self := b.Stage()
	if s.Validation != "" {
		held := stage.Add(b, stage.Task[heldSettings]{
			Name: "held-out", Settings: heldSettings{s.Variables}, Quick: true, Run: prepareHeldOut,
			Inputs: append(slices.Clone(withModel), b.Data(model.ValidationInput, s.Validation, s.columns()...)),
		})
		scored := stage.Add(b, stage.Task[struct{}]{
			Name: "validation", Inputs: survey.PosteriorInputs(self, stage.From(heldTable, held, heldTable)), Run: runValidation,
		})
		return []stage.Input{stage.From(predictionsInput(1), scored, predictedTable)}
	}
	if s.Folds == nil {
		return nil
	}
	stage.Add(b, stage.Task[foldSettings]{Name: "folds", Settings: foldSettings{Folds: *s.Folds, Seed: b.Seed()}, Quick: true, Inputs: withModel[:1], Run: checkFolds})
	for fold := 1; fold <= s.Folds.Count; fold++ {
		task := stage.Add(b, stage.Task[foldSettings]{
			Name: "fold-" + strconv.Itoa(fold), Settings: foldSettings{*s.Folds, b.Seed(), fold}, Inputs: withModel[:1], Run: runFold,
		})
		inputs = append(inputs, stage.From(predictionsInput(fold), task, predictedTable))
	}
	return inputs
}

func predictionsInput(part int) string { return "predictions-" + strconv.Itoa(part) }

func rasterInput(name string) string { return "rasters." + name }

func (s modelSettings) covariates() (names []string) {
	for _, v := range s.Variables {
		names = append(names, v.Covariates...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// columnCovariates are known only where a table has a row.
func (s *settings) columnCovariates() []string {
	return slices.DeleteFunc(s.covariates(), func(name string) bool { return s.Rasters[name] != "" || name == "x" || name == "y" })
}

// columns lists all that is read from a table of samples.
func (s *settings) columns() []string {
	columns := slices.Concat([]string{"x", "y"}, s.names(), s.columnCovariates())
	for _, v := range s.Variables {
		if v.Exposure != "" {
			columns = append(columns, v.Exposure)
		}
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

func (s *settings) check() error {
	gridded := !s.Grid.Window.IsZero() || s.Grid.Cell > 0
	switch {
	case s.Validation != "" && s.Folds != nil:
		return fault.New("both `validation` and `folds` are given").Setting("folds").Fix("keep one")
	case s.Validation == s.Sites:
		return fault.New("the model would be scored on the sites that it was fitted to").Setting("validation").Fix("name other samples, or use `folds: 5`")
	case gridded && s.Points != "":
		return fault.New("both `grid` and `points` are given").Setting("points").Fix("keep one")
	case gridded && len(s.columnCovariates()) > 0:
		return fault.New("the covariate %s is not known on the grid", s.columnCovariates()[0]).Setting("grid").
			Fix("give it under `rasters`, or replace `grid` by `points` that have this column")
	case s.Approximation == "exact" && s.Neighbours > 0:
		return fault.New("the exact likelihood has no neighbours").Setting("neighbours").Fix("remove `neighbours` or `approximation`")
	}
	for _, name := range slices.Sorted(maps.Keys(s.Rasters)) {
		if !slices.Contains(s.covariates(), name) {
			return fault.New("no variable uses the raster %s", name).Setting(rasterInput(name)).Fix("list it under a variable's `covariates`, or remove it")
		}
	}
	for _, name := range s.names() {
		if mistake := s.Variables[name].check(name); mistake != nil {
			return mistake.Setting("variables." + name)
		}
	}
	return checkCells(s.MapGrid(), 1)
}

func (v variable) check(name string) *fault.Error {
	switch {
	case v.Exposure != "" && v.Family != string(model.Poisson):
		return fault.New("%s is %s, and only counts have an exposure", name, v.Family).Fix("remove `exposure`")
	case v.Family == binary && len(v.Levels) != 0 && len(v.Levels) != 2:
		return fault.New("%s is binary, but lists %d levels", name, len(v.Levels)).Fix("list two, or make it ordinal or nominal")
	case v.classes() && v.Prior.Mean != nil:
		return fault.New("%s is %s, and the prior of its cuts is centred on 0", name, v.Family).Fix("remove `prior.mean`")
	case !v.classes() && (v.Prior.Mean != nil) != (v.Prior.MeanSD > 0):
		return fault.New("the prior on the mean of %s needs both `mean` and `mean_sd`", name).Fix("give both, or neither")
	case v.Prior.Nugget > 0 && v.Family != string(model.Gaussian) && !v.Overdispersion:
		return fault.New("%s has no nugget to put a prior on", name).Fix("remove `prior.nugget`")
	}
	return nil
}
