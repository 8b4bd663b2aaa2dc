// Biomass times the BYM law of leaks beside the same model in JAGS, which it
// finds on the PATH, and shows how its cost grows with the number of tows.
package main

import (
	"context"
	"flag"
	"maps"
	"math"
	"os/exec"
	"slices"

	"understory/internal/posterior"
	"understory/models/biomass"
	"understory/studies/internal/study"
)

var (
	iterations = flag.Int("iterations", 20000, "kept from the centred JAGS model; the additive one, five times as slow, keeps a fifth")
	scaling    = flag.Bool("scaling", true, "also time larger surveys")
)

// The stage's defaults.
const chains, warmup, draws = 4, 400, 1000

var published = biomass.Config{Law: biomass.Leaks, Spatial: biomass.BYM, PublishedPriors: true}

func main() {
	flag.Parse()
	study.Main(func() error {
		if err := race(); err != nil || !*scaling {
			return err
		}
		return grow()
	})
}

// survey is like Ancelet's urchins, of which there were 540 tows in 38 strata.
func survey(tows int) (biomass.Data, error) {
	d, _, err := biomass.Simulate(biomass.Survey{
		Config: published, Tows: tows, Rows: 5, Cols: 8, EffortSpread: 0.1, Patches: 1, Biomass: 4, SD: 1, Share: 0.9,
	}, 1)
	return d, err
}

// run holds the chains of each parameter, and all that they cost.
type run struct {
	name    string
	seconds float64
	chains  map[string][][]float64
}

func sample(d biomass.Data, chains int) (run, error) {
	r := run{name: "Understory", chains: map[string][][]float64{}}
	cost, err := study.Measure(func() error {
		m, err := biomass.New(published, d)
		for seed := 0; seed < chains && err == nil; seed++ {
			var c biomass.Chain
			c, err = m.Sample(context.Background(), warmup, draws, uint64(seed))
			named := m.Draws(c)
			for _, name := range named.Names {
				r.chains[name] = append(r.chains[name], named.Column(name))
			}
		}
		return err
	})
	r.seconds = cost.CPU
	return r, err
}

// rate prints a row, and returns the worst parameter's effective draws in a second.
func (r run) rate() float64 {
	worst, least := "", math.Inf(1)
	for _, name := range slices.Sorted(maps.Keys(r.chains)) {
		if ess := posterior.Summarise(r.chains[name]).ESSBulk; !(ess >= least) {
			worst, least = name, ess
		}
	}
	study.Row("%s | %.1f | `%s` | %.0f | %.1f", r.name, r.seconds, worst, least, least/r.seconds)
	return least / r.seconds
}

func race() error {
	d, err := survey(540)
	if err != nil {
		return err
	}
	ours, err := sample(d, chains)
	if err != nil {
		return err
	}
	study.Header("540 tows, 40 strata", "CPU seconds", "worst parameter", "its bulk ESS", "in a CPU second")
	rate := ours.rate()
	if _, err := exec.LookPath("jags"); err != nil {
		study.Absent("jags on the PATH")
		return nil
	}
	var best run
	bestRate := 0.0
	for i, form := range []string{"centred", "additive"} {
		peer, err := runJAGS(form, d, *iterations/[]int{1, 5}[i])
		if err != nil {
			return err
		}
		if peerRate := peer.rate(); peerRate > bestRate {
			best, bestRate = peer, peerRate
		}
	}
	gap := largestGap(ours, best)
	study.Target(gap < 4.5, "the means of %d parameters differ from JAGS's by at most %.1f Monte Carlo errors (under 4.5)", len(best.chains), gap)
	study.Target(rate >= 30*bestRate, "%.0f times the effective draws in a second of the better JAGS form (target 30)", rate/bestRate)
	return nil
}

// largestGap shows that the two programs fit the same model. It compares
// asinh, since some positive parameters have tails too heavy for a mean.
func largestGap(ours, peer run) (gap float64) {
	describe := func(chains [][]float64) (mean, se float64) {
		for _, values := range chains {
			for i, v := range values {
				values[i] = math.Asinh(v)
			}
		}
		return posterior.Summarise(chains).Mean, posterior.MCSE(chains)
	}
	for name := range peer.chains {
		a, aError := describe(ours.chains[name])
		b, bError := describe(peer.chains[name])
		gap = max(gap, math.Abs(a-b)/math.Hypot(aError, bError))
	}
	return gap
}

func grow() error {
	study.Header("tows", "CPU seconds a chain", "ms a tow")
	var perTow []float64
	for _, tows := range []int{540, 2160, 8640, 34560} {
		d, err := survey(tows)
		if err != nil {
			return err
		}
		r, err := sample(d, 1)
		if err != nil {
			return err
		}
		perTow = append(perTow, r.seconds/float64(tows))
		study.Row("%d | %.2f | %.2f", tows, r.seconds, 1000*r.seconds/float64(tows))
	}
	growth := perTow[3] / perTow[2]
	study.Target(growth < 1.3, "the last fourfold step in tows changes the cost of each by a factor of %.2f (linear: under 1.3)", growth)
	return nil
}
