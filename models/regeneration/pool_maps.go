package regeneration

import (
	"math"
	"slices"

	"understory/internal/posterior"
	"understory/models/regeneration/internal/dispersal"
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
	if m.parents != nil {
		r.Kernels = append(m.kernelCurve("seed", m.parents.Seed, pilot.X, all.Coordinates), m.kernelCurve("pollen", m.parents.Pollen, pilot.X, all.Coordinates)...)
	}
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

// kernelCurve gives the share that stays within each of some distances, up to the reach of the plot.
func (m *model) kernelCurve(name string, f dispersal.Flight, x []float64, draws [][]float64) (curve []KernelPoint) {
	const points, kept = 60, 400
	if f.Family == "" {
		return nil
	}
	var thinned [][]float64
	for draw := 0; draw < len(draws); draw += 1 + len(draws)/kept {
		thinned = append(thinned, draws[draw])
	}
	reach := min(m.parents.Window.Bounds().Diagonal(), 1.2*f.At(x).Quantile(0.99))
	x, joint := slices.Clone(x), m.jointBlock()
	for i := range points {
		distance := reach * math.Pow(float64(i+1)/points, 2)
		curve = append(curve, KernelPoint{name, distance, across(thinned, func(draw []float64) float64 {
			joint.scatter(x, draw)
			if k := f.At(x); k.Sound() {
				return 1 - k.Tail(math.Log(distance))
			}
			return math.NaN()
		})})
	}
	return curve
}
