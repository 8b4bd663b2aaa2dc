package events

import (
	"math"
	"testing"
)

func TestInfiniteValuesAreLeftMissing(t *testing.T) {
	got := Floats("value", []float64{1, math.Inf(1), math.Inf(-1)}, func(v float64) float64 { return 2 * v }).Floats
	if got[0] != 2 || !math.IsNaN(got[1]) || !math.IsNaN(got[2]) {
		t.Errorf("got %v, want 2 and two missing values", got)
	}
}
