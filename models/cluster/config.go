// Package cluster groups individuals into gene pools from their genotypes, with
// or without their positions. It joins a prior on labels (none, a Potts field or
// a Voronoi tiling) to a law of genotypes (with or without inbreeding, admixture
// and correlated allele frequencies), after Ancelet (2008, chapter 3).
//
// Fit runs one chain at one number of clusters, and Combine aligns chains and
// sorts them into modes. HeldOut and Choose find the number of clusters.
package cluster

import (
	"cmp"
	"math"

	"understory/internal/fault"
	"understory/internal/geom"
	"understory/models/cluster/internal/genes"
)

// Model is a prior on labels.
type Model string

// The priors on labels.
const (
	Structure Model = "structure" // independent labels
	Potts     Model = "potts"     // neighbours tend to agree
	Voronoi   Model = "voronoi"   // the map is tiled by cells of one cluster each
)

// MaxK is the most clusters that can be fitted.
const MaxK = 50

// Config chooses a model and the length of its chain. Model and K are required;
// any other zero takes the default that is given in brackets.
type Config struct {
	Model Model
	K     int

	Inbreeding      bool
	InbreedingPrior [2]float64 // the shapes of a beta law [4, 40]
	FrequencyPrior  float64    // a Dirichlet parameter [1]
	Correlated      bool       // frequencies drift from a common ancestor's
	Admixture       bool

	// SizePrior is the Dirichlet parameter of the clusters' weights under
	// Structure without admixture. Zero makes the weights equal.
	SizePrior float64

	// Interaction fixes the Potts ψ. If nil, ψ is uniform on a grid of
	// InteractionStep [0.01] from 0 to MaxInteraction [1].
	Interaction                     *float64
	InteractionStep, MaxInteraction float64
	MaxEdge                         float64   // Delaunay edges that are longer are dropped [none]
	LogZ                            []float64 // from Normaliser [computed]

	Domain   geom.Box // of the Voronoi nuclei [the sites' bounds]
	MaxCells float64  // bounds the mean number of nuclei [the number of sites]
	FreeK    bool     // the number of Voronoi colours is uniform on 1 to K

	// Warmup [250] and Draws [500] count iterations of Thin sweeps each [by the size of the data].
	Warmup, Draws, Thin int
	Seed                uint64
}

func (c Config) withDefaults() Config {
	c.InbreedingPrior = cmp.Or(c.InbreedingPrior, [2]float64{4, 40})
	c.FrequencyPrior = cmp.Or(c.FrequencyPrior, 1)
	c.InteractionStep, c.MaxInteraction = cmp.Or(c.InteractionStep, 0.01), cmp.Or(c.MaxInteraction, 1)
	c.Warmup, c.Draws = cmp.Or(c.Warmup, 250), cmp.Or(c.Draws, 500)
	if c.K == 1 {
		c.Model, c.Admixture = Structure, false // with one label, the rest is not identified
	}
	if c.Model != Structure || c.Admixture {
		c.SizePrior = 0
	}
	return c
}

func (c Config) validate() error {
	switch {
	case c.Model != Structure && c.Model != Potts && c.Model != Voronoi:
		return fault.New("there is no model %q", c.Model).Setting("model").Fix("use potts, structure or voronoi")
	case c.K < 1 || c.K > MaxK:
		return fault.New("%d clusters cannot be fitted", c.K).Setting("k").Fix("ask for 1 to %d", MaxK)
	case !(min(c.InbreedingPrior[0], c.InbreedingPrior[1], c.FrequencyPrior) > 0) || !(c.SizePrior >= 0):
		return fault.New("the parameters of a prior must be positive").Fix("correct them, or leave them out")
	case c.Interaction != nil && !(*c.Interaction >= 0):
		return fault.New("the interaction is negative").Setting("interaction").Fix("make it 0 or more")
	case !(c.InteractionStep > 0 && c.InteractionStep <= c.MaxInteraction):
		return fault.New("the interaction's step is not within its range").Setting("interaction_step").Fix("make it above 0, and at most max_interaction")
	case min(c.Warmup, c.Draws, c.Thin) < 0:
		return fault.New("the chain has a negative length").Fix("correct warmup, draws and thin")
	}
	return nil
}

func (c Config) prior() genes.Prior {
	prior := genes.Prior{Alpha: c.FrequencyPrior, Correlated: c.Correlated}
	if c.Inbreeding {
		prior.Inbreeding = c.InbreedingPrior
	}
	return prior
}

func (c Config) infersInteraction() bool { return c.Model == Potts && c.Interaction == nil }

func (c Config) interactionSteps() int {
	return int(math.Floor(c.MaxInteraction/c.InteractionStep + 1e-9))
}
