package regeneration

import (
	"context"
	"math"
	"slices"

	"understory/internal/chain"
	"understory/internal/field"
	"understory/internal/mcmc"
	"understory/internal/random"
	"understory/internal/special"
	"understory/models/regeneration/internal/dispersal"
	"understory/models/regeneration/internal/mendel"
)

// The blocks of a scan, in order. Once the draws are made, a short run with the
// map held shows how narrow the intervals would be if it were known.
const (
	habitatBlock = iota
	kernelsBlock
	mothersBlock
	fathersBlock
	heldHabitatBlock
	blocks

	heldWarmup = 25
	// patchRounds is the Gibbs steps of the patches in a scan. Each also redraws the mothers, and costs about one gradient.
	patchRounds = 3
)

// walk is the whole state of a chain.
type walk struct {
	X          []float64
	Rates      []mendel.Rates // by locus
	Patchiness dispersal.Patchiness
	Stream     *random.Stream
	Samplers   [blocks]*mcmc.NUTS
	Guesses    [blocks]guesses
	Record     record
}

// sampler scans the blocks, each by NUTS given the others.
type sampler struct {
	*model
	walk
	pilot  *Pilot
	blocks [blocks]block
	law    *field.Law // of the map, under aware imputation
	held   bool
}

// useMap gives the model its imputation, and returns the law of the map if that is to move.
func (m *model) useMap(env *field.Imputation) (*field.Law, error) {
	if !m.hasLatent() || m.Imputation == PlugIn {
		return nil, nil
	}
	s := m.survival
	s.Adopt(env)
	if m.Imputation == Blind {
		s.Hold(env.Sample(env.Map, s.Fields, s.Targets))
		return nil, nil
	}
	law, err := env.Law(s.Fields, s.Targets)
	s.Release(law, env.Covariance, m.ground.latentGrid)
	return law, err
}

func newSampler(m *model, p *Pilot, env *field.Imputation, seed uint64) (*sampler, error) {
	s := &sampler{model: m, pilot: p, walk: walk{X: slices.Clone(p.X), Stream: random.New(seed)}}
	var err error
	if s.law, err = m.useMap(env); err != nil {
		return nil, err
	}
	if m.hasSurvival() {
		s.blocks[habitatBlock], s.blocks[heldHabitatBlock] = m.survivalBlock(s.law != nil), m.survivalBlock(false)
	}
	if m.parents != nil {
		s.Patchiness = m.parents.Patchiness
		s.blocks[kernelsBlock], s.blocks[mothersBlock], s.blocks[fathersBlock] =
			m.parentsBlock(dispersal.All), m.parentsBlock(dispersal.Mothers), m.parentsBlock(dispersal.Fathers)
	}
	for k, b := range s.blocks {
		warmup := p.Schedule.Warmup
		if k == heldHabitatBlock {
			warmup = heldWarmup
		}
		s.Samplers[k] = mcmc.NewNUTS(len(b.coordinates), s.options(b, warmup*s.steps(k)))
	}
	for _, l := range m.markers.loci {
		s.Rates = append(s.Rates, l.Rates)
	}
	s.scatterStart(env)
	return s, nil
}

// options starts a block's metric from the pilot.
func (s *sampler) options(b block, warmup int) mcmc.Options {
	o, joint, n := mcmc.Options{Warmup: warmup}, s.jointBlock().coordinates, len(b.coordinates)
	var positions []int
	for _, i := range b.withPrior {
		k, scale := slices.Index(joint, i), 0.1
		if k >= 0 {
			positions, scale = append(positions, k), s.pilot.Mode.SE[k]
		}
		o.Scales = append(o.Scales, scale)
	}
	if len(b.coordinates) > len(b.withPrior) && 2*len(s.data.Juveniles.Positions) < len(b.coordinates) {
		o.Duration = 2.2 // with far fewer juveniles than values, most are near their normal prior
	}
	if o.Dense = len(positions) == n && n > 0; o.Dense {
		o.Duration = math.Pi / 2
		for _, row := range positions {
			for _, col := range positions {
				o.Covariance = append(o.Covariance, s.pilot.Mode.Covariance[row*len(joint)+col])
			}
		}
	}
	return o
}

// scatterStart spreads the chains wider than the posterior, so that R̂ means something.
func (s *sampler) scatterStart(env *field.Imputation) {
	x, joint := s.X, s.jointBlock()
	if s.law != nil {
		copy(s.survival.Noise.Of(x), env.Start(s.law, s.survival.Fields, s.survival.Targets))
	}
	if s.Residual {
		s.Stream.Normals(s.survival.Waves.Of(x))
		x[s.survival.ResidualSD] = s.Stream.Uniform(0.2, 0.8)
	}
	if s.parents != nil {
		for _, f := range []*dispersal.Fecundity{&s.parents.Female, &s.parents.Male} {
			if f.Individual {
				s.Stream.Normals(f.Effects.Of(x))
				x[f.Spread] = s.Stream.Uniform(0.1, 0.7)
			}
		}
	}
	if joint.scatter(x, s.pilot.Mode.Draw(s.Stream, 1.5)); !special.Finite(s.evaluate(x, nil).logLikelihood) {
		joint.scatter(x, s.pilot.Mode.X)
	}
}

