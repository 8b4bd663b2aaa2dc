package dense

import "math"

// The kernels in plain Go. They define what their twins in assembly must do.

const portableWidth = 4

// leastExponent is the argument below which exp gives zero.
const leastExponent = -1021.5 * math.Ln2

// leastPivot is the least normal number, whose reciprocal is still finite.
const leastPivot = 0x1p-1022

func dotPortable(x, y []float64) float64 {
	y = y[:len(x)]
	var even, odd float64
	for i := 1; i < len(x); i += 2 {
		even += x[i-1] * y[i-1]
		odd += x[i] * y[i]
	}
	if last := len(x) - 1; last%2 == 0 {
		even += x[last] * y[last]
	}
	return even + odd
}

func axpyPortable(alpha float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

// dotRowsPortable sets sums to the products of four rows of a with x.
func dotRowsPortable(sums *[tileRows]float64, a []float64, stride int, x []float64) {
	for r := range sums {
		sums[r] = dotPortable(x, a[r*stride:])
	}
}

// axpyRowsPortable adds multiples of four rows of a to y.
func axpyRowsPortable(alphas *[tileRows]float64, a []float64, stride int, y []float64) {
	for r, alpha := range alphas {
		axpyPortable(alpha, a[r*stride:][:len(y)], y)
	}
}

// transposePortable copies the rows×cols src to the cols×rows dst.
func transposePortable(dst []float64, dstStride int, src []float64, srcStride, rows, cols int) {
	for j := 0; j < cols && rows > 0; j++ {
		row := dst[j*dstStride:][:rows]
		for i := range row {
			row[i] = src[i*srcStride+j]
		}
	}
}

// rowTimesStrip returns the first row of a times depth rows of a strip that start at b[at] and lie step apart.
func rowTimesStrip(a operand, depth int, b []float64, at, step int) [portableWidth]float64 {
	var s0, s1, s2, s3 float64
	for from := a.at; depth > 0; depth-- {
		v, row := a.data[from], (*[portableWidth]float64)(b[at:])
		s0, s1, s2, s3 = s0+v*row[0], s1+v*row[1], s2+v*row[2], s3+v*row[3]
		from, at = from+a.across, at+step
	}
	return [portableWidth]float64{s0, s1, s2, s3}
}

// multiplyTilePortable adds α times (rows×depth of a) times s to c.
func multiplyTilePortable(c []float64, stride int, alpha float64, a operand, rows, depth int, s *strip) {
	for i := range rows {
		for j, sum := range rowTimesStrip(a.from(i, 0), depth, s.data, 0, s.width) {
			c[i*stride+j] += alpha * sum
		}
	}
}

// substitutePortable solves Lx = b in place, for n rows of s that start at s.data[at] and lie step apart.
func substitutePortable(l operand, n int, s *strip, at, step int) {
	for i := range n {
		row, reciprocal := s.data[at+i*step:], 1/l.data[l.from(i, i).at]
		for j, sum := range rowTimesStrip(l.from(i, 0), i, s.data, at, step) {
			row[j] = (row[j] - sum) * reciprocal
		}
	}
}

// factorCornerPortable replaces the upper triangle of the n×n a by U, where a = UᵀU.
func factorCornerPortable(a []float64, stride, n int) bool {
	for i := range n {
		row := a[i*stride:][i:n]
		for k := range i {
			axpyPortable(-a[k*stride+i], a[k*stride:][i:n], row)
		}
		if !(row[0] >= leastPivot && row[0] <= math.MaxFloat64) {
			return false
		}
		Scale(1/math.Sqrt(row[0]), row)
	}
	return true
}

func flushedExp(x float64) float64 {
	if x < leastExponent {
		return 0
	}
	return math.Exp(x)
}

func expPortable(dst, x []float64) {
	for i, v := range x {
		dst[i] = flushedExp(v)
	}
}

func sumOfGaussiansPortable(dst, squared, weights, rates []float64) {
	for i, d2 := range squared {
		sum := 0.0
		for j, weight := range weights {
			sum += weight * flushedExp(-rates[j]*d2)
		}
		dst[i] = sum
	}
}
