package cluster

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"understory/internal/chain"
	"understory/internal/genotype"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/models/cluster/internal/genes"
	"understory/models/cluster/internal/potts"
	"understory/models/cluster/internal/voronoi"
)

// state is all that one sweep hands to the next.
type state struct {
	Stream      *random.Stream
	Sweeps      int
	Labels      []int // of the graph's nodes, the individuals first
	Pools       genes.Pools
	Interaction float64
	Tiling      voronoi.Tiling
	Ancestry    genes.Ancestry
}

// sampler holds a model, and working space that follows from its state.
type sampler struct {
	*state
	config Config
	prior  genes.Prior
	calls  *genes.Calls

	graph *potts.Graph
	field *potts.Field
	bonds *potts.Bonds
	tiles *voronoi.Sampler
	// places counts what the prior on labels moves as one: individuals, or the sites that they share.
	places int

	tally   *genes.Tally
	scorer  *genes.Scorer
	urns    *genes.Urns
	admixer *genes.Admixer
	copies  [][]int32

	// These are by cluster and then individual.
	scores  [][]float64 // log-likelihoods, but for a term for each individual
	chances [][]float64 // the probabilities with which the labels were last drawn
	best    []float64   // each individual's highest score
}

// newSampler keeps no reference to the genotypes, so that the caller's copy can be freed.
func newSampler(ctx context.Context, data Data, config Config, hidden func(individual, locus int) bool) (*sampler, error) {
	config = config.withDefaults()
	if err := check(data, config); err != nil {
		return nil, err
	}
	if config.infersInteraction() && config.LogZ == nil {
		var err error
		if config.LogZ, err = Normaliser(chain.Unwatched(ctx), data, config); err != nil {
			return nil, err
		}
	}
	if config.infersInteraction() && len(config.LogZ) != config.interactionSteps()+1 {
		return nil, errors.New("cluster: LogZ was made for another grid")
	}
	informative, _ := data.Genotypes.Polymorphic()
	config.Inbreeding = config.Inbreeding && slices.ContainsFunc(informative.Loci, func(l genotype.Locus) bool { return l.Ploidy == 2 })
	n, k := informative.Individuals, config.K
	s := &sampler{
		config: config, prior: config.prior(), calls: genes.NewCalls(informative, hidden), graph: data.graph(config),
		scores: genes.Grid[float64](k, n), chances: genes.Grid[float64](k, n), best: make([]float64, n),
	}
	s.field, s.bonds = potts.NewField(s.graph, k, config.SizePrior), potts.NewBonds(s.graph, k)
	s.places = s.graph.Places()
	if config.Model == Voronoi {
		sites, site := distinct(data.Points)
		s.places = len(sites)
		s.tiles = voronoi.NewSampler(cmp.Or(config.Domain, geom.BoundsOf(sites)), sites, site, cmp.Or(config.MaxCells, float64(len(sites))))
	}
	if config.Admixture {
		s.admixer = genes.NewAdmixer(s.calls, k)
	} else {
		s.scorer, s.urns = genes.NewScorer(s.calls), genes.NewUrns(s.calls, k, s.prior)
	}
	s.tally, s.copies = genes.NewTally(s.calls, k), genes.Grid[int32](k, s.calls.Alleles())
	s.config.Thin = cmp.Or(config.Thin, s.defaultThin())
	return s, nil
}

// start fills the state with a starting point.
func (s *sampler) start(ctx context.Context) error {
	c := s.config
	s.Stream = random.New(c.Seed)
	s.Pools = genes.NewPools(s.calls, c.K, s.prior, s.Stream)
	labels, err := genes.Search(ctx, s.calls, &s.Pools, s.prior, s.Stream)
	if err != nil {
		return err
	}
	if c.Admixture {
		s.Ancestry = genes.NewAncestry(labels, c.K, s.hasHomes(), s.Stream)
	}
	s.tally.Sync(labels)
	if c.Admixture { // the clusters share one φ
		s.Pools.Inbreeding = slices.Repeat(s.Pools.Inbreeding[:1], c.K)
	}
	s.tally.DrawCopies(s.copies, &s.Pools, s.Stream)
	s.Pools.Draw(s.calls, s.copies, s.prior, s.Stream)
	if c.Model == Voronoi {
		s.Tiling = s.tiles.Start(labels, c.K)
	}
	s.Labels = s.graph.Extend(labels, c.K)
	if c.Model == Potts && c.Interaction != nil {
		s.Interaction = *c.Interaction
	}
	s.drawInteraction()
	return nil
}

// run makes the chain's iterations, and calls keep with the record after each one past the warm-up.
func run[R any](ctx context.Context, s *sampler, record R, keep func(record *R)) (R, error) {
	progress := struct {
		State  state
		Record R
	}{Record: record}
	s.state = &progress.State
	err := chain.Run(ctx, s.config.Warmup+s.config.Draws, &progress, func(iteration int) error {
		if iteration == 0 {
			if err := s.start(ctx); err != nil {
				return err
			}
		}
		for range s.config.Thin {
			s.sweep()
		}
		if iteration >= s.config.Warmup {
			keep(&progress.Record)
		}
		return nil
	})
	return progress.Record, err
}
