// Package study is what the programs of `make validate` and `make bench` share:
// replicates on every core, a Markdown table, and targets that decide the exit code.
package study

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"
)

var missed int

// Target prints a measured figure beside its target, and remembers a miss.
func Target(met bool, format string, args ...any) {
	verdict := "met   "
	if !met {
		verdict = "MISSED"
		missed++
	}
	fmt.Println(verdict, fmt.Sprintf(format, args...))
}

// Absent says that a comparison could not be made for want of a peer, which counts as a miss.
func Absent(what string) { Target(false, "not measured: needs %s", what) }

// Main runs a study, and exits with code 1 if it fails or misses a target.
func Main(run func() error) {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		os.Exit(1)
	}
	if missed > 0 {
		os.Exit(1)
	}
}

// Data returns a path under $UNDERSTORY_DATA.
func Data(path ...string) (string, error) {
	root := os.Getenv("UNDERSTORY_DATA")
	if root == "" {
		return "", fmt.Errorf("needs real data: set UNDERSTORY_DATA to their folder")
	}
	return filepath.Join(root, filepath.Join(path...)), nil
}

// Replicate returns one(0) to one(n-1), in order, computed on GOMAXPROCS cores.
func Replicate[R any](n int, one func(i int) (R, error)) ([]R, error) {
	results := make([]R, n)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		group.Go(func() (err error) {
			if results[i], err = one(i); err != nil {
				return fmt.Errorf("replicate %d: %w", i, err)
			}
			return nil
		})
	}
	return results, group.Wait()
}

// Header starts a Markdown table.
func Header(columns ...string) {
	fmt.Printf("\n| %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
}

// Row prints a row of it; format separates the cells with " | ".
func Row(format string, args ...any) { fmt.Printf("| "+format+" |\n", args...) }
