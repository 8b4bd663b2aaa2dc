package regeneration

import (
	"math"

	"understory/internal/posterior"
)

// across summarises one number of each draw.
func across[D any](draws []D, value func(D) float64) posterior.Summary {
	values := make([]float64, len(draws))
	for i, draw := range draws {
		values[i] = value(draw)
	}
	return posterior.Describe(values)
}

func poolLayers(layers []Layer, snapshots [][][]float64) []Layer {
	for l := range layers {
		for c := range snapshots[0][l] {
			layers[l].Cells = append(layers[l].Cells, across(snapshots, func(s [][]float64) float64 { return s[l][c] }))
		}
	}
	return layers
}

func (m *model) poolPredictions(r *Result, pilot Pilot, parts []Part) {
	var all record
	for _, part := range parts {
		from := part.Record
		all.Maps, all.Latent, all.Regions = append(all.Maps, from.Maps...), append(all.Latent, from.Latent...), append(all.Regions, from.Regions...)
		all.Clumping, all.Coordinates = append(all.Clumping, from.Clumping...), append(all.Coordinates, from.Coordinates...)
	}
	p, view := newPredictor(m), m.ground.view
	r.Map.Grid = view.Grid
	for _, cell := range view.Cells {
		r.Map.Centres = append(r.Map.Centres, view.Grid.Centre(cell.Index))
	}
	for _, name := range p.layers() {
		if r.Map.Layers = append(r.Map.Layers, Layer{Name: name}); name == "intensity" {
			r.Map.Layers[0].Unit = per(m.data.LengthUnit, "²")
		}
	}
	poolLayers(r.Map.Layers, all.Maps)
	if layers := p.latentLayers(); layers != nil {
		r.Environment = Map{m.ground.latentGrid, m.survival.Targets, poolLayers(layers, all.Latent)}
	}
	for k, region := range m.data.Regions {
		for q := range all.Regions[0][k] {
			summary := across(all.Regions, func(draw [][]float64) float64 { return draw[k][q] })
			r.Predictions = append(r.Predictions, Prediction{region.Name, regionQuantities[q], summary})
		}
	}
	if !m.Conditional {
		r.Clumping = m.poolClumping(all.Clumping)
	}
	m.poolCurves(r, pilot, all.Coordinates)
}

func (m *model) poolClumping(draws [][][2]float64) (checks []Clumping) {
	for k, side := range clumpingScales {
		var observed, replicated, exceeded float64
		for _, draw := range draws {
			if observed, replicated = observed+draw[k][0], replicated+draw[k][1]; draw[k][1] >= draw[k][0] {
				exceeded++
			}
		}
		checks = append(checks, Clumping{float64(side) * math.Sqrt(m.ground.census.Grid.CellArea()), observed / replicated, exceeded / float64(len(draws))})
	}
	return checks
}
