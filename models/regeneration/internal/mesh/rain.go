package mesh

import (
	"math"

	"understory/internal/dense"
	"understory/internal/geom"
	"understory/models/regeneration/internal/kernel"
)

// The kernel is tabulated on rings spaced evenly in √r. A distance is stored in
// 16 bits: its ring, and how far it lies towards the next.
const (
	rings    = 256
	ringBits = 8
)

// Rain spreads each adult's seed over the cells of a mesh. How much lands in the
// window is exact for any kernel, however narrow; the cells share it in
// proportion to the kernel's mean over each.
type Rain struct {
	mesh   *Mesh
	places []uint16 // [adult][cell]
	areas  dense.Matrix
	// exposures is areas with each cell weighted by its survival.
	exposures dense.Matrix

	inside  *kernel.Escapes // from each adult, of the mesh's window
	beyond  *kernel.Escapes // from each cell, of the adults' window
	exposed *kernel.Escapes // beyond, summed over cells with their survival
	total   float64         // the integral of survival

	samples       kernel.Distances // two for each ring
	sampled, ring kernel.Values
}

// NewRain prepares the rain from adults mapped in a window.
func NewRain(m *Mesh, adults []geom.Point, adultWindow geom.Window) *Rain {
	r := &Rain{
		mesh: m, places: make([]uint16, 0, len(adults)*len(m.Cells)), inside: kernel.NewEscapes(m.Window, adults),
		areas: dense.New(len(adults), rings), exposures: dense.New(len(adults), rings),
		sampled: kernel.NewValues(2 * rings), ring: kernel.NewValues(rings),
	}
	reach := m.Grid.Bounds().Union(geom.BoundsOf(adults)).Diagonal()
	for _, adult := range adults {
		for _, c := range m.Cells {
			r.places = append(r.places, uint16(math.Sqrt(adult.Distance(c.Centre)/reach)*(rings-2)*(1<<ringBits)+0.5))
		}
	}
	areas := make([]float64, len(m.Cells))
	for c, cell := range m.Cells {
		areas[c] = cell.Area
	}
	r.bin(r.areas, areas)
	r.placeSamples(reach)
	r.beyond = kernel.Gather(cellEscapes(m, adultWindow.Boundary()))
	var all kernel.Escape
	for _, from := range r.beyond.From {
		all.Merge(from, 0)
	}
	r.exposed = kernel.Gather([]kernel.Escape{all})
	return r
}

// placeSamples makes each ring's value the kernel's mean over a cell, by the
// two-by-two Gauss rule turned to face the adult. Interpolating between rings
// blurs too, so the rule is narrowed by as much.
func (r *Rain) placeSamples(reach float64) {
	variance := r.mesh.Window.Area() / float64(len(r.mesh.Cells)) / 12
	for k := range rings {
		root := float64(k) / (rings - 2)
		radius, step := reach*root*root, 2*reach*root/(rings-2)
		along := math.Sqrt(max(variance-step*step/6, 0))
		r.samples.Add(math.Sqrt((radius-along)*(radius-along) + variance))
		r.samples.Add(math.Sqrt((radius+along)*(radius+along) + variance))
	}
}

// cellEscapes averages over whole cells by two points of the Gauss rule, on
// alternate diagonals, so that the errors of neighbours cancel.
func cellEscapes(m *Mesh, boundary geom.Boundary) []kernel.Escape {
	escapes := make([]kernel.Escape, len(m.Cells))
	for c, cell := range m.Cells {
		if !cell.Whole {
			escapes[c] = kernel.NewEscape(boundary, cell.Centre)
			continue
		}
		offset := geom.Point{X: m.Grid.CellX, Y: m.Grid.CellY}.Scale(1 / math.Sqrt(12))
		if (cell.Index/m.Grid.Cols+cell.Index%m.Grid.Cols)%2 == 1 {
			offset.Y = -offset.Y
		}
		escapes[c].Merge(kernel.NewEscape(boundary, cell.Centre.Add(offset)), 0.5)
		escapes[c].Merge(kernel.NewEscape(boundary, cell.Centre.Sub(offset)), 0.5)
	}
	return escapes
}

