package main

import (
	"archive/zip"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"

	"understory/internal/testkit"
)

func TestArchivesMatchTheirChecksums(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, fstest.MapFS{"u-linux-arm64/understory": {Data: []byte("elf")}, "u-windows-amd64/docs/a.md": {Data: []byte("page")}}); err != nil {
		t.Fatal(err)
	}
	if err := packAll(dir); err != nil {
		t.Fatal(err)
	}
	var want string
	for _, name := range []string{"u-linux-arm64.tar.gz", "u-windows-amd64.zip"} {
		content, _ := os.ReadFile(filepath.Join(dir, name))
		want += fmt.Sprintf("%x  %s\n", sha256.Sum256(content), name)
	}
	if sums, _ := os.ReadFile(filepath.Join(dir, "SHA256SUMS")); string(sums) != want {
		t.Errorf("SHA256SUMS:\n%swant:\n%s", sums, want)
	}
	archive, err := zip.OpenReader(filepath.Join(dir, "u-windows-amd64.zip"))
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	if page, err := fs.ReadFile(archive, "u-windows-amd64/docs/a.md"); string(page) != "page" {
		t.Errorf("the zip holds %q, %v", page, err)
	}
}

// Both ways to install must work away from the source, from what is committed.
func TestAnInstalledProgramRunsItsExample(t *testing.T) {
	testkit.Slow(t)
	dir := t.TempDir()
	source, err := filepath.Abs("../..")
	if _, errGit := os.Stat(filepath.Join(source, ".git")); err != nil || errGit != nil {
		testkit.Lacks(t, "a git checkout")
	}
	run := func(where string, args ...string) string {
		command := exec.Command(args[0], args[1:]...)
		command.Dir, command.Env = filepath.Join(dir, where), append(os.Environ(), "GOBIN="+filepath.Join(dir, "installed"), "MAKEFLAGS=", "UNDERSTORY_CACHE=")
		output, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%q: %v\n%s", args, err, output)
		}
		return string(output)
	}
	target := runtime.GOOS + "-" + runtime.GOARCH
	run("", testkit.Tool(t, "git"), "clone", "--quiet", "file://"+source, "clone")
	run("clone", "go", "install", "./cmd/understory")
	run("clone", testkit.Tool(t, "make"), "dist", "VERSION=test", "TARGETS="+target)
	run("", testkit.Tool(t, "tar"), "-xzf", "clone/dist/understory-test-"+target+".tar.gz")
	if err := os.RemoveAll(filepath.Join(dir, "clone")); err != nil {
		t.Fatal(err)
	}
	for _, folder := range []string{"installed", "understory-test-" + target} {
		program := filepath.Join(dir, folder, "understory")
		run(folder, program, "init", "study")
		if said := run(folder, program, "run", "study/workflow.yaml", "--strict"); strings.Contains(strings.ToLower(said), "warning") {
			t.Errorf("the example is not clean:\n%s", said)
		}
		if report, err := os.ReadFile(filepath.Join(dir, folder, "results", "summary", "report.html")); !strings.Contains(string(report), "seed dispersal") {
			t.Errorf("%s wrote no report of the findings: %v", folder, err)
		}
	}
}
