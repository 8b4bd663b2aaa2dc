// Package example is the study that `understory init` writes: a simulated stand of a tropical canopy tree.
package example

import (
	_ "embed"

	"understory/stages/regeneration"
	"understory/stages/stage"
)

var (
	//go:embed workflow.yaml
	workflow string
	//go:embed README.txt
	readme []byte
)

// Study returns the stand's three tables, the values that they were simulated from, and a workflow that fits them.
func Study() (*stage.Study, error) {
	const seed = 1
	stand := regeneration.NewSimulation()
	stand.Divergence = 0.12
	study, err := stand.Simulate(seed)
	if err != nil {
		return nil, err
	}
	study.Workflow, study.Files = workflow, map[string][]byte{"README.txt": readme}
	return study, nil
}
