package summary_test

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"understory/internal/fault"
	"understory/stages/stage"
	"understory/stages/summary"
	"understory/workflows/workflowtest"
)

func toyStudy(t *testing.T) *workflowtest.Project {
	return workflowtest.New(t, &stage.Study{Workflow: `version: 1
seed: 1
stages:
  soil: {kind: toy}
  fit: {kind: toy, after: soil}
  summary: {kind: summary, of: [fit]}
`}, toyKind, summary.Kind)
}

func readReport(t *testing.T, p *workflowtest.Project) string {
	t.Helper()
	html, err := os.ReadFile(filepath.Join(p.Out, "summary", "report.html"))
	if err != nil {
		t.Fatal(err)
	}
	return string(html)
}

func TestGolden(t *testing.T) { toyStudy(t).Run().Golden("summary") }

func TestEachFindingIsJudgedByWhatItRestsOn(t *testing.T) {
	badge := regexp.MustCompile(`class="badge (\w+)"`)
	for set, want := range map[string]struct{ badges, words, status string }{
		"fit.apart=0":  {"passed passed", "Every check passed", "ok ok"},
		"fit.draws=70": {"careful careful", "raise `draws`", "warning warning warning"},
		"fit.apart=5":  {"failed careful", "others in the same fit do not", "failed ok failed"},
		"soil.apart=5": {"failed failed", "rests on soil", "failed ok ok"},
	} {
		t.Run(set, func(t *testing.T) {
			p := toyStudy(t).Run(set)
			html := readReport(t, p)
			var badges []string
			for _, match := range badge.FindAllStringSubmatch(html, -1) {
				badges = append(badges, match[1])
			}
			if got := strings.Join(badges, " "); got != want.badges || !strings.Contains(html, want.words) {
				t.Errorf("the badges are %q; want %q, and the words %q", got, want.badges, want.words)
			}
			if got := strings.Join(p.Table("summary", "diagnostics").Column("status").Texts, " "); got != want.status {
				t.Errorf("the diagnostics are %q, want %q", got, want.status)
			}
		})
	}
}

func TestADoubtAboutTheDataReachesTheFindings(t *testing.T) {
	p := toyStudy(t)
	p.Write("pits.csv", "id,x,y,depth\na,1,2,30\nb,200,4,-999\nc,5,300,45\n")
	p.Write("workflow.yaml", `version: 1
stages:
  pits: {kind: ingest, as: sites, file: pits.csv}
  fit: {kind: toy, after: pits}
  summary: {kind: summary, of: [fit]}
`)
	if html := readReport(t, p.Run()); !strings.Contains(html, "holds -999") || strings.Count(html, "This rests on pits") != 2 {
		t.Error("the report hides an undeclared missing code")
	}
	if html := readReport(t, p.Run("pits.missing=-999")); !strings.Contains(html, "Every check passed") {
		t.Error("the warning outlived its cause")
	}
}

func TestParametersAreStackedUnchanged(t *testing.T) {
	p := toyStudy(t).Run("summary.of=[fit, soil]", "soil.weight=2")
	pooled := p.Table("summary", "parameters")
	want := slices.Concat(stage.ReadParameters(p.Table("fit", "parameters")), stage.ReadParameters(p.Table("soil", "parameters")))
	if got := stage.ReadParameters(pooled); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := pooled.Column("stage").Texts; !slices.Equal(got, []string{"fit", "fit", "soil", "soil"}) {
		t.Errorf("the stages are %q", got)
	}
	if weight := pooled.Column("weight"); !math.IsNaN(weight.Number(1)) || weight.Number(2) != 2 {
		t.Errorf("a column that only one stage has became %v", weight.Floats)
	}
}

func TestANewTitleRewritesOnlyTheReport(t *testing.T) {
	p := toyStudy(t).Run().Run("summary.title=Plot <b>16</b>")
	if ran := p.Ran(); !slices.Equal(ran, []string{"summary"}) || !strings.Contains(readReport(t, p), "<h1>Plot &lt;b&gt;16&lt;/b&gt;</h1>") {
		t.Errorf("ran %q, or the title is not shown as text", ran)
	}
}

func TestABadListOfStagesIsRefused(t *testing.T) {
	for _, list := range []string{"[]", "[fit, fit]", "[fitt]", "[summary]"} {
		if mistake := fault.As(toyStudy(t).Try("summary.of=" + list)); mistake == nil {
			t.Errorf("of: %s was not refused as a mistake", list)
		}
	}
}
