package browsertest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOpenNoticesEachKindOfFault(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bad.html")
	must(t, os.WriteFile(path, []byte(`<!DOCTYPE html><script>console.error("oops")</script>
		<figure><h3>Lost</h3><img src="elsewhere.png"></figure><a href="#nowhere">link</a><table style="width: 900px"><tr><td>wide</table>
		<figure><svg width="300" height="50"><text x="290" y="20">overhang</text></svg></figure>`), 0o600))
	problems := strings.Join(Open(t, path).Problems, "\n")
	for _, want := range []string{"has a script", "oops", "not drawn: Lost", "request for file:", "dead link", "wider", "cut-off table wide", "clipped label overhang"} {
		if !strings.Contains(problems, want) {
			t.Errorf("no %q among:\n%s", want, problems)
		}
	}
}
