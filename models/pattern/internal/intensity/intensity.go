// Package intensity holds a species' expected density over a plot, as a
// multiple of its mean.
package intensity

import (
	"math"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/models/pattern/internal/pairs"
)

// Floor is the least relative intensity that sets a weight. Without it one tree
// in an unlikely place would outweigh all the others.
const Floor = 0.05

// Surface is an intensity that is constant in each cell of a grid.
type Surface struct {
	grid     geom.Grid
	plot     *pairs.Plot
	relative []float64 // its mean over the plot is 1
	areas    []float64 // of each cell, in the plot
	mass     []float64 // running sums of relative·area
	// own is what one tree adds to its cell, if the surface was smoothed from the trees.
	own []float64
	// Top is the greatest weight in the plot.
	Top float64
}

// New scales values, which must be finite and not negative in the plot, and somewhere positive.
func New(plot *pairs.Plot, grid geom.Grid, values []float64) *Surface {
	s := &Surface{grid: grid, plot: plot, areas: grid.Areas(plot.Window), relative: make([]float64, grid.Len())}
	total := 0.0
	for cell, area := range s.areas {
		if area > 0 {
			total += values[cell] * area
		}
		s.mass = append(s.mass, total)
	}
	for cell, area := range s.areas {
		if area > 0 {
			s.relative[cell] = values[cell] * plot.Area / total
			s.Top = max(s.Top, 1/max(s.relative[cell], Floor))
		}
	}
	return s
}

// cell finds a point's cell. One on the plot's edge may belong to a cell beyond
// it, and is then given to a neighbour.
func (s *Surface) cell(p geom.Point) (int, bool) {
	for _, nudge := range [5]geom.Point{{}, {X: -1, Y: -1}, {X: -1, Y: 1}, {X: 1, Y: -1}, {X: 1, Y: 1}} {
		if cell, ok := s.grid.Locate(p.Add(nudge.Scale(1e-4 * s.grid.CellX))); ok && s.areas[cell] > 0 {
			return cell, true
		}
	}
	return 0, false
}

// Weight returns 1 over the floored relative intensity, or 0 in a cell outside the plot.
func (s *Surface) Weight(p geom.Point) float64 {
	if cell, ok := s.grid.Locate(p); ok && s.areas[cell] > 0 {
		return 1 / max(s.relative[cell], Floor)
	}
	return 0
}

// Weigh gives trees their weights, and counts those that meet the Floor. A
// smoothed surface takes the trees that made it, and leaves each out of its own weight.
func (s *Surface) Weigh(trees []geom.Point) (weighted []pairs.Point, floored int) {
	weighted = pairs.Weigh(trees, nil)
	for i, p := range trees {
		relative := 0.0
		if cell, ok := s.cell(p); ok {
			if relative = s.relative[cell]; s.own != nil {
				relative = (relative - s.own[cell]) * float64(len(trees)) / float64(max(1, len(trees)-1))
			}
		}
		if weighted[i].Weight = 1 / max(relative, Floor); relative < Floor {
			floored++
		}
	}
	return weighted, floored
}

// Sample draws n independent points of the plot with density in proportion to the surface.
func (s *Surface) Sample(stream *random.Stream, n int) []geom.Point {
	const attempts = 10000 // a sliver of a cell is passed over
	points := make([]geom.Point, 0, n)
	for len(points) < n {
		cell := stream.Cumulative(s.mass)
		for range attempts {
			if p := s.grid.Cell(cell).Draw(stream); s.areas[cell] == s.grid.CellArea() || s.plot.Contains(p) {
				points = append(points, p)
				break
			}
		}
	}
	return points
}

// Smooth estimates a surface with a Gaussian kernel of standard deviation
// bandwidth, divided by the kernel's mass in the plot.
func Smooth(plot *pairs.Plot, trees []geom.Point, bandwidth float64) *Surface {
	grid := geom.Cover(plot.Box, min(bandwidth/cellsInBandwidth, math.Sqrt(plot.Box.Area())/16))
	s := &Surface{grid: grid, areas: grid.Areas(plot.Window)}
	counts := make([]float64, grid.Len())
	for _, p := range trees {
		if cell, ok := s.cell(p); ok {
			counts[cell]++
		}
	}
	values, cover := blur(grid, counts, bandwidth), blur(grid, s.areas, bandwidth)
	for cell := range values {
		values[cell] /= cover[cell]
	}
	s = New(plot, grid, values)
	s.own = make([]float64, grid.Len())
	for cell := range s.own {
		s.own[cell] = plot.Area / (s.mass[len(s.mass)-1] * cover[cell])
	}
	return s
}

const cellsInBandwidth = 4

// blur convolves with a Gaussian whose peak is 1, along one axis and then the other.
func blur(grid geom.Grid, values []float64, bandwidth float64) []float64 {
	kernel := make([]float64, int(min(5*bandwidth/grid.CellX, float64(grid.Cols+grid.Rows)))+1)
	for k := range kernel {
		z := float64(k) * grid.CellX / bandwidth
		kernel[k] = math.Exp(-z * z / 2)
	}
	for _, axis := range [2]struct{ stride, length int }{{1, grid.Cols}, {grid.Cols, grid.Rows}} {
		blurred := make([]float64, len(values))
		for cell, value := range values {
			at := cell / axis.stride % axis.length
			for k := max(-at, 1-len(kernel)); k < min(axis.length-at, len(kernel)) && value != 0; k++ {
				blurred[cell+k*axis.stride] += value * kernel[max(k, -k)]
			}
		}
		values = blurred
	}
	return values
}
