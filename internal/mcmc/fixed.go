package mcmc

import "math"

// turningShare of the steps under Options.Duration still run until they turn
// back, which carries a chain into and out of long tails.
const turningShare = 0.1

// runFor follows the trajectory for about the given time, in leaps no longer
// than step, and leaves its end in whole.chosen if a Metropolis test accepts it.
func (t *trajectory) runFor(duration, step float64, maxDepth int) {
	duration *= t.stream.Uniform(0.65, 1.35) // so that no coordinate always makes a half or whole turn
	leaps := int(min(math.Ceil(duration/step), math.Ldexp(1, maxDepth)-1))
	step = min(step, duration/float64(leaps))
	end, fall := &t.ends[0], 0.0
	t.launch(end)
	for t.leaps, t.diverged = 0, false; t.leaps < leaps && !t.diverged; t.leaps++ {
		fall = t.leap(end, step)
		t.diverged = fall < -divergentEnergy
	}
	t.acceptance = float64(t.leaps) * math.Exp(min(fall, 0))
	if t.whole.chosen.set(&t.start); !t.diverged && t.stream.Accept(fall) {
		t.whole.chosen.set(&end.point)
	}
}
