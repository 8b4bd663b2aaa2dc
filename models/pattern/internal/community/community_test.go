package community

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"understory/internal/random"
	"understory/internal/testkit"
)

// guilds gives species 0 to 2 one habitat and species 3 to 5 the other.
func guilds() (presence [][]uint8, blocks []Block) {
	stream := random.New(1)
	for species := range 6 {
		presence = append(presence, make([]uint8, 700))
		for q := range 700 {
			if stream.Bernoulli(0.2 + 0.5*float64((q+species/3)%2)) {
				presence[species][q] = 1
			}
		}
	}
	for quadrats := range slices.Chunk(stream.Perm(700), 70) {
		blocks = append(blocks, NewBlock(presence, quadrats))
	}
	return presence, blocks
}

func TestOrdinationReproducesDistancesOfCorrelation(t *testing.T) {
	presence, blocks := guilds()
	numbers := func(species int) (x []float64) {
		for _, present := range presence[species] {
			x = append(x, float64(present))
		}
		return x
	}
	d := Distances(blocks)
	axes := Ordinate(d)
	for i := range d {
		for j := range i {
			testkit.Near(t, "distance", d[j][i], math.Sqrt((1-stat.Correlation(numbers(i), numbers(j), nil))/2), 1e-12)
			squared := 0.0
			for _, axis := range axes {
				gap := axis.Scores[i] - axis.Scores[j]
				squared += gap * gap
			}
			testkit.Near(t, "distance in the ordination", math.Sqrt(squared), d[i][j], 1e-12)
		}
	}
	if len(axes) != 5 || axes[0].Share < axes[1].Share || slices.Max(axes[0].Scores) < -slices.Min(axes[0].Scores) {
		t.Errorf("got axes %v", axes)
	}
}

func TestAverageLinkageByHand(t *testing.T) {
	d := [][]float64{{0, 2, 6, 10}, {2, 0, 4, 9}, {6, 4, 0, 8}, {10, 9, 8, 0}}
	forks := Cluster(d)
	if want := []Fork{{0, 1, 2}, {4, 2, 5}, {5, 3, 9}}; !slices.Equal(forks, want) {
		t.Errorf("got %v, want %v", forks, want)
	}
	testkit.Near(t, "cophenetic correlation", Cophenetic(d, forks), math.Sqrt(43.5/47.5), 1e-12)
}

func TestOnlyTrueGroupsAreSupported(t *testing.T) {
	_, blocks := guilds()
	forks := Cluster(Distances(blocks))
	support, root := Support(blocks, forks, 200, random.New(2)), forks[4]
	for i, share := range support[:4] {
		if guild := 6+i == root.Left || 6+i == root.Right; guild != (share > 0.99) {
			t.Errorf("fork %v has support %v", forks[i], share)
		}
	}
}
