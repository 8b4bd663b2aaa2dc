package results

import (
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"understory/internal/safefile"
	"understory/internal/testkit"
)

// edition is one run of the stage: its content, and the names of its tables.
type edition struct {
	content string
	tables  []string
}

// killedCopies publishes an edition, and returns the folder as a kill would leave it during each write.
func killedCopies(t *testing.T, f Folder, e edition) (killed []Folder) {
	t.Helper()
	plain := safefile.Intercept
	defer func() { safefile.Intercept = plain }()
	safefile.Intercept = func(w io.Writer) io.Writer {
		killed = append(killed, copyOf(t, f))
		return w
	}
	publish(t, f, e.content, e.tables...)
	return killed
}

func copyOf(t *testing.T, f Folder) Folder {
	copied := Folder{Dir: t.TempDir(), Store: f.Store}
	if err := os.CopyFS(copied.Dir, os.DirFS(f.Dir)); err != nil {
		t.Error(err)
	}
	return copied
}

func TestARunLeavesNoTraceOfKilledOnes(t *testing.T) {
	editions := []edition{{"first", []string{"a"}}, {"second", []string{"a", "deep/b"}}, {"third", nil}}
	f := newFolder(t)
	var want []map[string]string
	for _, e := range editions {
		clean := Folder{Dir: t.TempDir(), Store: f.Store}
		publish(t, clean, e.content, e.tables...)
		want = append(want, testkit.Files(t, clean.Dir))
	}
	publish(t, f, editions[0].content, editions[0].tables...)
	killed := killedCopies(t, f, editions[1])
	if len(killed) < 4 {
		t.Fatalf("%d writes were seen, want two tables, the root and the manifest", len(killed))
	}
	for _, once := range slices.Clone(killed) { // and killed again while it recovers
		killed = append(killed, killedCopies(t, copyOf(t, once), editions[1])...)
	}
	for moment, left := range killed {
		for i, e := range editions {
			next := copyOf(t, left)
			publish(t, next, e.content, e.tables...)
			if got := testkit.Files(t, next.Dir); !maps.Equal(got, want[i]) {
				t.Errorf("kill %d, then the %s edition: the folder holds %q", moment, e.content, slices.Sorted(maps.Keys(got)))
			}
		}
	}
}

func TestClearingUpSparesWhatIsNotOurs(t *testing.T) {
	f := newFolder(t)
	publish(t, f, "first")
	killed := killedCopies(t, f, edition{"second", []string{"a"}})
	left := killed[len(killed)-1] // has the table, but no manifest that lists it
	edited := filepath.Join(left.Dir, "s", "a.parquet")
	must(t, os.Truncate(edited, 1))
	publish(t, left, "first")
	if _, err := os.Stat(edited); err != nil {
		t.Errorf("an edited table was lost: %v", err)
	}

	outside := publish(t, Folder{Dir: filepath.Join(f.Dir, "..", "other"), Store: f.Store}, "first").Files[0]
	manifest, err := Load(f.Dir)
	must(t, err)
	must(t, f.notePending([]transfer{{"../other/s", "constant.parquet", manifest.Stages["s"].Files["constant.parquet"].Object}}))
	publish(t, f, "first")
	if _, err := os.Stat(outside); err != nil {
		t.Errorf("a file outside the folder was removed: %v", err)
	}
}

func TestADamagedListOfPendingCopiesStopsNoRun(t *testing.T) {
	f := newFolder(t)
	publish(t, f, "first", "a")
	want := testkit.Files(t, f.Dir)
	must(t, os.WriteFile(filepath.Join(f.Dir, pendingName), []byte(`[{"sta`), 0o666))
	publish(t, f, "first", "a")
	if got := testkit.Files(t, f.Dir); !maps.Equal(got, want) {
		t.Errorf("the folder holds %q", slices.Sorted(maps.Keys(got)))
	}
}
