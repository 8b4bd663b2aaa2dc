package shotnoise

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"understory/internal/geom"
	"understory/internal/posterior"
	"understory/internal/random"
	"understory/models/shotnoise/internal/indices"
)

// Checks compare the counts with replicates of two sorts. Those from the fitted parents
// check the fit to these data; those from new parents check the cluster model itself.
type Checks struct {
	Areas    []geom.Window // the data's, or quadrats for mapped points
	Counts   []Count
	Expected []float64 // for each count, from the fitted parents
	Totals   []Total   // one for each interval, and last the whole period
	// Dispersion and Moran describe the areas' totals over the period.
	Dispersion, Moran Index
}

// Total is an observed number of events, and the law of its replicates.
type Total struct {
	Observed        float64
	Fitted, Renewed posterior.Summary
}

// Index is a measure of clustering, with its p-values. Those that do not apply are NaN.
type Index struct {
	Value float64
	// Under complete randomness: P is the χ² upper tail for dispersion, and for Moran's I the two-sided value under normality.
	P, Randomisation, Permutation float64
	// Shares of replicates whose index is at least the one observed.
	Fitted, Renewed float64
}

// quadrats returns the counts, or the points in a grid with about five to a cell.
func (m *Model) quadrats() *Model {
	if m.Areas != nil {
		return m
	}
	b := m.Window.Bounds()
	side := math.Sqrt(m.Window.Area() / min(max(m.total/5, 9), 1024))
	cols, rows := min(max(math.Round(b.Width()/side), 1), 256), min(max(math.Round(b.Height()/side), 1), 256)
	return prepare(m.Bin(geom.Grid{X0: b.Min.X, Y0: b.Min.Y, CellX: b.Width() / cols, CellY: b.Height() / rows, Cols: int(cols), Rows: int(rows)}))
}

// tally adds up counts, one for each record, by interval and by area.
type tally struct {
	*Model
	sizes      []float64 // of areas, with their exposure and time surveyed
	neighbours indices.Neighbours
}

func newTally(m *Model) tally {
	t := tally{m, make([]float64, len(m.Areas)), geom.Adjacent(m.Areas, geom.Rook)}
	for _, r := range m.records {
		t.sizes[r.Site] += m.design.Areas[r.Site].Area() * r.Exposure * m.design.Duration(r.Interval, r.Interval+1)
	}
	return t
}

// statistics returns the totals of Checks and then its two indices, with the residuals behind those.
func (t tally) statistics(counts []float64) (values, residuals []float64) {
	values, byArea := make([]float64, t.intervals()), make([]float64, len(t.Areas))
	for i, r := range t.records {
		values[r.Interval] += counts[i]
		byArea[r.Site] += counts[i]
	}
	residuals = indices.Residuals(byArea, t.sizes)
	dispersion, _ := indices.Dispersion(residuals)
	return append(values, floats.Sum(values), dispersion, t.neighbours.Moran(residuals)), residuals
}

// Check simulates replicates of the data from some states of the posterior.
func (m *Model) Check(ctx context.Context, c Config, states []State, seed uint64) (Checks, error) {
	q, stream := m.quadrats(), random.New(seed)
	t, predictor := newTally(q), newPredictor(q.design, q.records)
	checks, counts := Checks{Areas: q.Areas, Counts: q.Counts, Expected: make([]float64, len(q.Counts))}, make([]float64, len(q.Counts))
	for i, count := range q.Counts {
		counts[i] = count.N
	}
	observed, residuals := t.statistics(counts)
	fitted, renewed := make([][]float64, len(observed)), make([][]float64, len(observed))
	replicate := func(into [][]float64, means []float64) {
		for i, mean := range means {
			counts[i] = float64(stream.Poisson(min(mean, random.MaxPoissonMean)))
		}
		values, _ := t.statistics(counts)
		for k, value := range values {
			into[k] = append(into[k], value)
		}
	}
	var means []float64
	for _, s := range states {
		if err := ctx.Err(); err != nil {
			return Checks{}, err
		}
		means = predictor.means(means, s)
		floats.AddScaled(checks.Expected, 1/float64(len(states)), means)
		replicate(fitted, means)
		replicate(renewed, predictor.means(means, populate(s, m.domain(c), stream)))
	}
	last := len(observed) - 1
	for k, total := range observed[:last-1] {
		checks.Totals = append(checks.Totals, Total{total, posterior.Describe(fitted[k]), posterior.Describe(renewed[k])})
	}
	index := func(k int) Index {
		return Index{observed[k], math.NaN(), math.NaN(), math.NaN(), atLeast(fitted[k], observed[k]), atLeast(renewed[k], observed[k])}
	}
	checks.Dispersion, checks.Moran = index(last-1), index(last)
	_, checks.Dispersion.P = indices.Dispersion(residuals)
	if moran := &checks.Moran; len(residuals) > 3 {
		normality, randomisation := t.neighbours.Variances(residuals)
		moran.P, moran.Randomisation = t.neighbours.GaussianP(moran.Value, normality), t.neighbours.GaussianP(moran.Value, randomisation)
		moran.Permutation = t.neighbours.PermutationP(residuals, 999, stream)
	}
	return checks, nil
}

// atLeast leaves out replicates without events, which have no index.
func atLeast(replicates []float64, observed float64) float64 {
	above, all := 0.0, 0.0
	for _, value := range replicates {
		if value >= observed {
			above, all = above+1, all+1
		} else if value < observed {
			all++
		}
	}
	return above / all
}
