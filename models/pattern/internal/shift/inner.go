package shift

import (
	"math"

	"understory/internal/geom"
)

// Inner is a large rectangle in a window, on which one species can be shifted
// as on a torus. Box is in turned coordinates; it has no area if none was found.
type Inner struct {
	Box          geom.Box
	origin, axis geom.Point
}

// NewInner seeks the largest rectangle that lies along the axes or along the
// window's longest side, so a plot surveyed at an angle to north loses almost nothing.
func NewInner(w geom.Window) Inner {
	east := geom.Point{X: 1}
	along, longest := east, 0.0
	for _, e := range w.Boundary().Edges {
		if length := e.From.Distance(e.To); length > longest {
			along, longest = e.To.Sub(e.From).Scale(1/length), length
		}
	}
	var best Inner
	for _, axis := range []geom.Point{east, along} {
		in := Inner{origin: w.Bounds().Min, axis: axis}
		if in.Box = largestBox(in.turnWindow(w)); in.Box.Area() > best.Box.Area() {
			best = in
		}
	}
	return best
}

func (in Inner) turn(p geom.Point) geom.Point {
	v := p.Sub(in.origin)
	return geom.Point{X: in.axis.Dot(v), Y: in.axis.Cross(v)}
}

// Crop returns the points in the rectangle, in its coordinates.
func (in Inner) Crop(points []geom.Point) (kept []geom.Point) {
	for _, p := range points {
		if turned := in.turn(p); in.Box.Contains(turned) {
			kept = append(kept, turned)
		}
	}
	return kept
}

func (in Inner) turnWindow(w geom.Window) geom.Window {
	turned := w.Translate(geom.Point{}) // a copy
	for _, part := range turned.Parts {
		for _, ring := range append(part.Holes, part.Outer) {
			for i, p := range ring {
				ring[i] = in.turn(p)
			}
		}
	}
	for i, c := range turned.Discs {
		turned.Discs[i].Centre = in.turn(c.Centre)
	}
	return turned
}

// largestBox searches the cells of a raster that w fills.
func largestBox(w geom.Window) (best geom.Box) {
	const side = 200
	box := w.Bounds()
	grid := geom.Grid{X0: box.Min.X, Y0: box.Min.Y, CellX: box.Width() / side, CellY: box.Height() / side, Cols: side, Rows: side}
	var heights [side]int // of the filled cells that end at this row
	most := 0
	for cell, area := range grid.Areas(w) {
		column := cell % side
		if heights[column]++; area < 0.999*grid.CellArea() {
			heights[column] = 0
		}
		height := math.MaxInt
		for first := column; first >= 0 && heights[first] > 0; first-- {
			if height = min(height, heights[first]); height*(column-first+1) > most {
				most, best = height*(column-first+1), grid.Cell(cell).Union(grid.Cell(cell-column+first-(height-1)*side))
			}
		}
	}
	return best
}
