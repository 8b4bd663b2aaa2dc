//go:build !purego

package dense

// These do what their namesakes in portable.go do, without bounds checks.
// Steps and strides count elements.

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func axpyAVX2(alpha float64, x, y []float64)

//go:noescape
func dotRowsAVX2(sums *[tileRows]float64, a *float64, stride int, x []float64)

//go:noescape
func axpyRowsAVX2(alphas *[tileRows]float64, a *float64, stride int, y []float64)

// transposeAVX2 needs rows and cols to be positive multiples of four.
//
//go:noescape
func transposeAVX2(dst *float64, dstStride int, src *float64, srcStride, rows, cols int)

//go:noescape
func multiplyTileAVX2(a *float64, down, across, rows, depth int, b *float64, step int, c *float64, stride int, alpha float64)

// solveTileAVX2 solves for the rows of b that follow the first depth.
//
//go:noescape
func solveTileAVX2(a *float64, down, across, rows, depth int, b *float64, step int)

//go:noescape
func factorCornerAVX2(a *float64, n int) bool

// expAVX2 needs len(x) to be a multiple of avx2Width.
//
//go:noescape
func expAVX2(dst, x []float64)

// sumOfGaussiansAVX2 needs the same of squared, and at least one weight.
//
//go:noescape
func sumOfGaussiansAVX2(dst, squared, weights, rates []float64)
