package dense

import "math"

// Cholesky replaces the symmetric a by L, where a = LLᵀ. It reports false,
// leaving a spoilt, if a is not positive definite or holds NaN or an infinity.
//
// It is the bordering method: each band of rows is solved against the factor
// so far, and then its block on the diagonal is updated and factored.
func Cholesky(a Matrix) bool {
	n := a.order()
	s := borrowStrip(n, n)
	defer s.release()
	for j := 0; j < n; j += s.width {
		size := min(s.width, n-j)
		band, corner := a.transposed().from(0, j), s.data[j*s.width:][:s.width*s.width]
		s.load(band, j, size)
		s.forward(a.plain(), j)
		s.store(band, j, size)

		clear(corner)
		transposeLower(corner, s.width, a.Data[j*a.Stride+j:], a.Stride, size)
		for i := 0; i < size && j > 0; i += tileRows {
			multiplyTile(corner[i*s.width:], s.width, -1, operand{s.data, i, 1, s.width}, min(tileRows, size-i), j, s)
		}
		if !factorCorner(corner, s.width, size) {
			return false
		}
		transposeUpper(a.Data[j*a.Stride+j:], a.Stride, corner, s.width, size)
	}
	return true
}

// transposeLower copies the lower triangle of src to the upper triangle of dst.
func transposeLower(dst []float64, dstStride int, src []float64, srcStride, n int) {
	for i := range n {
		at := i
		for _, v := range src[i*srcStride:][:i+1] {
			dst[at] = v
			at += dstStride
		}
	}
}

// transposeUpper is the reverse of transposeLower.
func transposeUpper(dst []float64, dstStride int, src []float64, srcStride, n int) {
	for i := range n {
		row, at := dst[i*dstStride:][:i+1], i
		for j := range row {
			row[j] = src[at]
			at += srcStride
		}
	}
}

// LogDet returns log |LLᵀ| for a Cholesky factor L.
func LogDet(l Matrix) float64 {
	sum, product := 0.0, 1.0
	for i := range l.order() {
		// A factor's diagonal holds square roots, within 1e±162, so the product stays in range.
		if product *= l.At(i, i); product < 1e-100 || product > 1e100 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return 2 * (sum + math.Log(product))
}

// InvertLower replaces L by L⁻¹.
func InvertLower(l Matrix) { invert(l, false) }

// Inverse replaces a Cholesky factor L by (LLᵀ)⁻¹, filling both triangles.
func Inverse(l Matrix) {
	invert(l, true)
	l.Mirror()
}

// invert solves for a strip of the identity at a time. From the diagonal down,
// the answer depends only on columns of L that have not yet been overwritten.
func invert(l Matrix, twice bool) {
	n := l.order()
	s := borrowStrip(n, n)
	defer s.release()
	for j := 0; j < n; j += s.width {
		rest, rows, cols := l.plain().from(j, j), n-j, min(s.width, n-j)
		clear(s.data[:rows*s.width])
		for i := range cols {
			s.data[i*s.width+i] = 1
		}
		s.forward(rest, rows)
		if twice {
			s.backward(rest, rows)
		}
		for i := range rows {
			copy(l.Row(j + i)[j:][:min(i+1, cols)], s.data[i*s.width:])
		}
	}
}
