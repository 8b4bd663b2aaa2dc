package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"understory/internal/testkit"
)

// sizes straddle every tile, strip and block boundary.
var sizes = []int{0, 1, 2, 3, 4, 5, 7, 8, 11, 12, 13, 16, 23, 24, 25, 30, 38, 49, 67, 101}

type maker struct{ *rand.Rand }

func newMaker() maker { return maker{rand.New(rand.NewPCG(1, 2))} }

// matrix returns normal numbers inside a border of NaN, which shows any stray read or write.
func (m maker) matrix(rows, cols int) Matrix {
	whole := From(rows+2, cols+3, slices.Repeat([]float64{math.NaN()}, (rows+2)*(cols+3)))
	a := whole.Block(1, 1, rows, cols)
	for i := range rows * cols {
		a.Set(i/cols, i%cols, m.NormFloat64())
	}
	return a
}

func (m maker) vector(n int) []float64 { return m.matrix(1, n).Data[:n] }

// factor returns a well-conditioned L with NaN above the diagonal, and the same with zeros there.
func (m maker) factor(n int) (guarded, full Matrix) {
	guarded = m.matrix(n, n)
	for i := range n {
		Scale(1/float64(n), guarded.Row(i))
		guarded.Set(i, i, 1+m.Float64())
	}
	full = guarded.Clone()
	full.ZeroUpper()
	return guardUpper(guarded), full
}

func guardUpper(a Matrix) Matrix {
	for i := range a.Rows {
		for j := i + 1; j < a.Cols; j++ {
			a.Set(i, j, math.NaN())
		}
	}
	return a
}

func times(a, b Matrix) Matrix {
	c := New(a.Rows, b.Cols)
	for i := range c.Data {
		for k := range a.Cols {
			c.Data[i] += a.At(i/c.Cols, k) * b.At(k, i%c.Cols)
		}
	}
	return c
}

func flip(a Matrix) Matrix {
	b := New(a.Cols, a.Rows)
	for i := range b.Data {
		b.Data[i] = a.At(i%b.Cols, i/b.Cols)
	}
	return b
}

func column(x []float64) Matrix { return From(len(x), 1, x) }

// same also checks that whatever follows each row of got is still NaN.
func same(t *testing.T, what string, got, want Matrix) {
	t.Helper()
	for i := range want.Rows * want.Cols {
		r, c := i/want.Cols, i%want.Cols
		if g, w := got.At(r, c), want.At(r, c); math.IsNaN(g) != math.IsNaN(w) || math.Abs(g-w) > 1e-11 {
			t.Fatalf("%s, %d×%d: element (%d, %d) is %g, want %g", what, want.Rows, want.Cols, r, c, g, w)
		}
		if got.Stride > got.Cols && !math.IsNaN(got.At(r, got.Cols)) {
			t.Fatalf("%s wrote past row %d", what, r)
		}
	}
}

func TestCholeskyAndInverse(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		m := newMaker()
		for _, n := range sizes {
			l, full := m.factor(n)
			square, a := times(full, flip(full)), m.matrix(n, n)
			a.CopyFrom(square)
			if !Cholesky(guardUpper(a)) {
				t.Fatalf("refused order %d", n)
			}
			same(t, "factor", a, l)
			identity, logDet := New(n, n), 0.0
			for i := range n {
				identity.Set(i, i, 1)
				logDet += 2 * math.Log(l.At(i, i))
			}
			testkit.Near(t, "LogDet", LogDet(a), logDet, 1e-11)
			Inverse(a)
			same(t, "inverse", times(a, square), identity)
			InvertLower(l)
			same(t, "above the inverse factor", l, guardUpper(l.Clone()))
			l.ZeroUpper()
			same(t, "inverse factor", times(l, full), identity)
		}
	})
}

func TestCholeskyRefuses(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		m := newMaker()
		for _, n := range sizes[1:] {
			_, full := m.factor(n)
			square := times(full, flip(full))
			for _, bad := range []float64{-1e3, math.NaN(), math.Inf(1)} {
				i := m.IntN(n)
				for _, j := range []int{i, m.IntN(i + 1)} {
					a := square.Clone()
					if a.Set(i, j, bad); Cholesky(a) {
						t.Errorf("order %d: accepted %g at (%d, %d)", n, bad, i, j)
					}
				}
			}
			if Cholesky(New(n, n)) {
				t.Errorf("order %d: accepted zeros", n)
			}
		}
	})
}

