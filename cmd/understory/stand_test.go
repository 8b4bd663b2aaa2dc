package main

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"understory/pipeline"
)

// standWorkflow is the whole chain, with chains far too short to converge.
const standWorkflow = `stages:
  sites:     {kind: ingest, as: sites, file: sites.csv}
  adults:    {kind: ingest, as: individuals, file: adults.csv}
  juveniles: {kind: ingest, as: individuals, file: juveniles.csv}
  environment:
    kind: environment
    sites: sites
    variables: {slope: gaussian, drainage: {family: ordinal, levels: [good, fair, poor]}}
    grid: {window: [0, 0, 160, 160], cell: 20}
    chains: 2
    warmup: 20
    draws: 20
    thin: 1
  imputations: {kind: propagate, environment: environment, count: 2}
  regeneration:
    kind: regeneration
    adults: adults
    juveniles: juveniles
    adult_window: [0, 0, 160, 160]
    juvenile_window: [20, 20, 140, 140]
    fecundity: [dbh]
    environment: imputations
    survival: [slope]
    cell: 20
    warmup: 20
    draws: 20
  clusters: {kind: cluster, individuals: adults, k: 2, chains: 2, warmup: 20, draws: 20, thin: 1}
  summary:  {kind: summary, of: [environment, regeneration, clusters]}
`

func newStand(t *testing.T) study {
	s := study{t, t.TempDir()}
	invoke(t, "simulate", "regeneration", s.dir, "--set=side=160", "--set=juveniles=50", "--set=sites=30", "--set=loci=6").want(t, exitDone)
	s.write("workflow.yaml", standWorkflow)
	return s
}

// moved copies a study, with its results and cache, to a new folder.
func (s study) moved(t *testing.T) study {
	copied := study{t, t.TempDir()}
	copied.must(os.CopyFS(copied.dir, os.DirFS(s.dir)))
	return copied
}

// setCell changes a CSV file, whose lines and columns count from 1.
func (s study) setCell(file string, line, column int, value string) {
	lines := strings.Split(s.read(file), "\n")
	cells := strings.Split(lines[line-1], ",")
	cells[column-1] = value
	lines[line-1] = strings.Join(cells, ",")
	s.write(file, strings.Join(lines, "\n"))
}

func (s study) replace(file, old, now string) {
	s.write(file, strings.Replace(s.read(file), old, now, 1))
}

// wantRerun runs the workflow, and fails unless it executes tasks of exactly these stages.
func (s study) wantRerun(stages ...string) {
	s.t.Helper()
	var ran []string
	for _, task := range s.invoke("run", "--json").want(s.t, exitDone).tasks(s.t) {
		if task.Status == pipeline.Ran {
			ran = append(ran, task.Stage)
		}
	}
	if ran = slices.Compact(ran); !slices.Equal(ran, stages) {
		s.t.Errorf("ran %q, want %q", ran, stages)
	}
}

func TestTheWholeChain(t *testing.T) {
	fitted := newStand(t)
	fitted.invoke("run", "--jobs=2").want(t, exitDone, "report.html", "have not converged")
	for name, test := range map[string]func(study){
		"a second run":            secondRunExecutesNothing,
		"cosmetic edits":          cosmeticEditsExecuteNoModel,
		"one juvenile":            oneJuvenileRedoesOnlyRegeneration,
		"one diameter":            oneDiameterSparesTheClusters,
		"one job":                 oneJobGivesTheSameBytes,
		"mistakes in the inputs":  mistakesAreNamedAndHarmNothing,
		"the second library":      func(s study) { s.invoke("verify").want(s.t, exitDone, "both libraries read") },
		"chains that are too few": func(s study) { s.invoke("run", "--strict").want(s.t, exitDiagnostics, "Nothing to run") },
	} {
		t.Run(name, func(t *testing.T) { test(fitted.moved(t)) })
	}
}

func secondRunExecutesNothing(s study) {
	before := s.results()
	s.must(os.Chtimes(s.path("adults.csv"), time.Time{}, time.Now().Add(time.Hour)))
	s.must(os.Rename(s.path("sites.csv"), s.path("soil.csv")))
	s.replace("workflow.yaml", "file: sites.csv}", "file: soil.csv} # renamed")
	s.replace("workflow.yaml", "    fecundity: [dbh]\n", "    likelihood: full\n    fecundity: dbh\n")
	s.wantRerun()
	s.wantResults(before)
}

func cosmeticEditsExecuteNoModel(s study) {
	for _, file := range []string{"sites.csv", "adults.csv", "juveniles.csv"} {
		lines := strings.Fields(s.read(file))
		slices.Reverse(lines[1:])
		s.write(file, strings.Join(lines, "\r\n"))
	}
	s.wantRerun("sites", "adults", "juveniles")
}

func oneJuvenileRedoesOnlyRegeneration(s study) {
	id, _, _ := strings.Cut(strings.Fields(s.read("juveniles.csv"))[3], ",")
	s.setCell("juveniles.csv", 4, 2, "77.5")
	s.invoke("plan").want(s.t, exitDone, "input juveniles: column x changed in row "+id, `to "77.5"`, "depends on upstream")
	s.wantRerun("juveniles", "regeneration", "summary")
}

func oneDiameterSparesTheClusters(s study) {
	s.setCell("adults.csv", 2, 4, "55.5")
	s.wantRerun("adults", "regeneration", "summary")
}

func oneJobGivesTheSameBytes(s study) {
	want := s.results()
	s.must(os.RemoveAll(s.path("results")))
	s.invoke("run", "--jobs=1").want(s.t, exitDone)
	s.wantResults(want)
}

func mistakesAreNamedAndHarmNothing(fitted study) {
	firstAdult, _, _ := strings.Cut(strings.Fields(fitted.read("adults.csv"))[1], ",")
	for _, mistake := range []struct {
		make    func(study)
		phrases []string
	}{
		{func(s study) { s.must(os.Remove(s.path("sites.csv"))) }, []string{"workflow.yaml:2:", "sites.csv"}},
		{func(s study) { s.replace("adults.csv", "dbh", "diameter") }, []string{"adults.csv", `"dbh"`}},
		{func(s study) { s.setCell("adults.csv", 5, 1, firstAdult) }, []string{"adults.csv:5:1", firstAdult}},
		{func(s study) { s.replace("workflow.yaml", "survival:", "survivl:") }, []string{"workflow.yaml:23:5", `"survival"`}},
		{func(s study) { s.replace("workflow.yaml", "sites: sites", "sites: imputations") }, []string{"workflow.yaml:", "cycle"}},
		{func(s study) { s.setCell("juveniles.csv", 7, 2, "150") }, []string{"juveniles.csv:7:", "outside"}},
	} {
		s := fitted.moved(fitted.t)
		mistake.make(s)
		for _, command := range []string{"check", "run"} {
			s.invoke(command).want(s.t, exitBadInput, append(mistake.phrases, "To fix:")...)
		}
		s.wantResults(fitted.results())
	}
}
