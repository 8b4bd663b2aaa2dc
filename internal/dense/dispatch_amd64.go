//go:build !purego

package dense

import "golang.org/x/sys/cpu"

// vectorised chooses the assembly. Only tests change it.
var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// A row of a strip, and a step of exp, is three vector registers.
const avx2Width = 12

// Kernel names the instructions in use.
func Kernel() string {
	if vectorised {
		return "AVX2"
	}
	return "portable"
}

func stripWidth(int) int {
	if vectorised {
		return avx2Width
	}
	return portableWidth
}

func dot(x, y []float64) float64 {
	if vectorised {
		return dotAVX2(x, y)
	}
	return dotPortable(x, y)
}

func axpy(alpha float64, x, y []float64) {
	if vectorised {
		axpyAVX2(alpha, x, y)
		return
	}
	axpyPortable(alpha, x, y)
}

func dotRows(sums *[tileRows]float64, a []float64, stride int, x []float64) {
	if vectorised {
		dotRowsAVX2(sums, &a[0], stride, x)
		return
	}
	dotRowsPortable(sums, a, stride, x)
}

func axpyRows(alphas *[tileRows]float64, a []float64, stride int, y []float64) {
	if vectorised {
		axpyRowsAVX2(alphas, &a[0], stride, y)
		return
	}
	axpyRowsPortable(alphas, a, stride, y)
}

func transpose(dst []float64, dstStride int, src []float64, srcStride, rows, cols int) {
	r, c := rows&^3, cols&^3
	if !vectorised || r == 0 || c == 0 {
		transposePortable(dst, dstStride, src, srcStride, rows, cols)
		return
	}
	transposeAVX2(&dst[0], dstStride, &src[0], srcStride, r, c)
	if r < rows {
		transposePortable(dst[r:], dstStride, src[r*srcStride:], srcStride, rows-r, c)
	}
	if c < cols {
		transposePortable(dst[c*dstStride:], dstStride, src[c:], srcStride, rows, cols-c)
	}
}

func multiplyTile(c []float64, stride int, alpha float64, a operand, rows, depth int, s *strip) {
	if vectorised {
		multiplyTileAVX2(&a.data[a.at], a.down, a.across, rows, depth, &s.data[0], s.width, &c[0], stride, alpha)
		return
	}
	multiplyTilePortable(c, stride, alpha, a, rows, depth, s)
}

func substitute(l operand, n int, s *strip, at, step int) {
	if !vectorised {
		substitutePortable(l, n, s, at, step)
		return
	}
	for i := 0; i < n; i += tileRows {
		solveTileAVX2(&l.data[l.at+i*l.down], l.down, l.across, min(tileRows, n-i), i, &s.data[at], step)
	}
}

func factorCorner(a []float64, stride, n int) bool {
	if vectorised {
		return factorCornerAVX2(&a[0], n)
	}
	return factorCornerPortable(a, stride, n)
}

// exp pads the last step, so that a result does not depend on its place in the slice.
func exp(dst, x []float64) {
	if !vectorised {
		expPortable(dst, x)
		return
	}
	whole := len(x) - len(x)%avx2Width
	expAVX2(dst, x[:whole])
	if whole < len(x) {
		var last [avx2Width]float64
		copy(last[:], x[whole:])
		expAVX2(last[:], last[:])
		copy(dst[whole:], last[:])
	}
}

func sumOfGaussians(dst, squared, weights, rates []float64) {
	if !vectorised || len(weights) == 0 {
		sumOfGaussiansPortable(dst, squared, weights, rates)
		return
	}
	whole := len(squared) - len(squared)%avx2Width
	sumOfGaussiansAVX2(dst, squared[:whole], weights, rates)
	if whole < len(squared) {
		var last [avx2Width]float64
		copy(last[:], squared[whole:])
		sumOfGaussiansAVX2(last[:], last[:], weights, rates)
		copy(dst[whole:], last[:])
	}
}
