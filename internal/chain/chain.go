// Package chain drives a long loop so that it reports progress, stops when
// asked, and resumes from a checkpoint to the same bytes.
package chain

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"reflect"
)

// Monitor watches one loop. The runner supplies it through the context, so a
// model called on its own needs none.
type Monitor interface {
	// Progress reports that done of total steps are complete.
	Progress(done, total int)
	// Due reports whether a checkpoint should be saved now.
	Due() bool
	// Save stores a checkpoint, replacing the last.
	Save(state []byte) error
	// Saved returns the last whole checkpoint, or nil.
	Saved() []byte
}

type monitorKey struct{}

// Watch returns a context whose loop reports to m. Only one Run may use it;
// pass Unwatched(ctx) to any other loop of the same task.
func Watch(ctx context.Context, m Monitor) context.Context {
	return context.WithValue(ctx, monitorKey{}, m)
}

// Unwatched keeps the cancellation of ctx and drops its Monitor.
func Unwatched(ctx context.Context) context.Context {
	return context.WithValue(ctx, monitorKey{}, unwatched{})
}

// Progress reports on a loop that is too short to need checkpoints.
func Progress(ctx context.Context, done, total int) {
	monitorOf(ctx).Progress(done, total)
}

type checkpoint[S any] struct {
	Loop  string // guards against a second Run under the same Monitor
	Done  int
	State *S
}

// Run calls step for each iteration from 0 to total-1. Everything that one
// step hands to the next (position, random stream, adaptation, kept draws) must
// be in exported fields of *state, which a resumed run replaces whole: reach it
// through that pointer, and hold elsewhere only what step recomputes from it.
func Run[S any](ctx context.Context, total int, state *S, step func(iteration int) error) error {
	monitor := monitorOf(ctx)
	loop := fmt.Sprintf("%v/%d", reflect.TypeFor[S](), total)
	first := 0
	if saved := monitor.Saved(); saved != nil {
		var last checkpoint[S]
		if gob.NewDecoder(bytes.NewReader(saved)).Decode(&last) == nil && last.Loop == loop && last.State != nil {
			*state, first = *last.State, last.Done
		}
	}
	for i := first; i < total; i++ {
		stopped := ctx.Err()
		if i > first && (monitor.Due() || stopped != nil && monitor != Monitor(unwatched{})) {
			if err := save(monitor, checkpoint[S]{loop, i, state}); err != nil {
				return err
			}
		}
		if stopped != nil {
			return stopped
		}
		if err := step(i); err != nil {
			return err
		}
		monitor.Progress(i+1, total)
	}
	return nil
}

func save[S any](monitor Monitor, c checkpoint[S]) error {
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(c); err != nil {
		return fmt.Errorf("encoding a checkpoint: %w", err)
	}
	return monitor.Save(encoded.Bytes())
}

func monitorOf(ctx context.Context) Monitor {
	if m, ok := ctx.Value(monitorKey{}).(Monitor); ok {
		return m
	}
	return unwatched{}
}

type unwatched struct{}

func (unwatched) Progress(int, int) {}
func (unwatched) Due() bool         { return false }
func (unwatched) Save([]byte) error { return nil }
func (unwatched) Saved() []byte     { return nil }
