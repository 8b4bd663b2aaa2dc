package geom

import "slices"

// Contact says what makes two areas neighbours.
type Contact int

// The usual two rules, named after chess moves.
const (
	Rook  Contact = iota // a shared stretch of boundary
	Queen                // a shared point
)

// Adjacent returns each area's neighbours in increasing order. Boundaries need
// not share vertices, but must meet to within rounding. Discs have no neighbours.
func Adjacent(areas []Window, contact Contact) [][]int {
	var edges []Edge
	var owners []int
	for i, area := range areas {
		for _, e := range area.edges() {
			edges, owners = append(edges, e), append(owners, i)
		}
	}
	tolerance := 4 * slack(Union(areas...).Bounds().size())
	neighbours := make([][]int, len(areas))
	for i, j := range meetingPairs(edgeBoxes(edges, tolerance)) {
		a, b := owners[i], owners[j]
		if a != b && !slices.Contains(neighbours[a], b) && contact.holds(edges[i], edges[j], tolerance) {
			neighbours[a], neighbours[b] = append(neighbours[a], b), append(neighbours[b], a)
		}
	}
	for _, list := range neighbours {
		slices.Sort(list)
	}
	return neighbours
}

func (c Contact) holds(e, f Edge, tolerance float64) bool {
	if c == Queen {
		return min(e.Distance(f.From), e.Distance(f.To), f.Distance(e.From), f.Distance(e.To)) <= tolerance
	}
	_, shared := e.along(f, tolerance)
	return shared
}
