package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"understory/cmd/understory/internal/export"
	"understory/internal/fault"
	"understory/internal/safefile"
)

func exportCommand() *cli.Command {
	return &cli.Command{
		Name:      "export",
		Usage:     "Write a result table as CSV, Arrow, GeoTIFF, GeoJSON or GeoParquet",
		ArgsUsage: "FILE [OUTPUT]",
		Description: `The format follows OUTPUT's extension. Without OUTPUT, CSV or GeoJSON goes to standard output.

Examples:
  understory export results/summary/parameters.parquet parameters.csv
  understory export results/regeneration/draws.parquet draws.arrow
  understory export results/environment/map.parquet slope.tif --where variable=slope --columns mean
  understory export results/adults/data.parquet adults.geojson --crs EPSG:4326
  understory export results/adults/data.parquet adults.parquet --format geoparquet`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "format", Aliases: []string{"to"}, Usage: "`FORMAT`: " + strings.Join(export.Formats(), ", ")},
			&cli.StringFlag{Name: "out", Aliases: []string{"output", "o"}, Usage: "write to `OUTPUT`"},
			&cli.StringSliceFlag{Name: "columns", Usage: "write only the column `NAME`, and any coordinates that the format needs; may be repeated"},
			&cli.StringSliceFlag{Name: "where", Usage: "write only the rows with `COLUMN=VALUE`; may be repeated"},
			&cli.StringFlag{Name: "crs", Usage: "convert points or polygons to `EPSG:n`"},
			&cli.BoolFlag{Name: "force", Usage: "replace OUTPUT if it exists"},
		},
		Action: exportTable,
	}
}

func exportTable(c *cli.Context) error {
	most := 2
	if c.IsSet("out") {
		most = 1
	}
	if err := wantArguments(c, 1, most); err != nil {
		return err
	}
	path := cmp.Or(c.String("out"), c.Args().Get(1), "-")
	format, err := export.Choose(c.String("format"), path)
	if err != nil {
		return err
	}
	t, err := readArtefact(c.Args().First())
	if err != nil {
		return err
	}
	var content bytes.Buffer
	options := export.Options{Columns: c.StringSlice("columns"), Where: c.StringSlice("where"), CRS: c.String("crs")}
	summary, err := format.Write(&content, t, options)
	if err != nil {
		return err
	}
	if path == "-" {
		_, err = content.WriteTo(c.App.Writer)
		return err
	}
	if err := checkReplace(path, content.Bytes(), c.Bool("force")); err != nil {
		return err
	}
	if err := safefile.WriteBytes(path, content.Bytes()); err != nil {
		return err
	}
	fmt.Fprintf(c.App.ErrWriter, "Wrote %s: %s\n", path, summary)
	return nil
}

// checkReplace guards the user's own data, whose name an export is apt to share.
func checkReplace(path string, content []byte, force bool) error {
	info, err := os.Stat(path)
	switch {
	case err != nil: // writing reports any cause but absence
		return nil
	case !info.Mode().IsRegular():
		return fault.New("this is a folder or a device").At(fault.Place{File: path}).Fix("name a file, or leave the name out for standard output")
	case force:
		return nil
	}
	if existing, _ := os.ReadFile(path); bytes.Equal(existing, content) {
		return nil
	}
	return fault.New("this file exists already").At(fault.Place{File: path}).Fix("choose another name, or add --force to replace it")
}
