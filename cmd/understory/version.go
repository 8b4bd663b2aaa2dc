package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/urfave/cli/v2"

	"understory/formats/parquet"
	"understory/pipeline/results"
	"understory/pipeline/store"
	"understory/workflows"
)

// release is set by the linker in `make build` and `make dist`.
var release string

func programVersion() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "development"
}

func versionCommand() *cli.Command {
	return &cli.Command{
		Name:        "version",
		Usage:       "Print the versions of the program, its formats and its algorithms",
		Description: "Examples:\n  understory version",
		Action: func(c *cli.Context) error {
			fmt.Fprintf(c.App.Writer, "understory %s (%s, %s/%s)\n", programVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
			fmt.Fprintf(c.App.Writer, "formats: workflow %d, results %d, cache %d, tables %d\nalgorithms:", workflows.Version, results.Format, store.Format, parquet.SchemaVersion)
			for _, kind := range kinds {
				fmt.Fprintf(c.App.Writer, " %s=%d", kind.Name, kind.Version)
			}
			_, err := fmt.Fprintln(c.App.Writer)
			return err
		},
	}
}
