package popgen

import "math"

// Divergence is the F_ST of two populations, as Weir and Cockerham's θ: the
// variance between them as a share of all, each summed over alleles and loci.
type Divergence struct {
	A, B    int
	FST, SE float64 // SE by leaving out one locus at a time
}

type components struct{ between, total float64 }

// varianceComponents is the analysis of variance of one locus, from its complete calls.
func varianceComponents(x, y *sample) (c components) {
	n := x.calls + y.calls
	if x.calls == 0 || y.calls == 0 || n < 3 {
		return c
	}
	ploidy, size := float64(x.ploidy), n-(x.calls*x.calls+y.calls*y.calls)/n
	for a := range x.copies {
		p, q := x.copies[a]/(ploidy*x.calls), y.copies[a]/(ploidy*y.calls)
		// Mean squares within individuals, among them, and among populations.
		withinSum := (x.mixed[a] + y.mixed[a]) / 2
		within := withinSum / n
		among := (ploidy*(x.calls*p*(1-p)+y.calls*q*(1-q)) - withinSum) / (n - 2)
		populations := ploidy * x.calls * y.calls / n * (p - q) * (p - q)
		between := (populations - among) / (ploidy * size)
		c.between += between
		c.total += between + (among+within)/ploidy
	}
	return c
}

func jackknife(parts []components) (ratio, se float64) {
	var all components
	for _, c := range parts {
		all.between, all.total = all.between+c.between, all.total+c.total
	}
	n := float64(len(parts))
	if n < 2 {
		return all.between / all.total, math.NaN()
	}
	without := func(c components) float64 { return (all.between - c.between) / (all.total - c.total) }
	mean, squares := 0.0, 0.0
	for _, c := range parts {
		mean += without(c) / n
	}
	for _, c := range parts {
		squares += (without(c) - mean) * (without(c) - mean)
	}
	return all.between / all.total, math.Sqrt((n - 1) / n * squares)
}
