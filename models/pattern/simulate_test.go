package pattern

import (
	"math"
	"testing"

	"understory/internal/testkit"
	"understory/models/pattern/internal/index"
	"understory/models/pattern/internal/pairs"
)

// independentRuns holds, from another implementation, the mean and standard
// deviation over 200 runs of: quadrat, Kershaw, nearest neighbour, sup of inf,
// Pielou, and 100 times Ripley's two indices, isotropic and up to 0.5.
var independentRuns = map[string][7][2]float64{
	"poisson":         {{0, .25}, {0, .06}, {.93, .05}, {.91, .08}, {-.01, .09}, {-.01, .15}, {.40, .13}},
	"poisson_clumped": {{.02, .20}, {-.01, .24}, {1.12, .10}, {1.29, .15}, {.39, .10}, {-.01, .29}, {1.28, .41}},
	"poisson_regular": {{-.01, .23}, {0, .05}, {.89, .04}, {.86, .07}, {-.32, .09}, {-.03, .11}, {.62, .10}},
	"clumped":         {{.02, .17}, {-.01, .81}, {1.44, .20}, {1.59, .20}, {.63, .08}, {-.02, .45}, {2.08, .77}},
	"clumped_regular": {{.01, .18}, {.01, .15}, {1.05, .08}, {1.24, .15}, {.18, .10}, {-.04, .14}, {1.41, .30}},
	"regular":         {{0, .21}, {0, .03}, {.84, .04}, {.79, .07}, {-.69, .06}, {-.03, .09}, {.85, .05}},
	"strata":          {{-.65, .26}, {-.45, .13}, {1.76, .22}, {1.62, .17}, {.81, .08}, {-3.97, .76}, {11.33, 1.71}},
	"patches":         {{-.37, .16}, {-.63, .28}, {1.60, .11}, {1.35, .14}, {.70, .05}, {-.47, .25}, {1.68, .41}},
	"inhibition":      {{-.37, .17}, {-.22, .08}, {1.47, .06}, {1.07, .10}, {.65, .06}, {-.43, .19}, {1.30, .24}},
	"shared_trend":    {{.73, .22}, {.24, .09}, {.73, .05}, {.80, .11}, {-.01, .14}, {2.26, .43}, {.99, .38}},
	"shared_patches":  {{.59, .17}, {1.03, .49}, {.68, .08}, {.76, .12}, {-.01, .08}, {.95, .54}, {.40, .17}},
	"pairs":           {{.41, .23}, {.22, .08}, {.56, .04}, {.75, .10}, {-.54, .08}, {.30, .15}, {.63, .07}},
}

func simulated(t testing.TB, process string, seed int) Data {
	t.Helper()
	d, err := Simulate(process, uint64(seed))
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestMeanIndicesOfEachProcess(t *testing.T) {
	testkit.Slow(t)
	plot := pairs.NewPlot(unitSquare.Window(), 0.5)
	c, frame := pairs.Counter{Plot: plot, Radii: pairs.NewRadii(pairs.Even(0.5, 250), 0), Correction: pairs.Isotropic}, index.FrameOf(plot)
	for process, want := range independentRuns {
		var sums, counts [7]float64
		for seed := range 200 {
			d := simulated(t, process, seed)
			a, b := d.Species[0].Points, d.Species[1].Points
			v := index.NewDesign(plot, len(a), len(b), 0).Shifted(frame, index.NewSpecies(a), index.NewSpecies(b))
			points, labels := index.Pool(a, b)
			pielou, _ := index.NewNeighbours(frame, points).Segregation(labels)
			first, second := c.Unweighted(a), c.Unweighted(b)
			k12 := c.K(first, second)
			for k, value := range [7]float64{
				v[index.QuadratIndex].Value, v[index.KershawIndex].Value, v[index.NearestIndex].Value, v[index.SupInfIndex].Value, pielou.Value,
				100 * pairs.Ripley1(c.R, k12), 100 * pairs.Ripley2(c.R, c.K(first, first), k12, c.K(second, second)),
			} {
				if !math.IsNaN(value) {
					sums[k], counts[k] = sums[k]+value, counts[k]+1
				}
			}
		}
		for k, name := range [7]string{"quadrat", "kershaw", "nearest_neighbour", "sup_inf", "pielou", "ripley_1", "ripley_2"} {
			testkit.Near(t, process+" "+name, sums[k]/counts[k], want[k][0], 0.4*want[k][1]+0.01)
		}
	}
}
