package workflows

import (
	"context"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"understory/internal/fault"
	"understory/stages/stage"
)

type toyVariable struct {
	Family string   `json:"family" short:"" choices:"gaussian,ordinal"`
	Levels []string `json:"levels"`
}

type toySettings struct {
	After     []stage.Ref            `json:"after"`
	File      stage.Path             `json:"file"`
	Window    stage.Window           `json:"window"`
	Count     int                    `json:"count" min:"1"`
	Fast      bool                   `json:"fast"`
	Variables map[string]toyVariable `json:"variables"`
}

func (s *toySettings) Plan(b *stage.Builder) error {
	if s.Count == 13 {
		return fault.New("unlucky").Setting("count").Fix("use 14")
	}
	stage.Result(b, stage.Task[*toySettings]{Name: "result", Settings: s,
		Run: func(context.Context, *stage.Job, *toySettings) (*stage.Output, error) { return nil, nil }})
	return nil
}

var toyKinds = []stage.Kind{{Name: "toy", New: func() stage.Settings { return &toySettings{Count: 4} }}}

func load(t *testing.T, text string, set ...string) (*Workflow, error) {
	t.Helper()
	dir := t.TempDir()
	t.Setenv("TOY_DATA", dir)
	for name, content := range map[string]string{"w.yaml": text, "data.csv": ""} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	source, err := Read(filepath.Join(dir, "w.yaml"), set...)
	if err != nil {
		return nil, err
	}
	return Load(source, toyKinds)
}

const plainWorkflow = `version: 1
stages:
  a:
    kind: toy
    file: data.csv
    window: [0, 0, 10, 5]
    variables: {slope: gaussian, wet: {family: ordinal, levels: [no, 010]}}
`

func TestSpellingDoesNotChangeAKey(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plainWorkflow)
	plain, err := load(t, plainWorkflow)
	if err != nil {
		t.Fatal(err)
	}
	want := plain.Stages[0].Result
	if got := want.Settings["variables.wet.levels"]; got != `["no","010"]` {
		t.Errorf("levels were read as %s", got)
	}
	for name, c := range map[string][]string{
		"UTF-16":  {wide},
		"Windows": {"\ufeff" + strings.ReplaceAll(plainWorkflow, "\n", "\r\n")},
		"reordered, with defaults and a variable": {`# a comment
seed: 1
crs: LOCAL
resources: {memory: 2G, time: "1:30:00"}
stages: {a: {variables: {wet: {levels: ["no", "010"], family: Ordinal}, slope: {family: gaussian}},
  count: 4.0, fast: no, window: [0, 0.0, 1e1, 5], file: ${TOY_DATA}/data.csv, kind: toy}}`},
		"merged": {"stages:\n  a:\n    <<: {kind: toy, count: 9, file: data.csv}\n    count: 4\n", "a.window=[0,0,10,5]",
			"a.variables.slope=gaussian", "a.variables.wet={family: ordinal, levels: [no, 010]}"},
	} {
		w, err := load(t, c[0], c[1:]...)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := w.Stages[0].Result; !maps.Equal(got.Settings, want.Settings) || got.Seed != want.Seed {
			t.Errorf("%s: got %v, want %v", name, got.Settings, want.Settings)
		}
	}
}

