//go:build unix

package main

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"understory/internal/testkit"
)

func TestCtrlCKeepsFinishedTasksAndResumesChains(t *testing.T) {
	s := newStudy(t, toyWorkflow)
	s.write("hold", "")
	run := s.start("--jobs", "2")
	await(t, "two walks to stall", func() bool { return s.logged("held") == 2 })
	s.must(run.Process.Signal(os.Interrupt))
	run.wait().want(t, exitInterrupted, "Finished tasks are kept")

	s.must(os.Remove(s.path("hold")))
	s.start().wait().want(t, exitDone, "resuming from its checkpoint", "1 were cached")
	if started := s.logged("started"); started != toyWalks {
		t.Errorf("%d walks started from the beginning, want %d", started, toyWalks)
	}
	s.wantResults(undisturbed(t, toyWorkflow))
}

func TestKills(t *testing.T) { killAtRandom(t, 10) }

func TestTwoHundredKills(t *testing.T) {
	testkit.Slow(t)
	killAtRandom(t, 200)
}

// killAtRandom kills runs until that many have died midway. Whenever one gets
// through, its results are checked, and the next starts from changed data and
// an empty cache, so that it has old results to replace.
func killAtRandom(t *testing.T, kills int) {
	const workflow = "stages:\n  start: {kind: numbers, file: numbers.txt}\n" +
		"  first: {kind: walk, from: start, steps: 10}\n  second: {kind: walk, from: first, steps: 10}\n"
	const everyStep = "--checkpoint=1ns"
	inputs := []string{"1 2 3", "4 5"}
	var want []map[string]string
	var span time.Duration
	for _, input := range inputs {
		clean := newStudy(t, workflow)
		clean.write("numbers.txt", input)
		began := time.Now()
		clean.start(everyStep).wait().want(t, exitDone)
		span, want = time.Since(began), append(want, clean.results())
	}
	s, moments, round := newStudy(t, workflow), rand.New(rand.NewPCG(1, 2)), 0
	for killed := 0; killed < kills; {
		run := s.start(everyStep)
		timer := time.AfterFunc(time.Duration(moments.Float64()*float64(span)), func() { _ = run.Process.Kill() })
		ended := run.wait()
		if timer.Stop(); ended.code < 0 {
			killed++
			continue
		}
		ended.want(t, exitDone)
		s.wantResults(want[round%2])
		s.invoke("verify").want(t, exitDone)
		round++
		s.write("numbers.txt", inputs[round%2])
		s.must(os.RemoveAll(s.path("results", ".cache")))
	}
	s.start(everyStep).wait().want(t, exitDone)
	s.wantResults(want[round%2])
	s.invoke("verify").want(t, exitDone)
	t.Logf("%d kills over %d whole runs", kills, round+1)
}

func TestAFullDiskLosesNothing(t *testing.T) {
	want := undisturbed(t, toyWorkflow)
	for room := 0; ; room = 2*room + 3000 {
		s := newStudy(t, toyWorkflow)
		t.Setenv(diskVariable, strconv.Itoa(room))
		ended := s.start().wait()
		if ended.code == exitDone && room > 0 {
			s.wantResults(want)
			return
		}
		ended.want(t, exitFailure, "no space left", "free some space")
		s.invoke("run").want(t, exitDone)
		s.wantResults(want)
		s.invoke("verify").want(t, exitDone)
	}
}

func TestVerifyNamesDamageAndARunMendsIt(t *testing.T) {
	s := newStudy(t, toyWorkflow)
	s.invoke("run").want(t, exitDone)
	want := s.results()
	objects, _ := filepath.Glob(s.path("results", ".cache", "v1", "objects", "*", "*"))
	records, _ := filepath.Glob(s.path("results", ".cache", "v1", "records", "*", "*"))
	if len(objects) < toyWalks || len(records) < toyWalks {
		t.Fatalf("found only %d objects and %d records", len(objects), len(records))
	}
	for i, path := range append(objects, records...) {
		content, err := os.ReadFile(path)
		s.must(err)
		if i%2 == 0 {
			content = content[:len(content)/2]
		} else {
			content[len(content)/2] ^= 4
		}
		s.must(os.WriteFile(path, content, 0o666))
		s.invoke("verify").want(t, exitFailure, path, "damaged")
		s.invoke("run").want(t, exitDone, "its stored result is unusable")
		s.wantResults(want)
	}
	s.invoke("verify").want(t, exitDone)
}

func TestAnEditedResultIsSetAsideAndHarmsNoCache(t *testing.T) {
	s := newStudy(t, toyWorkflow)
	s.invoke("run").want(t, exitDone)
	want := s.results()
	s.write("results/first/data.parquet", "my own notes")
	s.invoke("verify").want(t, exitFailure, filepath.Join("first", "data.parquet"))
	s.invoke("run").want(t, exitDone, "Nothing to run", "that copy is now")
	for name, content := range s.results() {
		if strings.HasPrefix(name, "first/data.parquet.edited-") && content == "my own notes" {
			s.must(os.Remove(s.path("results", name)))
			s.wantResults(want)
			return
		}
	}
	t.Error("the edited file was lost")
}

func TestEightRunsOnOneCacheComputeEachTaskOnce(t *testing.T) {
	s := newStudy(t, toyWorkflow)
	s.write("hold", "")
	var runs []*process
	for i := range 8 { // half of them also share a results folder
		runs = append(runs, s.start("--cache", "cache", "--out", []string{"results", "other-" + strconv.Itoa(i)}[i%2]))
	}
	await(t, "the first stage's walks to stall", func() bool { return s.logged("held") >= 3 })
	s.must(os.Remove(s.path("hold")))
	for _, run := range runs {
		run.wait().want(t, exitDone)
	}
	if started := s.logged("started"); started != toyWalks {
		t.Errorf("%d walks ran, want %d", started, toyWalks)
	}
	s.wantResults(undisturbed(t, toyWorkflow))
}
