// Package nearest estimates the distributions of distance to the nearest tree:
// F from probes, and G from trees.
package nearest

import (
	"cmp"
	"math"
	"slices"

	"understory/internal/geom"
	"understory/models/pattern/internal/pairs"
)

// Distances returns the distance from each origin to its nearest target. With
// own set the origins are the targets, and none is its own neighbour.
func Distances(origins []geom.Point, targets *geom.Tree, own bool) []float64 {
	k := 1
	if own {
		k = 2
	}
	distances := make([]float64, len(origins))
	var found []geom.Neighbour
	for i, p := range origins {
		distances[i] = math.Inf(1)
		if found = targets.KNearest(found, p, k); len(found) == k {
			distances[i] = found[k-1].Distance
		}
	}
	return distances
}

// KaplanMeier returns the distribution function of distances that are censored
// at their origins' distances to the border (Baddeley and Gill 1997). It is NaN
// at a radius that nothing was followed to, unless it has reached 1.
func KaplanMeier(distances, borders, r []float64, rounding float64) []float64 {
	type outcome struct {
		at       float64
		censored int
	}
	outcomes := make([]outcome, len(distances))
	for i, d := range distances {
		if outcomes[i] = (outcome{d, 0}); d > borders[i]+rounding {
			outcomes[i] = outcome{borders[i] + rounding, 1}
		}
	}
	slices.SortFunc(outcomes, func(a, b outcome) int { return cmp.Or(cmp.Compare(a.at, b.at), a.censored-b.censored) })
	values, survival, next := make([]float64, len(r)), 1.0, 0
	for k, radius := range r {
		for ; next < len(outcomes) && outcomes[next].at <= radius+rounding; next++ {
			if outcomes[next].censored == 0 {
				survival *= 1 - 1/float64(len(outcomes)-next)
			}
		}
		if values[k] = 1 - survival; next == len(outcomes) && survival > 0 {
			values[k] = math.NaN()
		}
	}
	return values
}

// Inhomogeneous returns 1 less the weighted mean, over origins at least r from
// the border, of Π(1 − w/top) over the targets within r (van Lieshout 2010).
// Top is the greatest weight that a target could have, so for a Poisson process
// of mean intensity λ the value is 1 − exp(−λπr²/top).
func Inhomogeneous(plot *pairs.Plot, origins []pairs.Point, targets *pairs.Strips, own bool, top float64, r []float64) []float64 {
	sums, weights, factors := make([]float64, len(r)), make([]float64, len(r)), make([]float64, len(r))
	var runs []pairs.Run
	rounding := plot.Box.Rounding()
	for _, p := range origins {
		for k := range factors {
			factors[k] = 1
		}
		skip := own
		runs = targets.Near(runs, p.Point, 0)
		for _, run := range runs {
			for _, q := range targets.Points[run.From:run.To] {
				if skip && q == p {
					skip = false
				} else if k, _ := slices.BinarySearch(r, p.Distance(q.Point)-rounding); k < len(r) {
					factors[k] *= max(0, 1-q.Weight/top)
				}
			}
		}
		product, border := 1.0, plot.Border(p.Point)+rounding
		for k := 0; k < len(r) && r[k] <= border; k++ {
			product *= factors[k]
			sums[k] += p.Weight * product
			weights[k] += p.Weight
		}
	}
	for k := range sums {
		sums[k] = 1 - sums[k]/weights[k]
	}
	return sums
}
