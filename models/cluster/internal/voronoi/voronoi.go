// Package voronoi is the coloured Poisson–Voronoi prior on labels:
//
//	λ ~ Uniform(0, λ_max),  m ~ Poisson(λ) given m ≥ 1,
//
// with m nuclei uniform on a box, each of a uniform colour. An individual has the
// colour of its nearest nucleus.
package voronoi

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/internal/special"
)

// Tiling is the current draw of the prior's variables. λ is integrated out.
type Tiling struct {
	Nuclei  []geom.Point
	Colours []int
	Palette []int // the labels that a cell may have
}

// Nearest returns the cell that holds p.
func (t *Tiling) Nearest(p geom.Point) (cell int) {
	least := math.Inf(1)
	for j, nucleus := range t.Nuclei {
		if d := p.SquaredDistance(nucleus); d < least {
			cell, least = j, d
		}
	}
	return cell
}

// Evidence is the likelihood of the labels.
type Evidence interface {
	// Move relabels an individual, and returns the change in the log-likelihood.
	Move(individual, from, to int) float64
	// Undo relabels one without.
	Undo(individual, from, to int)
}

// Sampler updates a Tiling, and the labels that follow from it.
type Sampler struct {
	domain   geom.Box
	sites    []geom.Point
	members  [][]int // the individuals at each site
	maxCells float64
	logCells []float64 // the log prior of m, as far as it has been needed

	tiling   *Tiling
	labels   []int
	evidence Evidence
	stream   *random.Stream
	cell     []int     // of each site
	distance []float64 // squared, to its nucleus
	changes  []change
}

// change is a site's proposed cell and colour.
type change struct {
	site, cell, colour int
	distance           float64
}

// NewSampler prepares updates for individuals at sites[site[i]]; maxCells is λ_max.
func NewSampler(domain geom.Box, sites []geom.Point, site []int, maxCells float64) *Sampler {
	s := &Sampler{
		domain: domain, sites: sites, members: make([][]int, len(sites)), maxCells: maxCells,
		cell: make([]int, len(sites)), distance: make([]float64, len(sites)),
	}
	for i, at := range site {
		s.members[at] = append(s.members[at], i)
	}
	return s
}

// Start returns a tiling with a cell for each site, in the commonest of its
// individuals' labels, and gives them all that label.
func (s *Sampler) Start(labels []int, k int) Tiling {
	t := Tiling{Nuclei: slices.Clone(s.sites)}
	for _, members := range s.members {
		votes := make([]int, k)
		for _, i := range members {
			votes[labels[i]]++
		}
		colour := slices.Index(votes, slices.Max(votes))
		t.Colours = append(t.Colours, colour)
		for _, i := range members {
			labels[i] = colour
		}
	}
	for colour := range k {
		t.Palette = append(t.Palette, colour)
	}
	return t
}

// Update makes some rounds of moves. The labels must be those that the tiling gives.
func (s *Sampler) Update(t *Tiling, labels []int, evidence Evidence, rounds int, stream *random.Stream) {
	if s.tiling != t {
		for site, p := range s.sites {
			s.cell[site] = t.Nearest(p)
			s.distance[site] = p.SquaredDistance(t.Nuclei[s.cell[site]])
		}
	}
	s.tiling, s.labels, s.evidence, s.stream = t, labels, evidence, stream
	for range rounds {
		s.recolour()
		s.shift()
		for range 2 {
			if stream.Bernoulli(0.5) {
				s.birth()
			} else {
				s.death()
			}
		}
	}
}

// logPriorCells is log ∫ Poisson(m | λ) dλ over (0, λ_max).
func (s *Sampler) logPriorCells(m int) float64 {
	for len(s.logCells) <= m {
		next := float64(len(s.logCells) + 1)
		if next < s.maxCells+1 {
			s.logCells = append(s.logCells, math.Log(mathext.GammaIncReg(next, s.maxCells)))
			continue
		}
		// The integral is P(Poisson(λ_max) > m), whose series cannot underflow in logarithms.
		series := 0.0
		for term, j := 1.0, next; term > 1e-17; j++ {
			series, term = series+term, term*s.maxCells/(j+1)
		}
		s.logCells = append(s.logCells, next*math.Log(s.maxCells)-s.maxCells-special.LogGamma(next+1)+math.Log(series))
	}
	return s.logCells[m]
}

// DrawPalette draws the number of colours K, uniform on 1 to most a priori.
// With K₊ colours in use, p(K) ∝ K!/(K−K₊)! · K^−m; the spare ones are picked at random.
func (t *Tiling) DrawPalette(most int, stream *random.Stream) {
	var used, spare []int
	for colour := range most {
		if slices.Contains(t.Colours, colour) {
			used = append(used, colour)
		} else {
			spare = append(spare, colour)
		}
	}
	weights := make([]float64, len(spare)+1)
	for extra := range weights {
		k := float64(len(used) + extra)
		weights[extra] = special.LogGamma(k+1) - special.LogGamma(float64(extra+1)) - float64(len(t.Colours))*math.Log(k)
	}
	stream.Shuffle(len(spare), func(i, j int) { spare[i], spare[j] = spare[j], spare[i] })
	t.Palette = append(used, spare[:stream.CategoricalLog(weights)]...)
}
