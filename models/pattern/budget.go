package pattern

import (
	"fmt"
	"math"

	"understory/models/pattern/internal/shift"
)

// Work is counted in rough steps of a nanosecond or two, from the numbers of trees alone, so
// that every machine makes the same choices.
const (
	minute       = 4e10
	familyBudget = 10 * minute
	exactBudget  = minute
	leastCells   = 16 // within the largest radius, for a lattice to stand in for exact shifts
)

// workload is the cost of each family of tests, and of ShiftedK on a lattice.
type workload struct {
	families map[Family]float64
	lattice  float64
	pairs    int
}

func (c *Config) workload(d Data) workload {
	var counts []float64
	for _, s := range d.Species {
		if len(s.Points) >= c.MinCount {
			counts = append(counts, float64(len(s.Points)))
		}
	}
	w, b := workload{families: map[Family]float64{}}, float64(c.Simulations)
	near := min(1, math.Pi*c.MaxRadius*c.MaxRadius/d.Window.Area())
	own := func(n float64) float64 { return 2*near*n*n + 150*n }
	for i, n := range counts {
		w.families[SingleSpecies] += b * own(n)
		for _, m := range counts[:i] {
			w.families[ShiftedK] += b * (3*near*n*m + 100*min(n, m))
			w.families[ShiftedIndex] += b * (400*(n+m) + 1e5)
			w.families[Relabelled] += b*(own(min(n, m))+10*(n+m)) + 2*own(n+m)
			w.lattice += 1.5*n*m + 5000*b + 1e6
			w.pairs++
		}
	}
	return w
}

// chooseTests settles how to shift, and which families of tests can be afforded.
func (c *Config) chooseTests(d Data) (notes []Note) {
	w := c.workload(d)
	exact := w.families[ShiftedK]
	if _, rectangle := d.Window.AsBox(); !rectangle {
		if c.Shifts == "exact" && c.Simulations > 0 && w.pairs > 0 {
			notes = append(notes, Note{"lattice_shifts", "exact shifts need a rectangle, so these are on a lattice: remove `shifts`"})
		}
		c.Shifts = "lattice"
	} else if c.Shifts == "" {
		c.Shifts = "exact"
		if exact > max(exactBudget, w.lattice) && shift.Resolution(d.Window.Bounds(), c.MaxRadius) >= leastCells {
			c.Shifts = "lattice"
		}
	}
	if len(c.Tests) == 0 {
		for _, family := range []Family{SingleSpecies, ShiftedK, ShiftedIndex, Relabelled} {
			if cost := w.families[family]; cost <= familyBudget || family == ShiftedK {
				c.Tests = append(c.Tests, family)
			} else {
				notes = append(notes, Note{"tests_left_out", fmt.Sprintf("the %q tests were left out, since they would take roughly %.0f minutes of processor time: "+
					"list them under `tests` to run them, or ask for fewer species or simulations", family, cost/minute)})
			}
		}
	}
	if needed := int(math.Ceil(float64(max(w.pairs, 1))/c.Level-1e-9)) - 1; c.Simulations > 0 && c.Simulations < needed {
		notes = append(notes, Note{"few_simulations", fmt.Sprintf("no p-value can be below 1/%d, so an effect in just one species or pair could not be found at level %v: "+
			"that takes %d simulations, and twice as many for a two-sided index", c.Simulations+1, c.Level, needed)})
	}
	return notes
}
