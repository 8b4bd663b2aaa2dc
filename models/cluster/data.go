package cluster

import (
	"context"
	"math"
	"slices"

	"understory/internal/fault"
	"understory/internal/genotype"
	"understory/internal/geom"
	"understory/internal/random"
	"understory/models/cluster/internal/potts"
)

// Data is what is clustered. Loci with fewer than two alleles are passed over.
type Data struct {
	Genotypes genotype.Matrix
	// Points holds each individual's position. Potts joins the distinct positions
	// by their Delaunay graph, unless there are Sites or Neighbours.
	Points []geom.Point
	// Neighbours is a graph for Potts. Its nodes are the numbers in Sites, which
	// gives each individual's site from 0; with no Sites, they are the individuals.
	Neighbours [][2]int
	Sites      []int
}

func (d Data) hasOwnGraph() bool { return d.Neighbours != nil || d.Sites != nil }

func (d Data) validate(c Config) error {
	n := d.Genotypes.Individuals
	switch {
	case n == 0:
		return fault.New("there are no individuals").Fix("give at least one")
	case c.Model == Structure:
		return nil
	case c.Model == Potts && d.hasOwnGraph():
		return d.validateGraph()
	case len(d.Points) != n || slices.ContainsFunc(d.Points, func(p geom.Point) bool { return !p.Finite() }):
		return fault.New("the %s model needs every individual's position", c.Model).Setting("model").Fix("give x and y, or use `model: structure`")
	case c.Model == Voronoi && geom.BoundsOf(d.Points).Diagonal() == 0:
		return fault.New("all the individuals are at one place, which cannot be tiled").Setting("model").Fix("use `model: structure`")
	}
	return nil
}

func (d Data) validateGraph() error {
	n := d.Genotypes.Individuals
	if d.Sites != nil && (len(d.Sites) != n || slices.Min(d.Sites) < 0) {
		return fault.New("not every individual has a site").Setting("site").Fix("fill in the missing ones")
	}
	for _, pair := range d.Neighbours {
		if min(pair[0], pair[1]) < 0 || d.Sites == nil && max(pair[0], pair[1]) >= n {
			return fault.New("the neighbours %v are not both individuals", pair).Setting("neighbours").Fix("remove the pair")
		}
	}
	return nil
}

// distinct returns the different positions, and the index of each point among them.
func distinct(points []geom.Point) (sites []geom.Point, site []int) {
	seen := map[geom.Point]int{}
	for _, p := range points {
		index, ok := seen[p]
		if !ok {
			index, seen[p] = len(sites), len(sites)
			sites = append(sites, p)
		}
		site = append(site, index)
	}
	return sites, site
}

func (d Data) graph(c Config) *potts.Graph {
	n := d.Genotypes.Individuals
	switch {
	case c.Model != Potts:
		return potts.NewGraph(n, nil, nil)
	case d.hasOwnGraph():
		return potts.NewGraph(n, d.Sites, d.Neighbours)
	}
	sites, site := distinct(d.Points)
	return potts.NewGraph(n, site, slices.DeleteFunc(geom.Delaunay(sites).Edges, func(e [2]int) bool {
		return c.MaxEdge > 0 && sites[e[0]].Distance(sites[e[1]]) > c.MaxEdge
	}))
}

// Normaliser returns log Z on the grid of the Potts interaction, for Config.LogZ,
// or nil for a model that needs none. It reads no genotypes, only their number.
func Normaliser(ctx context.Context, data Data, config Config) ([]float64, error) {
	config = config.withDefaults()
	if err := check(data, config); err != nil || !config.infersInteraction() {
		return nil, err
	}
	graph := data.graph(config)
	// The posterior of ψ spans fewer steps in a larger graph, so each needs more moves.
	// A tiny graph gets many more, since they cost nothing.
	nodes := float64(graph.Nodes)
	sweeps := int(max(min(8*math.Sqrt(nodes), 250), min(120000/(nodes*nodes), 4000)))
	stream := random.New(random.Derive(config.Seed, "normaliser"))
	return potts.LogZ(ctx, graph, config.K, config.InteractionStep, config.interactionSteps(), sweeps, stream)
}

func check(data Data, config Config) error {
	if err := config.validate(); err != nil {
		return err
	}
	return data.validate(config)
}
