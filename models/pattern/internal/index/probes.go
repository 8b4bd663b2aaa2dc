package index

import (
	"math"
	"slices"

	"understory/internal/geom"
	"understory/internal/special"
)

// orders is the number of neighbours that Diggle and Cox's index uses.
const orders = 4

// DiggleCox correlates the distances from probes to the lth nearest tree of
// each species. It returns the mean of Kendall's τ over l = 1 to 4, and τ for l = 1.
//
// Probes stay a fixed buffer from the edge. Dropping each distance that passes
// the edge would tie the two species together, and raise τ₄ by about 0.12.
func DiggleCox(f Frame, probes []geom.Point, buffer float64, a, b Species) (mean, first Value) {
	var distances [2][orders][]float64
	var found []geom.Neighbour
	for _, p := range probes {
		if f.Depth(p) < buffer {
			continue
		}
		for k, species := range [2]Species{a, b} {
			found = species.Tree.KNearest(found, p, orders)
			for l, neighbour := range found {
				distances[k][l] = append(distances[k][l], neighbour.Distance)
			}
		}
	}
	var taus [orders]float64
	sum, n := 0.0, len(distances[0][0])
	for l := range taus {
		taus[l] = kendall(distances[0][l], distances[1][l])
		sum += taus[l]
	}
	return value(sum/orders, n), Value{taus[0], n, kendallP(taus[0], n)}
}

// kendall returns τ-b, or NaN if the samples differ in length or either is constant.
func kendall(x, y []float64) float64 {
	if len(x) != len(y) {
		return math.NaN()
	}
	var agreement, untiedX, untiedY int
	for i := range x {
		xi, yi, earlier := x[i], y[i], y[:i]
		for j, xj := range x[:i] {
			sx, sy := sign(xi, xj), sign(yi, earlier[j])
			agreement, untiedX, untiedY = agreement+sx*sy, untiedX+sx&1, untiedY+sy&1
		}
	}
	return float64(agreement) / math.Sqrt(float64(untiedX)*float64(untiedY))
}

// sign compares without branches, which would be mispredicted half the time.
func sign(a, b float64) int {
	above, below := 0, 0
	if a > b {
		above = 1
	}
	if a < b {
		below = 1
	}
	return above - below
}

// kendallP is the two-sided normal test of τ from n independent pairs.
func kendallP(tau float64, n int) float64 {
	m := float64(n)
	return 2 * special.NormalCDF(-math.Abs(tau)/math.Sqrt(2*(2*m+5)/(9*m*(m-1))))
}

// Goodall compares distances to each species from probes with distances to it
// from the other species' trees nearest to a second set of probes. probes[i]
// holds the two sets for species i.
func Goodall(f Frame, probes [2][2][]geom.Point, a, b Species) Value {
	sum, kept := 0.0, 0
	for i, pair := range [2][2]Species{{a, b}, {b, a}} {
		var x, y [2][]float64
		for set := range 2 {
			x[set], y[set] = goodallSamples(f, probes[i][set], pair[0], pair[1])
			kept += len(x[set]) + len(y[set])
		}
		sum += dominance(x[0], y[1]) + dominance(x[1], y[0])
	}
	return value(sum/4, kept)
}

func goodallSamples(f Frame, probes []geom.Point, target, other Species) (fromProbes, fromTrees []float64) {
	for _, p := range probes {
		depth := f.Depth(p)
		if depth <= 0 || len(other.Points) == 0 {
			continue
		}
		if d := target.Tree.Nearest(p).Distance; d < depth {
			fromProbes = append(fromProbes, d)
		}
		tree := other.Points[other.Tree.Nearest(p).Index]
		if d := target.Tree.Nearest(tree).Distance; d < f.Depth(tree) {
			fromTrees = append(fromTrees, d)
		}
	}
	return fromProbes, fromTrees
}

// dominance returns 2U/(nm) − 1, where U counts the pairs with x > y, and ties as half. It sorts y.
func dominance(x, y []float64) float64 {
	slices.Sort(y)
	doubled := 0
	for _, v := range x {
		below, _ := slices.BinarySearch(y, v)
		upTo, _ := slices.BinarySearch(y, math.Nextafter(v, math.Inf(1)))
		doubled += below + upTo
	}
	return float64(doubled)/(float64(len(x))*float64(len(y))) - 1
}
