package biomass

import (
	"cmp"
	"math"

	"understory/internal/dense"
	"understory/internal/field"
	"understory/internal/geom"
	"understory/internal/random"
)

// spatialEffects returns sums by species, tow and side.
func (s Survey) spatialEffects(d Data, stream *random.Stream) ([][][3]float64, error) {
	var fields [][]float64
	var err error
	on := onNumber
	switch s.Spatial {
	case Field:
		fields, err = field.Simulate(field.Single(1, s.Range), d.Tows.Points, stream)
		on = s.effectSide()
	case Convolution:
		fields = s.convolve(d.Tows.Points, stream)
	case None:
		fields = [][]float64{make([]float64, s.Tows)}
	case Independent, Regionalised, BYM:
		return s.strataEffects(d, stream)
	}
	effects := make([][][3]float64, len(fields))
	for species, values := range fields {
		effects[species] = make([][3]float64, s.Tows)
		for tow, v := range values {
			effects[species][tow][on] = stream.Normal(s.SD*v, s.NuggetSD)
		}
	}
	return effects, err
}

func (s Survey) strataEffects(d Data, stream *random.Stream) ([][][3]float64, error) {
	n := len(d.Strata.Names)
	numbers, weights := make([]float64, n), make([]float64, n)
	stream.Normals(numbers)
	if !s.SharedWeight {
		stream.Normals(weights)
	}
	if s.Spatial == BYM && n > 1 {
		spectrum, err := newGraph(n, d.Strata.Neighbours).spectrum()
		if err != nil {
			return nil, err
		}
		dense.Scale(math.Sqrt(1-s.Share), numbers)
		for j, v := range spectrum.variances {
			dense.Axpy(stream.Normal(0, math.Sqrt(s.Share*v/spectrum.typical)), spectrum.vectors.Row(j), numbers)
		}
	}
	sums := make([][3]float64, s.Tows)
	for tow, stratum := range d.Tows.Stratum {
		sums[tow] = [3]float64{s.SD * numbers[stratum], s.SD / 2 * weights[stratum]}
	}
	return [][][3]float64{sums}, nil
}

// convolve smooths noise on a fine, padded lattice of its own, with sharp
// kernels, so that a fit's coarser lattice is tested and not assumed.
func (s Survey) convolve(points []geom.Point, stream *random.Stream) [][]float64 {
	shape := map[Kernel]func(float64) float64{
		Gaussian:    func(u float64) float64 { return math.Exp(-u * u / 2) },
		Exponential: func(u float64) float64 { return math.Exp(-u) },
		Disc:        func(u float64) float64 { return max(0, math.Copysign(1, 1-u)) },
	}[cmp.Or(s.Kernel, Gaussian)]
	fields, squares := [][]float64{make([]float64, len(points)), make([]float64, len(points))}, make([]float64, len(points))
	for _, node := range geom.Cover(s.Layout().Bounds().Expand(4*s.Range), s.Range/3).Centres() {
		first := stream.NormFloat64()
		second := stream.Normal(s.Correlation*first, math.Sqrt(1-s.Correlation*s.Correlation))
		for i, p := range points {
			w := shape(p.Distance(node) / s.Range)
			fields[0][i], fields[1][i], squares[i] = fields[0][i]+w*first, fields[1][i]+w*second, squares[i]+w*w
		}
	}
	for i, square := range squares {
		fields[0][i], fields[1][i] = fields[0][i]/math.Sqrt(square), fields[1][i]/math.Sqrt(square)
	}
	return fields
}