// steps is the number that a block takes in each scan. A coefficient mixes slowly
// with the many values that it scales, and another step costs less than another scan.
func (s *sampler) steps(k int) int {
	switch b, n := s.blocks[k], s.Samplers[k]; {
	case len(b.coordinates) == len(b.withPrior) || s.parents == nil || k == fathersBlock || k == heldHabitatBlock:
		return 1
	case k == habitatBlock && s.Residual && n != nil && n.Iteration >= n.Warmup: // a residual sd near zero is the slowest of all
		return 3
	}
	return 2
}

// stride lengthens the moves of the few coefficients that share a block with many
// values, once the metric is fitted. Their scale given those values is far below their own.
const stride = 2

func (s *sampler) move(k int) error {
	b := s.blocks[k]
	if len(b.coordinates) == 0 {
		return nil
	}
	n, part, target := s.Samplers[k], b.gather(s.X), s.target(b, s.X)
	for range s.steps(k) {
		windows := len(n.Windows)
		if _, err := n.Step(target, part, s.Stream); err != nil {
			return err
		}
		if b.scatter(s.X, part); windows == 0 {
			continue
		}
		windowEnds := len(n.Windows) < windows
		if s.Guesses[k].learn(b, s.X, windowEnds); windowEnds { // the pulls and the coordinates have changed
			part, target = b.gather(s.X), s.target(b, s.X)
		}
		if len(n.Windows) == 0 && len(b.coordinates) > len(b.withPrior) {
			for i := range b.withPrior {
				n.Metric.Scales[i] *= stride
			}
		}
	}
	return nil
}

// scan moves everything once, and leaves the model set to the new point.
func (s *sampler) scan() (st state, err error) {
	x := s.X
	s.retype()
	if s.hasSurvival() {
		s.shed(x)
		k := habitatBlock
		if s.held {
			k = heldHabitatBlock
		}
		if err := s.move(k); err != nil {
			return st, err
		}
		st.logLikelihood, _ = s.survival.Set(x)
		s.expose()
	}
	if !s.Conditional {
		x[s.logCount] = math.Log(s.Stream.Gamma(float64(len(s.census)), 1))
	}
	if s.parents == nil {
		return s.evaluate(x, nil), nil
	}
	s.parents.Patchiness = s.Patchiness // which a checkpoint may have replaced
	var v dispersal.Value
	for k, part := range []dispersal.Part{dispersal.All, dispersal.Mothers, dispersal.Fathers} {
		if k == 0 || len(s.blocks[kernelsBlock+k].coordinates) > 0 {
			if err := s.move(kernelsBlock + k); err != nil {
				return st, err
			}
			v = s.parents.Set(x, part)
		}
	}
	if s.moveRates() {
		v = s.parents.Set(x, dispersal.Fathers)
	}
	for round := 0; s.data.Patches != nil && round < patchRounds; round++ {
		s.parents.DrawPatchiness(x, s.Stream)
		s.Patchiness, v = s.parents.Patchiness, s.parents.Set(x, dispersal.All)
	}
	if st.logLikelihood, st.survivors = st.logLikelihood+v.LogRain, v.Survivors; !s.Conditional {
		s.scale(&st, x, nil)
	}
	return st, nil
}

// hold fixes the map where the chain has left it.
func (s *sampler) hold() {
	if !s.held {
		s.survival.SetEverywhere(s.X)
		s.survival.Hold(s.survival.Map)
		s.held = true
	}
}

// run makes the warm-up and the draws, and then any draws with the map held.
func (s *sampler) run(ctx context.Context, draws, heldDraws int, r *recorder) error {
	warmup, total := s.pilot.Schedule.Warmup, s.pilot.Schedule.Warmup+draws
	if s.law != nil && heldDraws > 0 {
		total += heldWarmup + heldDraws
	}
	return chain.Run(ctx, total, &s.walk, func(iteration int) error {
		draw := iteration - warmup
		if draw >= draws {
			s.hold()
		}
		st, err := s.scan()
		switch {
		case err != nil:
			return err
		case r == nil || draw < 0:
		case draw < draws:
			r.keep(&s.Record, draw, s.X, st, s.Stream)
		case draw >= draws+heldWarmup:
			r.keepHeld(&s.Record, s.X, st, s.Stream)
		}
		return nil
	})
}
