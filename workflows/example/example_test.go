package example_test

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"understory/internal/browsertest"
	"understory/internal/testkit"
	"understory/pipeline"
	"understory/stages"
	"understory/stages/stage"
	"understory/workflows"
	"understory/workflows/example"
	"understory/workflows/workflowtest"
)

func study(t *testing.T) *stage.Study {
	t.Helper()
	s, err := example.Study()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestTheWorkflowLoads(t *testing.T) {
	source, err := workflows.Read(workflowtest.New(t, study(t)).Workflow)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := workflows.Load(source, stages.Kinds()); err != nil {
		t.Fatal(err)
	}
}

func TestTheDemoFindsItsTruthWithoutAWarning(t *testing.T) {
	testkit.Slow(t)
	s := study(t)
	p := workflowtest.New(t, s).Run()
	if notes := append(p.Notes(pipeline.Failed), p.Notes(pipeline.Warning)...); len(notes) > 0 {
		t.Errorf("the demo warns: %v", notes)
	}
	for name, truth := range s.Truth {
		estimate := p.Parameter("regeneration", name)
		testkit.Near(t, name, estimate.Mean, truth, 3*estimate.SD)
	}
	if text := openReport(t, p); !strings.Contains(text, "Every check passed") {
		t.Error("the report does not say that every check passed")
	}
}

func TestIdsAndColumnsStayText(t *testing.T) {
	testkit.Slow(t)
	const column, trait, level, id = "<script>", "</svg><script>alert(1)</script>", "<img src=x>", "<script>alert(2)</script>"
	s := study(t)
	s.Tables["adults"].Column("dbh").Name = trait
	for _, name := range []string{"sites", "holdout"} {
		s.Tables[name].Column("slope").Name = column
		classes := s.Tables[name].Column("drainage").Texts
		for row := range classes {
			classes[row] = strings.Replace(classes[row], "fair", level, 1)
		}
	}
	for _, table := range s.Tables {
		for row := range table.Rows() {
			table.Column("id").Texts[row] += id
		}
	}
	s.Workflow = strings.NewReplacer("slope", `"`+column+`"`, "dbh", `"`+trait+`"`, "fair", `"`+level+`"`).Replace(s.Workflow)
	text := openReport(t, workflowtest.New(t, s).Run( // chains so short that warnings, too, quote the names
		"environment.draws=20", "environment.warmup=20", "imputations.count=2", "regeneration.draws=20", "regeneration.warmup=20",
		"clusters.max_k=2", "clusters.draws=20", "clusters.warmup=20"))
	for _, want := range []string{"survival[" + column + "]", trait, level, id} {
		if !strings.Contains(text, want) {
			t.Errorf("the page does not show %s as text", want)
		}
	}
}

// openReport checks the report in a browser, and the files of its figures. It returns the page's text.
func openReport(t *testing.T, p *workflowtest.Project) string {
	t.Helper()
	path := filepath.Join(p.Out, "summary", "report.html")
	if size := len(read(t, path)); size >= 5e6 {
		t.Errorf("the report has %d bytes", size)
	}
	figures, _ := filepath.Glob(filepath.Join(p.Out, "summary", "figures", "*.svg"))
	for _, figure := range figures {
		if err := xml.Unmarshal(read(t, figure), new(struct{})); err != nil {
			t.Errorf("%s: %v", figure, err)
		}
		if _, err := png.Decode(bytes.NewReader(read(t, strings.TrimSuffix(figure, "svg")+"png"))); err != nil {
			t.Errorf("the PNG of %s: %v", figure, err)
		}
	}
	page := browsertest.Open(t, path)
	if len(page.Problems) > 0 || page.Figures != len(figures) || len(figures) < 15 {
		t.Errorf("%d of %d figures are drawn; problems: %q", page.Figures, len(figures), page.Problems)
	}
	return page.Text
}
