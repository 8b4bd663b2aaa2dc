package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"understory/formats/plain"
	"understory/internal/fault"
	"understory/pipeline"
)

const (
	exitDone        = 0
	exitFailure     = 1
	exitBadInput    = 2
	exitDiagnostics = 3
	exitOutOfDate   = 4
	exitInterrupted = 130 // as shells report Ctrl-C
)

var (
	errDiagnostics = errors.New("diagnostics failed, and --strict is set; the results are written, but read the warnings above")
	errOutOfDate   = errors.New("something is out of date")
)

// exitCode prints err, and is the one place that maps errors to codes.
func exitCode(ctx context.Context, stderr io.Writer, err error) int {
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errOutOfDate):
		return exitOutOfDate
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "Interrupted. Finished tasks are kept: run the same command to go on.")
		return exitInterrupted
	}
	for _, message := range messages(err) {
		fmt.Fprintln(stderr, "error:", printable(message))
	}
	var unknownTopic cli.ExitCoder
	switch {
	case errors.Is(err, errDiagnostics):
		return exitDiagnostics
	case fault.As(err) != nil, errors.As(err, &unknownTopic) && strings.HasPrefix(err.Error(), "No help topic"):
		return exitBadInput
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		fmt.Fprintln(stderr, "  To fix: free some space (`understory gc` may help), then run the same command; finished tasks are kept")
	}
	return exitFailure
}

// messages words each distinct failure once, since many tasks may meet the same one.
func messages(err error) (all []string) {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		if failed, ok := errors.AsType[*pipeline.TaskError](err); ok && fault.As(err) != nil {
			return []string{failed.Err.Error()}
		}
		return []string{err.Error()}
	}
	for _, inner := range joined.Unwrap() {
		for _, message := range messages(inner) {
			if !slices.Contains(all, message) {
				all = append(all, message)
			}
		}
	}
	return all
}

// printable keeps the lines of a message, and no other control character that users' text put there.
func printable(message string) string {
	lines := strings.Split(strings.ReplaceAll(message, "\t", "    "), "\n")
	for i, line := range lines {
		lines[i] = plain.Printable(line)
	}
	return strings.Join(lines, "\n")
}
