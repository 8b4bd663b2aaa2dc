// Package pattern is the stage kind that describes and tests mapped species.
package pattern

import (
	"context"
	"fmt"

	"understory/internal/fault"
	model "understory/models/pattern"
	"understory/pipeline"
	"understory/stages/stage"
)

// Kind is the pattern stage.
var Kind = stage.Kind{
	Name:    "pattern",
	Summary: "Describe how mapped species are arranged, alone and in pairs, and test that against null models",
	Version: 1,
	New: func() stage.Settings {
		return &settings{
			Outside: "refuse", MinCount: 10, Correction: "translation", Simulations: 2499, Envelope: "l", Adjust: "bh", Level: 0.05,
		}
	},
	NewSimulation: func() stage.Simulation { return &simulation{Process: "mixed", Side: 100} },
}

type settings struct {
	Events   stage.Ref    `json:"events" required:"" doc:"The ingest stage that holds the mapped positions."`
	Window   stage.Window `json:"window" required:"" doc:"The area in which every individual was mapped."`
	By       string       `json:"by" doc:"The column that names each point's species. Without it, all points are one pattern."`
	Species  []string     `json:"species" doc:"The species to study; by default all."`
	MinCount int          `json:"min_count" min:"2" doc:"Species with fewer points are described, but neither tested nor placed in the tree."`
	Outside  string       `json:"outside" choices:"refuse,drop" doc:"What to do with points outside the window."`

	R          []float64 `json:"r" min:"0" doc:"The distances at which K, L and the pair correlation are given and tested; by default 50, up to max_r."`
	MaxR       *float64  `json:"max_r" above:"0" doc:"The largest distance, when r is not given; by default a quarter of the window's shorter side."`
	NearestR   []float64 `json:"nearest_r" min:"0" doc:"The distances at which F and G are given; by default 25 that suit each species' density."`
	Correction string    `json:"correction" choices:"translation,isotropic,border,none" doc:"The edge correction of K, L, the pair correlation and Ripley's indices."`
	Quadrat    *float64  `json:"quadrat" above:"0" doc:"The side of quadrats; by default they hold about one point of each species."`

	Intensity stage.Ref `json:"intensity" doc:"A regeneration stage, or an ingested raster, that gives expected density; adds the inhomogeneous functions and tests."`
	Bandwidth *float64  `json:"bandwidth" above:"0" doc:"In place of intensity: the standard deviation of a Gaussian kernel that smooths each species' own points."`

	Simulations int            `json:"simulations" min:"0" max:"999999" doc:"Simulations for each test; 0 for no tests."`
	Tests       []model.Family `json:"tests" choices:"csr,independence,indices,labelling" doc:"The families of tests to run; by default all that take less than about ten minutes."`
	Envelope    string         `json:"envelope" choices:"l,g" doc:"The curve that envelopes test: L has more power, and the pair correlation g shows better where an effect lies."`
	Shifts      string         `json:"shifts" choices:"exact,lattice" doc:"How the independence envelope shifts a species; by default exactly while that is quick, and otherwise on a fine lattice."`
	Adjust      string         `json:"adjust" choices:"bh,by,holm" doc:"How p-values allow for the number of pairs: Benjamini–Hochberg, Benjamini–Yekutieli or Holm."`
	Level       float64        `json:"level" above:"0" below:"1" doc:"The level of envelopes, and of adjusted p-values."`
	Triple      []string       `json:"triple" doc:"Three species to test for mutual independence."`
}

// parts is the number of tasks among which the pairs of species are dealt.
const parts = 8

type partSettings struct {
	settings
	Part int `json:"part"`
}

func (s *settings) Plan(b *stage.Builder) error {
	if err := s.check(); err != nil {
		return err
	}
	columns := []string{"x", "y"}
	if s.By != "" {
		columns = append(columns, s.By)
	}
	// Only the check reads ids, for its messages.
	inputs, checked := []stage.Input{b.Data("events", s.Events, columns...)}, []stage.Input{b.Data("events", s.Events, append(columns[:len(columns):len(columns)], "id")...)}
	if s.Intensity != "" {
		source, err := b.Upstream("intensity", s.Intensity, "regeneration", "ingest")
		if err != nil {
			return err
		}
		if source.Kind.Name == "ingest" {
			raster := b.Data("intensity", s.Intensity)
			inputs, checked = append(inputs, raster), append(checked, raster)
		} else {
			inputs = append(inputs, stage.From("fitted", source.Result, "map", "x", "y", "intensity"))
		}
	}
	stage.Add(b, stage.Task[settings]{Name: "check", Settings: *s, Inputs: checked, Quick: true, Run: runCheck})
	all := inputs[:len(inputs):len(inputs)]
	for part := range parts {
		task := stage.Add(b, stage.Task[partSettings]{Name: partName(part), Settings: partSettings{*s, part}, Inputs: inputs, Run: runPart, Memory: s.memory})
		all = append(all, stage.From(task.Name, task, ".part"))
	}
	stage.Result(b, stage.Task[settings]{Name: "result", Settings: *s, Inputs: all, Run: runResult})
	return nil
}

func (s *settings) check() error {
	switch {
	case len(s.R) > 0 && s.MaxR != nil:
		return fault.New("both `r` and `max_r` are given").Setting("max_r").Fix("list the distances under `r`, or give only the largest as `max_r`")
	case s.Intensity != "" && s.Bandwidth != nil:
		return fault.New("both `intensity` and `bandwidth` are given").Setting("bandwidth").Fix("keep one source of intensity")
	case s.By == "" && len(s.Species)+len(s.Triple) > 0:
		return fault.New("species are named, but not the column that holds them").Setting("by").Fix("add `by: COLUMN`")
	}
	return nil
}

// memory allows for the simulated curves, and for each point's sums under relabelling.
func (s *settings) memory(inputs map[string]pipeline.Size) int64 {
	return 32 * int64(max(len(s.R), 50)) * (int64(s.Simulations) + int64(inputs["events"].Rows)/4)
}

func partName(part int) string { return fmt.Sprint("pairs-", part+1) }

func runCheck(_ context.Context, job *stage.Job, s settings) (*stage.Output, error) {
	in, err := load(job, s)
	if err != nil {
		return nil, err
	}
	out := &stage.Output{}
	out.Info("%d points of %d species; distances up to %.4g %s", in.points(), len(in.data.Species), in.config.MaxRadius, in.unit)
	warn(out, in.notes)
	return out, nil
}

func warn(out *stage.Output, notes []model.Note) {
	for _, note := range notes {
		out.Warn(note.Code, "%s", note.Text)
	}
}

func runPart(ctx context.Context, job *stage.Job, s partSettings) (*stage.Output, error) {
	in, err := load(job, s.settings)
	if err != nil {
		return nil, err
	}
	part, err := model.Part(ctx, in.config, in.data, s.Part, parts)
	if err != nil {
		return nil, err
	}
	return stage.Pack(&stage.Output{}, ".part", part), nil
}

func runResult(_ context.Context, job *stage.Job, s settings) (*stage.Output, error) {
	in, err := load(job, s)
	results := make([]*model.Result, parts)
	for part := range results {
		results[part] = stage.Unpack[*model.Result](job, partName(part))
	}
	if err != nil || job.Err() != nil {
		return nil, err
	}
	result, out := model.Combine(in.config, in.data, results...), &stage.Output{}
	warn(out, result.Notes)
	in.publish(out, result)
	return out, nil
}
