package testkit

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"understory/internal/chain"
)

// Resumes checks that a fit built on chain.Run gives the same result when it
// is stopped after each of the given iterations and resumed from its
// checkpoint. Results are compared as printed, so they must hold no pointers.
func Resumes[R any](t *testing.T, fit func(context.Context) (R, error), stops ...int) {
	t.Helper()
	whole, err := fit(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	monitor := &interrupter{}
	for _, stop := range stops {
		ctx, cancel := context.WithCancel(t.Context())
		monitor.stopAt, monitor.cancel = stop, cancel
		_, err := fit(chain.Watch(ctx, monitor))
		cancel()
		if !errors.Is(err, context.Canceled) || monitor.saved == nil {
			t.Fatalf("stopping after iteration %d gave error %v and no checkpoint", stop, err)
		}
	}
	lastStop := monitor.stopAt
	monitor.stopAt, monitor.firstSeen = -1, 0
	resumed, err := fit(chain.Watch(t.Context(), monitor))
	if err != nil {
		t.Fatal(err)
	}
	if monitor.firstSeen != lastStop+1 {
		t.Errorf("resumed at iteration %d, want %d", monitor.firstSeen, lastStop+1)
	}
	if fmt.Sprint(resumed) != fmt.Sprint(whole) {
		t.Error("the resumed fit differs from the undisturbed one")
	}
}

type interrupter struct {
	stopAt    int
	cancel    func()
	saved     []byte
	firstSeen int
}

func (m *interrupter) Progress(done, _ int) {
	if m.firstSeen == 0 {
		m.firstSeen = done
	}
	if done == m.stopAt {
		m.cancel()
	}
}

func (m *interrupter) Due() bool     { return false }
func (m *interrupter) Saved() []byte { return m.saved }

func (m *interrupter) Save(state []byte) error {
	m.saved = state
	return nil
}
