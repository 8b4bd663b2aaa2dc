// Package geom is planar geometry for study plots: windows, grids, neighbours
// and triangulations. Formulas work on differences of coordinates, so a plot
// in UTM metres is as accurate as one at the origin.
package geom

import "math"

// Point is a position, or the vector between two.
type Point struct{ X, Y float64 }

// Add returns p + q.
func (p Point) Add(q Point) Point { return Point{p.X + q.X, p.Y + q.Y} }

// Sub returns p − q.
func (p Point) Sub(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }

// Scale returns s·p.
func (p Point) Scale(s float64) Point { return Point{s * p.X, s * p.Y} }

// Dot returns the scalar product.
func (p Point) Dot(q Point) float64 { return p.X*q.X + p.Y*q.Y }

// Cross is positive when q points to the left of p.
func (p Point) Cross(q Point) float64 { return p.X*q.Y - p.Y*q.X }

// Norm returns the length of p as a vector.
func (p Point) Norm() float64 { return math.Sqrt(p.Dot(p)) }

// Distance returns the distance between p and q.
func (p Point) Distance(q Point) float64 { return p.Sub(q).Norm() }

// SquaredDistance returns the square of Distance.
func (p Point) SquaredDistance(q Point) float64 {
	d := p.Sub(q)
	return d.Dot(d)
}

// Finite reports whether neither coordinate is infinite or NaN.
func (p Point) Finite() bool { return !math.IsNaN(p.X*0 + p.Y*0) }

// slack is how far rounding to binary may have moved a coordinate of this size.
func slack(size float64) float64 { return 0x1p-49 * size }

func (p Point) size() float64 { return max(math.Abs(p.X), math.Abs(p.Y)) }

// Box is a rectangle with sides along the axes.
type Box struct{ Min, Max Point }

// BoundsOf returns the least Box holding the points, or the zero Box for none.
func BoundsOf(points []Point) Box {
	if len(points) == 0 {
		return Box{}
	}
	b := Box{points[0], points[0]}
	for _, p := range points[1:] {
		b = b.Union(Box{p, p})
	}
	return b
}

// Width returns the extent from west to east.
func (b Box) Width() float64 { return b.Max.X - b.Min.X }

// Height returns the extent from south to north.
func (b Box) Height() float64 { return b.Max.Y - b.Min.Y }

// Area returns width times height.
func (b Box) Area() float64 { return b.Width() * b.Height() }

// Diagonal returns the greatest distance within b.
func (b Box) Diagonal() float64 { return b.Min.Distance(b.Max) }

// Centre returns the middle of b.
func (b Box) Centre() Point { return b.Min.Add(b.Max).Scale(0.5) }

// Contains reports whether p is in b or on its boundary.
func (b Box) Contains(p Point) bool {
	return b.Min.X <= p.X && p.X <= b.Max.X && b.Min.Y <= p.Y && p.Y <= b.Max.Y
}

// Meets reports whether b and c share a point.
func (b Box) Meets(c Box) bool {
	return b.Min.X <= c.Max.X && c.Min.X <= b.Max.X && b.Min.Y <= c.Max.Y && c.Min.Y <= b.Max.Y
}

// Union returns the least Box holding b and c.
func (b Box) Union(c Box) Box {
	return Box{
		Point{min(b.Min.X, c.Min.X), min(b.Min.Y, c.Min.Y)},
		Point{max(b.Max.X, c.Max.X), max(b.Max.Y, c.Max.Y)},
	}
}

// Expand returns b with a margin added on every side.
func (b Box) Expand(margin float64) Box {
	m := Point{margin, margin}
	return Box{b.Min.Sub(m), b.Max.Add(m)}
}

// Window returns b as a Window.
func (b Box) Window() Window { return Rect(b.Min.X, b.Min.Y, b.Max.X, b.Max.Y) }

func (b Box) ring() Ring {
	return Ring{b.Min, {b.Max.X, b.Min.Y}, b.Max, {b.Min.X, b.Max.Y}}
}

func (b Box) size() float64 { return max(b.Min.size(), b.Max.size()) }
