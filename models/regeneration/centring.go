package regeneration

import "understory/models/regeneration/internal/space"

// centring names those effects of a block whose pulls are learnt in warm-up.
type centring struct {
	effects space.Centred
	// guessPull follows a gradient at x. To keep an effect as it is, its coordinate must fall by shift times any rise in its pull.
	guessPull func(x []float64, effect int) (pull, shift float64)
}

// guesses sums those of a block's pulls, over one of the windows in which its metric is fitted.
type guesses struct {
	Sums  []float64
	Count float64
}

// learn adds a guess at x. As the window ends, the mean becomes the pulls in x, which still gives the same effects.
func (g *guesses) learn(b block, x []float64, windowEnds bool) {
	effects, pulls := b.effects.Of(x), b.effects.Pulls.Of(x)
	if len(effects) == 0 {
		return
	}
	if g.Count++; g.Sums == nil {
		g.Sums = make([]float64, len(effects))
	}
	b.logDensity(x, make([]float64, len(x)))
	for i := range effects {
		pull, shift := b.guessPull(x, i)
		if g.Sums[i] += pull; windowEnds {
			mean := g.Sums[i] / g.Count
			effects[i], pulls[i] = effects[i]-shift*(mean-pulls[i]), mean
		}
	}
	if windowEnds {
		*g = guesses{}
	}
}
