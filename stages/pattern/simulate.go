package pattern

import (
	"fmt"
	"math"
	"slices"

	"understory/formats/table"
	"understory/internal/geom"
	model "understory/models/pattern"
	"understory/stages/stage"
)

type simulation struct {
	Process string  `json:"process" choices:"poisson,poisson_clumped,poisson_regular,clumped,clumped_regular,regular,strata,patches,inhibition,shared_trend,shared_patches,pairs,mixed" doc:"How the two species are placed; in the first six they are independent."`
	Side    float64 `json:"side" min:"1" max:"100000" doc:"Side of the square plot, in metres."`
}

const simulatedWorkflow = `version: 1
seed: %d
crs: local
stages:
  trees: {kind: ingest, as: events, file: trees.csv, units: m}
  pattern:
    kind: pattern
    events: trees
    window: [0, 0, %[2]g, %[2]g]
    by: species
  summary: {kind: summary, of: [pattern]}
`

// Simulate returns two species, and as truth the sign of their association at short and long range.
func (s *simulation) Simulate(seed uint64) (*stage.Study, error) {
	data, err := model.Simulate(s.Process, seed)
	if err != nil {
		return nil, err
	}
	scale := func(x float64) float64 { return min(math.Round(x*s.Side*1e4)/1e4, s.Side) }
	var points []geom.Point
	var names []string
	for _, species := range data.Species {
		for _, p := range species.Points {
			points, names = append(points, geom.Point{X: scale(p.X), Y: scale(p.Y)}), append(names, species.Name)
		}
	}
	processes := model.Processes()
	process := processes[slices.IndexFunc(processes, func(p model.Process) bool { return p.Name == s.Process })]
	return &stage.Study{
		Workflow: fmt.Sprintf(simulatedWorkflow, seed, s.Side),
		Tables:   map[string]*table.Table{"trees": stage.PointTable(points, "m").Add(table.Texts("species", names))},
		Truth:    map[string]float64{"short_range_association": float64(process.Short), "long_range_association": float64(process.Long)},
	}, nil
}
