package parallel

import (
	"slices"
	"testing"
)

func TestEachColumnOnceAndPanicsReachTheCaller(t *testing.T) {
	for _, rows := range []int{1, 1e6} {
		calls := make([]int, 100)
		Columns(len(calls), rows, func(k int) { calls[k]++ })
		if slices.Min(calls) != 1 || slices.Max(calls) != 1 {
			t.Error(calls)
		}
	}
	defer func() {
		if cause := recover(); cause != "bug" {
			t.Error(cause)
		}
	}()
	Columns(3, 1e6, func(int) { panic("bug") })
}
