package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"understory/workflows"
)

func simulateCommand() *cli.Command {
	var offered []string
	for _, kind := range kinds {
		if kind.NewSimulation != nil {
			offered = append(offered, kind.Name)
		}
	}
	return &cli.Command{
		Name:      "simulate",
		Usage:     "Write data with a known truth, and a workflow that fits them",
		ArgsUsage: "KIND DIR",
		Description: "KIND is one of " + strings.Join(offered, ", ") + `. The truth goes to truth.json.
docs/reference.md lists each kind's settings.

Examples:
  understory simulate regeneration stand --seed 7
  understory run stand/workflow.yaml`,
		Flags: []cli.Flag{
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "the random seed, `N`"},
			&cli.StringSliceFlag{Name: "set", KeepSpace: true, Usage: "change a setting, as `KEY=VALUE`; may be repeated"},
		},
		Action: simulate,
	}
}

func simulate(c *cli.Context) error {
	if err := wantArguments(c, 2, 2); err != nil {
		return err
	}
	kind, err := workflows.FindKind(kinds, c.Args().First())
	if err != nil {
		return err
	}
	simulation, err := workflows.Simulation(kind, c.StringSlice("set")...)
	if err != nil {
		return err
	}
	study, err := simulation.Simulate(c.Uint64("seed"))
	if err != nil {
		return err
	}
	dir := c.Args().Get(1)
	if err := study.Write(dir); err != nil {
		return err
	}
	fmt.Fprintf(c.App.Writer, "Wrote a simulated study. Fit it with:\n  understory run %s\n", filepath.Join(dir, "workflow.yaml"))
	return nil
}
