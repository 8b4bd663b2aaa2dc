package popgen

import (
	"math"
	"slices"
	"sort"

	"understory/internal/dense"
	"understory/internal/genotype"
	"understory/internal/geom"
	"understory/internal/posterior"
	"understory/internal/random"
)

const (
	permutations    = 1999
	distanceClasses = 8
	envelopeDraws   = 199
)

// Isolation holds two tests of whether genes change with position within
// populations. Between distinct, well-mixed populations they change only from one
// to the next; along a cline they also change within any stretch. Both tests are
// one-sided, and permute places within populations.
type Isolation struct {
	Places int // that were compared; a place counts once for each population there

	// Correlation, between genetic similarity and distance, and P are a Mantel test.
	Correlation, P float64
	Classes        []DistanceClass

	// GradientP tests whether the change from one population to the next goes on
	// within them. Against a cline it has far more power. It is NaN for one population.
	GradientP float64
}

// Found reports whether to warn, at a level of 1% for both tests together. With one
// population nothing has been mistaken for clusters, so the level is 0.1%.
func (i Isolation) Found(populations int) bool {
	return i.P <= 0.001 || populations > 1 && (i.P <= 0.005 || i.GradientP <= 0.005)
}

// DistanceClass is the mean similarity of the pairs at about one distance.
type DistanceClass struct {
	Pairs                int
	Distance, Similarity float64
	Low, High            float64 // hold 95% of the similarities after permutation
}

// pair is two units of one stratum. Its distance is centred on the stratum's mean.
type pair struct {
	u, v              int32
	class             int32
	distance, centred float64
}

type stratum struct {
	similar [][]float64
	pairs   []pair
	order   []int // the unit whose genes are at each place

	residuals [][]float64
	means     []float64
	centre    geom.Point
	offsets   []geom.Point // of the places from that
	pulls     []geom.Point
}

// TestIsolation leaves out individuals with a negative label or without a position.
func TestIsolation(m genotype.Matrix, points []geom.Point, labels []int, stream *random.Stream) Isolation {
	result := Isolation{Correlation: math.NaN(), P: math.NaN(), GradientP: math.NaN()}
	var strata []*stratum
	var spread, distanceSpread float64
	for _, units := range unitsByLabel(points, labels, stream) {
		s := newStratum(m, units)
		for _, p := range s.pairs {
			spread, distanceSpread = spread+s.at(p)*s.at(p), distanceSpread+p.centred*p.centred
		}
		strata, result.Places = append(strata, s), result.Places+len(units)
	}
	if !(spread > 1e-12 && distanceSpread > 0) {
		return result
	}
	result.Classes = classify(strata)
	result.Correlation = covariance(strata) / math.Sqrt(spread*distanceSpread)
	aimAlongGradient(strata)
	result.permute(strata, stream)
	return result
}

func (i *Isolation) permute(strata []*stratum, stream *random.Stream) {
	// A tie, even one that rounding has broken, counts against the finding.
	reaches := func(value, observed float64) int {
		if value >= observed-1e-9*math.Abs(observed) {
			return 1
		}
		return 0
	}
	fall, gradient, means := -covariance(strata), continuation(strata), classMeans(strata, i.Classes)
	falls, gradients, null := 1, 1, make([][]float64, len(means))
	for draw := range permutations {
		for _, s := range strata {
			stream.Shuffle(len(s.order), func(a, b int) { s.order[a], s.order[b] = s.order[b], s.order[a] })
		}
		falls, gradients = falls+reaches(-covariance(strata), fall), gradients+reaches(continuation(strata), gradient)
		if draw < envelopeDraws {
			for c, mean := range classMeans(strata, i.Classes) {
				null[c] = append(null[c], mean)
			}
		}
	}
	for c := range i.Classes {
		slices.Sort(null[c])
		class := &i.Classes[c]
		class.Similarity, class.Low, class.High = means[c], posterior.Quantile(null[c], 0.025), posterior.Quantile(null[c], 0.975)
	}
	if i.P = float64(falls) / (permutations + 1); len(strata) > 1 {
		i.GradientP = float64(gradients) / (permutations + 1)
	}
}

// newStratum centres both similarities and distances on their means.
func newStratum(m genotype.Matrix, units []unit) *stratum {
	s := new(stratum)
	s.residuals, s.means = departures(m, units)
	s.similar = similarities(s.residuals)
	for _, u := range units {
		s.centre = s.centre.Add(u.at.Scale(1 / float64(len(units))))
	}
	var meanDistance, meanSimilarity float64
	count := float64(len(units) * (len(units) - 1) / 2)
	for u := range units {
		s.order, s.offsets = append(s.order, u), append(s.offsets, units[u].at.Sub(s.centre))
		for v := range u {
			distance := units[u].at.Distance(units[v].at)
			s.pairs = append(s.pairs, pair{u: int32(u), v: int32(v), distance: distance})
			meanDistance, meanSimilarity = meanDistance+distance/count, meanSimilarity+s.similar[u][v]/count
		}
	}
	for j, p := range s.pairs {
		s.pairs[j].centred = p.distance - meanDistance
	}
	ones := slices.Repeat([]float64{1}, len(units))
	for _, row := range s.similar {
		dense.Axpy(-meanSimilarity, ones, row)
	}
	return s
}

func (s *stratum) at(p pair) float64 { return s.similar[s.order[p.u]][s.order[p.v]] }

func covariance(strata []*stratum) (total float64) {
	for _, s := range strata {
		for _, p := range s.pairs {
			total += s.at(p) * p.centred
		}
	}
	return total
}

// classify sorts the pairs into classes of distance that hold about as many each.
func classify(strata []*stratum) []DistanceClass {
	var distances, ends []float64
	for _, s := range strata {
		for _, p := range s.pairs {
			distances = append(distances, p.distance)
		}
	}
	slices.Sort(distances)
	for c := 1; c <= distanceClasses; c++ {
		ends = append(ends, distances[(c*len(distances)-1)/distanceClasses])
	}
	ends = slices.Compact(ends)
	classes := make([]DistanceClass, len(ends))
	for _, s := range strata {
		for j, p := range s.pairs {
			c := sort.SearchFloat64s(ends, p.distance)
			s.pairs[j].class = int32(c)
			classes[c].Pairs++
			classes[c].Distance += (p.distance - classes[c].Distance) / float64(classes[c].Pairs)
		}
	}
	return classes
}

func classMeans(strata []*stratum, classes []DistanceClass) []float64 {
	means := make([]float64, len(classes))
	for _, s := range strata {
		for _, p := range s.pairs {
			means[p.class] += s.at(p) / float64(classes[p.class].Pairs)
		}
	}
	return means
}
