package main

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strconv"

	"github.com/urfave/cli/v2"

	"understory/internal/fault"
	"understory/pipeline"
	"understory/pipeline/slurm"
	"understory/pipeline/store"
	"understory/workflows"
)

// taskCommand is what a Slurm job runs; startSlurm writes its command line.
func taskCommand() *cli.Command {
	return &cli.Command{
		Name:      "task",
		Usage:     "Run one task for a driver on another host",
		ArgsUsage: "CACHE BATCH INDEX",
		Hidden:    true,
		Flags:     []cli.Flag{checkpointFlag()},
		Action:    work,
	}
}

func (p *project) startSlurm(c *cli.Context, display *progress) (*slurm.Executor, error) {
	program, errProgram := os.Executable()
	cache, errCache := filepath.Abs(p.folder.Store.Dir())
	source, errSource := json.Marshal(p.source)
	if err := errors.Join(errProgram, errCache, errSource); err != nil {
		return nil, err
	}
	return slurm.Start(slurm.Config{
		Store:     store.At(cache),
		Worker:    []string{program, "task", "--checkpoint=" + c.Duration("checkpoint").String(), cache},
		Workflow:  source,
		Resources: p.workflow.Resources,
		MaxJobs:   c.Int("jobs"),
		Remark:    display.remark,
	})
}

func work(c *cli.Context) error {
	index, err := strconv.Atoi(c.Args().Get(2))
	if err != nil {
		return fault.New("this command is for the jobs that `run --executor slurm` submits").Fix("use `understory run`")
	}
	cache := store.At(c.Args().First())
	return slurm.Work(c.Context, cache, store.Key(c.Args().Get(1)), index, func(encoded json.RawMessage, order pipeline.Order) error {
		var source workflows.Source
		if err := json.Unmarshal(encoded, &source); err != nil {
			return err
		}
		workflow, err := workflows.Load(source, kinds)
		if err != nil {
			return err
		}
		graph, err := workflow.Graph()
		if err != nil {
			return err
		}
		release, err := cache.Use(c.Context)
		if err != nil {
			return err
		}
		defer release()
		runner := pipeline.Runner{Store: cache, CheckpointEvery: c.Duration("checkpoint"), Observer: newProgress(c.App.ErrWriter, 1, false)}
		return runner.Fulfil(c.Context, graph, order)
	})
}
