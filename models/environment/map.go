package environment

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"understory/internal/dense"
	"understory/internal/field"
	"understory/internal/posterior"
	"understory/internal/random"
)

// Layer is the posterior, at each target, of a variable's expected measurement
// (for counts, per unit of exposure) or of the probability of one of its levels.
// It leaves out the noise of a new measurement.
type Layer struct {
	Variable, Level           string
	Mean, SD, Q025, Q50, Q975 []float64
	// Class is the median level of an ordinal variable, or the likeliest of a
	// nominal one. The layers of a variable share it.
	Class []int
}

// mapDraws is the number of draws behind a map: fewer for very large ones, and
// where there are no latent values, since draws then differ little.
func (m *Model) mapDraws(targets int) int {
	most := 200
	if m.known == len(m.nodes) {
		most = 80
	}
	return min(most, max(50, 1e8/(1+targets*m.fields)))
}

// Map returns a Layer for each variable, or for each of its levels.
func (p *Posterior) Map(ctx context.Context, targets Targets) ([]Layer, error) {
	m := p.model
	nodes, err := m.nodesOf(targets)
	if err != nil {
		return nil, err
	}
	draws := p.draws(m.mapDraws(len(nodes)))
	var layers []Layer
	readers := make([]*reader, len(m.variables))
	for i, v := range m.variables {
		readers[i], layers = m.newReader(i, draws, v.first), append(layers, newLayers(v.Variable, len(nodes))...)
	}
	request := kriging{draws: draws, targets: nodes, covariates: targets.Covariates, fields: everyField[:m.fields]}
	return layers, m.krige(ctx, request, func(f forecast) {
		rest := layers
		for _, r := range readers {
			if r.classes() {
				r.mapClasses(f, rest)
			} else {
				r.mapValue(f, &rest[0])
			}
			rest = rest[max(1, len(r.Levels)):]
		}
	})
}

func newLayers(v Variable, n int) (layers []Layer) {
	levels, class := []string{""}, []int(nil)
	if v.classes() {
		levels, class = v.Levels, make([]int, n)
	}
	column := func() []float64 { return make([]float64, n) }
	for _, level := range levels {
		layers = append(layers, Layer{v.Name, level, column(), column(), column(), column(), column(), class})
	}
	return layers
}

// reader turns forecasts of latent values into those of one variable.
type reader struct {
	*variable
	place   int              // of its first field in a forecast
	links   []field.Variable // by draw
	normals [][]float64      // [field][draw]; the same at every target, which keeps maps smooth
	chances [][]float64      // [level][draw]
	mean    []float64        // by level

	latent mixture
	root   dense.Matrix
}

func (m *Model) newReader(index int, draws []draw, place int) *reader {
	v := &m.variables[index]
	r := &reader{variable: v, place: place, mean: make([]float64, len(v.Levels)), root: dense.New(v.fields, v.fields)}
	for _, d := range draws {
		r.links = append(r.links, m.link(index, d.parameters))
	}
	for range v.Levels {
		r.chances = append(r.chances, make([]float64, len(draws)))
	}
	stream := random.New(0) // a Latin hypercube, fixed like a quadrature rule
	for range v.fields {
		var normals []float64
		for _, rank := range stream.Perm(len(draws)) {
			normals = append(normals, mathext.NormalQuantile((float64(rank)+0.5)/float64(len(draws))))
		}
		r.normals = append(r.normals, normals)
	}
	return r
}

func (r *reader) mapValue(f forecast, layer *Layer) {
	f.marginals(r.place, &r.latent)
	for d, link := range r.links {
		r.latent.mean[d] += link.Lift
	}
	moments, back := r.latent.moments, func(x float64) float64 { return x }
	if r.logarithmic() {
		moments, back = r.latent.exponentialMoments, math.Exp
	}
	i := f.target
	layer.Mean[i], layer.SD[i] = moments()
	layer.Q025[i], layer.Q50[i], layer.Q975[i] = back(r.latent.quantile(0.025)), back(r.latent.quantile(0.5)), back(r.latent.quantile(0.975))
}

func (r *reader) mapClasses(f forecast, layers []Layer) {
	i := f.target
	layers[0].Class[i] = r.classify(f)
	for l, chances := range r.chances {
		layer := &layers[l]
		slices.Sort(chances)
		layer.Mean[i], layer.SD[i] = r.mean[l], stat.PopStdDev(chances, nil)
		layer.Q025[i], layer.Q50[i], layer.Q975[i] = posterior.Quantile(chances, 0.025), posterior.Quantile(chances, 0.5), posterior.Quantile(chances, 0.975)
	}
}

// classify fills r.chances and r.mean from a forecast without noise, and returns the class to predict.
func (r *reader) classify(f forecast) int {
	var eta [field.MaxFields]float64
	var chances [maxLevels]float64
	clear(r.mean)
	for d, link := range r.links {
		r.drawLatent(f, d%len(f.mean), d, eta[:r.fields])
		link.Probabilities(eta[:r.fields], chances[:len(r.Levels)], nil)
		total := 0.0 // of a quadrature, so not quite 1
		for _, chance := range chances[:len(r.Levels)] {
			total += chance
		}
		for l := range r.Levels {
			r.chances[l][d] = chances[l] / total
		}
		if r.Family == Ordinal {
			r.addOrdinal(f, d)
			continue
		}
		for l := range r.Levels {
			r.mean[l] += r.chances[l][d] / float64(len(r.links))
		}
	}
	if r.Family == Nominal {
		return slices.Index(r.mean, slices.Max(r.mean))
	}
	level := 0
	for below := r.mean[0]; below < 0.5; below += r.mean[level] {
		level++
	}
	return level
}

// addOrdinal integrates the field out exactly: the utility is normal, with one more unit of variance.
func (r *reader) addOrdinal(f forecast, d int) {
	sd, before := math.Sqrt(1+f.covariance[d][r.place*f.fields+r.place]), 0.0
	for l := range r.Levels {
		below := 1.0
		if cuts := r.links[d].Thresholds; l < len(cuts) {
			below, _, _ = normalParts((cuts[l] - f.mean[d][r.place]) / sd)
		}
		r.mean[l], before = r.mean[l]+(below-before)/float64(len(r.links)), below
	}
}

// drawLatent factors the covariance by hand, since it may be only semi-definite.
func (r *reader) drawLatent(f forecast, d, point int, eta []float64) {
	for i := range eta {
		row := r.root.Row(i)
		eta[i] = f.mean[d][r.place+i]
		for j := range i + 1 {
			left := f.covariance[d][(r.place+i)*f.fields+r.place+j]
			for k, other := range r.root.Row(j)[:j] {
				left -= row[k] * other
			}
			if row[j] = 0; j == i {
				row[j] = math.Sqrt(max(left, 0))
			} else if pivot := r.root.At(j, j); pivot > 1e-6 {
				row[j] = left / pivot
			}
			eta[i] += row[j] * r.normals[j][point]
		}
	}
}
