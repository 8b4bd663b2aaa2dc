package biomass

import (
	"context"
	"math"
	"slices"

	"understory/internal/random"
)

// Folds deals the tows at random into folds of equal size. The deal depends only
// on the two counts, so that all models of a survey hold out the same tows.
func Folds(tows, folds int) []int {
	dealt := random.New(random.Derive(0, "biomass folds")).Perm(tows)
	for i := range dealt {
		dealt[i] %= folds
	}
	return dealt
}

// Without returns the data with every catch of the chosen tows made missing.
func (d Data) Without(held []bool) Data {
	d.Species = slices.Clone(d.Species)
	for i := range d.Species {
		s := &d.Species[i]
		s.Catch = slices.Clone(s.Catch)
		for tow := range s.Catch {
			if held[tow] {
				s.Catch[tow] = math.NaN()
			}
		}
	}
	return d
}

// Score predicts catches that the model was not given: those of species, for the
// same tows. It fills Fitted for them as Assess does; LOO then means nothing.
func (m *Model) Score(ctx context.Context, chains []Chain, species []Species, seed uint64) ([][]Fitted, error) {
	scorer := *m
	scorer.data.Species = species
	c, err := scorer.Assess(ctx, chains, seed)
	return c.Tows, err
}
