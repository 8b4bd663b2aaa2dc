package geom

import "math"

// The predicates follow Shewchuk (1997), "Adaptive precision floating-point
// arithmetic and fast robust geometric predicates": a floating-point estimate
// is trusted when it exceeds its error bound, and otherwise the determinant is
// recomputed without rounding.

// orient is positive if a, b, c turn left, negative if right, and zero only if they are in a line.
func orient(a, b, c Point) float64 {
	left, right := (a.X-c.X)*(b.Y-c.Y), (a.Y-c.Y)*(b.X-c.X)
	if det := left - right; math.Abs(det) > 0x1p-51*(math.Abs(left)+math.Abs(right)) {
		return det
	}
	return exactCross(exactVector(a, c), exactVector(b, c)).leading()
}

// inCircle is positive if d is inside the circle through the left turn a, b, c, and zero only if on it.
func inCircle(a, b, c, d Point) float64 {
	u, v, w := a.Sub(d), b.Sub(d), c.Sub(d)
	bound := func(p, q Point) float64 { return math.Abs(p.X*q.Y) + math.Abs(p.Y*q.X) }
	det := u.Dot(u)*v.Cross(w) + v.Dot(v)*w.Cross(u) + w.Dot(w)*u.Cross(v)
	if math.Abs(det) > 0x1p-49*(u.Dot(u)*bound(v, w)+v.Dot(v)*bound(w, u)+w.Dot(w)*bound(u, v)) {
		return det
	}
	vectors := [3][2]expansion{exactVector(a, d), exactVector(b, d), exactVector(c, d)}
	var sum expansion
	for i, p := range vectors {
		lift := expansion(nil).addProduct(p[0], p[0], 1).addProduct(p[1], p[1], 1)
		sum = sum.addProduct(lift, exactCross(vectors[(i+1)%3], vectors[(i+2)%3]), 1)
	}
	return sum.leading()
}

// An expansion is a number held exactly as a sum of non-zero, non-overlapping floats, smallest first.
type expansion []float64

func exactVector(to, from Point) [2]expansion {
	return [2]expansion{expansion(nil).add(to.X).add(-from.X), expansion(nil).add(to.Y).add(-from.Y)}
}

func exactCross(p, q [2]expansion) expansion {
	return expansion(nil).addProduct(p[0], q[1], 1).addProduct(p[1], q[0], -1)
}

// add returns e + x, reusing e's storage.
func (e expansion) add(x float64) expansion {
	out := e[:0]
	for _, term := range e {
		sum := x + term
		kept := sum - x
		if lost := (x - (sum - kept)) + (term - kept); lost != 0 {
			out = append(out, lost)
		}
		x = sum
	}
	if x != 0 {
		out = append(out, x)
	}
	return out
}

// addProduct returns e + sign·a·b.
func (e expansion) addProduct(a, b expansion, sign float64) expansion {
	for _, x := range a {
		for _, y := range b {
			product := float64(x * y) // the conversion forbids fusing
			e = e.add(sign * math.FMA(x, y, -product)).add(sign * product)
		}
	}
	return e
}

// leading returns the largest term, which has the sign of the whole.
func (e expansion) leading() float64 {
	if len(e) == 0 {
		return 0
	}
	return e[len(e)-1]
}
