package random

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"math"
	"slices"
	"testing"

	"understory/internal/testkit"

	"gonum.org/v1/gonum/mathext"
)

const draws = 40000

// checkLaw compares draws with a distribution function at every value drawn.
// The bound is Kolmogorov's at level 10⁻⁴.
func checkLaw(t *testing.T, name string, draw func() float64, cdf func(float64) float64) {
	t.Helper()
	x := make([]float64, draws)
	for i := range x {
		x[i] = draw()
	}
	slices.Sort(x)
	worst := 0.0
	for i, v := range x {
		if i == draws-1 || x[i+1] != v {
			worst = max(worst, math.Abs(float64(i+1)/draws-cdf(v)))
		}
	}
	testkit.Near(t, name+": scaled distance", worst*math.Sqrt(draws), 0, 2.23)
}

func TestStreamResumesFromGob(t *testing.T) {
	type state struct{ Stream *Stream }
	before := state{New(1)}
	before.Stream.NormFloat64()
	var buffer bytes.Buffer
	var after state
	if err := gob.NewEncoder(&buffer).Encode(before); err != nil {
		t.Fatal(err)
	}
	if err := gob.NewDecoder(&buffer).Decode(&after); err != nil {
		t.Fatal(err)
	}
	testkit.Near(t, "next gamma", after.Stream.Gamma(2, 1), before.Stream.Gamma(2, 1), 0)
	testkit.Near(t, "next uniform", after.Stream.Float64(), before.Stream.Rand.Float64(), 0)
}

func TestDerivedSeedsDiffer(t *testing.T) {
	seeds := []uint64{Derive(1), Derive(2), Derive(1, ""), Derive(1, "ab"), Derive(1, "a", "b"), Derive(1, "b", "a"), DeriveNth(1, "a", 0)}
	slices.Sort(seeds)
	if len(slices.Compact(seeds)) != 7 {
		t.Error("two derivations share a seed")
	}
}

func TestGammaFamily(t *testing.T) {
	s := New(2)
	for _, a := range []float64{0.02, 0.5, 1, 3.7, 400} {
		checkLaw(t, fmt.Sprint("gamma ", a), func() float64 { return s.Gamma(a, 2) }, func(x float64) float64 { return mathext.GammaIncReg(a, 2*x) })
		checkLaw(t, fmt.Sprint("beta ", a), func() float64 { return s.Beta(a, 2) }, func(x float64) float64 { return mathext.RegIncBeta(a, 2, x) })
	}
	// As the shape tends to 0, −shape·log G becomes exponential.
	checkLaw(t, "tiny shape", func() float64 { return -1e-8 * s.LogGamma(1e-8) }, func(x float64) float64 { return -math.Expm1(-x) })
	checkLaw(t, "t", func() float64 { return s.StudentT(1) }, func(x float64) float64 { return 0.5 + math.Atan(x)/math.Pi })
	for _, a := range []float64{0.2, 3} {
		share := make([]float64, 3)
		checkLaw(t, "Dirichlet", func() float64 { s.Dirichlet(share, []float64{a, 2 * a, a}); return share[0] },
			func(x float64) float64 { return mathext.RegIncBeta(a, 3*a, x) })
	}
	share := []float64{1e-9, 1e-9}
	s.Dirichlet(share, share)
	testkit.Near(t, "largest of tiny shares", slices.Max(share), 1, 1e-12)
}

func TestTruncatedNormal(t *testing.T) {
	s, inf := New(3), math.Inf(1)
	upper := func(z float64) float64 { return math.Erfc(z / math.Sqrt2) }
	for _, c := range [][2]float64{{-inf, inf}, {-0.5, 1}, {-0.1, 3}, {0, inf}, {1, 1.3}, {1, 2}, {-4, -2}, {-inf, -1}, {30, inf}, {30, 30.01}} {
		a, b := c[0], c[1]
		checkLaw(t, fmt.Sprint(c), func() float64 { return (s.TruncatedNormal(5, 2, 5+2*a, 5+2*b) - 5) / 2 },
			func(z float64) float64 { return (upper(a) - upper(z)) / (upper(a) - upper(b)) })
	}
	checkLaw(t, "far tail", func() float64 { return 1e4 * (s.TruncatedNormal(0, 1, 1e4, inf) - 1e4) }, func(x float64) float64 { return -math.Expm1(-x) })
	for _, a := range []float64{1e17, 1e99, 1e300} {
		testkit.Near(t, "beyond rounding", s.TruncatedNormal(0, 1, a, inf), a, 0)
	}
	if !math.IsNaN(s.TruncatedNormal(math.NaN(), 1, 0, 1)) {
		t.Error("a NaN mean gave a number")
	}
}

func TestCounts(t *testing.T) {
	s := New(4)
	for _, mean := range []float64{0.01, 2, 9.9, 10, 47, 3000} {
		cdf := func(k float64) float64 { return mathext.GammaIncRegComp(k+1, mean) }
		checkLaw(t, fmt.Sprint("Poisson ", mean), func() float64 { return float64(s.Poisson(mean)) }, cdf)
		checkLaw(t, fmt.Sprint("positive Poisson ", mean), func() float64 { return float64(s.PositivePoisson(mean)) },
			func(k float64) float64 { return (cdf(k) - cdf(0)) / (1 - cdf(0)) })
	}
	checkLaw(t, "huge Poisson", func() float64 { return (float64(s.Poisson(1e14)) - 1e14) / 1e7 }, func(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 })
	checkLaw(t, "geometric", func() float64 { return float64(s.NegativeBinomial(3, 1)) }, func(k float64) float64 { return 1 - math.Pow(0.75, k+1) })
	for _, n := range []int{20, 33, 5000} {
		cdf := func(k float64) float64 { return mathext.RegIncBeta(float64(n)-k, k+1, 0.8) }
		counts := make([]int, 4)
		checkLaw(t, fmt.Sprint("binomial ", n), func() float64 { return float64(s.Binomial(n, 0.2)) }, cdf)
		checkLaw(t, fmt.Sprint("multinomial ", n), func() float64 { s.Multinomial(counts, n, []float64{0, 2, 5, 3}); return float64(counts[1]) }, cdf)
	}
}

func TestCategorical(t *testing.T) {
	s := New(5)
	sums := []float64{0, 1, 1, 4, 4}
	cdf := func(k float64) float64 { return sums[int(k)] / 4 }
	none := math.Inf(-1)
	checkLaw(t, "weights", func() float64 { return float64(s.Categorical([]float64{0, 1, 0, 3, 0})) }, cdf)
	checkLaw(t, "logs", func() float64 {
		return float64(s.CategoricalLog([]float64{none, -2000, none, math.Log(3) - 2000, none}))
	}, cdf)
	checkLaw(t, "sums", func() float64 { return float64(s.Cumulative(sums)) }, cdf)
}
