package chain_test

import (
	"context"
	"testing"

	"understory/internal/chain"
	"understory/internal/testkit"
)

func TestResumeReplacesTheWholeState(t *testing.T) {
	type state struct {
		Countdown int // reaches zero, a value that gob leaves out
		Seen      []int
	}
	testkit.Resumes(t, func(ctx context.Context) (state, error) {
		s := state{Countdown: 4}
		err := chain.Run(ctx, 10, &s, func(i int) error {
			s.Countdown--
			s.Seen = append(s.Seen, i*s.Countdown)
			return nil
		})
		return s, err
	}, 2, 4)
}
