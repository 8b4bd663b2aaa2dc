// Package testkit holds what tests in many packages share.
package testkit

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Data returns a path under the real data sets, $UNDERSTORY_DATA.
func Data(t testing.TB, path ...string) string {
	t.Helper()
	root := os.Getenv("UNDERSTORY_DATA")
	if root == "" {
		Lacks(t, "real data: set UNDERSTORY_DATA to their folder")
	}
	return filepath.Join(root, filepath.Join(path...))
}

// Reference returns a path under other programs' answers, which lie beside the data.
func Reference(t testing.TB, path ...string) string {
	t.Helper()
	return Data(t, "..", "reference", filepath.Join(path...))
}

// Tool returns the path of an outside program.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Lacks(t, name+" on the PATH")
	}
	return path
}

// Lacks skips a test for want of something, or fails it in CI, where all must run.
func Lacks(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("UNDERSTORY_TEST_ALL") != "" {
		t.Fatalf("needs %s", what)
	}
	t.Skipf("needs %s", what)
}

// Slow leaves a test of more than a few seconds to `make test-full`.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow: `make test-full` runs it")
	}
}

// Near fails the test unless got is within tolerance of want. NaN is near nothing.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g ± %.3g", what, got, want, tolerance)
	}
}
