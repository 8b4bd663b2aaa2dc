//go:build !amd64 || purego

package dense

// Kernel names the instructions in use.
func Kernel() string { return "portable" }

func stripWidth(int) int { return portableWidth }

func dot(x, y []float64) float64 { return dotPortable(x, y) }

func axpy(alpha float64, x, y []float64) { axpyPortable(alpha, x, y) }

func dotRows(sums *[tileRows]float64, a []float64, stride int, x []float64) {
	dotRowsPortable(sums, a, stride, x)
}

func axpyRows(alphas *[tileRows]float64, a []float64, stride int, y []float64) {
	axpyRowsPortable(alphas, a, stride, y)
}

func transpose(dst []float64, dstStride int, src []float64, srcStride, rows, cols int) {
	transposePortable(dst, dstStride, src, srcStride, rows, cols)
}

func multiplyTile(c []float64, stride int, alpha float64, a operand, rows, depth int, s *strip) {
	multiplyTilePortable(c, stride, alpha, a, rows, depth, s)
}

func substitute(l operand, n int, s *strip, at, step int) { substitutePortable(l, n, s, at, step) }

func factorCorner(a []float64, stride, n int) bool { return factorCornerPortable(a, stride, n) }

func exp(dst, x []float64) { expPortable(dst, x) }

func sumOfGaussians(dst, squared, weights, rates []float64) {
	sumOfGaussiansPortable(dst, squared, weights, rates)
}
