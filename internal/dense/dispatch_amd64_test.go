//go:build !purego

package dense

import "testing"

// onEveryPath runs a test on each set of kernels that this processor has.
func onEveryPath(t *testing.T, test func(*testing.T)) {
	defer func(was bool) { vectorised = was }(vectorised)
	if vectorised {
		t.Run(Kernel(), test)
	}
	vectorised = false
	t.Run(Kernel(), test)
}

func TestAssemblyAgreesWithPortableTwin(t *testing.T) {
	const n = 301
	var first Matrix
	onEveryPath(t, func(t *testing.T) {
		m := newMaker()
		points, a := m.vector(n), New(n, n)
		for i := range a.Data {
			d := points[i/n] - points[i%n]
			a.Data[i] = d * d
		}
		SumOfGaussians(a.Data, a.Data, []float64{1, 0.5}, []float64{1, 1e15})
		if !Cholesky(a) {
			t.Fatal("refused a covariance")
		}
		Inverse(a)
		if first.Data == nil {
			first = a
		}
		same(t, "precision", a, first)
	})
}
