package slurm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"understory/internal/fault"
	"understory/pipeline"
	"understory/pipeline/store"
)

// The driver and its jobs talk through the store's Jobs shelf: a batch under a
// random key, a ticket under each task's key, and a receipt for each element.

// batch is the work of one job array.
type batch struct {
	Workflow json.RawMessage  `json:"workflow"`
	Orders   []pipeline.Order `json:"orders"`
}

// ticket says which element of which batch has a task. It is saved before
// the job is submitted, so a restarted driver finds every job.
type ticket struct {
	Batch store.Key `json:"batch"`
	Index int       `json:"index"`
}

// receipt says how an element ended. A job that is killed leaves none.
type receipt struct {
	Failure string       `json:"failure,omitempty"`
	Mistake *fault.Error `json:"mistake,omitempty"`
}

func (r receipt) err() error {
	switch {
	case r.Mistake != nil:
		return r.Mistake
	case r.Failure != "":
		return errors.New(r.Failure)
	}
	return nil
}

func (t ticket) element() element { return element{fmt.Sprintf("understory-%.16s", t.Batch), t.Index} }

func (t ticket) receiptKey() store.Key { return store.KeyOf(fmt.Append(nil, t.Batch, "/", t.Index)) }

func logPrefix(s *store.Store, batch store.Key) string {
	return filepath.Join(s.ShelfDir(store.Jobs), fmt.Sprintf("%.16s-", batch))
}

func (t ticket) logPath(s *store.Store) string {
	return logPrefix(s, t.Batch) + strconv.Itoa(t.Index) + ".log"
}

// logTail gives the end of what an element printed.
func (t ticket) logTail(s *store.Store) string {
	const maxBytes = 600
	log, _ := os.ReadFile(t.logPath(s))
	return strings.TrimSpace(string(log[max(0, len(log)-maxBytes):]))
}

// script never varies: users' names and paths reach it only as arguments, which
// no shell parses. It opens the log itself, since sbatch would expand % in a path.
const script = `#!/bin/sh
log=$1
shift
index=${SLURM_ARRAY_TASK_ID:-0}
exec "$@" "$index" >"$log$index.log" 2>&1
`

func save[T any](s *store.Store, key store.Key, value T) error {
	encoded, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return s.Save(store.Jobs, key, encoded)
}

func load[T any](s *store.Store, key store.Key) (value T, err error) {
	encoded, err := s.Load(store.Jobs, key)
	if err == nil {
		err = json.Unmarshal(encoded, &value)
	}
	return value, err
}

// Work is the job's side: it has fulfil carry out one element of a batch, and
// leaves a receipt, unless it was stopped and so should be tried again.
func Work(ctx context.Context, s *store.Store, key store.Key, index int, fulfil func(json.RawMessage, pipeline.Order) error) error {
	b, err := load[batch](s, key)
	if err != nil {
		return fmt.Errorf("the cache must be on a file system that every node shares: %w", err)
	}
	if index < 0 || index >= len(b.Orders) {
		return fmt.Errorf("the batch has no element %d", index)
	}
	var r receipt
	if err = fulfil(b.Workflow, b.Orders[index]); err != nil {
		if ctx.Err() != nil {
			return err
		}
		r = receipt{Failure: err.Error(), Mistake: fault.As(err)}
	}
	return errors.Join(err, save(s, ticket{key, index}.receiptKey(), r))
}
