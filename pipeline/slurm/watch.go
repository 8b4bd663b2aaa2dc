package slurm

import (
	"fmt"
	"os"
	"slices"
	"time"

	"understory/pipeline"
	"understory/pipeline/store"
)

// collectReceipts ends the requests whose jobs have reported. A task that
// failed by itself would fail again, so it is not retried.
func (e *Executor) collectReceipts() {
	e.settle(func(r *request) bool {
		result, err := load[receipt](e.Store, r.ticket.receiptKey())
		if err == nil {
			r.done <- result.err()
		}
		return err == nil
	})
}

// settle drops, and tidies up after, the submitted requests that over accepts.
func (e *Executor) settle(over func(*request) bool) {
	var settled []*request
	e.submitted = slices.DeleteFunc(e.submitted, func(r *request) bool {
		if !over(r) {
			return false
		}
		settled = append(settled, r)
		return true
	})
	e.tidy(settled...)
}

// watchQueue retries the requests whose jobs ended without a receipt.
func (e *Executor) watchQueue() {
	if len(e.submitted) == 0 || !e.pollDue() {
		return
	}
	jobs, err := queue()
	if err != nil {
		e.endureSilence(err)
		return
	}
	e.silentSince = time.Time{}
	e.collectReceipts() // a job may have ended since the last look
	e.settle(func(r *request) bool {
		job := jobs[r.ticket.element()]
		if job.active() && r.attempts == 0 {
			r.attempts++
			e.Remark(r.order.Task, "picked up Slurm job "+job.id+" from an earlier run")
		}
		if job.active() || job.state == "COMPLETED" && r.awaitsReceipt() {
			return false
		}
		e.retry(r, job)
		return true
	})
}

func (r *request) awaitsReceipt() bool {
	if r.endedAt.IsZero() {
		r.endedAt = time.Now()
	}
	return r.attempts > 0 && time.Since(r.endedAt) < pipeline.FileSystemLag
}

// endureSilence gives the controller time to come back; jobs run on meanwhile.
func (e *Executor) endureSilence(err error) {
	if e.silentSince.IsZero() {
		e.silentSince = time.Now()
		e.Remark(e.submitted[0].order.Stage, fmt.Sprintf("Slurm does not answer; still waiting (%v)", err))
	}
	if time.Since(e.silentSince) > patience {
		for _, r := range e.submitted {
			r.done <- fmt.Errorf("no answer from Slurm for %v; run again to pick the jobs up: %w", patience, err)
		}
		e.submitted = nil
	}
}

var remedies = map[string]string{
	"TIMEOUT":       "; raise `time` in the stage's resources",
	"OUT_OF_MEMORY": "; raise `memory` in the stage's resources",
}

func (e *Executor) retry(r *request, job status) {
	fate := "its Slurm job was lost"
	if job.state != "" {
		fate = fmt.Sprintf("Slurm job %s ended as %s%s", job.id, job.state, remedies[job.state])
	}
	if r.attempts >= e.Attempts {
		r.done <- fmt.Errorf("gave up after %d attempts: %s\n%s", r.attempts, fate, r.ticket.logTail(e.Store))
		return
	}
	if r.attempts > 0 {
		e.Remark(r.order.Task, fmt.Sprintf("%s; retrying (attempt %d of %d)", fate, r.attempts+1, e.Attempts))
	}
	e.waiting = append(e.waiting, r)
}

// tidy removes what the requests' attempts left on the Jobs shelf. A batch goes
// once no ticket points to it, ours or an earlier driver's.
func (e *Executor) tidy(requests ...*request) {
	batches := map[store.Key]bool{}
	for _, r := range requests {
		e.Store.Discard(store.Jobs, r.order.Key)
		e.Store.Discard(store.Jobs, r.ticket.receiptKey())
		_ = os.Remove(r.ticket.logPath(e.Store))
		batches[r.ticket.Batch] = true
	}
	for key := range batches {
		work, _ := load[batch](e.Store, key)
		if !slices.ContainsFunc(work.Orders, func(order pipeline.Order) bool {
			t, err := load[ticket](e.Store, order.Key)
			return err == nil && t.Batch == key
		}) {
			e.Store.Discard(store.Jobs, key)
		}
	}
}
