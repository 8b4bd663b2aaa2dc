package main

import (
	"os"
	"slices"
	"strings"
	"testing"

	"understory/pipeline"
)

func TestBadUsageExitsWithTwoAndARemedy(t *testing.T) {
	s := newStudy(t, toyWorkflow)
	workflow, out := s.path("workflow.yaml"), "--out="+s.path("results")
	for phrase, args := range map[string][]string{
		`did you mean "run"`:        {"rnu"},
		`did you mean "--jobs"`:     {"run", workflow, "--job", "2"},
		"wrong number of arguments": {"run"},
		"--jobs cannot be 0":        {"run", workflow, out, "--jobs", "0"},
		"needs an argument":         {"run", workflow, "--jobs"},
		"--executor cannot be":      {"run", workflow, out, "--executor", "pbs"},
		"not an amount of memory":   {"run", workflow, out, "--memory", "lots"},
		`no stage "frist"`:          {"run", workflow, out, "frist"},
		`unknown key "chain"`:       {"plan", workflow, out, "--set", "first.chain=1"},
		"cannot read the workflow":  {"check", s.path("none.yaml")},
		"cannot read this as":       {"show", workflow},
		"there are no results":      {"verify", s.path("elsewhere")},
		`unknown kind "forest"`:     {"simulate", "forest", s.path("new")},
	} {
		invoke(t, args...).want(t, exitBadInput, phrase, "To fix:")
	}
	if _, err := os.Stat(s.path("results")); err == nil {
		t.Error("a refused command made a results folder")
	}
}

func TestEveryCommandHasHelpWithExamples(t *testing.T) {
	for _, command := range commands() {
		if !command.Hidden {
			invoke(t, command.Name, "anything", "--help").want(t, exitDone, "Examples:", "  understory "+command.Name)
		}
	}
}

func TestPlanForeseesTheRun(t *testing.T) {
	s := newStudy(t, toyWorkflow)
	s.invoke("plan", "--exit-code").want(t, exitOutOfDate, "will run", "no earlier result")
	s.invoke("run", "first").want(t, exitDone, "Ran 5 of 5 tasks")
	s.invoke("run").want(t, exitDone, "Ran 4 of 9 tasks")
	s.invoke("plan", "--exit-code").want(t, exitDone, "9 up to date")

	change := "--set=first.steps=50"
	planned := s.invoke("plan", "--json", change).want(t, exitDone, "setting steps changed from 200 to 50").tasks(t)
	if waiting := withStatus(planned, pipeline.Depends); len(waiting) != 4 {
		t.Errorf("waiting on upstream: %v, want the four tasks of the second stage", waiting)
	}
	ran := withStatus(s.invoke("run", "--json", change).want(t, exitDone).tasks(t), pipeline.Ran)
	if want := append(withStatus(planned, pipeline.WillRun), withStatus(planned, pipeline.Depends)...); !slices.Equal(ran, want) {
		t.Errorf("ran %v, planned %v", ran, want)
	}
	s.invoke("run").want(t, exitDone, "Nothing to run")

	s.must(os.Remove(s.path("results", "first", "data.parquet")))
	s.invoke("plan", "--exit-code").want(t, exitOutOfDate, "The results of first will be copied")
}

func TestAForcedStageWithTheSameOutputStopsTheRerun(t *testing.T) {
	s := newStudy(t, toyWorkflow)
	s.invoke("run").want(t, exitDone)
	s.invoke("run", "--force", "first").want(t, exitDone, "Ran 4 of 5 tasks", "forced")
	s.write("numbers.txt", "1.0\n2.0\n3.0\n")
	s.invoke("run", "--json").want(t, exitDone, "what it reads from start is identical")
}

func TestStrictFailsOnDiagnosticsEvenWhenCached(t *testing.T) {
	s := newStudy(t, toyWorkflow)
	const doubt = "--set=first.outcome=doubt"
	if r := s.invoke("run", doubt).want(t, exitDone); !strings.Contains(r.stderr, "WARNING: first: The walks disagree.") {
		t.Errorf("no warning on standard error:\n%s", r.stderr)
	}
	s.invoke("run", doubt, "--strict").want(t, exitDiagnostics, "The walks disagree.")
}

