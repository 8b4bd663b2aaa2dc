package workflowtest

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"

	"understory/formats/table"
	"understory/internal/safefile"
	"understory/internal/testkit"
	"understory/pipeline"
	"understory/pipeline/store"
	"understory/stages/stage"
	"understory/stages/summary"
)

// goldenTask pins what a task makes from a key.
type goldenTask struct {
	Key    store.Key  `json:"key"`
	Output table.Hash `json:"output"`
}

// Golden checks that the last run's tasks of a stage made what they always have,
// so that no cache can serve the result of older code under the same key.
//
// `make golden` records testdata/golden/TEST-STAGE.json. It refuses to record a
// new output for an old key: only a new Kind.Version, or new inputs, allow that.
// Rounding differs between processors, so each sort has its own entry.
//
// It also checks that the kind's page of the manual names every table and column.
func (p *Project) Golden(stageName string) {
	p.t.Helper()
	p.checkManual(stageName)
	path := filepath.Join("testdata", "golden", strings.ReplaceAll(p.t.Name(), "/", "-")+"-"+stageName+".json")
	recorded := map[string]map[string]goldenTask{}
	if content, err := os.ReadFile(path); err == nil {
		if err := json.Unmarshal(content, &recorded); err != nil {
			p.t.Fatal(err)
		}
	}
	want, got := recorded[processor()], p.goldenTasks(stageName)
	for name, task := range got {
		if want[name].Key == task.Key && want[name].Output != task.Output {
			p.t.Fatalf("the output of %s/%s changed under the same key: raise the kind's Version (summary's, for a report), then run `make golden`", stageName, name)
		}
	}
	switch {
	case len(got) == 0:
		p.t.Fatalf("stage %s has no results", stageName)
	case testkit.Recording():
		recorded[processor()] = got
		content, _ := json.MarshalIndent(recorded, "", "  ") // strings always encode
		if err := safefile.WriteBytes(path, append(content, '\n')); err != nil {
			p.t.Fatal(err)
		}
	case want == nil && len(recorded) > 0:
		testkit.Lacks(p.t, "golden outputs for "+processor()+": `make golden` records them")
	case !maps.Equal(want, got):
		p.t.Errorf("the version, settings or inputs of %s are not those in %s: if that is meant, run `make golden`", stageName, path)
	}
}

func (p *Project) goldenTasks(stageName string) map[string]goldenTask {
	tasks := map[string]goldenTask{}
	for _, outcome := range p.Outcomes {
		if outcome.Task.Stage == stageName && outcome.Record != nil {
			tasks[outcome.Task.Name] = goldenTask{outcome.Key, outputHash(outcome.Record)}
		}
	}
	for _, s := range p.loaded.Stages {
		if reporter, ok := s.Settings.(stage.Reporter); ok && s.Name == stageName {
			tasks["(report)"] = p.goldenSection(s, reporter, tasks[s.Result.Name].Key)
		}
	}
	return tasks
}

// goldenSection pins a stage's section of the report, which is cached under summary's version.
func (p *Project) goldenSection(s *stage.Stage, reporter stage.Reporter, result store.Key) goldenTask {
	section, err := reporter.Report(p.Tables(s.Name))
	if err != nil {
		p.t.Fatal(err)
	}
	return goldenTask{store.KeyOf(fmt.Append(nil, result, summary.Kind.Version)), table.Hash(store.KeyOf(fmt.Appendf(nil, "%v", section)))}
}

func outputHash(record *pipeline.Record) table.Hash {
	parts := []table.Hash{table.Hash(fmt.Sprint(record.Notes))}
	for _, name := range slices.Sorted(maps.Keys(record.Tables)) {
		parts = append(parts, table.Hash(name), record.Tables[name].Content())
	}
	for _, name := range slices.Sorted(maps.Keys(record.Files)) {
		// A compressed picture's bytes belong to the Go release, not to the kind.
		if parts = append(parts, table.Hash(name)); !strings.HasSuffix(name, ".png") {
			parts = append(parts, table.Hash(record.Files[name].Digest))
		}
	}
	return table.Combine(parts)
}

// processor names the instructions that decide how arithmetic rounds.
func processor() string {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		return runtime.GOARCH + "-avx2"
	}
	return runtime.GOARCH
}
