package biomass

import (
	"context"
	"fmt"
	"math"
	"slices"

	"understory/internal/dense"
	"understory/internal/fault"
	"understory/internal/mcmc"
	"understory/internal/random"
)

// Chain holds draws in the model's own coordinates; Model.Draws names them.
type Chain struct {
	Positions [][]float64
	Seed      uint64
	// Divergences and DepthHits count the steps after warm-up that blew up, or were cut short.
	Divergences, DepthHits int
	Gradients              int
}

// maxDenseDim is the size above which a dense metric costs more than it saves. A field
// never has one: its correlations change with its range, so a fixed guess misleads.
const maxDenseDim = 160

// Sample runs one chain of the no-U-turn sampler from a scattered start.
func (m *Model) Sample(ctx context.Context, warmup, draws int, seed uint64) (Chain, error) {
	stream, start := random.New(random.Derive(seed, "start")), slices.Clone(m.layout.start)
	for i := range start {
		start[i] += stream.Uniform(-0.5, 0.5)
	}
	options := mcmc.Options{Warmup: warmup, Dense: m.Dim() <= maxDenseDim && !m.config.Spatial.Continuous(), Acceptance: 0.85}
	kept, err := mcmc.Sample(ctx, m.posterior(), start, draws, seed, options)
	if err != nil {
		return Chain{}, fmt.Errorf("sampling the biomass model: %w", err)
	}
	return Chain{kept.Positions, seed, kept.Stats.Divergences, kept.Stats.DepthHits, kept.Stats.Gradients}, nil
}

// Estimate is a maximum-likelihood fit.
type Estimate struct {
	Values, SE    []float64 // as Model.Parameters lists them; SE is by the delta method
	LogLikelihood float64
	// Regular reports a proper maximum. Without one, SE is NaN and Chain repeats the estimate.
	Regular bool
	// Best holds the estimate alone, and Chain draws from its normal
	// approximation, which give intervals for anything that depends on it.
	Best, Chain Chain
}

// CheckMaximum refuses models whose likelihood has no maximum worth the name.
func (c Config) CheckMaximum() error {
	if c.Spatial != None {
		return fault.New("maximum likelihood fits only models without strata effects or fields").Setting("method").
			Fix("remove the key to fit by MCMC; or set spatial to none, listing the stratum among the covariates if need be")
	}
	return nil
}

// Maximise finds the maximum of the likelihood.
func (m *Model) Maximise(ctx context.Context, draws int, seed uint64) (Estimate, error) {
	if err := m.config.CheckMaximum(); err != nil {
		return Estimate{}, err
	}
	mode, err := mcmc.FindMode(ctx, m.likelihood(), m.layout.start)
	if err != nil {
		return Estimate{}, fmt.Errorf("maximising the biomass likelihood: %w", err)
	}
	e := Estimate{LogLikelihood: mode.LogDensity, Best: Chain{Positions: [][]float64{mode.X}}}
	// An estimate that ran off towards infinity stops where the slope is lost, with a vast error.
	e.Regular = mode.Converged && mode.Definite && slices.Max(mode.SE) < 30
	e.Values, e.SE = m.deltaMethod(mode)
	spread, stream := 1.0, random.New(seed)
	if !e.Regular {
		spread, e.SE = 0, slices.Repeat([]float64{math.NaN()}, len(e.SE))
	}
	for range draws {
		e.Chain.Positions = append(e.Chain.Positions, mode.Draw(stream, spread))
	}
	return e, nil
}

func (m *Model) deltaMethod(mode mcmc.Mode) (values, se []float64) {
	const step = 1e-5
	rec, x := &record{named: true}, slices.Clone(mode.X)
	values = slices.Clone(m.record(x, rec))
	jacobian := dense.New(len(values), len(x))
	for j := range x {
		x[j] = mode.X[j] + step
		above := slices.Clone(m.record(x, rec))
		x[j] = mode.X[j] - step
		for i, below := range m.record(x, rec) {
			jacobian.Set(i, j, (above[i]-below)/(2*step))
		}
		x[j] = mode.X[j]
	}
	product := make([]float64, len(x))
	for i := range values {
		dense.MulVec(product, dense.From(len(x), len(x), mode.Covariance), jacobian.Row(i))
		se = append(se, math.Sqrt(dense.Dot(product, jacobian.Row(i))))
	}
	return values, se
}

// maxEvidenceDim is the most coordinates over which Evidence is tried.
const maxEvidenceDim = 400

// Evidence returns the log marginal likelihood and its Monte Carlo error, by
// bridge sampling. Differences between models of the same catches are log Bayes
// factors. Both are NaN where the model is too large, or the draws too few, to tell.
func (m *Model) Evidence(ctx context.Context, chains []Chain, seed uint64) (log, se float64, err error) {
	if m.Dim() > maxEvidenceDim {
		return math.NaN(), math.NaN(), nil
	}
	positions := make([][][]float64, len(chains))
	for i, c := range chains {
		positions[i] = c.Positions
	}
	target := m.posterior()
	e, failure := mcmc.Bridge(ctx, func(x []float64) float64 { return target.LogDensity(x, m.scratch) }, positions, seed)
	if failure != nil || e.SE > 0.5 {
		return math.NaN(), math.NaN(), ctx.Err()
	}
	return e.Log, e.SE, nil
}

// maxKept bounds the numbers held for all tows or cells over all draws.
const maxKept = 20_000_000

// thin returns evenly spaced positions of the chains: at most limit, and few
// enough that width numbers can be kept for each.
func thin(chains []Chain, limit, width int) [][]float64 {
	var all [][]float64
	for _, c := range chains {
		all = append(all, c.Positions...)
	}
	kept := make([][]float64, min(len(all), limit, maxKept/max(width, 1)))
	for i := range kept {
		kept[i] = all[i*len(all)/len(kept)]
	}
	return kept
}
