// Package posterior summarises draws: moments and quantiles, convergence
// diagnostics, pooling over imputations, and predictive criteria.
package posterior

import "slices"

// Draws holds one chain, as Values[parameter][draw]. It is gob-encodable.
type Draws struct {
	Names  []string
	Values [][]float64
}

// NewDraws returns an empty chain of the named parameters.
func NewDraws(names ...string) Draws {
	return Draws{Names: names, Values: make([][]float64, len(names))}
}

// Append adds one draw, a value for each name.
func (d *Draws) Append(draw ...float64) {
	if len(draw) != len(d.Names) {
		panic("posterior: a draw must have one value for each name")
	}
	if d.Values == nil {
		d.Values = make([][]float64, len(d.Names))
	}
	for p, value := range draw {
		d.Values[p] = append(d.Values[p], value)
	}
}

// Len returns the number of draws.
func (d *Draws) Len() int {
	if len(d.Values) == 0 {
		return 0
	}
	return len(d.Values[0])
}

// Column returns the draws of a parameter, or nil if there is none of that name.
func (d *Draws) Column(name string) []float64 {
	if p := slices.Index(d.Names, name); p >= 0 {
		return d.Values[p]
	}
	return nil
}

// Row copies one draw of every parameter into dst, and returns it.
func (d *Draws) Row(dst []float64, draw int) []float64 {
	dst = dst[:0]
	for _, values := range d.Values {
		dst = append(dst, values[draw])
	}
	return dst
}

// Chains returns one parameter's draws from each chain that has it, ready for Summarise.
func Chains(chains []Draws, name string) [][]float64 {
	var columns [][]float64
	for _, chain := range chains {
		if column := chain.Column(name); column != nil {
			columns = append(columns, column)
		}
	}
	return columns
}
