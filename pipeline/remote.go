package pipeline

import (
	"context"
	"errors"
	"fmt"
	"time"

	"understory/pipeline/store"
)

// Executor has tasks run by other processes that share the store.
type Executor interface {
	// Execute returns when a Runner's Fulfil has succeeded for the order, or cannot.
	Execute(ctx context.Context, order Order) error
}

// Order is what another process needs, beside the graph, to run one task.
type Order struct {
	Stage   string               `json:"stage"`
	Task    string               `json:"task"` // its ID
	Key     store.Key            `json:"key"`
	Parents map[string]store.Key `json:"parents"` // by ID
	Force   bool                 `json:"force,omitempty"`
	Memory  int64                `json:"memory"` // the task's own estimate, in bytes
}

func (r *run) executeRemotely(ctx context.Context, job *Job, outcome *Outcome) error {
	task := job.task
	order := Order{Stage: task.Stage, Task: task.ID(), Key: job.key, Parents: map[string]store.Key{}, Force: r.Force(task), Memory: job.memory()}
	for _, parent := range task.parents() {
		order.Parents[parent.ID()] = r.outcomes[parent].Key
	}
	r.Observer.Started(task, outcome.Reason)
	began := time.Now()
	if err := r.Remote.Execute(ctx, order); err != nil {
		return err
	}
	record, err := awaitRecord(ctx, r.Store, job.key)
	outcome.Status, outcome.Record, outcome.Elapsed = Ran, record, time.Since(began)
	return err
}

// FileSystemLag is how long a network file system may hide a file that another
// host wrote: NFS caches a folder's listing for up to a minute.
const FileSystemLag = 70 * time.Second

// awaitRecord loads a record that another host has reported as written.
func awaitRecord(ctx context.Context, s *store.Store, key store.Key) (*Record, error) {
	for began := time.Now(); ; {
		record, damage := lookUp(s, key)
		if record != nil {
			return record, nil
		}
		if time.Since(began) > FileSystemLag {
			return nil, errors.Join(fmt.Errorf("result %.12s is not in the cache %s, which every host must share", key, s.Dir()), damage)
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(time.Second):
		}
	}
}

// Fulfil runs the task of an order here, unless its result is already stored.
func (r Runner) Fulfil(ctx context.Context, g Graph, order Order) error {
	task := g.Find(order.Task)
	if task == nil {
		return fmt.Errorf("the workflow has no task %s", order.Task)
	}
	r.Remote, r.Force = nil, func(*Task) bool { return order.Force }
	state, _ := r.start(append(Graph{task}, task.parents()...))
	for _, parent := range task.parents() {
		record, err := awaitRecord(ctx, r.Store, order.Parents[parent.ID()])
		if err != nil {
			return err
		}
		state.outcomes[parent].Record = record
	}
	outcome := state.outcomes[task]
	job, err := state.consult(ctx, outcome)
	switch {
	case err != nil:
		return err
	case job.key != order.Key:
		return fmt.Errorf("the program, or a file that the workflow names, has changed since %s was submitted", order.Task)
	case outcome.Record != nil:
		return nil
	}
	return state.execute(ctx, job, outcome)
}
