package environment

import (
	"cmp"
	"context"
	"math"
	"slices"

	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/posterior"
	"understory/internal/random"
	"understory/internal/slice"
)

// Folds deals the rows into count folds of about equal size, numbered from 0.
// Replicates stay together, as do all sites in a square of side block, if that is positive.
func (m *Model) Folds(count int, block float64, seed uint64) ([]int, error) {
	used := m.sitesWith(func(Variable) bool { return true })
	corner := geom.BoundsOf(slice.Take(m.data.Sites, used)).Min
	var groups [][]int
	numbers := map[geom.Point]int{}
	for _, row := range used {
		key := m.data.Sites[row]
		if block > 0 {
			key = geom.Point{X: math.Floor((key.X - corner.X) / block), Y: math.Floor((key.Y - corner.Y) / block)}
		}
		if _, met := numbers[key]; !met {
			numbers[key], groups = len(groups), append(groups, nil)
		}
		groups[numbers[key]] = append(groups[numbers[key]], row)
	}
	if count < 2 || len(groups) < count {
		return nil, fault.New("the sites form %d separate places or blocks, which cannot be dealt into %d folds", len(groups), count).
			Setting("folds").Fix("use fewer folds (at least 2), or smaller blocks")
	}
	random.New(seed).Shuffle(len(groups), func(i, j int) { groups[i], groups[j] = groups[j], groups[i] })
	slices.SortStableFunc(groups, func(a, b []int) int { return cmp.Compare(len(b), len(a)) })
	folds, sizes := make([]int, len(m.data.Sites)), make([]int, count)
	for _, rows := range groups {
		fold := slices.Index(sizes, slices.Min(sizes))
		sizes[fold] += len(rows)
		for _, row := range rows {
			folds[row] = fold
		}
	}
	return folds, m.checkFolds(folds, count)
}

func (m *Model) checkFolds(folds []int, count int) error {
	for index, v := range m.variables {
		inside := make([]int, count)
		for row, value := range m.data.Values[index] {
			if !math.IsNaN(value) {
				inside[folds[row]]++
			}
		}
		if left := v.seen - slices.Max(inside); left < MinSites/2 {
			return fault.New("one fold leaves only %d observations of %s to fit", left, v.Name).Setting("folds").Fix("use more folds, or smaller blocks")
		}
	}
	return nil
}

// CrossValidate runs one chain without the rows of a fold, and predicts them.
// The priors stay those of the whole model, so a rare level may be absent from
// the rest. It also returns the largest split R̂ of that chain.
func (m *Model) CrossValidate(ctx context.Context, folds []int, fold int, seed uint64) ([]Prediction, float64, error) {
	rest, held := *m, m.data
	rest.data.Values, held.Values = nil, nil
	for _, values := range m.data.Values {
		kept, hidden := slices.Clone(values), slices.Clone(values)
		for row := range values {
			if folds[row] == fold {
				kept[row] = math.NaN()
			} else {
				hidden[row] = math.NaN()
			}
		}
		rest.data.Values, held.Values = append(rest.data.Values, kept), append(held.Values, hidden)
	}
	rest.config.Chains, rest.config.Draws = 1, min(m.config.Draws, 250)
	rest.arrange()
	run, err := rest.Sample(ctx, seed)
	if err != nil {
		return nil, 0, err
	}
	fitted, rhat := rest.Posterior(run), 1.0
	for _, values := range fitted.Draws()[0].Values {
		if own := posterior.Summarise([][]float64{values}).Rhat; own > rhat {
			rhat = own
		}
	}
	predictions, err := fitted.Predict(ctx, held, random.Derive(seed, "predict"))
	return predictions, rhat, err
}
