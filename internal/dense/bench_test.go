package dense

import (
	"fmt"
	"testing"
)

func BenchmarkFactor(b *testing.B) {
	for _, n := range []int{10, 20, 31, 40, 100, 260, 500, 1500} {
		_, l := newMaker().factor(n)
		square, a, x := New(n, n), New(n, n), make([]float64, n)
		RankUpdate(square, 1, l, 0)
		run := func(name string, flops int, from Matrix, work func()) {
			b.Run(fmt.Sprint(name, n), func(b *testing.B) {
				for b.Loop() {
					copy(a.Data, from.Data)
					work()
				}
				b.ReportMetric(float64(flops*b.N)/float64(b.Elapsed()), "Gflop/s")
			})
		}
		run("Cholesky", n*n*n/3, square, func() { Cholesky(a) })
		run("Inverse", 2*n*n*n/3, l, func() { Inverse(a) })
		run("Mul", 2*n*n*n, l, func() { Mul(a, 1, l, square, 0) })
		run("Solve", 2*n*n, l, func() { Solve(a, x) })
	}
}

func BenchmarkExp(b *testing.B) {
	x, y := newMaker().vector(1000), make([]float64, 1000)
	for b.Loop() {
		Exp(y, x)
	}
}
