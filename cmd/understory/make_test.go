//go:build unix

package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"understory/internal/testkit"
)

func (s study) make(args ...string) reply {
	s.t.Setenv("MAKEFLAGS", "") // those of `make test`
	return s.startProgram(testkit.Tool(s.t, "make"), append(args, "UNDERSTORY="+testBinary(s.t))...).wait()
}

// age makes every file an hour older, so that an edit is newer on any file system.
func (s study) age() {
	s.must(filepath.WalkDir(s.dir, func(path string, entry fs.DirEntry, _ error) error {
		info, err := entry.Info()
		if err != nil {
			return err
		}
		return os.Chtimes(path, time.Time{}, info.ModTime().Add(-time.Hour))
	}))
}

func TestTheExampleMakefileRemakesOnlyWhatChanged(t *testing.T) {
	example, err := os.ReadFile("../../workflows/make/Makefile")
	s := newStudy(t, toyWorkflow)
	s.must(err)
	s.write("Makefile", strings.ReplaceAll(string(example), "summary/parameters.parquet", "second/data.parquet"))
	s.make("-j8").want(t, 0, "Ran 9 of 9 tasks", "show results/second")
	first := s.read("parameters.csv")
	if r := s.make().want(t, 0); strings.Contains(r.stdout, "workflow.yaml") {
		t.Errorf("nothing changed, yet Make ran:\n%s", r.stdout)
	}

	s.age()
	s.write("numbers.txt", "1\n2\n3\n")
	if r := s.make("-j8").want(t, 0, "Ran 1 of 9 tasks"); strings.Contains(r.stdout, "show") {
		t.Errorf("an unchanged table made Make go on:\n%s", r.stdout)
	}
	s.age()
	s.write("numbers.txt", "7")
	if s.make("-j8").want(t, 0, "Ran 9 of 9 tasks"); s.read("parameters.csv") == first {
		t.Error("new data did not reach the end of the Makefile")
	}
}

func TestParallelRulesMayEachRunAStage(t *testing.T) {
	s := newStudy(t, toyWorkflow+"  aside: {kind: walk, from: first}\n")
	s.write("Makefile", "all: first second aside\nfirst second aside:\n\t$(UNDERSTORY) run workflow.yaml $@\n")
	s.make("-j8").want(t, 0)
	if started := s.logged("started"); started != toyWalks+2 {
		t.Errorf("%d walks ran, want %d", started, toyWalks+2)
	}
	s.wantResults(undisturbed(t, s.read("workflow.yaml")))
}

// oddNames hold all that a shell or Make reads as syntax.
var oddNames = []string{
	"a b", `it's "so"`, "$(shell touch escaped)", "`touch escaped`$HOME", "a;touch escaped", "a#b", "a:b", "a=b", "50%", "a*[b]?", "a|b", "-é&",
}

func TestOddNamesStayTextInMakeRules(t *testing.T) {
	for _, name := range oddNames {
		file := name + ".txt"
		s := newStudy(t, "stages:\n  "+strconv.Quote(name)+": {kind: numbers, file: "+strconv.Quote(file)+"}\n")
		s.write(file, "1")
		s.age()
		s.start("--depfile", "run.d").wait().want(t, exitDone)
		// Make must find the table under its own name, and see that it depends on the file.
		table := "results/" + name + "/data.parquet"
		s.write("Makefile", "include run.d\n%.parquet:\n\t@echo stale\n")
		if strings.Contains(name, "%") { // Make never takes such a target for its default goal
			s.write("Makefile", ".DEFAULT_GOAL := "+table+"\n"+s.read("Makefile"))
		}
		if r := s.make().want(t, 0, table); strings.Contains(r.stdout, "stale") || r.stderr != "" {
			t.Errorf("%s: nothing changed, yet Make said: %s%s", name, r.stdout, r.stderr)
		}
		s.age()
		s.write(file, "2")
		s.make().want(t, 0, "stale")
		s.must(os.Remove(s.path(file)))
		s.make().want(t, 0, "stale")
		if _, err := os.Stat(s.path("escaped")); err == nil {
			t.Errorf("%s was run as a command", name)
		}
	}
}
