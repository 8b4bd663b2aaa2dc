// Package etas is the stage kind for catalogues in which events trigger later ones.
package etas

import (
	"fmt"
	"slices"

	"understory/internal/fault"
	model "understory/models/etas"
	"understory/stages/internal/events"
	"understory/stages/stage"
)

// Kind is the etas stage.
var Kind = stage.Kind{
	Name:    "etas",
	Summary: "Fit a self-exciting model to dated events, decluster them and forecast",
	Version: 1,
	New: func() stage.Settings {
		return &settings{
			catalogue: catalogue{Below: "drop", Outside: "refuse", Background: model.Uniform}, Trigger: slices.Clone(laws),
			sampling: sampling{Warmup: 300, Draws: 1000}, Chains: 4, outputs: outputs{Simulations: 1000},
		}
	},
	NewSimulation: newSimulation,
}

var laws = []model.Trigger{model.Omori, model.Gamma, model.Weibull, model.LogNormal}

type settings struct {
	Events stage.Ref `json:"events" required:"" doc:"The ingest stage that holds the catalogue, with a time for each event."`
	catalogue
	Trigger []model.Trigger `json:"trigger" choices:"omori,gamma,weibull,lognormal" doc:"The law of the delay between an event and its offspring. Of several, the one with the lowest AIC is reported."`
	Holdout float64         `json:"holdout" min:"0" max:"0.9" doc:"Also compare the laws on this last share of the period, after fitting them without it."`
	Method  string          `json:"method" choices:"ml,bayes" doc:"Maximum likelihood or a Bayesian fit; by default ml, except with a dirichlet background."`
	Chains  int             `json:"chains" min:"1" max:"64" doc:"Chains of a Bayesian fit."`
	sampling
	Bootstrap int `json:"bootstrap" min:"0" max:"99999" doc:"Catalogues to simulate and refit, to calibrate the residual tests and to test for triggering."`
	outputs
}

// catalogue holds the settings that decide what is fitted.
type catalogue struct {
	Period             *[2]events.Moment `json:"period" doc:"The start and end of observation. Events up to the start act only as parents, and those after the end are left out."`
	Magnitude          string            `json:"magnitude" doc:"The column of magnitudes, or of any size that scales the number of offspring; none for unmarked events. By default magnitude or mag, if there is one."`
	MinMagnitude       *float64          `json:"min_magnitude" doc:"The magnitude from which the catalogue is complete; by default the smallest."`
	Below              string            `json:"below_minimum" choices:"drop,floor" doc:"Whether smaller events are left out, or kept at min_magnitude."`
	ReferenceMagnitude *float64          `json:"reference_magnitude" doc:"The magnitude to which A, K and the scatter refer; by default min_magnitude."`
	MaxMagnitude       *float64          `json:"max_magnitude" doc:"The largest magnitude possible, for the branching ratio and forecasts; by default the largest seen."`
	Jitter             float64           `json:"jitter" min:"0" doc:"The step to which times were rounded. Each is redrawn within it, which breaks ties."`
	Window             stage.Window      `json:"window" doc:"The area observed. With it the model is in space and time; without it, positions are ignored."`
	Outside            string            `json:"outside" choices:"refuse,drop" doc:"What to do with events outside the window."`
	Background         model.Background  `json:"background" choices:"uniform,kernel,dirichlet" doc:"How background events are spread over the window: evenly, by a kernel estimate, or by a Dirichlet-process mixture."`
	Bandwidth          *float64          `json:"bandwidth" above:"0" doc:"The least width of the kernel estimate; by default a fortieth of the window's."`
}

type sampling struct {
	Warmup int `json:"warmup" min:"20" max:"100000" doc:"Iterations in which each chain adapts."`
	Draws  int `json:"draws" min:"20" max:"1000000" doc:"Draws kept from each chain."`
}

type outputs struct {
	Forecast    float64  `json:"forecast" min:"0" doc:"How far past the period's end to forecast, in the data's unit of time."`
	Simulations int      `json:"simulations" min:"100" max:"100000" doc:"Futures simulated for the forecast."`
	Cell        *float64 `json:"cell" above:"0" doc:"The side of the map's cells; by default a 64th of the window's longer side."`
}

// Names of the unpublished tables, which are also those of inputs.
const (
	preparedTable = ".prepared"
	idsTable      = ".ids"
	fitTable      = ".fit"
	chainTable    = ".chain"
	bootTable     = ".bootstrap"
)

type checkSettings struct {
	catalogue
	outputs
}

type fitSettings struct {
	Trigger model.Trigger `json:"trigger"`
	Holdout float64       `json:"holdout"`
}

type bootstrapSettings struct {
	Bootstrap int `json:"bootstrap"`
}

func (s *settings) bayes() bool {
	return s.Method == "bayes" || s.Method == "" && s.Background == model.Dirichlet
}

func fitName(trigger model.Trigger) string { return "fit-" + string(trigger) }

func chainName(c int) string { return fmt.Sprintf("chain-%d", c) }

func (s *settings) Plan(b *stage.Builder) error {
	if err := s.check(); err != nil {
		return err
	}
	check := stage.Add(b, stage.Task[checkSettings]{
		Name: "check", Quick: true, Settings: checkSettings{s.catalogue, s.outputs}, Inputs: []stage.Input{b.Data("events", s.Events, s.columns()...)}, Run: runCheck,
	})
	data := stage.From(preparedTable, check, preparedTable)
	fitted := []stage.Input{data}
	for _, trigger := range laws {
		if slices.Contains(s.Trigger, trigger) {
			fit := stage.Add(b, stage.Task[fitSettings]{Name: fitName(trigger), Settings: fitSettings{trigger, s.Holdout}, Inputs: []stage.Input{data}, Run: runFit})
			fitted = append(fitted, stage.From(fit.Name, fit, fitTable))
		}
	}
	all := append(slices.Clone(fitted), stage.From(idsTable, check, idsTable))
	for c := 1; c <= s.Chains && s.bayes(); c++ {
		chain := stage.Add(b, stage.Task[sampling]{Name: chainName(c), Settings: s.sampling, Inputs: fitted, Run: runChain})
		all = append(all, stage.From(chain.Name, chain, chainTable))
	}
	if s.Bootstrap > 0 {
		boot := stage.Add(b, stage.Task[bootstrapSettings]{Name: "bootstrap", Settings: bootstrapSettings{s.Bootstrap}, Inputs: fitted, Run: runBootstrap})
		all = append(all, stage.From(bootTable, boot, bootTable))
	}
	stage.Result(b, stage.Task[outputs]{Name: "results", Settings: s.outputs, Inputs: all, Run: runResults})
	return nil
}

func (s *settings) check() error {
	switch {
	case len(s.Trigger) == 0:
		return fault.New("no triggering law is named").Setting("trigger").Fix("name one, or leave the key out to compare all four")
	case s.Background == model.Dirichlet && s.Method == "ml":
		return fault.New("a dirichlet background has no maximum-likelihood fit").Setting("method").Fix("use `method: bayes`, or `background: kernel`")
	case s.Bandwidth != nil && s.Background == model.Uniform:
		return fault.New("a uniform background has no bandwidth").Setting("bandwidth").Fix("add `background: kernel`")
	case s.Window.IsZero() && (s.Background != model.Uniform || s.Cell != nil):
		return fault.New("background and cell apply only to a model in space").Setting("window").Fix("give the window in which events were recorded")
	case s.Below == "floor" && s.MinMagnitude == nil:
		return fault.New("there is no minimum to raise magnitudes to").Setting("below_minimum").Fix("set min_magnitude")
	}
	return nil
}
