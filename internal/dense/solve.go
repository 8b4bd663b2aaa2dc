package dense

// SolveLower replaces x by L⁻¹x.
func SolveLower(l Matrix, x []float64) {
	n := l.order()
	require(len(x) == n)
	i := 0
	for ; i+tileRows <= n; i += tileRows {
		var sums [tileRows]float64
		dotRows(&sums, l.Data[i*l.Stride:], l.Stride, x[:i])
		a, b, c, d := l.tile(i)
		y := x[i:][:tileRows]
		// Reciprocals keep the divisions off the chain of dependent steps.
		y[0] = (y[0] - sums[0]) * (1 / a[0])
		y[1] = (y[1] - sums[1] - b[0]*y[0]) * (1 / b[1])
		y[2] = (y[2] - sums[2] - c[0]*y[0] - c[1]*y[1]) * (1 / c[2])
		y[3] = (y[3] - sums[3] - d[0]*y[0] - d[1]*y[1] - d[2]*y[2]) * (1 / d[3])
	}
	for ; i < n; i++ {
		x[i] = (x[i] - dot(l.Row(i)[:i], x[:i])) / l.At(i, i)
	}
}

// SolveLowerTransposed replaces x by L⁻ᵀx.
func SolveLowerTransposed(l Matrix, x []float64) {
	n := l.order()
	require(len(x) == n)
	for ; n%tileRows != 0; n-- {
		x[n-1] /= l.At(n-1, n-1)
		axpy(-x[n-1], l.Row(n - 1)[:n-1], x[:n-1])
	}
	for i := n - tileRows; i >= 0; i -= tileRows {
		a, b, c, d := l.tile(i)
		y := x[i:][:tileRows]
		y[3] *= 1 / d[3]
		y[2] = (y[2] - d[2]*y[3]) * (1 / c[2])
		y[1] = (y[1] - d[1]*y[3] - c[1]*y[2]) * (1 / b[1])
		y[0] = (y[0] - d[0]*y[3] - c[0]*y[2] - b[0]*y[1]) * (1 / a[0])
		axpyRows(&[tileRows]float64{-y[0], -y[1], -y[2], -y[3]}, l.Data[i*l.Stride:], l.Stride, x[:i])
	}
}

// tile returns the four rows of the block on the diagonal that starts at (i, i).
func (m *Matrix) tile(i int) (a, b, c, d *[tileRows]float64) {
	at := i*m.Stride + i
	row := func(r int) *[tileRows]float64 { return (*[tileRows]float64)(m.Data[at+r*m.Stride:]) }
	return row(0), row(1), row(2), row(3)
}

// Solve replaces x by (LLᵀ)⁻¹x.
func Solve(l Matrix, x []float64) {
	SolveLower(l, x)
	SolveLowerTransposed(l, x)
}

// SolveLowerColumns replaces each column x of b by L⁻¹x.
func SolveLowerColumns(l, b Matrix) {
	require(b.Rows == l.order() && b.sound())
	solveMany(l, b.plain(), b.Cols, (*strip).forward)
}

// SolveLowerTransposedColumns replaces each column x of b by L⁻ᵀx.
func SolveLowerTransposedColumns(l, b Matrix) {
	require(b.Rows == l.order() && b.sound())
	solveMany(l, b.plain(), b.Cols, (*strip).backward)
}

// SolveLowerRows replaces each row x of b by L⁻¹x.
func SolveLowerRows(l, b Matrix) {
	require(b.Cols == l.order() && b.sound())
	solveMany(l, b.transposed(), b.Rows, (*strip).forward)
}

// SolveLowerTransposedRows replaces each row x of b by L⁻ᵀx.
func SolveLowerTransposedRows(l, b Matrix) {
	require(b.Cols == l.order() && b.sound())
	solveMany(l, b.transposed(), b.Rows, (*strip).backward)
}

func solveMany(l Matrix, b operand, count int, solve func(*strip, operand, int)) {
	n := l.Rows
	if n == 0 {
		return
	}
	s := borrowStrip(n, count)
	defer s.release()
	for j := 0; j < count; j += s.width {
		cols := min(s.width, count-j)
		s.load(b.from(0, j), n, cols)
		solve(s, l.plain(), n)
		s.store(b.from(0, j), n, cols)
	}
}
