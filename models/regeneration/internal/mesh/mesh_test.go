package mesh

import (
	"math"
	"testing"

	"understory/internal/dense"
	"understory/internal/geom"
	"understory/internal/testkit"
	"understory/models/regeneration/internal/kernel"
)

func TestPatchesFollowGridsThatAreOutOfRegister(t *testing.T) {
	window := geom.Union(geom.Disc(geom.Point{X: 30, Y: 30}, 21), geom.Rect(60, 5, 63, 8))
	layers := []geom.Grid{{X0: -2.5, Y0: -2.5, CellX: 5, CellY: 5, Cols: 20, Rows: 20}, {X0: 1, CellX: 7, CellY: 9, Cols: 10, Rows: 8}}
	habitats := NewHabitats(layers)
	m := New(window, Aligned(window.Bounds(), 11, layers[0]), layers, habitats.At)
	for g, layer := range layers {
		areas := make([]float64, layer.Len())
		for _, p := range m.Patches {
			areas[habitats.Cells[g][p.Habitat]] += p.Area
		}
		for cell, want := range layer.Areas(window) {
			testkit.Near(t, "area", areas[cell], want, 1e-7)
		}
	}
}

func TestRainAgreesWithDirectQuadrature(t *testing.T) {
	window, adults := geom.Rect(0, 0, 100, 100), []geom.Point{{X: 41, Y: 52}, {X: 3, Y: 90}, {X: 110, Y: 20}}
	layer := geom.Cover(window.Bounds(), 10)
	survival := func(cell int32) float64 { return 1 + 0.8*math.Sin(float64(cell)) }
	habitats := NewHabitats([]geom.Grid{layer})
	m := New(window, Aligned(window.Bounds(), 3, layer), habitats.Grids, habitats.At)
	byHabitat, byCell := make([]float64, habitats.Len), make([]float64, len(m.Cells))
	for h, cell := range habitats.Cells[0] {
		byHabitat[h] = survival(cell)
	}
	m.Gather(byCell, byHabitat)
	rain := NewRain(m, adults, geom.Rect(-20, -20, 120, 120))
	rain.Expose(byCell)
	fine, got := geom.Cover(window.Bounds(), 0.5), kernel.NewValues(len(adults))
	for _, family := range kernel.Families {
		k := kernel.WithMean(family, 25, 1.5)
		if family == kernel.LogNormal { // at 1.5 its peak is narrower than the cells of the direct quadrature
			k = kernel.WithMean(family, 25, 0.8)
		}
		rain.Survivors(k, got)
		for a, adult := range adults {
			var distances kernel.Distances
			var weights []float64
			for _, p := range fine.Centres() {
				cell, _ := layer.Locate(p)
				distances.Add(p.Distance(adult))
				weights = append(weights, fine.CellArea()*survival(int32(cell)))
			}
			density, shed := kernel.NewValues(fine.Len()), make([]float64, len(m.Cells))
			k.Density(distances, density)
			want := dense.Dot(weights, density.Value)
			testkit.Near(t, string(family), got.Value[a], want, 0.01*want)
			rain.Shed(a, 1, shed)
			testkit.Near(t, "the same sum by cells", dense.Dot(shed, byCell), got.Value[a], 1e-12)
		}
	}
}
