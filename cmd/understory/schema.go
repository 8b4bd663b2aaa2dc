package main

import (
	"github.com/urfave/cli/v2"

	"understory/workflows"
)

func schemaCommand() *cli.Command {
	return &cli.Command{
		Name:  "schema",
		Usage: "Print the JSON Schema of workflow files, for an editor",
		Description: `Editors with YAML support then complete and check keys, given this first line in the workflow:
  # yaml-language-server: $schema=workflow.schema.json

Examples:
  understory schema > workflow.schema.json`,
		Action: func(c *cli.Context) error {
			if err := wantArguments(c, 0, 0); err != nil {
				return err
			}
			schema, err := workflows.Schema(kinds)
			if err == nil {
				_, err = c.App.Writer.Write(schema)
			}
			return err
		},
	}
}
