package main

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"understory/pipeline/results"
	"understory/stages/stage"
)

// Each folder of testdata/formats holds a study as a release left it, and is never edited.
func TestStoredStudiesOpenWhole(t *testing.T) {
	folders, _ := filepath.Glob("../../testdata/formats/v*")
	if len(folders) != results.Format {
		t.Fatalf("%d stored studies, want one for each of the %d formats", len(folders), results.Format)
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) { openStoredStudy(study{t, folder}.moved(t)) })
	}
}

func openStoredStudy(s study) {
	stored := s.results()
	s.invoke("verify").want(s.t, exitDone, "match their hashes")
	s.invoke("gc", "--dry-run").want(s.t, exitDone, "Would remove 0 files")
	s.must(filepath.WalkDir(s.path("results"), func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".parquet") {
			invoke(s.t, "show", path).want(s.t, exitDone)
		}
		return err
	}))
	manifest, err := results.Load(s.path("results"))
	s.must(err)

	// Only a kind whose algorithm has changed since may be computed again, and what reads from it.
	revised := slices.ContainsFunc(slices.Collect(maps.Values(manifest.Stages)), func(was results.Stage) bool {
		return !slices.ContainsFunc(kinds, func(now stage.Kind) bool { return now.Name == was.Kind && now.Version == was.Version })
	})
	if revised {
		s.invoke("plan").want(s.t, exitDone, "algorithm changed from version")
		s.invoke("run").want(s.t, exitDone)
		return
	}
	for name := range manifest.Stages {
		s.must(os.RemoveAll(s.path("results", name)))
	}
	s.wantRerun()
	stored["manifest.json"] = s.read("results/manifest.json") // it names the release that last published
	s.wantResults(stored)
}
