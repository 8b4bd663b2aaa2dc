package geom

import "sort"

// Source gives uniform numbers in [0, 1); *random.Stream is one.
type Source interface{ Float64() float64 }

// Sampler draws uniform points from one window.
type Sampler struct {
	pieces     []Window
	boxes      []Box
	cumulative []float64 // of the pieces' areas
}

// Sampler prepares w for many draws.
func (w Window) Sampler() Sampler {
	s := Sampler{pieces: w.Split()}
	s.boxes = pieceBoxes(s.pieces)
	total := 0.0
	for _, piece := range s.pieces {
		total += piece.Area()
		s.cumulative = append(s.cumulative, total)
	}
	return s
}

// Draw returns one uniform point. It picks a part by area first, so scattered quadrats waste no draws.
func (s Sampler) Draw(source Source) Point {
	i := 0
	if n := len(s.pieces); n > 1 {
		i = sort.SearchFloat64s(s.cumulative, source.Float64()*s.cumulative[n-1])
	}
	for {
		if p := s.boxes[i].Draw(source); s.pieces[i].Contains(p) {
			return p
		}
	}
}

// Draw returns a uniform point of b.
func (b Box) Draw(source Source) Point {
	return Point{b.Min.X + source.Float64()*b.Width(), b.Min.Y + source.Float64()*b.Height()}
}

// Sample returns n independent uniform points of w.
func (w Window) Sample(source Source, n int) []Point {
	s := w.Sampler()
	points := make([]Point, n)
	for i := range points {
		points[i] = s.Draw(source)
	}
	return points
}
