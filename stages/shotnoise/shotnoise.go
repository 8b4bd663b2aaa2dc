// Package shotnoise is the stage kind for events that cluster round hidden parents.
package shotnoise

import (
	"fmt"
	"slices"

	"understory/internal/fault"
	"understory/stages/internal/events"
	"understory/stages/stage"
)

// Kind is the shotnoise stage.
var Kind = stage.Kind{
	Name:    "shotnoise",
	Summary: "Find the hidden sources of clustered events or counts, and map their intensity",
	Version: 1,
	New: func() stage.Settings {
		return &settings{
			layout: layout{Outside: "refuse"}, assumptions: assumptions{Contributions: compare, Priors: "scaled", MaxParents: 5000},
			sampling: sampling{Warmup: 150, Draws: 800}, Chains: 4,
		}
	},
	NewSimulation: newSimulation,
}

type settings struct {
	Events stage.Ref `json:"events" doc:"The ingest stage that holds mapped positions, with or without the date at which each was first seen."`
	Counts stage.Ref `json:"counts" doc:"In place of events: the ingest stage that holds counts in cells, rectangles or polygons."`
	layout
	assumptions
	Chains int `json:"chains" min:"1" max:"64" doc:"Number of chains."`
	sampling
	outputs
}

// layout holds the settings that say how to read the data.
type layout struct {
	Window     stage.Window    `json:"window" doc:"The area in which every event was mapped. For counts it is by default the extent of their areas."`
	Outside    string          `json:"outside" choices:"refuse,drop" doc:"What to do with events or areas outside the window."`
	Cell       *float64        `json:"cell" above:"0" doc:"The side of square cells: for events, those in which to count them; for counts at x and y, those of which they are the centres, by default their spacing."`
	Count      string          `json:"count" doc:"The column of counts; by default count, or a raster's value."`
	Exposure   string          `json:"exposure" doc:"A column, such as effort, to which expected counts are proportional."`
	Population string          `json:"population" doc:"In place of exposure: a column of the numbers at risk in each area."`
	Time       string          `json:"time" doc:"The column of the survey at which events were first seen; by default time, if there is one; none to ignore it."`
	Age        string          `json:"age" doc:"In place of time: a column of whole ages at one census, which dates events as if there had been a survey at each age."`
	Surveys    []events.Moment `json:"surveys" doc:"The times of the surveys; by default the distinct times in the data. An event belongs to the first survey at or after its time."`
	Start      *events.Moment  `json:"start" doc:"When the first survey's interval began; by default one mean interval before it. Events up to then are left out."`
}

const compare = "compare"

type assumptions struct {
	Contributions string   `json:"contributions" choices:"compare,equal,independent,dirichlet" doc:"Whether parents have equal or independent expected numbers of offspring, or share some under a Dirichlet process. compare weighs all three, and averages over them."`
	Priors        string   `json:"priors" choices:"scaled,published" doc:"Wide priors scaled to the data, or Valmy's, which by default have no background and no margin."`
	Background    *bool    `json:"background" doc:"Whether some events arise evenly, without a parent; by default they may."`
	SurveyEffects bool     `json:"survey_effects" doc:"Let each survey multiply the intensity by its own factor, for good and bad years or unequal search."`
	Margin        *float64 `json:"margin" min:"0" doc:"How far outside the window parents may lie; by default four times the scatter that a pilot run finds."`
	Lead          float64  `json:"lead" min:"0" doc:"How long before the start parents may have arisen. With 0, the process starts from nothing."`
	MaxParents    int      `json:"max_parents" min:"10" max:"100000" doc:"The limit on the number of parents."`
}

type sampling struct {
	Warmup int  `json:"warmup" min:"10" max:"1000000" doc:"Iterations of each chain that are discarded."`
	Draws  int  `json:"draws" min:"20" max:"1000000" doc:"Iterations of each chain that are kept."`
	Thin   *int `json:"thin" min:"1" max:"10000" doc:"Sweeps in an iteration; by default 4 to 16, by the number of parents."`
}

type outputs struct {
	MapCell *float64 `json:"map_cell" above:"0" doc:"The side of the map's cells; by default a 64th of the window's longer side."`
}

// Names of the unpublished tables, which are also those of inputs.
const (
	preparedTable = ".prepared"
	pilotTable    = ".pilot"
	chainTable    = ".chain"
)

type checkSettings struct {
	layout
	assumptions
	outputs
}

func chainName(c int) string { return fmt.Sprintf("chain-%d", c) }

func (s *settings) Plan(b *stage.Builder) error {
	if err := s.check(); err != nil {
		return err
	}
	key, ref := "events", s.Events
	if s.Counts != "" {
		key, ref = "counts", s.Counts
	}
	check := stage.Add(b, stage.Task[checkSettings]{
		Name: "check", Quick: true, Settings: checkSettings{s.layout, s.assumptions, s.outputs}, Inputs: []stage.Input{b.Data(key, ref, s.columns(key)...)}, Run: runCheck,
	})
	inputs := []stage.Input{stage.From(preparedTable, check, preparedTable)}
	pilot := stage.Add(b, stage.Task[assumptions]{Name: "pilot", Settings: s.assumptions, Inputs: inputs, Run: runPilot})
	inputs = []stage.Input{inputs[0], stage.From(pilotTable, pilot, pilotTable)}
	all := slices.Clone(inputs)
	for c := 1; c <= s.Chains; c++ {
		chain := stage.Add(b, stage.Task[sampling]{Name: chainName(c), Settings: s.sampling, Inputs: inputs, Run: runChain})
		all = append(all, stage.From(chain.Name, chain, chainTable))
	}
	stage.Result(b, stage.Task[outputs]{Name: "results", Settings: s.outputs, Inputs: all, Run: runResults})
	return nil
}

func (s *settings) check() error {
	switch {
	case (s.Events == "") == (s.Counts == ""):
		return fault.New("exactly one of events and counts must be given").Setting("events").Fix("name the ingest stage of mapped positions as `events`, or that of counts in areas as `counts`")
	case s.Events != "" && s.Window.IsZero():
		return fault.New("mapped events need a window").Setting("window").Fix("give the area that was searched, as in `window: [0, 0, 100, 100]`")
	case s.Events != "" && s.Count+s.Exposure+s.Population != "":
		return fault.New("count, exposure and population apply only to counts").Setting("events").Fix("name the stage as `counts`, or remove those keys")
	case s.Exposure != "" && s.Population != "":
		return fault.New("exposure and population cannot both be given").Setting("population").Fix("multiply the population by the exposure, and name that column as `population`")
	case s.Age != "" && (s.Time != "" || s.Surveys != nil || s.Start != nil):
		return fault.New("ages give the surveys and the start by themselves").Setting("age").Fix("remove time, surveys and start")
	}
	return nil
}
