// Package align matches the arbitrary labels of one clustering with those of another.
package align

import (
	"math"

	"understory/internal/dense"
)

// Best returns, for each row of a square matrix, the column that it gets in the
// one-to-one matching of greatest total. It is the Hungarian method, in O(K³).
func Best(gain [][]float64) []int {
	k := len(gain)
	m := matching{gain: gain, rowPrice: make([]float64, k), columnPrice: make([]float64, k+1), owner: make([]int, k+1)}
	for column := range m.owner {
		m.owner[column] = -1
	}
	for row := range k {
		m.add(row)
	}
	columns := make([]int, k)
	for column, row := range m.owner[:k] {
		columns[row] = column
	}
	return columns
}

// matching has a spare last column, from which each search starts.
type matching struct {
	gain                  [][]float64
	rowPrice, columnPrice []float64
	owner                 []int // each column's row
}

// add finds the cheapest chain of displacements that makes room for a row.
func (m *matching) add(row int) {
	k := len(m.gain)
	slack, from, reached := make([]float64, k+1), make([]int, k+1), make([]bool, k+1)
	for column := range slack {
		slack[column] = math.Inf(1)
	}
	at := k
	for m.owner[k] = row; m.owner[at] >= 0; {
		reached[at] = true
		r, next := m.owner[at], k
		for column := range k {
			if reached[column] {
				continue
			}
			if cost := -m.gain[r][column] - m.rowPrice[r] - m.columnPrice[column]; cost < slack[column] {
				slack[column], from[column] = cost, at
			}
			if next == k || slack[column] < slack[next] {
				next = column
			}
		}
		m.reprice(slack[next], slack, reached)
		at = next
	}
	for ; at != k; at = from[at] {
		m.owner[at] = m.owner[from[at]]
	}
}

func (m *matching) reprice(by float64, slack []float64, reached []bool) {
	for column, is := range reached {
		if is {
			m.rowPrice[m.owner[column]] += by
			m.columnPrice[column] -= by
		} else {
			slack[column] -= by
		}
	}
}

// Clusters returns, for each cluster of a, the cluster of b that it should become
// for the two to share most individuals. Both hold weights by cluster and individual.
func Clusters(a, b [][]float64) []int {
	overlap := make([][]float64, len(a))
	for c := range a {
		for _, other := range b {
			overlap[c] = append(overlap[c], dense.Dot(a[c], other))
		}
	}
	return Best(overlap)
}

// Permuted returns values with element c moved to position to[c]. Nil stays nil.
func Permuted[T any](values []T, to []int) []T {
	if len(values) == 0 {
		return nil
	}
	moved := make([]T, len(values))
	for c, v := range values {
		moved[to[c]] = v
	}
	return moved
}
