package pipeline

import (
	"time"

	"understory/pipeline/store"
)

// Status is what became of a task in a run, or would in the next.
type Status string

// A run ends each task as Ran, Cached, Errored or Skipped; a plan, as Cached,
// WillRun or Depends.
const (
	Ran     Status = "ran"
	Cached  Status = "cached"
	Errored Status = "failed"
	Skipped Status = "skipped"
	WillRun Status = "will run"
	Depends Status = "depends on upstream"
)

// Outcome is the fate of one task.
type Outcome struct {
	Task    *Task
	Status  Status
	Reason  string
	Elapsed time.Duration
	Key     store.Key // empty until the task's parents have results
	Record  *Record   // nil unless the task has a result
	Err     error
}

// Observer follows a run. Its methods are called from many goroutines.
type Observer interface {
	Started(task *Task, reason string)
	Progress(task *Task, done, total int)
	// Remark passes on something about the run itself, such as a wait for another process.
	Remark(task *Task, message string)
	Finished(outcome *Outcome)
}

type silent struct{}

func (silent) Started(*Task, string)    {}
func (silent) Progress(*Task, int, int) {}
func (silent) Remark(*Task, string)     {}
func (silent) Finished(*Outcome)        {}
