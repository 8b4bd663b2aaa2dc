package pairs

import (
	"math"

	"understory/internal/geom"
)

// Point is a position and its weight: 1, or the mean intensity over the local one.
type Point struct {
	geom.Point
	Weight float64
}

// Weigh joins positions to weights, which are all 1 if nil.
func Weigh(positions []geom.Point, weights []float64) []Point {
	points := make([]Point, len(positions))
	for i, p := range positions {
		if points[i] = (Point{p, 1}); weights != nil {
			points[i].Weight = weights[i]
		}
	}
	return points
}

// Strips holds points in horizontal strips, each sorted into narrow columns, so
// that the candidates near a place are a few long runs of memory.
type Strips struct {
	Points []Point

	reach, height  float64
	origin         geom.Point
	perColumn      float64
	columns, count int
	start          []int32 // where each cell's points begin
}

// Run is a range of Strips.Points.
type Run struct{ From, To int }

// NewStrips indexes points that lie in box, for queries up to reach.
func NewStrips(points []Point, box geom.Box, reach float64) *Strips {
	// A strip costs as much as several candidates, so sparse points get few.
	n := float64(len(points) + 1)
	height := min(max(2*math.Cbrt(box.Area()/n*reach/10), reach/16), 2*reach)
	height = max(height, box.Height()/n)
	s := &Strips{Points: make([]Point, len(points)), reach: reach, height: height, origin: box.Min}
	s.count = int(box.Height()/height) + 1
	s.columns = 2*len(points)/s.count + 1
	s.perColumn = float64(s.columns) / box.Width()
	s.start = make([]int32, s.columns*s.count+2)
	cells := make([]int32, len(points))
	for i, p := range points {
		cells[i] = int32(s.strip(p.Y-s.origin.Y)*s.columns + s.column(p.X-s.origin.X))
		s.start[cells[i]+2]++
	}
	for c := 2; c < len(s.start); c++ {
		s.start[c] += s.start[c-1]
	}
	for i, p := range points {
		s.Points[s.start[cells[i]+1]] = p
		s.start[cells[i]+1]++
	}
	return s
}

func (s *Strips) strip(y float64) int { return min(max(int(y/s.height), 0), s.count-1) }

func (s *Strips) column(x float64) int { return min(max(int(x*s.perColumn), 0), s.columns-1) }

// Near returns, in buffer's storage, runs that hold every point within reach
// of p whose index is at least from, and a few more.
func (s *Strips) Near(buffer []Run, p geom.Point, from int) []Run {
	runs, x, y := buffer[:0], p.X-s.origin.X, p.Y-s.origin.Y
	reach := s.reach * (1 + 1e-9)
	for strip, last := s.strip(y-reach), s.strip(y+reach); strip <= last; strip++ {
		squared := reach * reach
		if gap := math.Abs(y-(float64(strip)+0.5)*s.height) - s.height/2; gap > 0 {
			squared = math.Abs(squared - gap*gap)
		}
		half, row := math.Sqrt(squared), strip*s.columns
		run := Run{max(int(s.start[row+s.column(x-half)]), from), int(s.start[row+s.column(x+half)+1])}
		if run.From < run.To {
			runs = append(runs, run)
		}
	}
	return runs
}
