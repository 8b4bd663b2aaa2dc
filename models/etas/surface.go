package etas

import (
	"cmp"
	"math"

	"understory/internal/gauss"
	"understory/internal/geom"
	"understory/internal/random"
)

// Surface is the background's density in the window, as a sum of Gaussian bumps. Nil is uniform.
type Surface []Bump

// Bump is one Gaussian of a Surface. Weight includes its part outside the window.
type Bump struct {
	Weight float64
	Kernel gauss.Kernel
}

func (s Surface) density(p geom.Point) (sum float64) {
	for _, b := range s {
		sum += b.Weight * b.Kernel.Density(p)
	}
	return sum
}

// mass returns the share of the background that falls in a part of the window.
func (s Surface) mass(part, window gauss.Region) (sum float64) {
	if len(s) == 0 {
		return part.Area() / window.Area()
	}
	for _, b := range s {
		sum += b.Weight * part.Mass(b.Kernel)
	}
	return sum
}

func (s Surface) scale(factor float64) Surface {
	for i := range s {
		s[i].Weight *= factor
	}
	return s
}

// sampler returns a function that draws a point of the plane, and says from which bump.
func (s Surface) sampler(stream *random.Stream) func() (geom.Point, int) {
	sums, sum := make([]float64, len(s)), 0.0
	for i, b := range s {
		sum += b.Weight
		sums[i] = sum
	}
	return func() (geom.Point, int) {
		bump := stream.Cumulative(sums)
		return s[bump].Kernel.At(stream.NormFloat64(), stream.NormFloat64()), bump
	}
}

// BackgroundDensity returns the density of a surface at a point of the window.
func (m *Model) BackgroundDensity(s Surface, p geom.Point) float64 {
	if len(s) == 0 {
		return 1 / m.region.Area()
	}
	return s.density(p)
}

// use makes a surface the background of the likelihood.
func (m *Model) use(s Surface) {
	uniform := 1.0
	if m.places != nil {
		uniform = 1 / m.region.Area()
	}
	for i := m.History; i < len(m.density); i++ {
		if m.density[i] = uniform; len(s) > 0 {
			m.density[i] = s.density(m.Points[i])
		}
	}
}

// smoother puts a kernel of unit mass in the window on each event of the period,
// as wide as the distance to its tenth neighbour.
func (m *Model) smoother() Surface {
	const neighbour = 10
	points := m.Points[m.History:]
	tree, s, least := geom.NewTree(points), make(Surface, len(points)), cmp.Or(m.config.Bandwidth, math.Sqrt(m.region.Area())/40)
	var near []geom.Neighbour
	for i, p := range points {
		near = tree.KNearest(near, p, neighbour+1)
		width := max(near[len(near)-1].Distance, least)
		kernel := gauss.Kernel{Centre: p, X: width, Y: width}
		s[i] = Bump{1 / m.region.Mass(kernel), kernel}
	}
	return s
}

// weighted returns the mean of a smoother's kernels, with a weight for each.
func (s Surface) weighted(weights []float64) Surface {
	mean, total := make(Surface, len(s)), 0.0
	for i, b := range s {
		mean[i] = Bump{b.Weight * weights[i], b.Kernel}
		total += weights[i]
	}
	return mean.scale(1 / total)
}