func TestMistakesNameTheirPlaceAndRemedy(t *testing.T) {
	stageA := "stages:\n  a:\n    kind: toy\n    "
	for text, wants := range map[string][]string{
		"":                                                {"has no stages"},
		"stage:\n  a: 1":                                  {"w.yaml:1:1", `did you mean "stages"`},
		"version: 2\nstages: {a: {kind: toy}}":            {"w.yaml:1:10", "upgrade"},
		"crs: utm\nstages: {a: {kind: toy}}":              {"w.yaml:1:6", "EPSG"},
		"stages:\n  a: {kind: toi}":                       {"w.yaml:2:13", `"toy"`},
		"stages:\n  a: {count: 1}":                        {"w.yaml:2:3", "no kind"},
		"stages:\n\ta: 1":                                 {"w.yaml:2", "not tabs"},
		"stages: &s {a: *s}":                              {"nests deeper"},
		"stages:\n  ../a: {kind: toy}":                    {"w.yaml:2:3", "no slash"},
		stageA + "count:\u00a03":                          {"w.yaml:4:11", "no-break space"},
		"stages:\n\u00a0 a: {kind: toy}":                  {"w.yaml:2:1", "no-break space"},
		stageA + "cuont: 3":                               {"w.yaml:4:5", `did you mean "count"`},
		stageA + "count: 2,5":                             {"w.yaml:4:12", "a whole number, at least 1"},
		stageA + "count: 0":                               {"w.yaml:4:12", "at least 1"},
		stageA + "count: 13":                              {"w.yaml:4:12", "unlucky"},
		stageA + "kind: toy":                              {"w.yaml:4:5", "already on line 3"},
		stageA + "file: dta.csv":                          {"w.yaml:4:11", `did you mean "data.csv"`},
		stageA + "file: ${TOY_UNSET}/a":                   {"w.yaml:4:11", "export TOY_UNSET="},
		stageA + "window: [0, 0, 1]":                      {"w.yaml:4:13", "[xmin, ymin, xmax, ymax]"},
		stageA + "window: [5, 0, 1, 1]":                   {"w.yaml:4:13"},
		stageA + "window: {circel: [0, 0, 1]}":            {"w.yaml:4:14", `"circle"`},
		stageA + "variables: {s: gausian}":                {"w.yaml:4:20", `did you mean "gaussian"`},
		stageA + "resources: {memory: 4}":                 {"w.yaml:4:25", "4G"},
		stageA + "after: b":                               {"w.yaml:4:12", `no stage "b"`},
		stageA + "\n  A: {kind: toy}":                     {"w.yaml:5:3", "share a results folder"},
		stageA + "after: b\n  b: {kind: toy, after: [a]}": {"w.yaml:5:26", "a → b → a"},
	} {
		_, err := load(t, text)
		if mistake := fault.As(err); mistake == nil || mistake.Remedy == "" {
			t.Errorf("%q: got %v, want a mistake with a remedy", text, err)
			continue
		}
		for _, want := range wants {
			if !strings.Contains(err.Error(), want) {
				t.Errorf("%q: %q is not in %q", text, want, err)
			}
		}
	}
}

func TestOverridesAreCheckedLikeTheFile(t *testing.T) {
	for set, want := range map[string]string{"a.cont=1": "--set a.cont=1: unknown key", "b.count=1": `no stage "b"`, "a.count": "stage.key=value", "seed=-1": "not negative"} {
		if _, err := load(t, plainWorkflow, set); fault.As(err) == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("--set %s: got %v, want %q", set, err, want)
		}
	}
}

func TestStagesRunAfterThoseTheyName(t *testing.T) {
	w, err := load(t, "stages: {c: {kind: toy, after: b}, b: {kind: toy, after: a}, a: {kind: toy}, d: {kind: toy}}")
	if err != nil {
		t.Fatal(err)
	}
	graph, err := w.Graph("c")
	if err != nil || len(graph) != 3 || graph[0].Stage+graph[1].Stage+graph[2].Stage != "abc" {
		t.Errorf("got %v, %v", graph, err)
	}
}

func loadsOrExplains(t *testing.T, text string) {
	if _, err := Load(Source{Path: "w.yaml", Text: text}, toyKinds); err != nil && fault.As(err) == nil {
		t.Errorf("%q: %v is not a mistake with a place", text, err)
	}
}

func TestMangledWorkflowsNeverCrash(t *testing.T) {
	const marks = "{}[]:,-&*!|>'\"# \n\t<$0a"
	rng := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		text := []byte(strings.Replace(plainWorkflow, "file: data.csv", "after: []", 1))
		for range 1 + rng.IntN(3) {
			text[rng.IntN(len(text))] = marks[rng.IntN(len(marks))]
		}
		loadsOrExplains(t, string(text))
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(strings.Replace(plainWorkflow, "file: data.csv", "resources: {memory: 1G}", 1))
	f.Add("stages: {a: &a {kind: toy, window: [{circle: [0, 0, 1]}, [2, 2, 3, 3]]}, b: {<<: *a, after: a}}")
	f.Fuzz(func(t *testing.T, text string) {
		if !strings.ContainsAny(text, `/\~$`) { // such paths could name any file on the machine
			loadsOrExplains(t, text)
		}
	})
}
