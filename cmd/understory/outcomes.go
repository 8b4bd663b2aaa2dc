package main

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"time"

	"understory/pipeline"
)

var notePrefixes = map[pipeline.Level]string{pipeline.Info: "", pipeline.Warning: "warning: ", pipeline.Failed: "WARNING: "}

// printNotes prints each stage's distinct notes of the given levels, and reports whether any was a failure.
func printNotes(w io.Writer, outcomes []*pipeline.Outcome, levels ...pipeline.Level) (failed bool) {
	printed := map[string]bool{}
	for _, outcome := range outcomes {
		if outcome.Record == nil {
			continue
		}
		for _, note := range outcome.Record.Notes {
			line := notePrefixes[note.Level] + outcome.Task.Stage + ": " + note.Message
			if slices.Contains(levels, note.Level) && !printed[line] {
				printed[line], failed = true, failed || note.Level == pipeline.Failed
				fmt.Fprintln(w, printable(line))
			}
		}
	}
	return failed
}

type taskJSON struct {
	Stage   string          `json:"stage"`
	Task    string          `json:"task"`
	Status  pipeline.Status `json:"status"`
	Reason  string          `json:"reason"`
	Seconds float64         `json:"seconds"`
	Error   string          `json:"error,omitempty"`
	Notes   []pipeline.Note `json:"notes,omitempty"`
}

func printJSON(w io.Writer, outcomes []*pipeline.Outcome) error {
	tasks := make([]taskJSON, len(outcomes))
	for i, o := range outcomes {
		tasks[i] = taskJSON{Stage: o.Task.Stage, Task: o.Task.Name, Status: o.Status, Reason: o.Reason, Seconds: o.Elapsed.Round(time.Millisecond).Seconds()}
		if o.Err != nil {
			tasks[i].Error = o.Err.Error()
		}
		if o.Record != nil {
			tasks[i].Notes = o.Record.Notes
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(map[string][]taskJSON{"tasks": tasks})
}

func count(outcomes []*pipeline.Outcome, status pipeline.Status) (n int) {
	for _, outcome := range outcomes {
		if outcome.Status == status {
			n++
		}
	}
	return n
}

// brief rounds a duration for reading.
func brief(d time.Duration) string {
	if d < time.Minute {
		return fmt.Sprintf("%.1f s", d.Seconds())
	}
	return d.Round(time.Second).String()
}
