package main

import (
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"understory/formats/parquet"
	"understory/formats/plain"
	"understory/formats/table"
	"understory/internal/fault"
)

const shownRows = 50

func showCommand() *cli.Command {
	return &cli.Command{
		Name:      "show",
		Usage:     "Print a result table",
		ArgsUsage: "FILE",
		Description: `The default format rounds numbers for reading; csv and json give every row exactly.

Examples:
  understory show results/summary/parameters.parquet
  understory show results/regeneration/parentage.parquet --format csv > parentage.csv
  understory show results/environment/map.parquet --rows 5 --columns x --columns y --columns mean`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "format", Value: "table", Usage: "`FORMAT`: table, csv or json"},
			&cli.IntFlag{Name: "rows", Aliases: []string{"n"}, Usage: "print only the first `N` rows; 0 for all", DefaultText: "50 as a table, else all"},
			&cli.StringSliceFlag{Name: "columns", Usage: "print only the column `NAME`; may be repeated"},
		},
		Action: show,
	}
}

func show(c *cli.Context) error {
	if err := wantArguments(c, 1, 1); err != nil {
		return err
	}
	format, err := choice(c, "format", "table", "csv", "json")
	if err != nil {
		return err
	}
	whole, err := readArtefact(c.Args().First())
	if err != nil {
		return err
	}
	rows := c.Int("rows")
	if !c.IsSet("rows") && format == "table" {
		rows = shownRows
	}
	t, err := excerpt(whole, rows, c.StringSlice("columns"))
	switch {
	case err != nil:
		return err
	case format == "csv":
		return plain.WriteCSV(c.App.Writer, t)
	case format == "json":
		return plain.WriteJSON(c.App.Writer, t)
	}
	if err = plain.WriteAligned(c.App.Writer, t, t.Rows()); t.Rows() < whole.Rows() {
		fmt.Fprintf(c.App.ErrWriter, "(the first %d of %d rows; --rows 0 shows all)\n", t.Rows(), whole.Rows())
	}
	return err
}

func excerpt(whole *table.Table, rows int, columns []string) (*table.Table, error) {
	t := whole
	if len(columns) > 0 {
		t = table.New()
		for _, name := range columns {
			if whole.Find(name) == nil {
				return nil, fault.New("the table has no column %q", name).Fix("%s", fault.Choose(name, whole.Names()))
			}
			t.Add(whole.Find(name))
		}
	}
	if rows <= 0 || rows >= t.Rows() {
		return t, nil
	}
	first := make([]int, rows)
	for i := range first {
		first[i] = i
	}
	return t.Take(first), nil
}

// readArtefact reads a result table that the user has named.
func readArtefact(path string) (*table.Table, error) {
	file, err := os.Open(path)
	if err == nil {
		defer file.Close()
		var t *table.Table
		if t, err = parquet.Read(file); err == nil {
			return t, nil
		}
	}
	return nil, fault.New("cannot read this as a result: %v", err).At(fault.Place{File: path}).
		Fix("name a file such as results/STAGE/TABLE.parquet; `understory run` restores a damaged one")
}
