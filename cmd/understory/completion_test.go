package main

import (
	"os/exec"
	"strings"
	"testing"

	"understory/internal/testkit"
)

func TestBashCompletesCommandsAndOptions(t *testing.T) {
	script := invoke(t, "completion", "bash").want(t, exitDone).stdout
	for typed, want := range map[string]string{"ve": "verify version", "run workflow.yaml --ex": "--executor", "gc --d": "--dry-run", "run wo": ""} {
		probe := "COMP_WORDS=(understory " + typed + "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _understory; echo ${COMPREPLY[@]}"
		got, err := exec.Command(testkit.Tool(t, "bash"), "-c", script+probe).CombinedOutput()
		if err != nil || strings.TrimSpace(string(got)) != want {
			t.Errorf("%q completes to %q (%v), want %q", typed, got, err, want)
		}
	}
	invoke(t, "completion", "fish").want(t, exitDone, "__fish_seen_subcommand_from run' -l strict")
	invoke(t, "completion", "csh").want(t, exitBadInput, "zsh")
}
