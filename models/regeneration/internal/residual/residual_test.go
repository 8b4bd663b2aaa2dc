package residual

import (
	"math"
	"testing"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/testkit"
)

func TestTheFieldHasItsStatedCovariance(t *testing.T) {
	grid := geom.Grid{CellX: 5, CellY: 5, Cols: 32, Rows: 24}
	f := New(grid, 0)
	x, values := make([]float64, f.Dim()), make([]float64, grid.Len())
	centre, variance, covariance := 12*32+12, 0.0, 0.0
	for k := range x {
		clear(x)
		x[k] = 1
		f.Set(Shape{SD: 1.5, LogRange: math.Log(25)}, x, make([]float64, f.Dim()), nil, values)
		variance, covariance = variance+values[centre]*values[centre], covariance+values[centre]*values[centre+5]
	}
	testkit.Near(t, "sd", math.Sqrt(variance), 1.5, 0.15)
	testkit.Near(t, "correlation at the range, half being noise", covariance/variance, 0.368/2, 0.02)
}

func TestAWellKnownFieldMakesUpForItsTrend(t *testing.T) {
	grid := geom.Grid{CellX: 5, CellY: 5, Cols: 12, Rows: 7}
	f, stream := New(grid, 1e12), random.New(1)
	trend, values := make([]float64, grid.Len()), make([]float64, grid.Len())
	stream.Normals(trend)
	f.Set(Shape{SD: 1, LogRange: math.Log(25)}, make([]float64, f.Dim()), make([]float64, f.Dim()), trend, values)
	for cell, value := range values {
		testkit.Near(t, "trend plus field", trend[cell]+value, trend[0]+values[0], 1e-6)
	}
}
