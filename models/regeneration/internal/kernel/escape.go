package kernel

import (
	"math"

	"understory/internal/geom"
)

// Escape is the share of a kernel centred on a point that falls outside a
// window: Always plus the mean of the kernel's tail over the boundary, weighted
// by the signed angle that each piece of it subtends.
type Escape struct {
	Always float64 // 0 for a point inside, 1 outside, and between on the boundary
	Tail   Profile
}

// NewEscape prepares the escape from p.
func NewEscape(boundary geom.Boundary, p geom.Point) Escape {
	e := Escape{Always: 1}
	for _, edge := range boundary.Edges {
		e.addEdge(edge.From.Sub(p), edge.To.Sub(p))
	}
	for _, circle := range boundary.Circles {
		e.addCircle(circle.Radius, circle.Centre.Distance(p))
	}
	if whole := math.Round(e.Always); math.Abs(e.Always-whole) < 1e-6 {
		e.Always = whole
	}
	return e
}

func (e *Escape) add(r, angle float64) {
	e.Tail.Add(r, angle/(2*math.Pi))
	e.Always -= angle / (2 * math.Pi)
}

// addEdge integrates in v, where the distance is d·cosh v and the angle grows as 1/cosh v.
func (e *Escape) addEdge(from, to geom.Point) {
	length := from.Distance(to)
	d := from.Cross(to) / length
	if !(math.Abs(d) > 1e-7*length) {
		return // seen end on
	}
	along, side := to.Sub(from).Scale(1/length), math.Copysign(1, d)
	d = math.Abs(d)
	integrate(math.Asinh(from.Dot(along)/d), math.Asinh(to.Dot(along)/d), func(v, weight float64) {
		cosh := math.Cosh(v)
		e.add(d*cosh, side*weight/cosh)
	})
}

// addCircle crowds its nodes where the circle passes close to the point.
func (e *Escape) addCircle(radius, offset float64) {
	gap := radius - offset
	if math.Abs(gap) < 1e-7*radius {
		gap, offset = 0, radius
	}
	near := min(max(math.Abs(gap)/math.Sqrt(radius*offset), 1e-7), 1)
	integrate(0, math.Asinh(math.Pi/near), func(v, weight float64) {
		half := math.Sin(near * math.Sinh(v) / 2)
		bend := 2 * radius * offset * half * half
		squared := gap*gap + 2*bend
		e.add(math.Sqrt(squared), 2*weight*near*math.Cosh(v)*(radius*gap+bend)/squared)
	})
}

// Gauss–Legendre rules on [−1, 1], as the positive nodes with their weights.
var (
	twoPoints = [][2]float64{{0.5773502691896257, 1}}
	sixPoints = [][2]float64{
		{0.2386191860831969, 0.4679139345726910},
		{0.6612093864662645, 0.3607615730481386},
		{0.9324695142031521, 0.1713244923791704},
	}
)

func integrate(from, to float64, node func(v, weight float64)) {
	const widestPanel = 0.4
	rule, panels := sixPoints, math.Ceil((to-from)/widestPanel)
	if to-from < 0.01 {
		rule = twoPoints
	}
	half := (to - from) / panels / 2
	for panel := range int(panels) {
		centre := from + float64(2*panel+1)*half
		for _, point := range rule {
			node(centre-half*point[0], half*point[1])
			node(centre+half*point[0], half*point[1])
		}
	}
}

// Merge takes in another escape, times weight.
func (e *Escape) Merge(other Escape, weight float64) {
	e.Always += weight * other.Always
	e.Tail.Merge(other.Tail, weight)
}

// Escapes evaluates the escape from many points, one kernel at a time.
type Escapes struct {
	Values
	From  []Escape
	knots Knots
	last  Kernel // a scan of blocks asks for the same one several times
}

// NewEscapes prepares the escape from each point.
func NewEscapes(window geom.Window, points []geom.Point) *Escapes {
	boundary, from := window.Boundary(), make([]Escape, len(points))
	for i, p := range points {
		from[i] = NewEscape(boundary, p)
	}
	return Gather(from)
}

// Gather evaluates escapes that are already prepared.
func Gather(from []Escape) *Escapes {
	e := &Escapes{Values: NewValues(len(from)), From: from}
	var all Profile
	for _, escape := range from {
		all.Merge(escape.Tail, 0)
	}
	e.knots.Need(all)
	return e
}

// Forget must follow a change to From, which must stay within the knots that it had.
func (e *Escapes) Forget() { e.last = Kernel{} }

// adopt reports whether k is new.
func (e *Escapes) adopt(k Kernel) bool {
	if k == e.last {
		return false
	}
	e.last = k
	e.knots.SetTail(k)
	return true
}

// Outside sets each of dst to the share of k that falls outside, without derivatives.
func (e *Escapes) Outside(k Kernel, dst []float64) {
	e.adopt(k)
	for i, from := range e.From {
		dst[i] = max(from.Always+e.knots.value(from.Tail), 0)
	}
}

// Set fills Values with the shares of k that fall outside. Use only one of Set,
// SetInside and Outside on one Escapes.
func (e *Escapes) Set(k Kernel) {
	if !e.adopt(k) {
		return
	}
	for i, from := range e.From {
		value, size, shape := e.knots.Sum(from.Tail)
		e.Value[i], e.Size[i], e.Shape[i] = max(from.Always+value, 0), size, shape
	}
}

// SetInside fills Values with the shares of k that fall inside.
func (e *Escapes) SetInside(k Kernel) {
	if !e.adopt(k) {
		return
	}
	for i, from := range e.From {
		value, size, shape := e.knots.Sum(from.Tail)
		e.Value[i], e.Size[i], e.Shape[i] = max(1-from.Always-value, 0), -size, -shape
	}
}
