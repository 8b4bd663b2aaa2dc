package pattern

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"understory/internal/fault"
	"understory/internal/geom"
	"understory/internal/slice"
	"understory/models/pattern/internal/community"
	"understory/models/pattern/internal/index"
	"understory/models/pattern/internal/rank"
)

const (
	resamples     = 200
	wantedBlocks  = 25
	leastQuadrats = 8
	maxAxes       = 10
)

// community places the species that are common enough, on touching quadrats
// that by default hold one tree of the median species.
func (a *analysis) community() *Community {
	common := slices.DeleteFunc(slices.Clone(a.species), func(s *species) bool { return len(s.Points) < a.MinCount })
	if len(common) < 2 {
		return nil
	}
	counts := slices.Sorted(slices.Values(slice.Map(common, func(s *species) int { return len(s.Points) })))
	side := max(math.Sqrt(a.plot.Area/float64(counts[len(counts)/2])), math.Sqrt(a.plot.Box.Area()/maxQuadrats))
	quadrats := index.NewQuadrats(a.plot.Box, cmp.Or(a.Quadrat, side), 1)
	inside := quadrats.In(a.frame)
	c := &Community{Side: quadrats.Side, Quadrats: len(inside)}
	var presence [][]uint8
	var constant []string
	for _, s := range common {
		present := quadrats.Presence(s.Points)
		if slices.ContainsFunc(inside, func(q int) bool { return present[q] != present[inside[0]] }) {
			presence, c.Species = append(presence, present), append(c.Species, s.number)
		} else {
			constant = append(constant, s.name)
		}
	}
	if len(inside) < leastQuadrats {
		a.note("no_community", fmt.Sprintf("only %d quadrats of side %.3g fit in the window, too few for distances between species: lower `quadrat`", len(inside), c.Side))
		return nil
	}
	if len(constant) > 0 {
		a.note("constant_presence", fmt.Sprintf("species found in every quadrat of side %.3g, or in none, have no distance to the others: %s; change `quadrat` to place them",
			c.Side, fault.List(constant)))
	}
	if len(presence) < 2 {
		return nil
	}
	a.arrange(c, slice.Map(a.blocks(quadrats, inside), func(block []int) community.Block { return community.NewBlock(presence, block) }))
	return c
}

// blocks groups quadrats into squares.
func (a *analysis) blocks(quadrats index.Quadrats, inside []int) [][]int {
	side := max(1, int(math.Round(math.Sqrt(float64(len(inside))/wantedBlocks))))
	across := quadrats.Cols/side + 1
	blocks := make([][]int, across*(quadrats.Rows/side+1))
	for _, q := range inside {
		block := q/quadrats.Cols/side*across + q%quadrats.Cols/side
		blocks[block] = append(blocks[block], q)
	}
	return slices.DeleteFunc(blocks, func(block []int) bool { return block == nil })
}

func (a *analysis) arrange(c *Community, blocks []community.Block) {
	c.Distances = community.Distances(blocks)
	forks := community.Cluster(c.Distances)
	c.Cophenetic = community.Cophenetic(c.Distances, forks)
	for i, support := range community.Support(blocks, forks, resamples, a.stream("bootstrap")) {
		c.Forks = append(c.Forks, Fork{forks[i].Left, forks[i].Right, forks[i].Height, support})
	}
	axes := community.Ordinate(c.Distances)
	c.Axes = slice.Map(axes[:min(len(axes), maxAxes)], func(axis community.Axis) Axis { return Axis(axis) })
}

// triple shifts two of the three species, each on its own.
func (a *analysis) triple() *Triple {
	if len(a.Config.Triple) == 0 {
		return nil
	}
	points := slice.Map(a.Config.Triple, func(name string) []geom.Point {
		return a.species[slices.IndexFunc(a.species, func(s *species) bool { return s.name == name })].Points
	})
	side := math.Sqrt(3 * a.plot.Area / float64(len(points[0])+len(points[1])+len(points[2])))
	quadrats := index.NewQuadrats(a.plot.Box, cmp.Or(a.Quadrat, side), 2)
	pearson, ratio := quadrats.Triple(a.frame, points[0], points[1], points[2])
	t := &Triple{pearson.Kept, pearson.Value, ratio, math.NaN(), pearson.TextbookP}
	if a.plot.Rectangle {
		stream := a.stream("triple")
		second, third := a.torusShifts(a.plot.Box, stream), a.torusShifts(a.plot.Box, stream)
		t.P = rank.Test(replicate(a, func(i int) float64 {
			shifted, _ := quadrats.Triple(a.frame, points[0], wrapped(a.plot.Box, points[1], second[i]), wrapped(a.plot.Box, points[2], third[i]))
			return shifted.Value
		})).Upper
	}
	return t
}