// fractions spares the inner loops a conversion from integer to float, which is slow.
var fractions = func() (f [1 << ringBits]float64) {
	for i := range f {
		f[i] = float64(i) / (1 << ringBits)
	}
	return f
}()

func split(place uint16) (ring uint8, onward float64) {
	return uint8(place >> ringBits), fractions[uint8(place)]
}

// bin sums a weight on the cells by each adult's rings.
func (r *Rain) bin(dst dense.Matrix, weights []float64) {
	for adult := range dst.Rows {
		var sums [rings][2]float64
		for c, place := range r.places[adult*len(weights):][:len(weights)] {
			ring, onward := split(place)
			sums[ring][0] += weights[c]
			sums[ring][1] += weights[c] * onward
		}
		row, carried := dst.Row(adult), 0.0
		for k, sum := range sums {
			row[k], carried = sum[0]-sum[1]+carried, sum[1]
		}
	}
}

// Expose takes the integral of survival over each cell.
func (r *Rain) Expose(survival []float64) {
	r.bin(r.exposures, survival)
	sum := &r.exposed.From[0]
	clear(sum.Tail.Weights)
	r.total, sum.Always = 0, 0
	for c, s := range survival {
		sum.Merge(r.beyond.From[c], s)
		r.total += s
	}
	r.exposed.Forget()
}

// Set makes k the kernel of what follows.
func (r *Rain) Set(k kernel.Kernel) {
	r.inside.SetInside(k)
	k.Density(r.samples, r.sampled)
	for i := range rings {
		// The floor lets a kernel far narrower than a cell fall evenly, rather than nowhere.
		r.ring.Value[i] = r.sampled.Value[2*i] + r.sampled.Value[2*i+1] + 1e-250
		r.ring.Size[i] = r.sampled.Size[2*i] + r.sampled.Size[2*i+1]
		r.ring.Shape[i] = r.sampled.Shape[2*i] + r.sampled.Shape[2*i+1]
	}
}

// Survivors fills out with the integral of survival against each adult's kernel.
func (r *Rain) Survivors(k kernel.Kernel, out kernel.Values) {
	r.Set(k)
	for adult, mass := range r.inside.Value {
		exposures, areas := r.exposures.Row(adult), r.areas.Row(adult)
		spread := dense.Dot(areas, r.ring.Value)
		mean := dense.Dot(exposures, r.ring.Value) / spread
		slope := func(ring []float64, massSlope float64) float64 {
			return massSlope*mean + mass*(dense.Dot(exposures, ring)-mean*dense.Dot(areas, ring))/spread
		}
		out.Value[adult], out.Size[adult] = mass*mean, slope(r.ring.Size, r.inside.Size[adult])
		if k.Family.HasShape() {
			out.Shape[adult] = slope(r.ring.Shape, r.inside.Shape[adult])
		}
	}
}

// Immigrants returns the integral of survival, and its integral against the
// share of the kernel that lies beyond the adults' window.
func (r *Rain) Immigrants(k kernel.Kernel) (total float64, beyond kernel.Values) {
	r.exposed.Set(k)
	return r.total, r.exposed.Values
}

// Beyond sets each cell to the share of the kernel that lies beyond the adults' window.
func (r *Rain) Beyond(k kernel.Kernel, cells []float64) { r.beyond.Outside(k, cells) }

// Shed adds to each cell the density of one adult's seeds, under the kernel last Set.
func (r *Rain) Shed(adult int, seeds float64, density []float64) {
	if seeds == 0 {
		return
	}
	scale := seeds * r.inside.Value[adult] / dense.Dot(r.areas.Row(adult), r.ring.Value)
	var values [rings + 1]float64
	copy(values[:], r.ring.Value)
	for c, place := range r.places[adult*len(density):][:len(density)] {
		ring, onward := split(place)
		near := values[ring]
		density[c] += scale * (near + onward*(values[int(ring)+1]-near))
	}
}
