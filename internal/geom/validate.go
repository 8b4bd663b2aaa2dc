package geom

import (
	"fmt"
	"math"
	"slices"

	"understory/internal/fault"
)

// maxCoordinate keeps squares and areas far from overflow.
const maxCoordinate = 1e15

// Validate returns a *fault.Error, without a place, if w is empty, crosses
// itself, or has parts that overlap.
func (w Window) Validate() error {
	if w.IsZero() {
		return fault.New("the window is empty").Fix("give [xmin, ymin, xmax, ymax], a circle or a polygon")
	}
	pieces := w.Split()
	for i, piece := range pieces {
		name := "the window"
		if len(pieces) > 1 {
			name = fmt.Sprintf("part %d of the window", i+1)
		}
		if err := piece.validatePiece(name); err != nil {
			return err
		}
	}
	if i, j, area := firstOverlap(pieces); area > 0 {
		return fault.New("parts %d and %d of the window overlap, over an area of %.4g", i+1, j+1, area).
			Fix("merge them into one polygon, or remove the one that is repeated")
	}
	return nil
}

func (w Window) validatePiece(name string) error {
	if !(w.Bounds().size() <= maxCoordinate) {
		return fault.New("%s has a coordinate that is missing or beyond %g", name, maxCoordinate).Fix("give finite map coordinates")
	}
	if len(w.Discs) > 0 {
		if r := w.Discs[0].Radius; r <= 0 {
			return fault.New("%s is a circle of radius %g", name, r).Fix("give a positive radius")
		}
		return nil
	}
	part := w.Parts[0]
	if err := part.Outer.validate(name, 1); err != nil {
		return err
	}
	return part.validateHoles(name)
}

func (part Polygon) validateHoles(name string) error {
	outer := Polygons(Polygon{Outer: part.Outer})
	holes := make([]Window, len(part.Holes))
	for i, hole := range part.Holes {
		if err := hole.validate(fmt.Sprintf("hole %d of %s", i+1, name), -1); err != nil {
			return err
		}
		holes[i] = Polygons(Polygon{Outer: hole})
		if !outer.Covers(holes[i]) {
			return fault.New("hole %d of %s is not inside its outline", i+1, name).Fix("make it a part of its own, or redraw it")
		}
	}
	if i, j, area := firstOverlap(holes); area > 0 {
		return fault.New("holes %d and %d of %s overlap", i+1, j+1, name).Fix("merge them into one hole")
	}
	if (Window{Parts: []Polygon{part}}).Area() <= outer.areaSlack() {
		return fault.New("%s has no area outside its holes", name).Fix("redraw it")
	}
	return nil
}

// validate checks a ring whose area should have the given sign.
func (r Ring) validate(name string, sign float64) error {
	if !(BoundsOf(r).size() <= maxCoordinate) {
		return fault.New("%s has a coordinate that is missing or beyond %g", name, maxCoordinate).Fix("give finite map coordinates")
	}
	if at, crosses := r.selfCrossing(); crosses {
		return fault.New("%s crosses itself near (%.10g, %.10g)", name, at.X, at.Y).Fix("list its vertices in order round the outline")
	}
	if b := BoundsOf(r); sign*r.SignedArea() <= b.Diagonal()*slack(b.size()) {
		return fault.New("%s has no area", name).
			Fix("a rectangle is [xmin, ymin, xmax, ymax], each minimum below its maximum; a polygon needs three corners not in a line")
	}
	return nil
}

// selfCrossing finds a place where r passes through itself. Merely touching is allowed.
func (r Ring) selfCrossing() (Point, bool) {
	edges := slices.Collect(r.Edges())
	touch, touches := Point{}, false
	for i, j := range meetingPairs(edgeBoxes(edges, 0)) {
		if j == i+1 || j-i == len(r)-1 {
			continue
		}
		e, f := edges[i], edges[j]
		a, b := orient(e.From, e.To, f.From), orient(e.From, e.To, f.To)
		c, d := orient(f.From, f.To, e.From), orient(f.From, f.To, e.To)
		if a*b < 0 && c*d < 0 {
			return f.From.Add(f.To.Sub(f.From).Scale(a / (a - b))), true
		}
		if a*b <= 0 && c*d <= 0 {
			touch, touches = f.From, true
		}
	}
	if !touches {
		return Point{}, false
	}
	// A crossing at a vertex shows as a winding number other than 0 and 1, and
	// then the integral of its square exceeds the area.
	spans := spansOf(edges, r[0])
	return touch, spansOverlap(spans, spans, Point{}) > math.Abs(r.SignedArea())+Polygons(Polygon{Outer: r}).areaSlack()
}

func firstOverlap(pieces []Window) (int, int, float64) {
	boxes := pieceBoxes(pieces)
	for i, j := range meetingPairs(boxes) {
		if area := pieceOverlap(pieces[i], pieces[j], boxes[i].Min); area > pieces[i].areaSlack()+pieces[j].areaSlack() {
			return i, j, area
		}
	}
	return 0, 0, 0
}
