package shift

import (
	"cmp"
	"slices"

	"understory/models/pattern/internal/pairs"
)

// A run is some neighbouring cells of one row, each of the same weight.
type run struct {
	row, first, last int
	weight           float64
}

// A span is a row of a disc: the places in a table before its first cell and at its last.
type span struct{ before, last int32 }

// sums holds a weight for each difference between two cells, as running sums
// along rows. The difference (0, 0) is in the middle.
type sums struct {
	values        []float64
	width, middle int
}

// extent is how far a table reaches each way.
func (l *Lattice) extent() Step {
	if l.wraps {
		return Step{l.Cols/2 + l.margin.Columns + 1, l.Rows/2 + l.margin.Rows}
	}
	return Step{l.Cols + l.margin.Columns + 1, l.Rows + l.margin.Rows}
}

func (l *Lattice) newSums() *sums {
	e := l.extent()
	width := 2*e.Columns + 1
	return &sums{make([]float64, width*(2*e.Rows+1)), width, e.Rows*width + e.Columns}
}

func (s *sums) place(step Step) int { return s.middle + step.Rows*s.width + step.Columns }

func (s *sums) at(step Step) float64 { return s.values[s.place(step)] - s.values[s.place(step)-1] }

// over sums the disc that is centred on a step.
func (s *sums) over(step Step, disc []span) float64 {
	centre, total := s.place(step), 0.0
	for _, row := range disc {
		total += s.values[centre+int(row.last)] - s.values[centre+int(row.before)]
	}
	return total
}

func (s *sums) accumulate() *sums {
	for row := range slices.Chunk(s.values, s.width) {
		total := 0.0
		for i, value := range row {
			total += value
			row[i] = total
		}
	}
	return s
}

// snap gathers points by cell, leaving out those in cells that do not count as the plot's.
func (l *Lattice) snap(points []pairs.Point) []run {
	var cells []run
	for _, p := range points {
		if cell, ok := l.Locate(p.Point); ok && (l.wraps || l.inside[cell]) {
			cells = append(cells, run{cell / l.Cols, cell % l.Cols, cell % l.Cols, p.Weight})
		}
	}
	slices.SortStableFunc(cells, func(a, b run) int { return cmp.Or(a.row-b.row, a.first-b.first) })
	merged := cells[:0]
	for _, c := range cells {
		if n := len(merged) - 1; n >= 0 && merged[n].row == c.row && merged[n].first == c.first {
			merged[n].weight += c.weight
		} else {
			merged = append(merged, c)
		}
	}
	return merged
}

// differences tabulates a − b for single cells. A pair that differs by v
// coincides once b is shifted by v.
func (l *Lattice) differences(a, b []run) *sums {
	const batch = 64 // of b's cells: they span few rows, so the rows that they reach stay in cache
	s := l.newSums()
	if !l.wraps {
		for some := range slices.Chunk(b, batch) {
			for _, p := range a {
				centre := s.place(Step{p.first, p.row})
				for _, q := range some {
					s.values[centre-q.row*s.width-q.first] += p.weight * q.weight
				}
			}
		}
		return s.accumulate()
	}
	torus, columns, rows := make([]float64, l.Len()), l.Cols, l.Rows
	for some := range slices.Chunk(b, batch) {
		addWrapped(torus, columns, a, some)
	}
	e := l.extent()
	for i := range 2*e.Rows + 1 {
		source, column := torus[(i-e.Rows+3*rows)%rows*columns:][:columns], (3*columns-e.Columns)%columns
		for rest := s.values[i*s.width:][:s.width]; len(rest) > 0; column = 0 {
			rest = rest[copy(rest, source[column:]):]
		}
	}
	return s.accumulate()
}

// addWrapped counts differences modulo the sides of a torus.
func addWrapped(torus []float64, columns int, a, b []run) {
	for _, p := range a {
		for i := range b {
			// Each of these gains a side if it is negative, without a branch.
			column, start := p.first-b[i].first, (p.row-b[i].row)*columns
			torus[start+start>>63&len(torus)+column+column>>63&columns] += p.weight * b[i].weight
		}
	}
}

// correlate is differences for runs of any length, without wrapping. Two runs
// give a trapezium, whose second differences are four spikes.
func (l *Lattice) correlate(a, b []run) *sums {
	s := l.newSums()
	for _, p := range a {
		for _, q := range b {
			row, weight := s.place(Step{0, p.row - q.row}), p.weight*q.weight
			s.values[row+p.first-q.last] += weight
			s.values[row+p.last+1-q.last] -= weight
			s.values[row+p.first+1-q.first] -= weight
			s.values[row+p.last+2-q.first] += weight
		}
	}
	return s.accumulate().accumulate().accumulate()
}
