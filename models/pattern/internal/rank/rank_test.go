package rank

import (
	"math"
	"slices"
	"testing"

	"understory/internal/random"
	"understory/internal/testkit"
)

// Every curve has a least rank of 1, but the data's sorted ranks, (1, 1, 3), come first.
func TestWorkedEnvelope(t *testing.T) {
	e := Global([][]float64{{5, 5, 3}, {1, 2, 2}, {2, 3, 5}, {3, 1, 4}, {4, 4, 1}}, 0.2)
	if e.P != 0.2 || !slices.Equal(e.Low, []float64{1, 1, 1}) || !slices.Equal(e.High, []float64{4, 4, 5}) {
		t.Errorf("got %+v", e)
	}
}

func TestTiesShareTheirMidRank(t *testing.T) {
	got := slices.Concat(sortedRanks([][]float64{{0}, {math.Copysign(0, -1)}, {-2}, {7}, {7}, {7}})...)
	if want := []int32{5, 5, 2, 4, 4, 4}; !slices.Equal(got, want) {
		t.Errorf("doubled ranks are %v, want %v", got, want)
	}
	if p := Global([][]float64{{1, 2}, {1, 2}, {1, 2}}, 0.5).P; p != 1 {
		t.Errorf("equal curves give p = %v", p)
	}
}

// Taking each of 200 curves as the data in turn, exactly 10 are rejected: those that leave the band.
func TestEnvelopeIsExact(t *testing.T) {
	stream, curves, rejected := random.New(1), make([][]float64, 200), 0
	for i := range curves {
		curves[i] = make([]float64, 12)
		stream.Normals(curves[i])
	}
	for i := range curves {
		curves[0], curves[i] = curves[i], curves[0]
		e, outside := Global(curves, 0.05), false
		for k, value := range curves[0] {
			outside = outside || value < e.Low[k] || value > e.High[k]
		}
		if outside != (e.P <= 0.05) {
			t.Errorf("p = %v, but outside is %v", e.P, outside)
		}
		if outside {
			rejected++
		}
	}
	if rejected != 10 {
		t.Errorf("rejected %d", rejected)
	}
}

func TestScalar(t *testing.T) {
	s := Test([]float64{4, 1, 2, math.NaN(), 4, 0, 0, 1, 6})
	if s.Upper != 3.0/8 || s.TwoSided != 6.0/8 || s.Simulations != 7 || s.Mean != 2 {
		t.Errorf("got %+v", s)
	}
	if s := Test([]float64{math.NaN(), 1, 2}); !math.IsNaN(s.Upper) || !math.IsNaN(s.TwoSided) {
		t.Errorf("an undefined statistic gives %+v", s)
	}
}

func TestAdjustments(t *testing.T) {
	for method, want := range map[Adjustment][]float64{
		BenjaminiHochberg: {0.04, 0.0533, 0.0533, 0.20}, BenjaminiYekutieli: {0.0833, 0.1111, 0.1111, 0.4167}, Holm: {0.04, 0.09, 0.09, 0.20},
	} {
		got := method.Adjust([]float64{0.01, 0.04, 0.03, 0.20, math.NaN()})
		for i := range want {
			testkit.Near(t, string(method), got[i], want[i], 1e-4)
		}
		if !math.IsNaN(got[4]) {
			t.Errorf("%s gave a missing p-value %v", method, got[4])
		}
	}
}
