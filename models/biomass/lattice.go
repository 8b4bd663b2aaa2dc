package biomass

import (
	"cmp"
	"math"

	"understory/internal/dense"
	"understory/internal/geom"
)

// lattice is the nodes that carry white noise, and the kernel that spreads it.
// Nodes run west to east, then south to north.
type lattice struct {
	kernel  Kernel
	xs, ys  []float64
	spacing float64
	extent  float64 // the diagonal of the sites' bounds
}

const defaultNodes = 225

// newLattice covers the bounds, and half a cell more, with about the wanted number of nodes.
func newLattice(c Config, bounds geom.Box) *lattice {
	wanted := float64(max(cmp.Or(c.Nodes, defaultNodes), 16))
	// The spacing h solves (width/h + 2)(height/h + 2) = wanted.
	half := bounds.Width() + bounds.Height()
	spacing := (half + math.Sqrt(half*half+(wanted-4)*bounds.Area())) / (wanted - 4)
	axis := func(middle, length float64) (places []float64) {
		n := math.Round(length/spacing) + 2
		for i := range int(n) {
			places = append(places, middle+spacing*(float64(i)-(n-1)/2))
		}
		return places
	}
	middle := bounds.Centre()
	return &lattice{cmp.Or(c.Kernel, Gaussian), axis(middle.X, bounds.Width()), axis(middle.Y, bounds.Height()), spacing, bounds.Diagonal()}
}

func (l *lattice) nodes() int { return len(l.xs) * len(l.ys) }

// logScales bounds the kernel's scale: narrower ones would show the lattice.
func (l *lattice) logScales() (low, high float64) {
	low = math.Log(l.spacing * map[Kernel]float64{Gaussian: 0.6, Exponential: 0.4, Disc: 1}[l.kernel])
	return low, max(low+1, math.Log(l.extent/2))
}

// measure sets the distances from p, in the form that weigh takes. A Gaussian
// kernel is a product of one along each axis; for the others, across has every
// node and along is a single zero.
func (l *lattice) measure(across, along []float64, p geom.Point) {
	slack := 0.0
	if l.kernel == Gaussian {
		for i, x := range l.xs {
			across[i] = (x - p.X) * (x - p.X)
		}
		for i, y := range l.ys {
			along[i] = (y - p.Y) * (y - p.Y)
		}
		fromNearest(along, 0)
	} else {
		for row, y := range l.ys {
			for col, x := range l.xs {
				across[row*len(l.xs)+col] = math.Sqrt(p.SquaredDistance(geom.Point{X: x, Y: y}))
			}
		}
	}
	if l.kernel == Disc {
		slack = l.spacing // so that nothing changes within the lattice
	}
	fromNearest(across, slack)
}

// fromNearest counts distances from the least. Weights are normalised, so this
// changes nothing but that they cannot all underflow far from the lattice.
func fromNearest(distances []float64, slack float64) {
	nearest := math.Inf(1)
	for _, d := range distances {
		if d < nearest {
			nearest = d
		}
	}
	nearest = max(0, nearest-slack)
	for i := range distances {
		distances[i] -= nearest
	}
}

// discEdges is how many widths of the disc's logistic edge make one spacing.
// A sharp edge would make the density jump as nodes cross it.
const discEdges = 5

// weigh sets the kernel's weights, and their slopes in the log scale.
func (l *lattice) weigh(weights, slopes, distances []float64, scale float64) {
	weights, slopes = weights[:len(distances)], slopes[:len(distances)]
	rate, offset, growth := -1/scale, 0.0, 1/scale
	switch l.kernel {
	case Gaussian:
		rate, growth = -1/(2*scale*scale), 1/(scale*scale)
	case Disc:
		rate, offset = discEdges/l.spacing, -discEdges*scale/l.spacing
	}
	const limit = 100 // products of weights stay normal numbers
	for j, d := range distances {
		v := rate*d + offset
		if math.Abs(v) > limit {
			v = math.Copysign(limit, v)
		}
		weights[j] = v
	}
	if dense.Exp(weights, weights); l.kernel == Disc {
		for j, odds := range weights {
			w := 1 / (1 + odds)
			weights[j], slopes[j] = w, -offset*w*(1-w)
		}
		return
	}
	for j, d := range distances {
		slopes[j] = growth * d * weights[j]
	}
}
