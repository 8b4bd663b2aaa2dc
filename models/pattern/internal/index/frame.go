// Package index computes the indices of dissimilarity between two species'
// patterns. An index that its data leave undefined is NaN, never 0.
package index

import (
	"math"

	"understory/internal/geom"
)

// Frame is the ground on which both species were mapped.
type Frame struct {
	Box  geom.Box
	Area float64
	// Depth is the distance to the edge: negative outside.
	Depth func(geom.Point) float64
	// Whole says that the frame is all of Box.
	Whole bool
}

// holds reports whether a rectangle of the given sides lies in the frame. In a
// polygon it asks for room for the circle round it.
func (f Frame) holds(centre geom.Point, width, height float64) bool {
	return f.Whole || f.Depth(centre) >= math.Hypot(width, height)/2
}

// Species is some trees in a frame.
type Species struct {
	Points []geom.Point
	Tree   *geom.Tree
}

// NewSpecies indexes points.
func NewSpecies(points []geom.Point) Species { return Species{points, geom.NewTree(points)} }

func (s Species) intensity(f Frame) float64 { return float64(len(s.Points)) / f.Area }

// Value is an index, and the number of quadrats, probes or trees that it rests on.
type Value struct {
	Value float64
	Kept  int
	// TextbookP is the p-value of the index's classical test, or NaN if it has none.
	TextbookP float64
}

func value(v float64, kept int) Value { return Value{v, kept, math.NaN()} }
