package fault

import (
	"errors"
	"fmt"
	"testing"
)

func TestMessageNamesPlaceAndRemedy(t *testing.T) {
	err := New("bad value").At(Place{File: "a.csv", Line: 3, Column: 2, Field: "x"}).Fix("mend it")
	want := "a.csv:3:2 (column \"x\"): bad value\n  To fix: mend it"
	if err.Error() != want {
		t.Errorf("got %q, want %q", err, want)
	}
	if As(fmt.Errorf("wrapped: %w", err)) != err || As(errors.New("disk full")) != nil {
		t.Error("As must find input mistakes, and only those")
	}
}

func TestNearest(t *testing.T) {
	keys := []string{"seed_kernel", "pollen_kernel", "selfing"}
	for typed, want := range map[string]string{"seed_kernal": "seed_kernel", "POLEN_KERNEL": "pollen_kernel", "self": "selfing"} {
		if got := Nearest(typed, keys); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", typed, got, want)
		}
	}
}
