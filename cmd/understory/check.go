package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"understory/pipeline"
)

func checkCommand() *cli.Command {
	return &cli.Command{
		Name:      "check",
		Usage:     "Validate a workflow and its data without fitting",
		ArgsUsage: "WORKFLOW [STAGE...]",
		Description: `Reads every file, says what it understood, and applies each model's checks. Nothing is written.

Examples:
  understory check workflow.yaml
  understory check workflow.yaml adults --set 'adults.missing=[0, -9]'`,
		Flags:  append(folderFlags(), setFlag()),
		Action: check,
	}
}

func check(c *cli.Context) error {
	p, err := openProject(c)
	if err != nil {
		return err
	}
	outcomes, err := p.runner.Plan(c.Context, p.graph.Needed(func(task *pipeline.Task) bool { return task.Quick }))
	printNotes(c.App.Writer, outcomes, pipeline.Info)
	printNotes(c.App.ErrWriter, outcomes, pipeline.Warning, pipeline.Failed)
	if err == nil {
		fmt.Fprintln(c.App.Writer, "The workflow and its data are ready to run.")
	}
	return err
}
