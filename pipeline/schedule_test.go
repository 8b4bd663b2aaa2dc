package pipeline

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"understory/formats/table"
	"understory/internal/chain"
	"understory/pipeline/store"
)

var errBroken = errors.New("broken")

func fail(context.Context, *Job) (*Output, error) { return nil, errBroken }

func TestKeepGoingFinishesIndependentBranches(t *testing.T) {
	f := newFixture(t)
	f.task("dbh").Run, f.runner.KeepGoing, f.runner.Jobs = fail, true, 1
	outcomes, err := f.runner.Run(t.Context(), f.graph)
	if !errors.Is(err, errBroken) {
		t.Errorf("got %v", err)
	}
	expect(t, byStage(outcomes), map[string]string{"dbh": "failed", "height": "ran", "double": "skipped: it needs dbh/sum"})
}

func TestAFailureStopsRunningTasks(t *testing.T) {
	f := newFixture(t)
	f.runner.Jobs = 2
	f.task("dbh").Run = func(context.Context, *Job) (*Output, error) { panic("a bug") }
	f.task("height").Run = func(ctx context.Context, _ *Job) (*Output, error) {
		<-ctx.Done()
		return nil, ctx.Err()
	}
	outcomes, err := f.runner.Run(t.Context(), f.graph)
	if err == nil || !strings.Contains(err.Error(), "a bug") || errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the panic alone", err)
	}
	expect(t, byStage(outcomes), map[string]string{"dbh": "failed", "height": "skipped"})
}

func TestAFailedCheckStopsTheRunBeforeAnyFit(t *testing.T) {
	f := newFixture(t)
	outcomes, err := f.runner.Run(t.Context(), append(f.graph, &Task{Stage: "late", Name: "check", Quick: true, Run: fail}))
	if !errors.Is(err, errBroken) {
		t.Errorf("got %v", err)
	}
	expect(t, byStage(outcomes), map[string]string{"trees": "ran", "dbh": "skipped", "height": "skipped"})
}

// crowd returns tasks that each wait until the given number run at once, and the most that ever did.
func crowd(tasks, together int, memory int64) (Graph, *atomic.Int32) {
	var now, most atomic.Int32
	var mu sync.Mutex
	full := make(chan struct{})
	open := sync.OnceFunc(func() { close(full) })
	var g Graph
	for i := range tasks {
		g = append(g, &Task{Stage: "s", Name: fmt.Sprint(i), Memory: func(map[string]Size) int64 { return memory },
			Run: func(context.Context, *Job) (*Output, error) {
				mu.Lock()
				if most.Store(max(most.Load(), now.Add(1))); int(most.Load()) == together {
					open()
				}
				mu.Unlock()
				<-full
				time.Sleep(2 * time.Millisecond) // room for a task too many to show itself
				now.Add(-1)
				return &Output{}, nil
			}})
	}
	return g, &most
}

func TestJobsAndMemoryBoundWhatRunsAtOnce(t *testing.T) {
	const gigabyte = 1 << 30
	for _, c := range []struct {
		jobs           int
		memory, needed int64
		want           int
	}{{3, 0, gigabyte, 3}, {8, 5 * gigabyte, 2 * gigabyte, 2}, {8, gigabyte, 9 * gigabyte, 1}} {
		g, most := crowd(12, c.want, c.needed)
		_, err := Runner{Store: store.At(t.TempDir()), Jobs: c.jobs, Memory: c.memory}.Run(t.Context(), g)
		if err != nil || int(most.Load()) != c.want {
			t.Errorf("%+v: %d ran at once (error %v)", c, most.Load(), err)
		}
	}
}

func TestSimultaneousRunsComputeEachTaskOnce(t *testing.T) {
	f := newFixture(t)
	var computed atomic.Int32
	for _, task := range f.graph {
		inner := task.Run
		task.Run = func(ctx context.Context, job *Job) (*Output, error) {
			computed.Add(1)
			time.Sleep(5 * time.Millisecond)
			return inner(ctx, job)
		}
	}
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			if _, err := f.runner.Run(t.Context(), f.graph); err != nil {
				t.Error(err)
			}
		})
	}
	if group.Wait(); int(computed.Load()) != len(f.graph) {
		t.Errorf("%d computations of %d tasks", computed.Load(), len(f.graph))
	}
}

func TestAnInterruptedChainResumes(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	steps := 0
	g := Graph{{Stage: "s", Name: "chain", Run: func(ctx context.Context, _ *Job) (*Output, error) {
		var state struct{ Seen []float64 }
		err := chain.Run(ctx, 10, &state, func(i int) error {
			if state.Seen, steps = append(state.Seen, float64(i)), steps+1; steps == 4 {
				interrupt()
			}
			return nil
		})
		return &Output{Tables: map[string]*table.Table{"t": table.New(table.Floats("i", state.Seen))}}, err
	}}}
	runner := Runner{Store: store.At(t.TempDir())}
	if _, err := runner.Run(ctx, g); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	outcomes, err := runner.Run(t.Context(), g)
	if err != nil || steps != 10 || outcomes[0].Record.Tables["t"].Rows != 10 {
		t.Errorf("%d steps in all, error %v; want 10", steps, err)
	}
	if _, err := runner.Store.Load(store.Checkpoints, outcomes[0].Key); err == nil {
		t.Error("the checkpoint outlived its task")
	}
}

func TestAMalformedGraphIsRefused(t *testing.T) {
	slow := sumTask("slow")
	child := sumTask("child", Input{Name: "in", From: slow})
	quick := &Task{Name: "quick", Quick: true, Gathers: []*Task{slow}}
	for name, g := range map[string]Graph{"order": {child, slow}, "twice": {slow, slow}, "quick after slow": {slow, quick}} {
		if g.Validate() == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}
