package environment

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"understory/internal/chain"
	"understory/internal/field"
	"understory/internal/mcmc"
	"understory/internal/posterior"
	"understory/internal/random"
)

// Chain is one run of the sampler, for Model.Posterior to read.
type Chain struct {
	// Coordinates is [draw][coordinate], on the sampler's own scales.
	Coordinates [][]float64
	// States are evenly spaced draws that keep their latent values too.
	States []State
	// Iterations and Divergences count what happened after warm-up.
	Iterations, Divergences int
}

// State is a draw from which predictions can be made.
type State struct {
	Coordinates []float64
	Latent      []float64 // utilities and log rates, less their means
}

const (
	// statesInAll is about how many States the chains of a Config keep together.
	statesInAll = 400
	// Independent proposals beat gradients up to about jumpingDim coordinates,
	// provided that at least jumpingRate of them are accepted.
	jumpingDim, jumpingRate = 12, 0.4
	// Draws that lie spacing autocorrelation times apart are worth about 0.6 independent ones each.
	spacing = 0.7
	maxThin = 25
)

func (m *Model) stateStride() int {
	return min(m.config.Draws, max(1, m.config.Chains*m.config.Draws/statesInAll))
}

// States returns how many States the Config's chains keep together.
func (m *Model) States() int { return m.config.Chains * (m.config.Draws / m.stateStride()) }

// walker is all that one round of a chain hands to the next.
type walker struct {
	Stream     *random.Stream
	X, Scores  []float64
	Covariance []float64        // a first guess at that of X
	Jumper     *mcmc.Metropolis // moves X, unless nil
	Glider     *mcmc.NUTS       // moves X otherwise
	Latent     *mcmc.NUTS       // moves Scores
	Trace      [][]float64      // [coordinate][iteration], to measure mixing by
	Current    float64          // the log density that Jumper last returned
	Thin, Owed float64
	Chain      Chain
}

// sampler alternates the scores given the parameters, at no factorisation, with
// the parameters given the scores.
type sampler struct {
	*density
	walker
	ofX, ofScores mcmc.Target
}

// Sample runs one chain. It checkpoints and reports progress through ctx.
func (m *Model) Sample(ctx context.Context, seed uint64) (Chain, error) {
	s := &sampler{density: m.newDensity()}
	s.Stream, s.Thin = random.New(seed), float64(max(1, m.config.Thin))
	s.ofX = mcmc.Func(m.dim, func(x, grad []float64) float64 { return s.evaluate(x, s.Scores, grad, nil) })
	s.ofScores = mcmc.Func(len(s.steps), func(scores, grad []float64) float64 { return s.evaluate(s.X, scores, nil, grad) })
	err := chain.Run(ctx, m.config.Warmup+m.config.Draws, &s.walker, func(round int) error {
		if round < m.config.Warmup {
			return s.warm(ctx, round)
		}
		return s.draw(ctx, round-m.config.Warmup)
	})
	if err != nil {
		return Chain{}, fmt.Errorf("sampling the environment: %w", err)
	}
	s.Chain.Divergences = s.Latent.Stats.Divergences
	if s.Glider != nil {
		s.Chain.Divergences += s.Glider.Stats.Divergences
	}
	return s.Chain, nil
}

func (s *sampler) logDensity(x []float64) float64 { return s.evaluate(x, s.Scores, nil, nil) }

// jumps is the number of Metropolis proposals in an iteration.
func (s *sampler) jumps() int { return (s.dim + 1) / 2 }

// sweeps is the number of moves of the scores in an iteration. Under a smooth
// kernel later observations say much about earlier scores, which then mix slowly.
func (s *sampler) sweeps() int {
	if s.config.Kernel == field.Rough {
		return min(len(s.Scores), 1)
	}
	return min(len(s.Scores), 3)
}

func (s *sampler) iterate(ctx context.Context, traced bool) error {
	for range s.sweeps() {
		if _, err := s.Latent.Step(s.ofScores, s.Scores, s.Stream); err != nil {
			return err
		}
	}
	if s.Jumper != nil {
		s.jump()
	} else if _, err := s.Glider.Step(s.ofX, s.X, s.Stream); err != nil {
		return err
	}
	for i := 0; traced && i < s.dim; i++ {
		s.Trace[i] = append(s.Trace[i], s.X[i])
	}
	return ctx.Err()
}

func (s *sampler) jump() {
	if len(s.Scores) > 0 || s.Current == 0 {
		s.Current = s.logDensity(s.X)
	}
	for range s.jumps() {
		s.Current, _ = s.Jumper.Step(s.logDensity, s.X, s.Current, s.Stream)
	}
}

// draw moves far enough to keep a draw.
func (s *sampler) draw(ctx context.Context, number int) error {
	const reviews = 15
	if s.config.Thin == 0 && number%max(20, s.config.Draws/reviews) == 0 {
		s.Thin = min(max(1, spacing*autocorrelationTime(s.Trace)), maxThin)
	}
	for s.Owed += s.Thin; s.Owed >= 1; s.Owed-- {
		if err := s.iterate(ctx, s.config.Thin == 0); err != nil {
			return err
		}
		s.Chain.Iterations++
	}
	x := slices.Clone(s.X)
	s.Chain.Coordinates = append(s.Chain.Coordinates, x)
	if (number+1)%s.stateStride() == 0 {
		state := State{Coordinates: x}
		if len(s.Scores) > 0 {
			s.logDensity(x)
			state.Latent = slices.Clone(s.factor.Values()[s.known:])
		}
		s.Chain.States = append(s.Chain.States, state)
	}
	return nil
}

// autocorrelationTime is that of the slowest coordinate, in iterations.
func autocorrelationTime(trace [][]float64) float64 {
	slowest := 1.0
	for _, values := range trace {
		// Gradient steps can flip a coordinate's sign while its size hardly changes.
		centre, sizes := stat.Mean(values, nil), make([]float64, len(values))
		for i, value := range values {
			sizes[i] = math.Abs(value - centre)
		}
		if ess := min(posterior.ESSMean([][]float64{values}), posterior.ESSMean([][]float64{sizes})); !math.IsNaN(ess) {
			slowest = max(slowest, float64(len(values))/ess)
		}
	}
	// The largest of many noisy estimates is too large.
	return slowest / (1 + 2*math.Sqrt(slowest/float64(max(1, len(trace[0])))))
}
