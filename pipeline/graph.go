package pipeline

import (
	"fmt"
	"slices"
)

// Graph lists tasks, each after those it depends on.
type Graph []*Task

// Validate reports a graph that a stage kind has built wrongly.
func (g Graph) Validate() error {
	earlier := make(map[*Task]bool, len(g))
	ids := make(map[string]bool, len(g))
	for _, task := range g {
		if ids[task.ID()] {
			return fmt.Errorf("two tasks are named %s", task.ID())
		}
		for _, parent := range task.parents() {
			if !earlier[parent] {
				return fmt.Errorf("task %s reads from a task that does not come before it", task.ID())
			}
			if task.Quick && !parent.Quick {
				return fmt.Errorf("quick task %s depends on slow task %s", task.ID(), parent.ID())
			}
		}
		inputs := make(map[string]bool, len(task.Inputs))
		for _, input := range task.Inputs {
			if inputs[input.Name] {
				return fmt.Errorf("task %s has two inputs named %q", task.ID(), input.Name)
			}
			inputs[input.Name] = true
		}
		earlier[task], ids[task.ID()] = true, true
	}
	return nil
}

// Needed keeps the tasks that want accepts, and all that they depend on.
func (g Graph) Needed(want func(*Task) bool) Graph {
	needed := map[*Task]bool{}
	for _, task := range slices.Backward(g) {
		if needed[task] || want(task) {
			needed[task] = true
			for _, parent := range task.parents() {
				needed[parent] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(g), func(task *Task) bool { return !needed[task] })
}

// Find returns the task with the given ID, or nil.
func (g Graph) Find(id string) *Task {
	if i := slices.IndexFunc(g, func(task *Task) bool { return task.ID() == id }); i >= 0 {
		return g[i]
	}
	return nil
}
