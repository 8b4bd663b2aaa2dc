package workflowtest

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"understory/stages/stage"
)

// sharedTables have the same columns in every kind, and docs/results.md describes them.
var sharedTables = []string{stage.ParametersTable, stage.DrawsTable, stage.FitTable, stage.WarningsTable}

// qualifier is the part of a column's name that depends on the data, as in "cluster_2" or "mean[slope]".
var qualifier = regexp.MustCompile(`[0-9]+$|\[.*$`)

// checkManual fails unless the "Tables" section of docs/KIND.md names each of
// a stage's tables and their columns, but for columns that the user named.
func (p *Project) checkManual(stageName string) {
	p.t.Helper()
	at := slices.IndexFunc(p.loaded.Stages, func(s *stage.Stage) bool { return s.Name == stageName })
	if at < 0 || p.loaded.Stages[at].Result.Quick {
		return
	}
	page := filepath.Join("docs", p.loaded.Stages[at].Kind.Name+".md")
	manual, _ := os.ReadFile(filepath.Join(moduleRoot(), page))
	workflow, _ := os.ReadFile(p.Workflow)
	_, section, _ := strings.Cut(string(manual), "\n## Tables\n")
	section, _, _ = strings.Cut(section, "\n## ")
	for name, t := range p.Tables(stageName) {
		if slices.Contains(sharedTables, name) {
			continue
		}
		if !mentions(section, name) {
			p.t.Errorf("the Tables section of %s does not name the table %s", page, name)
			continue
		}
		for _, column := range t.Names() {
			if !mentions(section, column) && !strings.Contains(section, "`"+qualifier.ReplaceAllString(column, "")) && !mentions(string(workflow), column) {
				p.t.Errorf("the Tables section of %s does not name the column %s of %s", page, column, name)
			}
		}
	}
}

func mentions(text, word string) bool {
	return regexp.MustCompile(`(^|\W)` + regexp.QuoteMeta(word) + `($|\W)`).MatchString(text)
}

func moduleRoot() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return dir
}
