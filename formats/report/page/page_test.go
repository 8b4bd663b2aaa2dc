package page

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"understory/formats/report"
	"understory/internal/browsertest"
)

const hostile = `"></svg><script>alert(1)</script>`

func TestUsersTextStaysTextAndEveryFigureIsDrawn(t *testing.T) {
	doc := sample(hostile)
	files, err := Render(t.Context(), doc)
	if err != nil {
		t.Fatal(err)
	}
	figures := len(doc.Chapters[0].Figures)
	safe, names := regexp.MustCompile(`^(report\.html|figures/[a-z0-9-]+\.(svg|png))$`), map[string]bool{}
	for _, f := range files {
		names[f.Name] = true
		if !safe.MatchString(f.Name) || bytes.Contains(f.Data, []byte("<script")) {
			t.Errorf("%s has an unsafe name or holds a script", f.Name)
		}
	}
	if len(names) != 1+2*figures {
		t.Errorf("%d distinct files for %d figures", len(names), figures)
	}
	if n := bytes.Count(files[0].Data, []byte("<img ")); n != 1 {
		t.Errorf("%d figures are shown as PNG; only the crowd should be", n)
	}
	t.Run("in a browser", func(t *testing.T) {
		path := filepath.Join(t.TempDir(), files[0].Name)
		if err := os.WriteFile(path, files[0].Data, 0o600); err != nil {
			t.Fatal(err)
		}
		page := browsertest.Open(t, path)
		if len(page.Problems) > 0 || page.Figures != figures || !strings.Contains(page.Text, hostile) {
			t.Errorf("%d of %d figures drawn; problems: %q", page.Figures, figures, page.Problems)
		}
	})
}

func TestOverallVerdictIsTheWorst(t *testing.T) {
	good := Chapter{Stage: "soil", Verdicts: []Verdict{{Level: Passed}}}
	warned := Chapter{Stage: "fit", Verdicts: good.Verdicts, Warnings: []Verdict{{Level: Careful}}}
	bad := Chapter{Stage: "clusters", Verdicts: []Verdict{{Level: Failed}, {Level: Passed}}}
	for want, chapters := range map[Level][]Chapter{Unchecked: {{}}, Passed: {good, {}}, Careful: {good, warned}, Failed: {good, bad, warned}} {
		if got := overall(chapters); got.Level != want || strings.Contains(got.Reason, "soil") {
			t.Errorf("got %+v, want level %d", got, want)
		}
	}
}

func TestSentencesKeepTheCaseOfNames(t *testing.T) {
	for given, want := range map[string]string{
		"mean distance 38 m": "Mean distance 38 m.", "pH is low.": "pH is low.", "log_zinc rises": "log_zinc rises.",
		"p = 0.01": "p = 0.01.", "a fit": "A fit.", "β is 2": "β is 2.", "": "",
	} {
		if got := sentence(given); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestRenderStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	doc := Document{Provenance: report.Section{Figures: []report.Figure{{Plot: report.Graph{}}}}}
	if _, err := Render(ctx, doc); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
