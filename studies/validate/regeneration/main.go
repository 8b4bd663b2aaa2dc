// Command regeneration measures bias and coverage on simulated stands whose
// environment is only sampled, with that environment's parameters estimated.
package main

import (
	"flag"
	"fmt"
	"math"
	"os"
	"slices"

	"understory/models/regeneration"
	"understory/studies/internal/study"
)

// The ways in which a fit is given the environment.
var ways = []string{"true map", "plug-in", "blind", "aware"}

const aware = 3

// outcome holds one stand's estimates, by way: the effect on survival, then the two distances.
type outcome [4][3]estimate

// estimate is a value and its 95% interval, as ratios to the truth.
type estimate struct{ value, low, high float64 }

func relative(r regeneration.Result, name string, truth map[string]float64) estimate {
	p, _ := r.Find(name)
	t := truth[name]
	return estimate{p.Q50 / t, min(p.Q025/t, p.Q975/t), max(p.Q025/t, p.Q975/t)}
}

func score(outcomes []outcome, way, quantity int) (bias, se, rmse, coverage float64) {
	n := float64(len(outcomes))
	for _, o := range outcomes {
		e := o[way][quantity]
		bias, rmse = bias+(e.value-1)/n, rmse+(e.value-1)*(e.value-1)/n
		if e.low <= 1 && 1 <= e.high {
			coverage++
		}
	}
	return 100 * bias, 100 * math.Sqrt((rmse-bias*bias)/(n-1)), 100 * math.Sqrt(rmse), 100 * coverage / n
}

func main() {
	stands := flag.Int("stands", 100, "the number of stands, dealt among four soils")
	first := flag.Int("first", 1, "the number of the first stand")
	flag.Parse()
	study.Main(func() error {
		outcomes, err := study.Replicate(*stands, func(i int) (outcome, error) {
			i += *first - 1
			o, err := soils[i%len(soils)].replicate(uint64(1000 + i))
			fmt.Fprintf(os.Stderr, "stand %d: %.3f\n", i+1, o)
			return o, err
		})
		if err != nil {
			return err
		}
		study.Header("Soil", "Environment given", "Bias of the effect", "RMSE", "Coverage", "Coverage of seed distance", "Coverage of pollen distance")
		for s, soil := range soils {
			var own []outcome
			for group := range slices.Chunk(outcomes[s:], len(soils)) {
				own = append(own, group[0])
			}
			rows(soil.name, own)
		}
		rows("all", outcomes)
		fmt.Println()
		for q, name := range []string{"effect on survival", "mean seed distance", "mean pollen distance"} {
			bias, se, _, coverage := score(outcomes, aware, q)
			study.Target(math.Abs(bias) < 10, "%s under aware: bias %+.1f%% ± %.1f (target: below 10%%)", name, bias, se)
			study.Target(coverage >= 90, "%s under aware: %.1f%% of %d intervals cover (target: 90%%)", name, coverage, len(outcomes))
		}
		return nil
	})
}

func rows(soil string, outcomes []outcome) {
	for way, name := range ways {
		bias, se, rmse, coverage := score(outcomes, way, 0)
		_, _, _, seed := score(outcomes, way, 1)
		_, _, _, pollen := score(outcomes, way, 2)
		study.Row("%s | %s | %+.1f%% ± %.1f | %.0f%% | %.0f%% | %.0f%% | %.0f%%", soil, name, bias, se, rmse, coverage, seed, pollen)
	}
}
