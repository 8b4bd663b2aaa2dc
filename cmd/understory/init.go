package main

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"understory/workflows/example"
)

func initCommand() *cli.Command {
	return &cli.Command{
		Name:      "init",
		Usage:     "Write an example study that runs as it is",
		ArgsUsage: "[DIR]",
		Description: `Writes a simulated tropical stand and a workflow with comments, in DIR or the current folder.
If that would replace a file of yours, nothing is written.

Examples:
  understory init study
  understory run study/workflow.yaml`,
		Action: initialise,
	}
}

func initialise(c *cli.Context) error {
	if err := wantArguments(c, 0, 1); err != nil {
		return err
	}
	study, err := example.Study()
	if err != nil {
		return err
	}
	dir := cmp.Or(c.Args().First(), ".")
	if err := study.Write(dir); err != nil {
		return err
	}
	fmt.Fprintf(c.App.Writer, "Wrote an example study, which %s describes. Fit it with:\n  understory run %s\n",
		filepath.Join(dir, "README.txt"), filepath.Join(dir, "workflow.yaml"))
	return nil
}