func TestAFailureLeavesEarlierResultsUnlessAskedToKeepGoing(t *testing.T) {
	s := newStudy(t, toyWorkflow+"  aside: {kind: walk, from: start}\n")
	s.invoke("run").want(t, exitDone)
	before := s.results()
	s.write("numbers.txt", "4 5")
	const fall = "--set=first.outcome=error"
	s.invoke("run", fall).want(t, exitFailure, "the walk fell over")
	s.wantResults(before)

	s.invoke("run", fall, "--keep-going").want(t, exitFailure, "second holds the results of an earlier run")
	after := s.results()
	if after["aside/data.parquet"] == before["aside/data.parquet"] || after["second/data.parquet"] != before["second/data.parquet"] {
		t.Error("--keep-going should renew the independent stage, and only that")
	}
}

func TestResultsDoNotDependOnJobsOrPlace(t *testing.T) {
	want := undisturbed(t, toyWorkflow)
	s := newStudy(t, toyWorkflow)
	s.invoke("run", "--jobs", "1").want(t, exitDone)
	s.wantResults(want)

	// As a CI cache step restores it: elsewhere, with new times, and with no results beside it.
	restored := newStudy(t, toyWorkflow)
	s.must(os.CopyFS(restored.path("restored"), os.DirFS(s.path("results", ".cache"))))
	restored.invoke("run", "--cache", restored.path("restored")).want(t, exitDone, "Nothing to run")
	restored.wantResults(want)
}

func TestGCKeepsWhatTheResultsShow(t *testing.T) {
	s := newStudy(t, toyWorkflow)
	s.invoke("run", "--set=second.steps=9").want(t, exitDone)
	s.invoke("run").want(t, exitDone)
	s.write("results/.cache/v1/objects/notes.txt", "mine")
	s.invoke("gc", "--dry-run").want(t, exitDone, "Would remove 8 files")
	s.invoke("gc").want(t, exitDone, "Removed 8 files")
	s.invoke("run").want(t, exitDone, "Nothing to run")
	s.invoke("verify").want(t, exitDone, "match their hashes")
	if s.read("results/.cache/v1/objects/notes.txt") != "mine" {
		t.Error("gc changed a file that is not ours")
	}
}

func TestShowAndGraph(t *testing.T) {
	s := newStudy(t, toyWorkflow+`  'a "b" <i>': {kind: walk, from: start, chains: 1}`+"\n")
	s.invoke("run", "start").want(t, exitDone)
	file := s.path("results", "start", "data.parquet")
	if r := invoke(t, "show", file, "--format", "csv").want(t, exitDone); strings.Join(strings.Fields(r.stdout), " ") != "value 1 2 3" {
		t.Errorf("csv: %q", r.stdout)
	}
	invoke(t, "show", file, "--rows", "2").want(t, exitDone, "the first 2 of 3 rows")
	invoke(t, "show", file, "--columns", "valeu").want(t, exitBadInput, `use "value"`)
	invoke(t, "graph", s.path("workflow.yaml")).want(t, exitDone, "s1 -> s2;", `label="a \"b\" <i>\nwalk, 2 tasks"`)
	invoke(t, "graph", s.path("workflow.yaml"), "--format", "mermaid").want(t, exitDone, "s0 --> s3", "a #34;b#34; #60;i#62;")
}

func TestAStageCannotLeaveTheResultsFolder(t *testing.T) {
	for _, name := range []string{"../up", "/root", "a/b", `a\b`, "..", ".cache", "manifest.json"} {
		s := newStudy(t, "stages:\n  '"+name+"': {kind: numbers, file: numbers.txt}\n")
		s.invoke("run").want(t, exitBadInput, "cannot name a stage", "workflow.yaml:2:3")
	}
}
