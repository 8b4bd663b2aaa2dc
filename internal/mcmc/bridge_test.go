package mcmc

import (
	"errors"
	"math"
	"testing"

	"understory/internal/special"
	"understory/internal/testkit"
)

func TestBridgeFindsKnownIntegralsWithHonestErrors(t *testing.T) {
	const dim, replicates = 8, 40
	want, squares := 0.0, 0.0
	for i := range dim {
		want += special.LogGamma(float64(i + 1))
	}
	for seed := range uint64(replicates) {
		c, err := Sample(t.Context(), logGammas(dim), make([]float64, dim), 1000, seed, Options{Warmup: 100})
		if err != nil {
			t.Fatal(err)
		}
		e, err := Bridge(t.Context(), withoutGradient(logGammas(dim)), [][][]float64{c.Positions}, seed+100)
		if err != nil {
			t.Fatal(err)
		}
		testkit.Near(t, "log integral", e.Log, want, 0.1)
		z := (e.Log - want) / e.SE
		squares += z * z
	}
	testkit.Near(t, "spread of errors over their SE", math.Sqrt(squares/replicates), 1, 0.35)
}

func TestBridgeRefusesAStuckChain(t *testing.T) {
	stuck := make([][]float64, 100)
	for i := range stuck {
		stuck[i] = []float64{1, 2}
	}
	if _, err := Bridge(t.Context(), withoutGradient(logGammas(2)), [][][]float64{stuck}, 1); !errors.Is(err, ErrFewDraws) {
		t.Errorf("error %v", err)
	}
}
