package shotnoise

import (
	"fmt"
	"math"
	"strings"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/geom"
	model "understory/models/shotnoise"
	"understory/stages/internal/events"
	"understory/stages/stage"
)

type simulation struct {
	Side          float64  `json:"side" above:"0" doc:"The side of the square window, in metres."`
	Surveys       int      `json:"surveys" min:"1" max:"100" doc:"Yearly surveys; with 1 the model has no time."`
	Parents       float64  `json:"parents" above:"0" doc:"The expected number of parents in the window."`
	ClusterSize   float64  `json:"cluster_size" above:"0" doc:"The mean of the gamma law of contributions."`
	Shape         float64  `json:"shape" above:"0" doc:"Its shape; contributions vary less as it grows."`
	Concentration *float64 `json:"concentration" min:"0" doc:"That of the Dirichlet process; 0 for equal contributions, and by default they are independent."`
	Sigma         float64  `json:"sigma" above:"0" doc:"The standard deviation of offspring round their parent, on each axis, in metres."`
	MeanLag       float64  `json:"mean_lag" above:"0" doc:"Their mean delay, in years."`
	Cell          *float64 `json:"cell" above:"0" doc:"Write counts in cells of this side, in place of positions."`
}

func newSimulation() stage.Simulation {
	return &simulation{Side: 100, Surveys: 3, Parents: 20, ClusterSize: 25, Shape: 3, Sigma: 3, MeanLag: 0.6}
}

func (s *simulation) Simulate(seed uint64) (*stage.Study, error) {
	fixed := func(value float64) model.Prior { return model.Prior{Family: model.Fixed, A: value} }
	config := model.Config{Margin: 5 * s.Sigma, Priors: model.Priors{
		Parents: fixed(s.Parents), Mean: fixed(s.ClusterSize), Shape: fixed(s.Shape), Concentration: fixed(math.Inf(1)), Sigma: fixed(s.Sigma), Lag: fixed(s.MeanLag),
	}}
	if s.Concentration != nil {
		config.Priors.Concentration = fixed(*s.Concentration)
	}
	design, key, keys, units := model.Data{Window: geom.Rect(0, 0, s.Side, s.Side)}, "events", "", "x: m, y: m"
	if s.Surveys > 1 {
		var surveys []string
		for date := range s.Surveys + 1 {
			design.Dates, surveys = append(design.Dates, float64(date)), append(surveys, fmt.Sprint(date))
		}
		keys, units = "    start: 0\n    surveys: ["+strings.Join(surveys[1:], ", ")+"]\n", units+", time: years"
	}
	if s.Cell != nil {
		grid, err := events.Grid(design.Window, s.Cell, "cell")
		if err != nil {
			return nil, err
		}
		design, key, keys = design.Bin(grid), "counts", keys+fmt.Sprintf("    cell: %g\n", *s.Cell)
	}
	data, state, err := model.Simulate(design, config, seed)
	if err != nil {
		return nil, err
	}
	m, err := model.New(data)
	if mistake := fault.As(err); mistake != nil {
		return nil, fault.New("%s", mistake.Problem).Fix("change parents or cluster_size")
	}
	truth := map[string]float64{}
	names, values := m.Describe(state, config.Priors)
	for i, name := range names {
		if !strings.HasPrefix(name, "contribution_") { // which the default fit does not report
			truth[name] = values[i]
		}
	}
	return &stage.Study{
		Workflow: fmt.Sprintf(simulatedWorkflow, seed, key, map[string]string{"events": "events", "counts": "table"}[key], units, s.Side, keys),
		Tables:   map[string]*table.Table{key: simulatedTable(data)}, Truth: truth,
	}, nil
}

func simulatedTable(data model.Data) *table.Table {
	places, intervals, counts := data.Points, data.Intervals, []int(nil)
	for _, c := range data.Counts {
		places, intervals, counts = append(places, data.Areas[c.Area].Bounds().Centre()), append(intervals, c.Interval), append(counts, int(c.N))
	}
	t := stage.PointTable(places, "m")
	if data.Dates != nil {
		t.Add(events.Floats("time", intervals, func(i int) float64 { return data.Dates[i+1] }))
	}
	if counts != nil {
		t.Add(table.Ints("count", counts))
	}
	return t
}

const simulatedWorkflow = `version: 1
seed: %[1]d
crs: local
stages:
  %[2]s: {kind: ingest, as: %[3]s, file: %[2]s.csv, units: {%[4]s}}
  shotnoise:
    kind: shotnoise
    %[2]s: %[2]s
    window: [0, 0, %[5]g, %[5]g]
%[6]s  summary: {kind: summary, of: [shotnoise]}
`
