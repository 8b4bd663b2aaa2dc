package pattern

import (
	"understory/internal/geom"
	"understory/models/pattern/internal/index"
	"understory/models/pattern/internal/pairs"
)

// mostTestedWeight bounds the weights in a test of an intensity. With greater ones a few
// points in sparse places make most of K's variance, and hide clumping among all the rest.
const mostTestedWeight = 2

// testPoisson compares a species with as many points placed independently,
// uniformly or in proportion to the sample's intensity. K is divided by the weight of all
// pairs, not by their number, which takes out the chance variation of the weights' sum.
func (a *analysis) testPoisson(s *sample) {
	t := Test{From: s.number, To: s.number, Null: CompleteRandomness, Method: "simulation"}
	if s.surface != nil {
		t.Null = PoissonGivenIntensity
	}
	stream := a.stream(string(t.Null), s.name)
	counter := pairs.Counter{Plot: a.plot, Radii: a.tested, Correction: pairs.Translation, Rough: true}
	a.testEnvelope(t, curves{r: a.tested.R, k: replicate(a, func(i int) []float64 {
		points := s.strips.Points
		if i > 0 && s.surface == nil {
			points = pairs.Weigh(a.plot.Sample(stream, len(points)), nil)
		} else if i > 0 {
			points, _ = s.surface.Weigh(s.surface.Sample(stream, len(points)))
		}
		strips := counter.Index(points) // a copy
		var sum, squares float64
		for j := range strips.Points {
			w := min(strips.Points[j].Weight, mostTestedWeight)
			strips.Points[j].Weight, sum, squares = w, sum+w, squares+w*w
		}
		return counter.Sums(strips, strips, a.plot.Area/(sum*sum-squares))
	})})
}

// testLabels shuffles the species among the pooled positions.
func (a *analysis) testLabels(first, second *species, points []geom.Point, labels []uint8, neighbours *index.Neighbours) {
	t := Test{From: first.number, To: second.number, Null: RandomLabelling, Method: "permutation"}
	stream, labelling := a.stream(string(t.Null), first.name, second.name), pairs.NewLabelling(a.plot, a.tested, points)
	rarer := uint8(0)
	if len(second.Points) < len(first.Points) {
		rarer = 1
	}
	var pielou, dixon, ripley []float64
	var members []int
	k := replicate(a, func(i int) []float64 {
		if i > 0 {
			stream.Shuffle(len(labels), func(i, j int) { labels[i], labels[j] = labels[j], labels[i] })
		}
		members = members[:0]
		for tree, label := range labels {
			if label == rarer {
				members = append(members, tree)
			}
		}
		k11, k12, k22 := labelling.K(members)
		phi, statistic := neighbours.Segregation(labels)
		pielou, dixon = append(pielou, phi.Value), append(dixon, statistic.Value)
		ripley = append(ripley, pairs.Ripley2(a.tested.R, k11, k12, k22))
		return k12
	})
	a.testEnvelope(t, curves{r: a.tested.R, k: k})
	a.testScalar(t, "pielou", pielou)
	a.testScalar(t, "dixon", dixon)
	a.testScalar(t, "ripley_2", ripley)
}
