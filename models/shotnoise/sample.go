package shotnoise

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"understory/internal/chain"
	"understory/internal/posterior"
	"understory/internal/random"
	"understory/models/shotnoise/internal/jump"
	"understory/models/shotnoise/internal/survey"
)

// keptStates is about the number of draws of a chain that are kept whole, for maps and checks.
const keptStates = 100

// Chain is a sample from the posterior.
type Chain struct {
	Draws  posterior.Draws
	States []State
	Thin   int // sweeps to a draw
	// Concentrations sums, over the draws, the probability of each value that Compare allows.
	Concentrations []float64
	Hypotheses     [3][]float64 // of each draw, the probabilities of equal, shared and independent contributions
	Switches       int          // between those three
	CapHits        int          // births refused at MaxParents
}

// Pilot runs a short chain without a margin, to learn the scale of the clusters. It returns c with a
// margin of four sds and with more sweeps to a draw if parents are many, and a kernel to start near.
func (m *Model) Pilot(ctx context.Context, c Config, seed uint64) (Config, Kernel, error) {
	start := Kernel{Sigma: 2 * m.Spacing(), Lag: m.duration() / 2}
	if m.Areas != nil {
		start.Sigma = m.Spacing() / 2
	}
	c.Margin, c.Thin = 0, 1
	pilot, err := m.Sample(ctx, c, start, 200, 20, seed)
	if err != nil {
		return c, Kernel{}, err
	}
	start.Sigma = posterior.Describe(pilot.Draws.Column("sigma")).Q50
	c.Margin = min(4*start.Sigma, math.Sqrt(m.design.Window.Area())/2)
	c.Thin = int(min(4+posterior.Describe(pilot.Draws.Column("parents")).Mean/25, 16))
	return c, start, nil
}

// Sample runs one chain, from parents placed over the data with a kernel near the one given.
func (m *Model) Sample(ctx context.Context, c Config, near Kernel, warmup, draws int, seed uint64) (Chain, error) {
	design := m.design
	if c.Priors.Background == 0 {
		design.Reach = math.Inf(1)
	}
	observed := survey.New(design, m.records)
	sampler := &jump.Sampler{Observations: observed, Domain: m.domain(c), Priors: c.Priors, MaxParents: c.MaxParents}
	var s struct {
		Now  jump.Chain
		Kept Chain
	}
	var err error
	if s.Now, err = m.start(observed, c, near, random.New(seed)); err != nil {
		return Chain{}, err
	}
	s.Kept.Concentrations = make([]float64, len(jump.Grid))
	err = chain.Run(ctx, warmup+draws, &s, func(iteration int) error {
		for range max(c.Thin, 1) {
			before := hypothesis(s.Now.Concentration)
			if sampler.Sweep(&s.Now, iteration < warmup); hypothesis(s.Now.Concentration) != before {
				s.Kept.Switches++
			}
		}
		if iteration < warmup {
			s.Now.CapHits, s.Kept.Switches = 0, 0
			return nil
		}
		m.record(&s.Kept, sampler)
		if (iteration-warmup)%max(draws/keptStates, 1) == 0 {
			s.Kept.States = append(s.Kept.States, s.Now.Clone())
		}
		return nil
	})
	s.Kept.CapHits, s.Kept.Thin = s.Now.CapHits, max(c.Thin, 1)
	return s.Kept, err
}

func (m *Model) record(kept *Chain, s *jump.Sampler) {
	logLikelihood, clustered, background := s.Assess(s.Chain)
	names, values := m.Describe(s.State, s.Priors)
	names = append(names, "expected_total", "log_likelihood", "distinct_contributions")
	values = append(values, clustered+background, logLikelihood, float64(len(s.Atoms)))
	if s.Priors.Background > 0 {
		names, values = append(names, "background_share"), append(values, background/(clustered+background))
	}
	if kept.Draws.Names == nil {
		kept.Draws = posterior.NewDraws(names...)
	}
	kept.Draws.Append(values...)
	if w := s.Weights; len(w) > 0 {
		floats.Add(kept.Concentrations, w)
		for k, probability := range []float64{w[0], floats.Sum(w[1 : len(w)-1]), w[len(w)-1]} {
			kept.Hypotheses[k] = append(kept.Hypotheses[k], probability)
		}
	}
}

// Describe lists the parameters of a state. Parents and their mean contribution, the cluster
// size, are those in the window and period, and so do not depend on the margin.
func (m *Model) Describe(s State, p Priors) (names []string, values []float64) {
	add := func(name string, value float64) { names, values = append(names, name), append(values, value) }
	parents, offspring := 0.0, 0.0
	for j, parent := range s.Parents {
		if m.design.Window.Contains(parent.Point) && (m.Dates == nil || parent.Date >= m.Dates[0]) {
			parents, offspring = parents+1, offspring+s.Contribution(j)
		}
	}
	if add("sigma", s.Kernel.Sigma); m.Dates != nil {
		add("mean_lag", s.Kernel.Lag)
	}
	add("parents", parents)
	add("parent_density", s.Expected/(m.design.Window.Area()*m.duration()))
	add("cluster_size", offspring/max(parents, 1))
	if add("contribution_shape", s.Shape); p.Mean != (Prior{}) {
		add("contribution_mean", s.Shape/s.Rate)
	}
	if family := p.Concentration.Family; family != Compare && family != Fixed {
		add("concentration", s.Concentration)
	}
	if p.Background > 0 {
		add("background", s.Background)
	}
	for i, effect := range s.Effects {
		add(fmt.Sprintf("survey_effect[%d]", i+1), effect)
	}
	return names, values
}
