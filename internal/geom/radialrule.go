package geom

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// F is interpolated at panelNodes radii in each panel of panelWidth in log r.
const (
	panelWidth = 0.5
	panelNodes = 14
)

// A gauss rule integrates over [0, 1].
type gauss struct{ nodes, weights []float64 }

func newGauss(n int) gauss {
	g := gauss{make([]float64, n), make([]float64, n)}
	quad.Legendre{}.FixedLocations(g.nodes, g.weights, 0, 1)
	return g
}

// A radialRule gathers one point's weights.
type radialRule struct {
	least       float64 // F is taken as zero below this radius
	weights     []float64
	low, high   int // the weights touched
	long, short gauss
	nodes       [panelNodes]float64 // within a panel, on [0, 1]
	barycentric [panelNodes]float64
}

func newRadialRule(least, greatest float64) *radialRule {
	q := &radialRule{least: least, long: newGauss(12), short: newGauss(4)}
	q.weights = make([]float64, (q.panel(greatest)+2)*panelNodes)
	q.low = len(q.weights)
	for k := range panelNodes {
		sin, cos := math.Sincos(math.Pi * (float64(k) + 0.5) / panelNodes)
		q.nodes[k], q.barycentric[k] = (1-cos)/2, sin*float64(1-2*(k%2))
	}
	return q
}

func (q *radialRule) panel(r float64) int { return int(math.Log(max(r/q.least, 1)) / panelWidth) }

func (q *radialRule) start(panel int) float64 { return q.least * math.Exp(panelWidth*float64(panel)) }

func (q *radialRule) radius(k int) float64 {
	return q.start(k/panelNodes) * math.Exp(panelWidth*q.nodes[k%panelNodes])
}

// drain appends the gathered weights to dst, and forgets them.
func (q *radialRule) drain(dst []float64) []float64 {
	touched := q.weights[q.low:max(q.low, q.high)]
	dst = append(dst, touched...)
	clear(touched)
	q.low, q.high = len(q.weights), 0
	return dst
}

// addEdge integrates along ab, seen from the origin. At distance h from the
// edge's line, r = h cosh s and dφ = ds / cosh s, which is smooth however small h is.
func (q *radialRule) addEdge(a, b Point) {
	length := a.Distance(b)
	signed := a.Cross(b.Sub(a)) / length
	h := math.Abs(signed)
	if !(h > 1e-6*q.least) {
		return
	}
	from := a.Dot(b.Sub(a)) / length
	parameter := func(r float64) float64 { return math.Acosh(max(r/h, 1)) }
	at := func(s float64) (r, turn float64) {
		r = h * math.Cosh(s)
		return r, signed / r
	}
	for _, side := range [2][2]float64{{max(from, 0), from + length}, {max(-from-length, 0), -from}} {
		if side[0] < side[1] {
			q.integrate(math.Asinh(side[0]/h), math.Asinh(side[1]/h), parameter, at)
		}
	}
}

// addCircle integrates round a circle whose centre is d away; s is the angle at that centre.
func (q *radialRule) addCircle(d, radius float64) {
	gap, spread := radius-d, 4*radius*d
	parameter := func(r float64) float64 {
		return 2 * math.Asin(math.Sqrt(min(max((r-gap)*(r+gap)/spread, 0), 1)))
	}
	q.integrate(0, math.Pi, parameter, func(s float64) (r, turn float64) {
		sin := math.Sin(s / 2)
		r2 := gap*gap + spread*sin*sin
		return math.Sqrt(r2), 1 + gap*(radius+d)/r2 // both halves at once
	})
}

// integrate adds ∫ F(r) turn ds/2π from s = from to s = to, a panel at a time; r must not fall as s grows.
func (q *radialRule) integrate(from, to float64, parameter func(r float64) float64, at func(s float64) (r, turn float64)) {
	near, _ := at(from)
	far, _ := at(to)
	if near < q.least {
		from = min(parameter(q.least), to)
	}
	for panel, last := q.panel(near), q.panel(far); panel <= last; panel++ {
		end, start, rule := to, q.start(panel), q.long
		if panel < last {
			end = parameter(q.start(panel + 1))
		}
		if end-from < 0.05 && far < 1.05*near {
			rule = q.short
		}
		for k := 0; k < len(rule.nodes) && end > from; k++ {
			r, turn := at(from + rule.nodes[k]*(end-from))
			q.spread(panel, math.Log(r/start)/panelWidth, rule.weights[k]*(end-from)*turn/(2*math.Pi))
		}
		from = end
	}
}

// spread shares a weight at place t of a panel among the panel's nodes, by barycentric interpolation.
func (q *radialRule) spread(panel int, t, weight float64) {
	var shares [panelNodes]float64
	total := 0.0
	for k, node := range q.nodes {
		shares[k] = q.barycentric[k] / (t - node + 1e-100) // t may be a node
		total += shares[k]
	}
	weight /= total
	for k, share := range shares {
		q.weights[panel*panelNodes+k] += weight * share
	}
	q.low, q.high = min(q.low, panel*panelNodes), max(q.high, (panel+1)*panelNodes)
}
