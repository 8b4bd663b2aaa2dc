package biomass

import (
	"context"
	"math"
	"slices"

	"understory/internal/random"
)

// Folds deals the tows at random into folds of equal size. The deal depends only
// on the two counts, so that all models of a survey hold out the same tows.
func (d Data) Folds(folds int) []int {
	dealt := random.New(random.Derive(0, "biomass folds")).Perm(len(d.Effort))
	for i := range dealt {
		dealt[i] %= folds
	}
	return dealt
}

// Without returns the data with every catch of one fold made missing.
func (d Data) Without(fold, folds int) Data {
	d.Species = slices.Clone(d.Species)
	for i := range d.Species {
		s := &d.Species[i]
		s.Catch = slices.Clone(s.Catch)
		for tow, dealt := range d.Folds(folds) {
			if dealt == fold {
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
