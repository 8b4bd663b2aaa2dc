package biomass

import (
	"math"
	"slices"

	"understory/internal/dense"
	"understory/internal/fault"
	"understory/internal/field"
	"understory/internal/geom"
	"understory/internal/posterior"
	"understory/internal/random"
)

// sites are the distinct places of the tows.
type sites struct {
	points []geom.Point
	ofTow  []int
	bounds geom.Box
}

func newSites(tows []geom.Point) (*sites, error) {
	s, seen := &sites{bounds: geom.BoundsOf(tows)}, map[geom.Point]int{}
	for _, p := range tows {
		if _, ok := seen[p]; !ok {
			seen[p], s.points = len(s.points), append(s.points, p)
		}
		s.ofTow = append(s.ofTow, seen[p])
	}
	if span := s.bounds.Diagonal(); len(s.points) < 3 || !(span > smallest && span < largest) {
		return nil, fault.New("a field needs tows at three distinct places or more; these are at %d, spanning %g", len(s.points), span).
			Setting("spatial").Fix("check the coordinates, or set spatial to none")
	}
	return s, nil
}

// logRanges bounds a field's range by what the sites can resolve. The least is a third
// of the spacing that they would have if spread evenly or, if they are clustered, the
// usual distance to the nearest. The greatest is their whole extent.
func (s *sites) logRanges() (low, high float64) {
	tree, gaps := geom.NewTree(s.points), make([]float64, len(s.points))
	var near []geom.Neighbour
	for i, p := range s.points {
		near = tree.KNearest(near[:0], p, 2)
		gaps[i] = max(near[0].Distance, near[1].Distance) // the other is p itself
	}
	even := s.bounds.Diagonal() / (3 * math.Sqrt(2*float64(len(s.points))))
	const finest = 1e-3 // of even, which bounds the ladder's memory
	return math.Log(min(even, max(posterior.Describe(gaps).Q50, finest*even))), math.Log(s.bounds.Diagonal())
}

// gaussianField has covariance sd²·exp(−distance/range) over the sites, less its
// mean there, which the intercept takes.
type gaussianField struct {
	effect
	sites    *sites
	ladder   *field.Ladder
	logSD    scalar
	logRange bounded
	z        span

	mean   float64
	pulled []float64
}

func newGaussianField(l *layout, s *sites) *gaussianField {
	low, high := s.logRanges()
	return &gaussianField{
		effect: newEffect(len(s.points)), sites: s, ladder: field.NewLadder(low, high, s.points, nil),
		logSD: l.scalar(-0.5, halfNormalOnExp(1, fieldSpread)), logRange: l.bounded(low, high), z: l.span(len(s.points)),
		pulled: make([]float64, len(s.points)),
	}
}

func (f *gaussianField) forward(x, grad []float64) float64 {
	f.ladder.Apply(f.logRange.value(x), f.z.of(x), f.values)
	f.mean = centre(f.values)
	dense.Scale(math.Exp(x[f.logSD.at]), f.values)
	return f.z.logNormal(x, grad, 1) + f.logSD.logPrior(x, grad) + f.logRange.logPrior(x, grad)
}

func (f *gaussianField) backward(x, grad []float64) {
	grad[f.logSD.at] += dense.Dot(f.slopes, f.values)
	centre(f.slopes)
	dense.Scale(math.Exp(x[f.logSD.at]), f.slopes)
	f.logRange.pull(x, grad, f.ladder.Pull(f.z.of(x), f.slopes, f.pulled))
	dense.Axpy(1, f.pulled, f.z.of(grad))
}

func (f *gaussianField) record(x []float64, r recorder) {
	r.add("field_sd", Plain, math.Exp(x[f.logSD.at]))
	r.addLength("range", f.logRange, x)
}

// predictor draws the field at the places jointly, given its values at the sites.
func (f *gaussianField) predictor(places Places) predictor {
	ladder := field.NewLadder(f.logRange.low, f.logRange.high, f.sites.points, places.Points)
	known := len(f.sites.points)
	z := make([]float64, known+len(places.Points))
	values := slices.Clone(z)
	return func(x, out []float64, stream *random.Stream) {
		copy(z, f.z.of(x))
		stream.Normals(z[known:])
		ladder.Apply(f.logRange.value(x), z, values)
		sd := math.Exp(x[f.logSD.at])
		for i, v := range values[known:] {
			out[i] = sd * (v - f.mean)
		}
	}
}
