//go:build linux

package main

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"understory/internal/testkit"
)

const onSlurm = "--executor=slurm"

func TestSlurm(t *testing.T) {
	testkit.Slow(t)
	startCluster(t)
	t.Run("odd names", slurmKeepsNamesAsText)
	t.Run("resources", slurmGetsEachStagesResources)
	t.Run("cancelled and timed-out jobs", slurmRetriesLostJobs)
	t.Run("Ctrl-C", slurmJobsAreCancelled)
	t.Run("killed driver", slurmJobsArePickedUp)
	t.Run("failures", slurmFailuresAreReported)
	t.Run("real models", slurmFitsTheSameTables)
}

// stalledOnSlurm starts a run, and waits until the three walks of its first stage are halfway.
func stalledOnSlurm(t *testing.T, workflow string) (study, *process) {
	s := newStudy(t, workflow)
	s.write("hold", "")
	driver := s.start(onSlurm)
	await(t, "three jobs to stall", func() bool { return s.logged("held") == 3 })
	return s, driver
}

func slurmKeepsNamesAsText(t *testing.T) {
	workflow := "stages:\n  start: {kind: numbers, file: numbers.txt}\n"
	for _, name := range oddNames {
		workflow += "  " + strconv.Quote(name) + ": {kind: walk, from: start, chains: 1}\n"
	}
	s := study{t, filepath.Join(t.TempDir(), `a "b" 'c' $(touch escaped) %j`)}
	s.write("workflow.yaml", workflow)
	s.write("numbers.txt", "1 2 3")
	s.start(onSlurm).wait().want(t, exitDone, "submitted Slurm job")
	s.wantResults(undisturbed(t, workflow))
	if _, err := os.Stat(s.path("escaped")); err == nil {
		t.Error("a name was run as a command")
	}
	if left, _ := filepath.Glob(strings.ReplaceAll(s.path("results", ".cache", "v1", "jobs"), "[", `\[`) + "/*/*"); len(left) > 0 {
		t.Errorf("left behind: %q", left)
	}
}

func slurmGetsEachStagesResources(t *testing.T) {
	workflow := "resources: {time: 10, memory: 100M}\n" + strings.Replace(toyWorkflow, "start, chains: 3", "start, chains: 3, resources: {partition: long, memory: 1G}", 1)
	s, driver := stalledOnSlurm(t, workflow)
	if asked := slurmSays("squeue", "--noheader", "--array", "--states=RUNNING", "--format=%P %l %m"); asked != strings.TrimSpace(strings.Repeat("long 10:00 1G\n", 3)) {
		t.Errorf("the jobs asked for:\n%s", asked)
	}
	s.must(os.Remove(s.path("hold")))
	driver.wait().want(t, exitDone, "for 2 of its tasks", "for 1 of its tasks") // the site's MaxArraySize
	s.wantResults(undisturbed(t, toyWorkflow))
}

func slurmRetriesLostJobs(t *testing.T) {
	s, driver := stalledOnSlurm(t, "resources: {time: 10}\n"+toyWorkflow)
	jobs := runningJobs()
	slurmSays("scancel", jobs[0])
	slurmSays("scancel", "--signal=KILL", "--full", jobs[1])
	slurmSays("scontrol", "update", "JobId="+jobs[2], "EndTime=now+2seconds")
	await(t, "a job to time out", func() bool {
		return strings.Contains(slurmSays("squeue", "--states=TIMEOUT", "--array", "--format=%i"), jobs[2])
	})
	s.must(os.Remove(s.path("hold")))
	driver.wait().want(t, exitDone, jobs[0]+" ended as CANCELLED; retrying", jobs[1]+" ended as", jobs[2]+" ended as TIMEOUT; raise `time`")
	s.wantResults(undisturbed(t, toyWorkflow))
}

func slurmJobsAreCancelled(t *testing.T) {
	s, driver := stalledOnSlurm(t, toyWorkflow)
	s.must(driver.Process.Signal(os.Interrupt))
	driver.wait().want(t, exitInterrupted)
	await(t, "the queue to empty", func() bool { return slurmSays("squeue", "--noheader") == "" })
	s.must(os.Remove(s.path("hold")))
	s.start(onSlurm).wait().want(t, exitDone)
	if started := s.logged("started"); started != toyWalks {
		t.Errorf("%d walks started from the beginning, want %d: cancelled jobs should checkpoint", started, toyWalks)
	}
	s.wantResults(undisturbed(t, toyWorkflow))
}

func slurmJobsArePickedUp(t *testing.T) {
	s, driver := stalledOnSlurm(t, toyWorkflow)
	s.must(driver.Process.Kill())
	driver.wait()
	driver = s.start(onSlurm)
	await(t, "the jobs to be picked up", func() bool { return strings.Count(driver.stderr.String(), "picked up Slurm job") == 3 })
	s.must(os.Remove(s.path("hold")))
	if r := driver.wait().want(t, exitDone); s.logged("started") != toyWalks || strings.Count(r.stderr, "first: submitted") != 1 {
		t.Errorf("the first stage should have needed only one more job, for its join:\n%s", r.stderr)
	}
	s.wantResults(undisturbed(t, toyWorkflow))
}

func slurmFailuresAreReported(t *testing.T) {
	s := newStudy(t, toyWorkflow)
	s.start(onSlurm, "--set=first.resources.partition=none").wait().want(t, exitBadInput, `Slurm refused the jobs of stage "first"`, "sinfo")
	if r := s.start(onSlurm, "--set=first.outcome=error").wait().want(t, exitFailure, "the walk fell over"); strings.Contains(r.stderr, "retrying") {
		t.Errorf("a task that fails by itself was retried:\n%s", r.stderr)
	}
}

func slurmFitsTheSameTables(t *testing.T) {
	local, cluster := newStand(t), newStand(t)
	local.invoke("run").want(t, exitDone)
	cluster.start(onSlurm).wait().want(t, exitDone, "submitted Slurm job")
	cluster.wantResults(local.results())
}
