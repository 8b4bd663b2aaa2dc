package pipeline

import (
	"encoding/json"
	"fmt"

	"understory/formats/table"
	"understory/pipeline/store"
)

// Recipe is everything a task's result depends on; its JSON, hashed, is the key.
// Paths, times, the stage's name and the number of threads are not in it.
type Recipe struct {
	Kind     string                  `json:"kind"`
	Version  int                     `json:"version"`
	Task     string                  `json:"task"`
	Settings map[string]string       `json:"settings,omitempty"`
	Seed     uint64                  `json:"seed,string"`
	Files    map[string]store.Digest `json:"files,omitempty"`
	Inputs   map[string]table.Hash   `json:"inputs,omitempty"`
	Notes    []Note                  `json:"notes,omitempty"`
}

func (r Recipe) key() store.Key {
	encoded, _ := json.Marshal(r) // strings and integers always encode, and maps in key order
	return store.KeyOf(encoded)
}

// ownRecipe is the part of a recipe that is known before any task has run.
func ownRecipe(task *Task) Recipe {
	return Recipe{Kind: task.Kind, Version: task.Version, Task: task.Name, Settings: task.Settings, Seed: task.Seed}
}

// newJob binds a task to its parents' results, which fixes its key.
func newJob(s *store.Store, task *Task, resultOf func(*Task) *Outcome) (*Job, error) {
	job := &Job{task: task, store: s, recipe: ownRecipe(task), inputs: map[string]selection{}, resultOf: resultOf}
	var err error
	if job.recipe.Files, err = digestFiles(task); err != nil {
		return nil, err
	}
	job.recipe.Inputs = map[string]table.Hash{}
	for _, input := range task.Inputs {
		record := resultOf(input.From).Record
		for name, tableName := range input.tables(record) {
			artefact := record.Tables[tableName]
			job.inputs[name] = selection{artefact, input.choose(artefact.Columns)}
			job.recipe.Inputs[name] = job.inputs[name].hash()
		}
	}
	seen := map[Note]bool{}
	for _, gathered := range task.Gathers {
		for _, note := range resultOf(gathered).Record.Notes {
			if !seen[note] && note.Level != Info {
				seen[note] = true
				job.recipe.Notes = append(job.recipe.Notes, note)
			}
		}
	}
	job.key = job.recipe.key()
	return job, nil
}

// tables maps the names that an input has in a recipe to the tables it stands for.
func (input Input) tables(from *Record) map[string]string {
	names := map[string]string{}
	if _, made := from.Tables[input.Table]; made {
		names[input.Name] = input.Table
	} else if input.Table == "" {
		for _, name := range from.Public() {
			names[input.Name+"/"+name] = name
		}
	}
	return names
}

func digestFiles(task *Task) (map[string]store.Digest, error) {
	digests := make(map[string]store.Digest, len(task.Files))
	for role, path := range task.Files {
		object, err := store.MeasureFile(path)
		if err != nil {
			return nil, fmt.Errorf("reading %s: %w", role, err)
		}
		digests[role] = object.Digest
	}
	return digests, nil
}
