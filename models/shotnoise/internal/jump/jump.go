// Package jump samples the parents of a shot-noise Cox process, and all that governs
// them, by reversible jump. Their contributions come from a Dirichlet process.
package jump

import (
	"slices"

	"understory/internal/geom"
	"understory/internal/random"
	"understory/models/shotnoise/internal/survey"
)

// Observations is what the sampler needs of a survey.Survey.
type Observations interface {
	Units() *survey.Units
	Fill(f *survey.Footprint, p survey.Place, k survey.Kernel)
	Suggest(k survey.Kernel, stream *random.Stream) survey.Place
}

// Domain is where parents can be. Without time, From equals To.
type Domain struct {
	Box      geom.Box
	From, To float64
	Unit     float64 // the volume in which State.Expected counts parents
}

// Dated reports whether parents have dates.
func (d Domain) Dated() bool { return d.From < d.To }

// Volume returns the area, times the duration if there is one.
func (d Domain) Volume() float64 {
	if d.Dated() {
		return d.Box.Area() * (d.To - d.From)
	}
	return d.Box.Area()
}

// Draw returns a uniform place.
func (d Domain) Draw(stream *random.Stream) survey.Place {
	return survey.Place{Point: d.Box.Draw(stream), Date: d.From + stream.Float64()*(d.To-d.From)}
}

func (d Domain) contains(p survey.Place) bool {
	return d.Box.Contains(p.Point) && p.Date >= d.From && p.Date <= d.To
}

// Parent is one hidden source of events.
type Parent struct {
	survey.Place
	Atom int // ties are kept as labels, never found by comparing values
}

// Atom is a contribution that some parents share.
type Atom struct {
	Value   float64
	Members int
}

// State is one draw. Between sweeps every atom has members.
type State struct {
	Parents []Parent
	Atoms   []Atom
	Kernel  survey.Kernel

	Expected      float64 // parents in Domain.Unit
	Concentration float64
	Shape, Rate   float64 // of the gamma law from which atoms are drawn
	Background    float64 // events per unit of area and of time
	// Effects multiply the intensity in each interval, if there are any. Their product is 1.
	Effects []float64
}

// Contribution returns the expected offspring of parent j, before any are lost over an edge.
func (s *State) Contribution(j int) float64 { return s.Atoms[s.Parents[j].Atom].Value }

// Clone returns a copy with storage of its own.
func (s *State) Clone() State {
	c := *s
	c.Parents, c.Atoms, c.Effects = slices.Clone(s.Parents), slices.Clone(s.Atoms), slices.Clone(s.Effects)
	return c
}

// Urn draws the atom of one more parent: its label or, if it is new, −1.
func (s *State) Urn(stream *random.Stream) (label int, value float64) {
	if n := len(s.Parents); stream.Float64()*(float64(n)+s.Concentration) < float64(n) {
		label = s.Parents[stream.IntN(n)].Atom
		return label, s.Atoms[label].Value
	}
	return -1, stream.Gamma(s.Shape, s.Rate)
}

// Add appends a parent with an atom from Urn.
func (s *State) Add(place survey.Place, label int, value float64) {
	if label < 0 {
		label, s.Atoms = len(s.Atoms), append(s.Atoms, Atom{Value: value})
	}
	s.Atoms[label].Members++
	s.Parents = append(s.Parents, Parent{place, label})
}

// compact drops the atoms that have no members.
func (s *State) compact() {
	labels, kept := make([]int, len(s.Atoms)), 0
	for k, atom := range s.Atoms {
		if atom.Members > 0 {
			labels[k], s.Atoms[kept] = kept, atom
			kept++
		}
	}
	s.Atoms = s.Atoms[:kept]
	for j := range s.Parents {
		s.Parents[j].Atom = labels[s.Parents[j].Atom]
	}
}

// Chain is all that one sweep hands to the next.
type Chain struct {
	State
	Stream *random.Stream
	// Tuned in warm-up.
	Jumps    float64    // births and deaths tried in a sweep
	LogSteps [2]float64 // of the walks on ln σ and ln lag
	Tuned    int

	CapHits int       // births and splits refused at the limit on parents
	Weights []float64 // of each value of Grid, given the last sweep's partition
}

// Sampler holds a model, and what can be recomputed from a Chain. It serves only one.
type Sampler struct {
	Observations
	Domain     Domain
	Priors     Priors
	MaxParents int
	// Plain leaves out split, merge and the joint move of α and the labels.
	Plain bool

	*Chain
	field
	offspring []int // allocated to each parent
	singles   []int // parents that are alone in their atom
	scratch   []float64
}

// Sweep updates everything once. While tune is true it adapts, and its draws are not valid.
func (s *Sampler) Sweep(c *Chain, tune bool) {
	if s.Chain = c; s.rho == nil {
		s.start()
	}
	if tune {
		c.Tuned++
		c.Jumps += (5*float64(len(c.Parents)) - c.Jumps) / min(float64(c.Tuned), 20)
	}
	const block = 40
	for range 1 + int(c.Jumps)/block {
		for range block / 2 {
			s.birthOrDeath()
			s.birthOrDeath()
		}
		s.follow()
	}
	if !s.Plain && c.Concentration > 0 {
		s.splitAndMerge(2 + int(c.Jumps)/12)
	}
	for j := range c.Parents {
		s.shift(j)
	}
	s.sum(s.rho, s.prints)
	s.walk(0, s.Priors.Sigma, tune)
	if s.Domain.Dated() {
		s.walk(1, s.Priors.Lag, tune)
	}
	s.updateEffects()
	s.updateContributions()
	s.sum(s.rho, s.prints)
}
