package etas

import (
	"fmt"
	"math"

	"understory/formats/table"
	"understory/internal/fault"
	"understory/internal/geom"
	model "understory/models/etas"
	"understory/stages/stage"
)

type simulation struct {
	Trigger      model.Trigger `json:"trigger" choices:"omori,gamma,weibull,lognormal" doc:"The law of delays."`
	Duration     float64       `json:"duration" above:"0" doc:"The length of the period, in days."`
	Mu           float64       `json:"mu" above:"0" doc:"Background events a day."`
	A            float64       `json:"A" min:"0" doc:"Direct offspring of an event of the smallest magnitude."`
	Alpha        float64       `json:"alpha" min:"-10" max:"10" doc:"Gain in log offspring for each unit of magnitude."`
	C            *float64      `json:"c" doc:"The law's scale, in days; for lognormal, its logarithm. By default a typical one."`
	P            *float64      `json:"p" above:"0" doc:"The law's shape; by default a typical one."`
	BValue       float64       `json:"b_value" above:"0" doc:"The Gutenberg–Richter slope of magnitudes."`
	MinMagnitude float64       `json:"min_magnitude" doc:"The smallest magnitude."`
	MaxMagnitude float64       `json:"max_magnitude" doc:"The largest possible magnitude."`
	Side         float64       `json:"side" min:"0" doc:"The side of a square window, in metres; 0 for a catalogue without positions."`
	Sigma        float64       `json:"sigma" above:"0" doc:"The scatter of the offspring of an event of the smallest magnitude, in metres."`
	Gamma        float64       `json:"gamma" min:"-10" max:"10" doc:"Gain in the log variance of that scatter for each unit of magnitude."`
}

func newSimulation() stage.Simulation {
	return &simulation{Trigger: model.Omori, Duration: 1000, Mu: 1, A: 0.3, Alpha: 1, BValue: 1, MinMagnitude: 2, MaxMagnitude: 7, Sigma: 5, Gamma: 0.5}
}

func (s *simulation) parameters() (model.Parameters, error) {
	typical := map[model.Trigger][2]float64{model.Omori: {0.02, 1.5}, model.Gamma: {1.5, 0.5}, model.Weibull: {1, 0.6}, model.LogNormal: {-2, 1.5}}[s.Trigger]
	p := model.Parameters{
		Trigger: s.Trigger, Mu: s.Mu, Offspring: s.A, Magnitude: s.MinMagnitude, Alpha: s.Alpha, Scale: typical[0], Shape: typical[1],
		SigmaX: s.Sigma, SigmaY: s.Sigma, Gamma: s.Gamma, Marks: model.Marks{Lowest: s.MinMagnitude, Highest: s.MaxMagnitude, Rate: s.BValue * math.Ln10},
	}
	if s.C != nil {
		p.Scale = *s.C
	}
	if s.P != nil {
		p.Shape = *s.P
	}
	if s.Trigger == model.LogNormal {
		p.Scale = math.Exp(p.Scale)
	}
	switch low, high := s.Trigger.Shapes(); {
	case !(p.Scale > 0) || math.IsInf(p.Scale, 1):
		return p, fault.New("c must be positive, or for lognormal the logarithm of a delay").Fix("leave it out for a typical one")
	case p.Shape < low || p.Shape > high || s.Trigger == model.Omori && p.Shape <= 1:
		return p, fault.New("the %s law cannot be simulated with p = %g", s.Trigger, p.Shape).Fix("choose p from %g to %g, and for omori above 1", low, high)
	case s.MaxMagnitude <= s.MinMagnitude:
		return p, fault.New("max_magnitude must be above min_magnitude").Fix("raise it")
	}
	return p, nil
}

func (s *simulation) Simulate(seed uint64) (*stage.Study, error) {
	p, err := s.parameters()
	if err != nil {
		return nil, err
	}
	config, window := model.Config{Period: &[2]float64{0, s.Duration}, MinMagnitude: &s.MinMagnitude}, ""
	if s.Side > 0 {
		config.Window, window = geom.Rect(0, 0, s.Side, s.Side), fmt.Sprintf("    window: [0, 0, %g, %[1]g]\n", s.Side)
	}
	data, err := model.Simulate(p, s.Duration, config.Window, model.MaxEvents, seed)
	if err != nil {
		return nil, fault.New("the catalogue passes %d events", model.MaxEvents).Fix("lower A, alpha, mu or duration")
	}
	m, err := model.New(data, config)
	if mistake := fault.As(err); mistake != nil {
		return nil, fault.New("a catalogue of %d events cannot be fitted", len(data.Times)).Fix("change mu or duration")
	}
	catalogue, truth, units := table.New(table.Floats("time", data.Times), table.Floats("magnitude", data.Magnitudes)), map[string]float64{}, "time: days"
	if s.Side > 0 {
		catalogue.Add(stage.PointTable(data.Points, "m").Columns...)
		units += ", x: m, y: m"
	}
	for _, q := range m.Describe(p) {
		truth[q.Name] = q.Value
	}
	return &stage.Study{
		Workflow: fmt.Sprintf(simulatedWorkflow, seed, units, s.Trigger, s.Duration, s.MinMagnitude, s.MaxMagnitude, s.Duration/100, window),
		Tables:   map[string]*table.Table{"events": catalogue}, Truth: truth,
	}, nil
}

const simulatedWorkflow = `version: 1
seed: %d
crs: local
stages:
  events: {kind: ingest, as: events, file: events.csv, units: {%s}}
  etas:
    kind: etas
    events: events
    trigger: %s
    period: [0, %g]
    min_magnitude: %g
    max_magnitude: %g
    forecast: %g
%s  summary: {kind: summary, of: [etas]}
`
