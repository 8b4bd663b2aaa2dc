package pipeline

import (
	"context"
	"os"
	"slices"
	"strings"
)

// Plan says what Run would do, and changes nothing in the store. It does run
// the Quick tasks, in a scratch folder, since only their output can tell whether
// an edited file matters to anything downstream. Their outcomes carry their notes.
func (r Runner) Plan(ctx context.Context, g Graph) ([]*Outcome, error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	scratch, err := os.MkdirTemp("", "understory-plan-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	r.Store, r.Observer, r.Remote = r.Store.Overlay(scratch), nil, nil
	state, outcomes := r.start(g)
	if err := state.phase(ctx, g, true); err != nil {
		return outcomes, err
	}
	for _, outcome := range outcomes {
		if outcome.Status == Ran {
			outcome.Status = WillRun
		}
		if !outcome.Task.Quick {
			if err := state.foresee(ctx, outcome); err != nil {
				return outcomes, &TaskError{outcome.Task, err}
			}
		}
	}
	return outcomes, ctx.Err()
}

func (r *run) foresee(ctx context.Context, outcome *Outcome) error {
	var awaited []string
	for _, parent := range outcome.Task.parents() {
		if name := nameFrom(outcome.Task, parent); r.outcomes[parent].Record == nil && !slices.Contains(awaited, name) {
			awaited = append(awaited, name)
		}
	}
	if len(awaited) == 0 {
		_, err := r.consult(ctx, outcome)
		return err
	}
	outcome.Status, outcome.Reason = WillRun, "forced"
	if !r.Force(outcome.Task) {
		outcome.Reason = strings.Join(r.explainer.ownChanges(outcome.Task), "; ")
	}
	if outcome.Reason == "" {
		outcome.Status, outcome.Reason = Depends, "it runs if the output of "+abridge(awaited)+" changes"
	}
	return nil
}

// nameFrom names parent as seen from task: by its own name within a stage, else by its stage.
func nameFrom(task, parent *Task) string {
	if parent.Stage == task.Stage {
		return parent.Name
	}
	return parent.Stage
}
