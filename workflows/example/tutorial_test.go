package example_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"understory/internal/testkit"
)

// tutorialScript turns the tutorial into a shell script: its sh blocks run, and its yaml blocks are added to the
// workflow. A text block shows lines that the commands before it print; one that shows an error expects exit code 2.
// Those lines are returned by the name of the file, in $LOGS, that will hold what was really printed.
func tutorialScript(page string) (script string, shown map[string]string) {
	script, shown = "set -e\n", map[string]string{}
	blocks := regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```").FindAllStringSubmatch(page, -1)
	for i, block := range blocks {
		switch language, body := block[1], block[2]; language {
		case "yaml":
			script += "cat >> workflow.yaml <<'END'\n" + body + "END\n"
		case "sh":
			log := fmt.Sprintf("%03d", i)
			if i+1 < len(blocks) && blocks[i+1][1] == "text" {
				shown[log] = blocks[i+1][2]
			}
			if strings.Contains(shown[log], "error: ") {
				body = "status=0; " + strings.TrimSpace(body) + " || status=$?; test $status = 2\n"
			}
			script += fmt.Sprintf("{\n%s} > \"$LOGS/%s\" 2>&1\n", body, log)
		}
	}
	return script, shown
}

func TestTheTutorialRunsAsWritten(t *testing.T) {
	testkit.Slow(t)
	home, bin, logs := t.TempDir(), t.TempDir(), t.TempDir()
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", bin, "understory/cmd/understory").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if err := os.CopyFS(filepath.Join(home, "docs"), os.DirFS("../../docs")); err != nil {
		t.Fatal(err)
	}
	script, shown := tutorialScript(string(read(t, "../../docs/tutorial.md")))
	shell := exec.CommandContext(t.Context(), testkit.Tool(t, "sh"), "-c", script)
	shell.Dir = home
	shell.Env = append(os.Environ(), "LOGS="+logs, "UNDERSTORY_CACHE=", "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	if err := shell.Run(); err != nil {
		written, _ := filepath.Glob(filepath.Join(logs, "*"))
		t.Fatalf("%v; the last commands printed:\n%s", err, read(t, written[len(written)-1]))
	}
	for log, lines := range shown {
		printed := read(t, filepath.Join(logs, log))
		for line := range strings.Lines(lines) {
			pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.Join(strings.Fields(line), " ")), " ", " +")
			if !regexp.MustCompile(`(?m)^ *` + strings.ReplaceAll(pattern, "…", ".*") + ` *$`).Match(printed) {
				t.Errorf("the tutorial shows\n%sbut the commands printed\n%s", line, printed)
			}
		}
	}
	if report := read(t, filepath.Join(home, "study", "results", "summary", "report.html")); !strings.Contains(string(report), "Every check passed") {
		t.Error("the tutorial's report has warnings")
	}
}
