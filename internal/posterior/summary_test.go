package posterior

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"understory/internal/random"
	"understory/internal/testkit"
)

func readReference(t *testing.T, name string) [][]string {
	t.Helper()
	file, err := os.Open(testkit.Reference(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestDiagnosticsMatchR(t *testing.T) {
	draws, expected := readReference(t, "mcmc_draws.csv"), readReference(t, "mcmc_diagnostics.csv")
	for _, row := range expected[1:] {
		chains, column := make([][]float64, 4), slices.Index(draws[0], row[0])
		for _, draw := range draws[1:] {
			c := int(number(t, draw[0])) - 1
			chains[c] = append(chains[c], number(t, draw[column]))
		}
		s := Summarise(chains)
		for i, got := range []float64{s.Mean, s.SD, s.Rhat, s.ESSBulk, s.ESSTail, MCSE(chains), ESSMean(chains), RhatBasic(chains)} {
			what := row[0] + " " + expected[0][i+1]
			if row[i+1] != "NA" {
				want := number(t, row[i+1])
				testkit.Near(t, what, got, want, 1e-9*math.Abs(want))
			} else if !math.IsNaN(got) {
				t.Errorf("%s = %g, want NaN", what, got)
			}
		}
	}
}

func autoregressive(seed uint64, count, length int, memory float64) [][]float64 {
	s, chains := random.New(seed), make([][]float64, count)
	for c := range chains {
		x := s.NormFloat64()
		for range length {
			x = s.Normal(memory*x, math.Sqrt(1-memory*memory))
			chains[c] = append(chains[c], x)
		}
	}
	return chains
}

func TestAutoregressiveChainsHaveTheirKnownSize(t *testing.T) {
	for _, memory := range []float64{-0.3, 0, 0.8} {
		s := Summarise(autoregressive(1, 4, 10001, memory))
		want := 40000 * (1 - memory) / (1 + memory)
		testkit.Near(t, "bulk ESS", s.ESSBulk, want, 0.1*want)
		testkit.Near(t, "R-hat", s.Rhat, 1, 0.005)
		testkit.Near(t, "upper quantile", s.Q975, 1.96, 0.1)
	}
}

func TestRhatSeesShiftedScaledAndStuckChains(t *testing.T) {
	shifted, scaled := autoregressive(2, 4, 500, 0), autoregressive(3, 4, 500, 0)
	floats.AddConst(1, shifted[0])
	floats.Scale(3, scaled[0])
	stuck := [][]float64{slices.Repeat([]float64{1}, 20), slices.Repeat([]float64{2}, 20)}
	for _, chains := range [][][]float64{shifted, scaled, stuck} {
		if rhat := Summarise(chains).Rhat; !(rhat > 1.05) {
			t.Errorf("R-hat = %g", rhat)
		}
	}
}

func TestTransformAgreesWithDirectSums(t *testing.T) {
	h := split(autoregressive(4, 2, 700, 0.95))
	means, _, _ := h.variances()
	a := newAutocovariance(h, means)
	a.transform()
	for lag := range directLags {
		testkit.Near(t, "autocovariance", a.all[lag], a.at(lag), 1e-12)
	}
}

func TestUndiagnosableDraws(t *testing.T) {
	constant := [][]float64{slices.Repeat([]float64{0.1}, 30)}
	for _, chains := range [][][]float64{nil, {{}}, {{1, 2}}, constant, {{1, 2, 3, 4, 5, math.NaN()}}, {{1, 2, 3, 4, 5, math.Inf(1)}}} {
		if s := Summarise(chains); !math.IsNaN(s.Rhat) || !math.IsNaN(s.ESSBulk) || !math.IsNaN(MCSE(chains)) {
			t.Errorf("%v gave %+v", chains, s)
		}
	}
	if s := Summarise(constant); s.Mean != 0.1 || s.SD != 0 || s.Q975 != 0.1 {
		t.Errorf("a constant gave %+v", s)
	}
}

func TestQuantileInterpolates(t *testing.T) {
	for p, want := range map[float64]float64{0: 1, 0.25: 1.75, 0.5: 3, 1: 8} {
		testkit.Near(t, "quantile", Quantile([]float64{1, 2, 4, 8}, p), want, 1e-15)
	}
}

func TestDrawsKeepColumns(t *testing.T) {
	d := NewDraws("a", "b")
	d.Append(1, 2)
	d.Append(3, 4)
	if d.Len() != 2 || !slices.Equal(d.Row(nil, 1), []float64{3, 4}) || !slices.Equal(Chains([]Draws{d}, "b")[0], []float64{2, 4}) || d.Column("c") != nil {
		t.Errorf("draws are %v", d)
	}
}
