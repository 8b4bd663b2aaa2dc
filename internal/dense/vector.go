package dense

// Dot returns xᵀy.
func Dot(x, y []float64) float64 {
	require(len(x) == len(y))
	return dot(x, y)
}

// Axpy adds αx to y.
func Axpy(alpha float64, x, y []float64) {
	require(len(x) == len(y))
	axpy(alpha, x, y)
}

// Scale multiplies x by α; zero clears it, whatever it held.
func Scale(alpha float64, x []float64) {
	if alpha == 0 {
		clear(x)
		return
	}
	for i := range x {
		x[i] *= alpha
	}
}

// MulVec sets dst to ax.
func MulVec(dst []float64, a Matrix, x []float64) {
	require(len(dst) == a.Rows && len(x) == a.Cols && a.sound())
	i := 0
	for ; i+tileRows <= a.Rows && a.Cols > 0; i += tileRows {
		dotRows((*[tileRows]float64)(dst[i:]), a.Data[i*a.Stride:], a.Stride, x)
	}
	for ; i < a.Rows; i++ {
		dst[i] = dot(a.Row(i), x)
	}
}

// MulVecTransposed sets dst to aᵀx.
func MulVecTransposed(dst []float64, a Matrix, x []float64) {
	require(len(dst) == a.Cols && len(x) == a.Rows && a.sound())
	clear(dst)
	i := 0
	for ; i+tileRows <= a.Rows && a.Cols > 0; i += tileRows {
		axpyRows((*[tileRows]float64)(x[i:]), a.Data[i*a.Stride:], a.Stride, dst)
	}
	for ; i < a.Rows; i++ {
		axpy(x[i], a.Row(i), dst)
	}
}

// MulLower replaces x by Lx.
func MulLower(l Matrix, x []float64) {
	n := l.order()
	require(len(x) == n)
	for ; n%tileRows != 0; n-- {
		x[n-1] = dot(l.Row(n - 1)[:n], x[:n])
	}
	for i := n - tileRows; i >= 0; i -= tileRows {
		var sums [tileRows]float64
		dotRows(&sums, l.Data[i*l.Stride:], l.Stride, x[:i])
		a, b, c, d := l.tile(i)
		y := x[i:][:tileRows]
		y[3] = sums[3] + d[0]*y[0] + d[1]*y[1] + d[2]*y[2] + d[3]*y[3]
		y[2] = sums[2] + c[0]*y[0] + c[1]*y[1] + c[2]*y[2]
		y[1] = sums[1] + b[0]*y[0] + b[1]*y[1]
		y[0] = sums[0] + a[0]*y[0]
	}
}

// MulLowerTransposed replaces x by Lᵀx.
func MulLowerTransposed(l Matrix, x []float64) {
	n := l.order()
	require(len(x) == n)
	i := 0
	for ; i+tileRows <= n; i += tileRows {
		y := (*[tileRows]float64)(x[i:])
		axpyRows(y, l.Data[i*l.Stride:], l.Stride, x[:i])
		a, b, c, d := l.tile(i)
		y[0] = a[0]*y[0] + b[0]*y[1] + c[0]*y[2] + d[0]*y[3]
		y[1] = b[1]*y[1] + c[1]*y[2] + d[1]*y[3]
		y[2] = c[2]*y[2] + d[2]*y[3]
		y[3] *= d[3]
	}
	for ; i < n; i++ {
		axpy(x[i], l.Row(i)[:i], x[:i])
		x[i] *= l.At(i, i)
	}
}

// Exp sets dst[i] to exp(x[i]), within two units in the last place; dst may be
// x. Below about exp(−708) it gives zero, since subnormal numbers slow what follows.
func Exp(dst, x []float64) {
	require(len(dst) == len(x))
	exp(dst, x)
}

// SumOfGaussians sets dst[i] to Σⱼ weights[j]·exp(−rates[j]·squared[i]); dst may be squared.
func SumOfGaussians(dst, squared, weights, rates []float64) {
	require(len(dst) == len(squared) && len(weights) == len(rates))
	sumOfGaussians(dst, squared, weights, rates)
}
