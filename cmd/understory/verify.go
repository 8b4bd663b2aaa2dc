package main

import (
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"understory/internal/fault"
	"understory/pipeline/results"
)

func verifyCommand() *cli.Command {
	return &cli.Command{
		Name:      "verify",
		Usage:     "Re-hash and re-read the results and the cache",
		ArgsUsage: "[RESULTS]",
		Description: `Checks every file against its hash, reads every table with two independent Parquet
libraries, and names whatever is damaged. It changes nothing: a run mends what it needs.

Examples:
  understory verify
  understory verify --out field-2026 --cache /scratch/lab/cache`,
		Flags:  folderFlags(),
		Action: verify,
	}
}

// existingFolder is the folder of the commands that read no workflow. Their
// argument may be the folder or, out of habit, the workflow, which changes nothing.
func existingFolder(c *cli.Context) (results.Folder, error) {
	if err := wantArguments(c, 0, 1); err != nil {
		return results.Folder{}, err
	}
	if info, err := os.Stat(c.Args().First()); c.Args().Present() && !c.IsSet("out") && (err != nil || info.IsDir()) {
		if err := c.Set("out", c.Args().First()); err != nil {
			return results.Folder{}, err
		}
	}
	folder, err := folderOf(c)
	if err == nil && !folder.Exists() {
		err = fault.New("there are no results in %s, and no cache in %s", folder.Dir, folder.Store.Dir()).Fix("name them with --out and --cache")
	}
	return folder, err
}

func verify(c *cli.Context) error {
	folder, err := existingFolder(c)
	if err != nil {
		return err
	}
	found, err := folder.Verify()
	if err != nil {
		return err
	}
	for _, line := range found.Damage {
		fmt.Fprintln(c.App.Writer, printable(line))
	}
	if len(found.Damage) > 0 {
		return fmt.Errorf("damage found in %d of %d files\n  To fix: run the workflow again, which remakes what it needs; `understory gc` removes the rest", len(found.Damage), found.Files)
	}
	fmt.Fprintf(c.App.Writer, "All %d files match their hashes, and both libraries read the %d tables alike.\n", found.Files, found.Tables)
	return nil
}
