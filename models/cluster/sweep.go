package cluster

import (
	"slices"

	"understory/internal/dense"
	"understory/models/cluster/internal/genes"
	"understory/models/cluster/internal/potts"
	"understory/models/cluster/internal/voronoi"
)

func (s *sampler) sweep() {
	if s.config.Admixture {
		s.sweepAdmixed()
	} else {
		s.sweepPure()
	}
	s.Sweeps++
}

// sweepPure draws the pools given the labels, and the labels given the pools.
func (s *sampler) sweepPure() {
	if s.config.K > 1 && s.Sweeps%s.collapsedPeriod() == 0 {
		s.collapsedMoves()
	} else {
		s.tally.Sync(s.Labels)
		if s.prior.Inbred() {
			s.tally.DrawInbreeding(&s.Pools, s.prior, s.Stream)
		}
		s.tally.DrawCopies(s.copies, &s.Pools, s.Stream)
		s.Pools.Draw(s.calls, s.copies, s.prior, s.Stream)
	}
	s.scorer.Score(s.scores, &s.Pools)
	s.drawLabels()
}

// collapsedMoves updates the labels with the pools integrated out, and then draws the pools.
func (s *sampler) collapsedMoves() {
	s.urns.Fill(s.Labels, &s.Pools, s.Stream)
	if s.config.Model == Voronoi {
		s.drawTiling(urnEvidence{s.urns})
	} else {
		s.splitOrMerge()
		s.field.Use(s.Labels, s.Interaction)
		s.field.SwapSites(s.urns, s.Stream)
		s.field.CollapsedSweep(s.urns, s.Stream)
	}
	s.urns.DrawInbreeding(&s.Pools, s.Stream)
	s.Pools.Draw(s.calls, s.urns.Copies, s.prior, s.Stream)
}

// splitOrMerge moves an inferred ψ along with the labels: one population cut in
// two keeps ψ low, and at a low ψ the merged labels are too improbable to reach.
func (s *sampler) splitOrMerge() {
	c := &s.config
	if !c.infersInteraction() {
		s.field.Use(s.Labels, s.Interaction)
		s.field.SplitOrMerge(s.urns, nil, s.Stream)
		return
	}
	u := s.Stream.Float64() // low values more often, since a weak field deals most freely
	s.field.Use(s.Labels, u*u*c.MaxInteraction)
	s.field.SplitOrMerge(s.urns, func(agreement float64) float64 { return potts.LogMarginal(agreement, c.InteractionStep, c.LogZ) }, s.Stream)
	s.drawInteraction()
}

// drawLabels updates the labels and their prior's own variables, given the scores.
func (s *sampler) drawLabels() {
	if s.config.Model == Voronoi {
		s.drawTiling(scoreEvidence(s.scores))
		for _, column := range s.chances {
			clear(column)
		}
		for i, label := range s.Labels {
			s.chances[label][i] = 1
		}
		return
	}
	if s.config.Model == Potts {
		s.bonds.Draw(s.Labels, s.Interaction, s.scores, s.Stream)
	}
	best := s.best
	copy(best, s.scores[0])
	for _, scores := range s.scores[1:] {
		for i, score := range scores[:len(best)] {
			best[i] = max(best[i], score)
		}
	}
	for k, column := range s.chances {
		copy(column, s.scores[k])
		dense.Axpy(-1, best, column)
		dense.Exp(column, column)
	}
	s.field.Sweep(s.Labels, s.Interaction, s.chances, s.Stream)
	s.drawInteraction()
}

func (s *sampler) drawInteraction() {
	if c := &s.config; c.infersInteraction() {
		s.Interaction = potts.DrawInteraction(s.graph.Agreement(s.Labels), c.InteractionStep, c.LogZ, s.Stream)
	}
}

func (s *sampler) drawTiling(evidence voronoi.Evidence) {
	s.tiles.Update(&s.Tiling, s.Labels, evidence, min(5+s.places/8, 30), s.Stream)
	if s.config.FreeK {
		s.Tiling.DrawPalette(s.config.K, s.Stream)
	}
}

// hasHomes reports whether labels bear on admixed ancestry.
func (s *sampler) hasHomes() bool { return s.config.Model != Structure }

func (s *sampler) sweepAdmixed() {
	var homes []int
	if s.hasHomes() {
		homes = s.Labels
	}
	s.admixer.Use(&s.Pools)
	// With many loci, the genotypes rule out every rotation.
	if s.hasHomes() && s.calls.Loci <= 200 && s.Sweeps%(2*s.config.K) == 0 {
		s.rotateShares()
	}
	s.admixer.ExchangeShares(&s.Ancestry, homes, s.Pools.Inbreeding[0], s.Stream)
	if s.prior.Inbred() {
		s.admixer.DrawInbreeding(&s.Ancestry, &s.Pools, s.prior, s.Stream)
	}
	s.admixer.DrawOrigins(&s.Ancestry, s.Pools.Inbreeding[0], s.Stream)
	if s.hasHomes() {
		s.admixer.ScoreHomes(s.scores, &s.Ancestry)
		s.drawLabels()
	}
	s.admixer.DrawShares(&s.Ancestry, homes, s.Stream)
	s.Pools.Draw(s.calls, s.admixer.Copies, s.prior, s.Stream)
}

// rotateShares draws the labels, each carrying its individual's whole ancestry round with it.
func (s *sampler) rotateShares() {
	before, shares := slices.Clone(s.Labels), make([]float64, s.config.K)
	for k, scores := range s.scores {
		for i := range scores {
			s.Ancestry.Rotated(shares, i, k-before[i])
			scores[i] = s.admixer.LogLikelihood(i, shares, s.Pools.Inbreeding[0])
		}
	}
	s.drawLabels()
	for i := range s.Ancestry.Shares {
		s.Ancestry.Rotated(shares, i, s.Labels[i]-before[i])
		copy(s.Ancestry.Shares[i], shares)
	}
}

// scoreEvidence is the likelihood of labels given the pools.
type scoreEvidence [][]float64

func (e scoreEvidence) Move(i, from, to int) float64 { return e[to][i] - e[from][i] }
func (scoreEvidence) Undo(_, _, _ int)               {}

// urnEvidence is that with the pools integrated out.
type urnEvidence struct{ *genes.Urns }

func (e urnEvidence) Move(i, from, to int) float64 {
	e.Remove(i, from)
	change := e.LogPredictive(i, to) - e.LogPredictive(i, from)
	e.Add(i, to)
	return change
}

func (e urnEvidence) Undo(i, from, to int) {
	e.Remove(i, from)
	e.Add(i, to)
}
