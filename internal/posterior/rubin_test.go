package posterior

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"understory/internal/testkit"
)

func TestRubinMatchesMice(t *testing.T) {
	text, err := os.ReadFile(testkit.Reference(t, "rubin.json"))
	if err != nil {
		t.Fatal(err)
	}
	var reference struct {
		Q, U  []float64
		Cases []struct {
			N                               string
			K, Qbar, Ubar, B, T, R, DF, FMI float64
		}
	}
	if err := json.Unmarshal(text, &reference); err != nil || len(reference.Cases) == 0 {
		t.Fatal("no cases: ", err)
	}
	for _, c := range reference.Cases {
		p := Rubin(reference.Q, reference.U, number(t, c.N)-c.K)
		for name, pair := range map[string][2]float64{
			"mean": {p.Mean, c.Qbar}, "within": {p.Within, c.Ubar}, "between": {p.Between, c.B}, "total": {p.Total, c.T},
			"increase": {p.Increase, c.R}, "df": {p.DF, c.DF}, "missing": {p.Missing, c.FMI},
		} {
			testkit.Near(t, name, pair[0], pair[1], 1e-10)
		}
	}
}

func TestRubinByHand(t *testing.T) {
	large := math.Inf(1)
	p := Rubin([]float64{0, 2}, []float64{3, 3}, large)
	testkit.Near(t, "total", p.Total, 6, 1e-12)
	testkit.Near(t, "df", p.DF, 4, 1e-12)
	testkit.Near(t, "upper end", p.Quantile(0.975), 1+2.776445*math.Sqrt(6), 1e-5)
	for _, p := range []Pooled{Rubin([]float64{1}, []float64{4}, large), Rubin([]float64{1, 1}, []float64{4, 4}, large)} {
		testkit.Near(t, "upper end without imputation variance", p.Quantile(0.975), 1+2*1.959964, 1e-5)
		testkit.Near(t, "missing information", p.Missing, 0, 0)
	}
}
