package ingest_test

import (
	"strings"
	"testing"

	"understory/formats/plain"
	"understory/formats/table"
	"understory/internal/fault"
	"understory/pipeline"
	"understory/stages/stage"
	"understory/workflows/workflowtest"
)

type files map[string]string

// project has one stage, "in", with the given keys. Any lines after the first go to the workflow's top.
func project(t *testing.T, keys string, content files) *workflowtest.Project {
	t.Helper()
	keys, top, _ := strings.Cut(keys, "\n")
	study := &stage.Study{Workflow: "version: 1\nstages:\n  in: {kind: ingest, " + keys + "}\n" + top + "\n", Files: map[string][]byte{}}
	for name, text := range content {
		study.Files[name] = []byte(text)
	}
	return workflowtest.New(t, study)
}

func data(t *testing.T, p *workflowtest.Project) *table.Table {
	t.Helper()
	if err := p.Try(); err != nil {
		t.Fatal(err)
	}
	return p.Table("in", stage.DataTable)
}

func csv(t *testing.T, tab *table.Table) string {
	t.Helper()
	var b strings.Builder
	if err := plain.WriteCSV(&b, tab); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func notes(p *workflowtest.Project, level pipeline.Level) string {
	var all string
	for _, note := range p.Notes(level) {
		all += note.Message + "\n"
	}
	return all
}

func wantPhrases(t *testing.T, got string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(got, phrase) {
			t.Errorf("%q is not in:\n%s", phrase, got)
		}
	}
}

func wantMistake(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if mistake := fault.As(err); mistake == nil || mistake.Remedy == "" || mistake.Place.File == "" {
		t.Errorf("got %v; want an input mistake with %q, a place and a remedy", err, phrases)
		return
	}
	wantPhrases(t, err.Error(), phrases...)
}
