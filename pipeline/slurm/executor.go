// Package slurm runs tasks as job arrays on a cluster whose nodes share the store.
package slurm

import (
	"cmp"
	"context"
	"encoding/json"
	"sync"
	"time"

	"understory/internal/fault"
	"understory/pipeline"
	"understory/pipeline/store"
)

// Config says how to submit. Zero numbers take defaults.
type Config struct {
	Store *store.Store
	// Worker is a command that calls Work. It gets two more arguments: the batch's key, and the index.
	Worker []string
	// Workflow reaches Work's fulfil as it is.
	Workflow  json.RawMessage
	Resources map[string]Resources // by stage
	MaxJobs   int                  // queued or running at once; default 500
	Attempts  int                  // for a task whose jobs are lost; default 3
	// Remark tells the user what happened to a task, by ID.
	Remark func(task, message string)
}

// Executor is a pipeline.Executor. One goroutine does all its talking to Slurm.
type Executor struct {
	Config
	requests chan *request
	closing  chan struct{}
	stopped  sync.WaitGroup

	hasArrays bool
	batchSize int
	waiting   []*request
	submitted []*request
	pace
}

// request follows one order through its attempts.
type request struct {
	order    pipeline.Order
	done     chan error
	ticket   ticket
	attempts int
	endedAt  time.Time // when its job was first seen to have completed
}

// tick is how long orders gather before they go out together, and how often receipts are looked for.
const tick = 300 * time.Millisecond

// Start checks that Slurm answers, and begins to serve. Call Close afterwards.
func Start(c Config) (*Executor, error) {
	config, err := call("scontrol", "show", "config")
	if err != nil {
		return nil, fault.New("cannot reach Slurm: %v", err).Fix("run this on a cluster's login node, or leave out --executor slurm")
	}
	c.MaxJobs, c.Attempts = cmp.Or(c.MaxJobs, 500), cmp.Or(c.Attempts, 3)
	limit := arrayLimit(config)
	e := &Executor{Config: c, requests: make(chan *request), closing: make(chan struct{}), hasArrays: limit > 0, batchSize: max(1, limit)}
	e.stopped.Go(e.serve)
	return e, nil
}

// Execute returns when a job has done the order, or has failed for good.
func (e *Executor) Execute(ctx context.Context, order pipeline.Order) error {
	r := &request{order: order, done: make(chan error, 1)}
	select {
	case e.requests <- r:
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case err := <-r.done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Close cancels every job that has not finished. They save checkpoints as they stop.
func (e *Executor) Close() error {
	close(e.closing)
	e.stopped.Wait()
	var failure error
	cancelled := map[string]bool{}
	for _, r := range e.submitted {
		if name := r.ticket.element().name; !cancelled[name] {
			cancelled[name] = true
			_, err := call("scancel", userFlag(), "--name="+name)
			failure = cmp.Or(failure, err)
		}
	}
	return failure
}

func (e *Executor) serve() {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-e.closing:
			return
		case r := <-e.requests:
			e.accept(r)
		case <-ticker.C:
			e.collectReceipts()
			e.watchQueue()
			e.submitWaiting()
		}
	}
}

// accept takes over the job of an earlier driver, if it left a ticket. Should
// that job be gone, watchQueue finds out and submits another.
func (e *Executor) accept(r *request) {
	var err error
	if r.ticket, err = load[ticket](e.Store, r.order.Key); err == nil {
		if _, err = load[receipt](e.Store, r.ticket.receiptKey()); err != nil {
			e.submitted = append(e.submitted, r)
			e.hurry()
			return
		}
		e.tidy(r) // that job has ended, and its result is not, or no longer, what is wanted
	}
	e.waiting = append(e.waiting, r)
}
