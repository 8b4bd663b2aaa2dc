package field

import (
	"math"

	"understory/internal/geom"
)

// Imputation is one posterior draw of an environment: enough to state the
// Gaussian law of its fields anywhere, so that a later model can draw them again
// in the light of its own data.
type Imputation struct {
	Covariance Covariance
	Variables  []Variable
	// Data are Gaussian pseudo-data at the sites, less their means: observations,
	// probit utilities, or working values for counts. They keep their noise, since
	// fixing the fields at the sites would shrink a later model's slopes.
	Data Data

	// The layers below are [field][cell] of Grid, on the latent scale.
	Grid geom.Grid
	// Map is one joint draw from this imputation's law, means included.
	Map [][]float64
	// Kriged is the mean over the whole posterior, the same in every imputation.
	Kriged [][]float64
	// Trend is the part of the means that is due to covariates, or nil.
	Trend [][]float64
}

// Find returns the variable of a name.
func (m *Imputation) Find(name string) (Variable, bool) {
	for _, v := range m.Variables {
		if v.Name == name {
			return v, true
		}
	}
	return Variable{}, false
}

// Law returns the law of the chosen fields at the targets given the
// pseudo-data, means included. The targets need not lie on the grid.
func (m *Imputation) Law(fields []int, targets []geom.Point) (*Law, error) {
	law, err := Conditional(m.Covariance, m.Data, fields, targets)
	if err != nil {
		return nil, err
	}
	if m.Trend != nil {
		for i, trend := range m.Sample(m.Trend, fields, targets) {
			law.Mean[i] += trend
		}
	}
	var means [MaxFields]float64
	for _, v := range m.Variables {
		copy(means[v.First:], v.Mean)
	}
	for i := range law.Mean {
		law.Mean[i] += means[fields[i/len(targets)]]
	}
	return law, nil
}

// Sample reads a layer (Map, Kriged or Trend) at the targets, in a Law's
// layout. It interpolates bilinearly between the centres of cells, and holds
// the edge's value beyond them.
func (m *Imputation) Sample(layer [][]float64, fields []int, targets []geom.Point) []float64 {
	g := m.Grid
	values := make([]float64, len(fields)*len(targets))
	for p, at := range targets {
		west, east, u := bracket((at.X-g.X0)/g.CellX, g.Cols)
		south, north, v := bracket((at.Y-g.Y0)/g.CellY, g.Rows)
		for i, k := range fields {
			lower, upper := layer[k][south*g.Cols:], layer[k][north*g.Cols:]
			values[i*len(targets)+p] = (1-v)*((1-u)*lower[west]+u*lower[east]) + v*((1-u)*upper[west]+u*upper[east])
		}
	}
	return values
}

// bracket finds the two centres around a position counted in cells from an edge.
func bracket(position float64, cells int) (before, after int, share float64) {
	position = min(max(position-0.5, 0), float64(cells-1))
	before = int(position)
	return before, min(before+1, cells-1), position - float64(before)
}

// Start returns the z at which law, made by Law for the same fields and
// targets, gives this imputation's Map. Off the centres of cells the Map is
// only interpolated, which may be far from any smooth field, so z is kept within ±5.
func (m *Imputation) Start(law *Law, fields []int, targets []geom.Point) []float64 {
	z := make([]float64, law.Dim())
	law.Whiten(m.Sample(m.Map, fields, targets), z)
	for i := range z {
		z[i] = math.Copysign(min(math.Abs(z[i]), 5), z[i])
	}
	return z
}
