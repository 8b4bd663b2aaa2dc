//go:build unix

package main

import (
	"os"
	"testing"

	"go.yaml.in/yaml/v3"

	"understory/internal/testkit"
)

func TestTheExampleCIJobReusesItsRestoredCache(t *testing.T) {
	var example struct {
		Jobs struct {
			Run struct {
				Env   map[string]string
				Steps []struct {
					Run  string
					With struct{ Path string }
				}
			}
		}
	}
	first, second := newStudy(t, toyWorkflow), newStudy(t, toyWorkflow)
	content, err := os.ReadFile("../../workflows/ci/github-actions.yml")
	first.must(err)
	first.must(yaml.Unmarshal(content, &example))
	job, script := example.Jobs.Run, ""
	for name, value := range job.Env {
		t.Setenv(name, value)
	}
	for _, step := range job.Steps {
		script += step.Run + "\n"
	}
	runJob := func(s study) reply {
		s.must(os.Mkdir(s.path("bin"), 0o777))
		s.must(os.Symlink(testBinary(t), s.path("bin", "understory")))
		return s.startProgram(testkit.Tool(t, "sh"), "-ec", script).wait()
	}
	runJob(first).want(t, exitDone, "Ran 9 of 9 tasks")
	saved := job.Steps[1].With.Path
	second.must(os.CopyFS(second.path(saved), os.DirFS(first.path(saved))))
	runJob(second).want(t, exitDone, "Nothing to run")
	second.wantResults(first.results())
}
