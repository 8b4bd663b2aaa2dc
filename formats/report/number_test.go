package report

import (
	"math"
	"testing"
)

func TestEstimateShowsTheDigitsThatTheIntervalSupports(t *testing.T) {
	for _, c := range []struct {
		value, low, high float64
		unit, want       string
	}{
		{38.21, 34.4, 41.97, "m", "38 m, 95% interval 34 to 42"},
		{-0.4962, -0.6104, -0.3871, "", "-0.50, 95% interval -0.61 to -0.39"},
		{-0.21, -0.43, -0.0004, "", "-0.21, 95% interval -0.43 to -0.0004"},
		{152.3, 3.24, 2412.7, "m", "152 m, 95% interval 3.2 to 2,410"},
		{12345.6, 10111, 15999, "kg", "12,300 kg, 95% interval 10,100 to 16,000"},
		{1000.123, 1000.101, 1000.146, "", "1,000.123, 95% interval 1,000.101 to 1,000.146"},
		{31.2, 24.9, 38.1, "%", "31%, 95% interval 25 to 38"},
		{3.24, 1.42, 7.1, "", "3.2, 95% interval 1.4 to 7.1"},
		{-0.432, -0.714, -0.118, "", "-0.43, 95% interval -0.71 to -0.12"},
		{2.5, math.NaN(), math.NaN(), "m", "2.5 m"},
		{2, 2, 2, "", "2"},
	} {
		if got := Estimate(c.value, c.low, c.high, c.unit); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestWordingOfNumbers(t *testing.T) {
	for _, c := range [][2]string{
		{Number(0.012345), "0.0123"}, {Number(-2894.62), "-2,895"}, {Number(100), "100"}, {Number(1.5), "1.5"},
		{Number(1.2e-9), "1.2e-09"}, {Number(math.NaN()), "–"}, {Number(-123), "-123"},
		{Percent(0.314), "31%"}, {Percent(0.9996), ">99.9%"}, {Percent(0.004), "0.4%"}, {Percent(0), "0%"}, {Percent(1), "100%"},
		{Count(1, "locus", "loci"), "1 locus"}, {Count(1200, "tree", "trees"), "1,200 trees"},
		{List([]string{"a", "b", "c"}), "a, b and c"}, {List([]string{"a"}), "a"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
