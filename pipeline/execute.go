package pipeline

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime/debug"
	"time"

	"understory/internal/chain"
	"understory/pipeline/store"
)

const (
	firstClaimPoll = 10 * time.Millisecond
	lastClaimPoll  = time.Second
)

// execute gets a result for job: from the remote executor, by computing it, or
// by waiting for another process that is. A wait holds no slot.
func (r *run) execute(ctx context.Context, job *Job, outcome *Outcome) error {
	if r.Remote != nil && !job.task.Quick {
		return r.executeRemotely(ctx, job, outcome)
	}
	for pause := firstClaimPoll; ; pause = min(2*pause, lastClaimPoll) {
		holder, err := r.attempt(ctx, job, outcome)
		if err != nil || outcome.Record != nil {
			return err
		}
		if pause == firstClaimPoll {
			r.Observer.Remark(job.task, "waiting for another run: "+holder)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

// attempt leaves outcome without a record if another process holds the claim.
func (r *run) attempt(ctx context.Context, job *Job, outcome *Outcome) (holder string, err error) {
	if err := r.slots.Acquire(ctx, 1); err != nil {
		return "", err
	}
	defer r.slots.Release(1)
	memory := min(job.memory(), r.Memory) // a task too large to share runs alone
	if err := r.memory.Acquire(ctx, memory); err != nil {
		return "", err
	}
	defer r.memory.Release(memory)
	release, holder := r.Store.TryClaim(job.key, job.task.ID())
	if release == nil {
		return holder, nil
	}
	defer release()
	if record, _ := lookUp(r.Store, job.key); record != nil && !r.Force(job.task) {
		outcome.Status, outcome.Reason, outcome.Record = Cached, "computed elsewhere meanwhile", record
		return "", nil
	}
	r.Observer.Started(job.task, outcome.Reason)
	began := time.Now()
	outcome.Record, err = r.compute(ctx, job)
	outcome.Status, outcome.Elapsed = Ran, time.Since(began)
	return "", err
}

func (r *run) compute(ctx context.Context, job *Job) (record *Record, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			record, err = nil, fmt.Errorf("internal error, which is a bug in understory: %v\n%s", cause, debug.Stack())
		}
	}()
	output, err := job.task.Run(chain.Watch(ctx, &monitor{run: r, job: job, lastSaved: time.Now()}), job)
	if err != nil {
		return nil, err
	}
	if now, err := digestFiles(job.task); err != nil || !maps.Equal(now, job.recipe.Files) {
		return nil, errors.New("an input file changed while it was being read; run again")
	}
	if record, err = commit(job, output); err != nil {
		return nil, err
	}
	r.Store.Discard(store.Checkpoints, job.key)
	return record, nil
}

// monitor connects a task's loop to the observer and the store.
type monitor struct {
	run       *run
	job       *Job
	lastSaved time.Time
	lastShown int // thousandths
}

func (m *monitor) Progress(done, total int) {
	if share := 1000 * done / max(total, 1); share != m.lastShown {
		m.lastShown = share
		m.run.Observer.Progress(m.job.task, done, total)
	}
}

func (m *monitor) Due() bool { return time.Since(m.lastSaved) >= m.run.CheckpointEvery }

func (m *monitor) Save(state []byte) error {
	defer func() { m.lastSaved = time.Now() }()
	return m.run.Store.Save(store.Checkpoints, m.job.key, state)
}

func (m *monitor) Saved() []byte {
	state, err := m.run.Store.Load(store.Checkpoints, m.job.key)
	if err != nil {
		return nil // a damaged checkpoint only costs a fresh start
	}
	m.run.Observer.Remark(m.job.task, "resuming from its checkpoint")
	return state
}
