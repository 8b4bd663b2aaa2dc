package pairs

import (
	"math"
	"sync"

	"understory/internal/geom"
)

// maxWeight bounds an edge weight, which grows without limit for a pair that
// the window could barely have shown.
const maxWeight = 100

// tableSteps is the number of steps within reach of a tabulated set covariance.
const tableSteps = 64

// Plot is a window made ready for edge corrections.
type Plot struct {
	geom.Window
	Box       geom.Box
	Area      float64
	Rectangle bool
	Boundary  geom.Boundary

	exact  func(geom.Point) float64
	step   float64
	coarse func() []float64
}

// NewPlot prepares a window for pairs no further apart than reach.
func NewPlot(w geom.Window, reach float64) *Plot {
	p := &Plot{Window: w, Box: w.Bounds(), Area: w.Area(), Boundary: w.Boundary(), exact: w.SetCovariance()}
	_, p.Rectangle = w.AsBox()
	p.step = reach / (tableSteps - 1)
	p.coarse = sync.OnceValue(func() []float64 {
		values := make([]float64, (2*tableSteps+1)*(tableSteps+1))
		for i := range values {
			column, row := i%(2*tableSteps+1)-tableSteps, i/(2*tableSteps+1)
			values[i] = p.exact(geom.Point{X: float64(column), Y: float64(row)}.Scale(p.step))
		}
		return values
	})
	return p
}

// Border returns the distance from a point of the plot to its edge.
func (p *Plot) Border(at geom.Point) float64 {
	if p.Rectangle {
		return max(0, min(at.X-p.Box.Min.X, p.Box.Max.X-at.X, at.Y-p.Box.Min.Y, p.Box.Max.Y-at.Y))
	}
	return p.Boundary.Distance(at)
}

// LeastOverlap returns the least share of w that a shift of length r keeps in w, over 36 directions.
func LeastOverlap(w geom.Window, r float64) float64 {
	least, covariance := math.Inf(1), w.SetCovariance()
	for k := range 36 {
		sin, cos := math.Sincos(math.Pi * float64(k) / 36)
		least = min(least, covariance(geom.Point{X: r * cos, Y: r * sin}))
	}
	return least / w.Area()
}

// Probes returns the points in the plot of a square lattice that has about n there.
func (p *Plot) Probes(n int) []geom.Point {
	return p.Lattice(p.Box, max(math.Sqrt(p.Area/float64(n)), math.Sqrt(p.Box.Area()/1e6)), 0.5)
}

// Lattice cuts box into cells of about the given side, and returns the point at
// the given fraction along each cell's diagonal, if it is in the plot.
func (p *Plot) Lattice(box geom.Box, side, fraction float64) []geom.Point {
	columns, rows := max(1, math.Round(box.Width()/side)), max(1, math.Round(box.Height()/side))
	var probes []geom.Point
	for row := range int(rows) {
		for column := range int(columns) {
			at := box.Min.Add(geom.Point{X: (float64(column) + fraction) * box.Width() / columns, Y: (float64(row) + fraction) * box.Height() / rows})
			if p.Rectangle || p.Contains(at) {
				probes = append(probes, at)
			}
		}
	}
	return probes
}

// tabulated interpolates the set covariance, which is even, at a vector within reach.
func (p *Plot) tabulated() func(geom.Point) float64 {
	const width = 2*tableSteps + 1
	values, perStep := p.coarse(), 1/p.step
	return func(v geom.Point) float64 {
		x, y := v.X*math.Copysign(perStep, v.Y)+tableSteps, math.Abs(v.Y)*perStep
		column, row := int(x), int(y)
		x, y = x-float64(column), y-float64(row)
		below, above := values[row*width+column:], values[(row+1)*width+column:]
		return (1-y)*(below[0]+x*(below[1]-below[0])) + y*(above[0]+x*(above[1]-above[0]))
	}
}

// CircleShare returns the share of the circle of radius d about a point that lies in the plot.
func (p *Plot) CircleShare(at geom.Point, d float64) float64 {
	if !p.Rectangle {
		return p.Boundary.CircleShare(at, d)
	}
	var angles [4]float64
	for k, gap := range [4]float64{at.X - p.Box.Min.X, at.Y - p.Box.Min.Y, p.Box.Max.X - at.X, p.Box.Max.Y - at.Y} {
		if gap < d {
			angles[k] = math.Acos(max(gap, 0) / d)
		}
	}
	outside := 0.0
	for k, angle := range angles {
		outside += 2*angle - max(0, angle+angles[(k+1)%4]-math.Pi/2)
	}
	return 1 - outside/(2*math.Pi)
}
