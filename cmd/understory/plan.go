package main

import (
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"understory/pipeline"
)

func planCommand() *cli.Command {
	return &cli.Command{
		Name:      "plan",
		Usage:     "Say what a run would do, and why",
		ArgsUsage: "WORKFLOW [STAGE...]",
		Description: `Each task is cached, will run, or depends on upstream: it runs only if the output of
a task before it changes. Nothing is fitted, and nothing is written.

Examples:
  understory plan workflow.yaml
  understory plan workflow.yaml --set regeneration.seed_kernel=exponential
  understory plan workflow.yaml --exit-code || echo "out of date"`,
		Flags: append(folderFlags(), setFlag(), forceFlag(), jsonFlag(),
			&cli.BoolFlag{Name: "exit-code", Usage: "exit with code 4 if anything is out of date"}),
		Action: plan,
	}
}

func plan(c *cli.Context) error {
	p, err := openProject(c)
	if err != nil {
		return err
	}
	outcomes, err := p.runner.Plan(c.Context, p.graph)
	if err != nil {
		return err
	}
	cached := slices.DeleteFunc(slices.Clone(outcomes), func(o *pipeline.Outcome) bool { return o.Status != pipeline.Cached })
	unwritten := p.folder.Outdated(cached)
	if c.Bool("json") {
		err = printJSON(c.App.Writer, outcomes)
	} else {
		err = printPlan(c.App.Writer, outcomes, unwritten)
	}
	if err == nil && c.Bool("exit-code") && (len(cached) < len(outcomes) || len(unwritten) > 0) {
		return errOutOfDate
	}
	return err
}

// printPlan gives one line to each stretch of a stage's tasks that share a status and a reason.
func printPlan(w io.Writer, outcomes []*pipeline.Outcome, unwritten []string) error {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "STAGE\tTASKS\tSTATUS\tWHY")
	for rest := outcomes; len(rest) > 0; {
		first, length := rest[0], 1
		for length < len(rest) && rest[length].Task.Stage == first.Task.Stage && rest[length].Status == first.Status && rest[length].Reason == first.Reason {
			length++
		}
		tasks := first.Task.Name
		if length > 1 {
			tasks += fmt.Sprintf(" and %d more", length-1)
		}
		fmt.Fprintf(columns, "%s\t%s\t%s\t%s\n", first.Task.Stage, tasks, first.Status, printable(first.Reason))
		rest = rest[length:]
	}
	if err := columns.Flush(); err != nil {
		return err
	}
	for _, name := range unwritten {
		fmt.Fprintf(w, "The results of %s will be copied from the cache.\n", name)
	}
	_, err := fmt.Fprintf(w, "\nTasks: %d to run, %d waiting on those, %d up to date.\n",
		count(outcomes, pipeline.WillRun), count(outcomes, pipeline.Depends), count(outcomes, pipeline.Cached))
	return err
}
