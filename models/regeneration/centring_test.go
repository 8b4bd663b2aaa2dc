package regeneration

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"understory/internal/testkit"
)

// Where the pulls have just been learnt at a point, the Newton step from it ends at x = 0, so the gradient is −x.
func TestLearningPullsCentresTheEffectsAndLeavesThemAsTheyWere(t *testing.T) {
	_, d := smallStand(nil)
	c := Config{Survival: []string{"true slope"}, Residual: true, MotherEffects: true, FatherEffects: true, Cell: 40}
	pilot := must(Prepare(t.Context(), c, d, nil))
	s := must(newSampler(must(pilot.resume(c, d)), &pilot, nil, 1))
	for _, k := range []int{habitatBlock, mothersBlock, fathersBlock} {
		b, grad := s.blocks[k], make([]float64, len(s.X))
		s.evaluate(s.X, grad)
		before, old := b.logDensity(s.X, grad), slices.Clone(b.effects.Of(s.X))
		s.Guesses[k].learn(b, s.X, true)
		clear(grad)
		testkit.Near(t, "log density", b.logDensity(s.X, grad), before, 1e-8)
		if floats.EqualApprox(old, b.effects.Of(s.X), 0.01) {
			t.Errorf("block %d: no coordinate moved", k)
		}
		for i, x := range b.effects.Of(s.X) {
			testkit.Near(t, "gradient", b.effects.Of(grad)[i], -x, 1e-8)
		}
	}
}