func TestLogDetBeyondTheRangeOfAProduct(t *testing.T) {
	for _, root := range []float64{1e-150, 1e150} {
		l := New(9, 9)
		for i := range 9 {
			l.Set(i, i, root)
		}
		testkit.Near(t, "LogDet", LogDet(l), 18*math.Log(root), 1e-9)
	}
}

func TestSolves(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		m := newMaker()
		for _, n := range sizes {
			l, full := m.factor(n)
			for _, c := range []struct {
				by            Matrix
				mul, solve    func(Matrix, []float64)
				columns, rows func(l, b Matrix)
			}{
				{full, MulLower, SolveLower, SolveLowerColumns, SolveLowerRows},
				{flip(full), MulLowerTransposed, SolveLowerTransposed, SolveLowerTransposedColumns, SolveLowerTransposedRows},
			} {
				x := m.vector(n)
				want := column(x).Clone()
				c.mul(l, x)
				same(t, "triangular product", column(x), times(c.by, want))
				c.solve(l, x)
				same(t, "solve", column(x), want)
				for _, count := range []int{0, 1, 12, 77} {
					want, b, bt := m.matrix(n, count), m.matrix(n, count), m.matrix(count, n)
					b.CopyFrom(times(c.by, want))
					Transpose(bt, b)
					c.columns(l, b)
					c.rows(l, bt)
					same(t, "columns", b, want)
					same(t, "rows", bt, flip(want))
				}
			}
		}
	})
}

func TestProducts(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		m := newMaker()
		shapes := [][3]int{{blockRows + 7, 5, 29}, {6, blockDepth + 9, 75}}
		for _, n := range sizes {
			shapes = append(shapes, [3]int{n, sizes[m.IntN(len(sizes))], sizes[m.IntN(len(sizes))]})
		}
		for _, shape := range shapes {
			a, b := m.matrix(shape[0], shape[1]), m.matrix(shape[1], shape[2])
			check := func(what string, ab Matrix, lower bool, multiply func(c Matrix)) {
				c, want := m.matrix(ab.Rows, ab.Cols), ab.Clone()
				if lower {
					guardUpper(c)
				}
				for i, old := range c.Clone().Data {
					want.Data[i] = 2*want.Data[i] - old/2
				}
				multiply(c)
				same(t, what, c, want)
			}
			ab, aa := times(a, b), times(a, flip(a))
			check("ab", ab, false, func(c Matrix) { Mul(c, 2, a, b, -0.5) })
			check("aᵀb", ab, false, func(c Matrix) { MulTransposedA(c, 2, flip(a), b, -0.5) })
			check("abᵀ", ab, false, func(c Matrix) { MulTransposedB(c, 2, a, flip(b), -0.5) })
			check("aaᵀ", aa, true, func(c Matrix) { RankUpdate(c, 2, a, -0.5) })
			check("aᵀa", aa, true, func(c Matrix) { RankUpdateTransposed(c, 2, flip(a), -0.5) })
			x, y := m.vector(a.Cols), m.vector(a.Rows)
			MulVec(y, a, x)
			same(t, "ax", column(y), times(a, column(x)))
			MulVecTransposed(x, a, y)
			same(t, "aᵀy", column(x), times(flip(a), column(y)))
		}
	})
}

func TestHotCallsDoNotAllocate(t *testing.T) {
	m := newMaker()
	_, full := m.factor(30)
	square, a, b, x := times(full, flip(full)), New(30, 30), New(30, 30), m.vector(30)
	if n := testing.AllocsPerRun(50, func() {
		a.CopyFrom(square)
		Cholesky(a)
		Solve(a, x)
		Mul(b, 1, square, square, 0)
		SolveLowerRows(a, b)
		Inverse(a)
		Exp(b.Data, square.Data)
	}); n > 0 {
		t.Errorf("%g allocations", n)
	}
}
