package main

import (
	"fmt"

	"github.com/urfave/cli/v2"
)

func gcCommand() *cli.Command {
	return &cli.Command{
		Name:      "gc",
		Usage:     "Free the cache of what no results folder shows",
		ArgsUsage: "[RESULTS]",
		Description: `Keeps all that is behind the current results of every folder that uses the cache. Removes
earlier versions, and what unfinished runs left. It never touches results, or others' files.

Examples:
  understory gc --dry-run
  understory gc --cache /scratch/lab/cache --forget-missing`,
		Flags: append(folderFlags(),
			&cli.BoolFlag{Name: "dry-run", Aliases: []string{"n"}, Usage: "list what would go, and remove nothing"},
			&cli.BoolFlag{Name: "forget-missing", Usage: "also free what was kept for results folders that are gone"}),
		Action: gc,
	}
}

func gc(c *cli.Context) error {
	folder, err := existingFolder(c)
	if err != nil {
		return err
	}
	dryRun, forget := c.Bool("dry-run"), c.Bool("forget-missing")
	collection, err := folder.Collect(dryRun, forget)
	if err != nil {
		return err
	}
	var files int
	var freed int64
	for _, file := range collection.Garbage {
		if file.IsLock() {
			continue
		}
		if files, freed = files+1, freed+file.Size; dryRun {
			fmt.Fprintf(c.App.Writer, "%9s  %s\n", bytesText(file.Size), file.Path)
		}
	}
	for _, missing := range collection.Missing {
		if !forget {
			fmt.Fprintf(c.App.ErrWriter, "Kept what %s used, though that folder is gone; --forget-missing frees it.\n", printable(missing))
		}
	}
	verb := "Removed"
	if dryRun {
		verb = "Would remove"
	}
	fmt.Fprintf(c.App.Writer, "%s %d files, %s; %s stay.\n", verb, files, bytesText(freed), bytesText(collection.KeptBytes))
	return nil
}

func bytesText(bytes int64) string {
	size, units := float64(bytes)/1000, []string{"kB", "MB", "GB", "TB"}
	for size >= 1000 && len(units) > 1 {
		size, units = size/1000, units[1:]
	}
	return fmt.Sprintf("%.1f %s", size, units[0])
}
