package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"understory/internal/fault"
)

// flagsFirst moves a command's flags before its other arguments, since the
// library silently stops reading flags at the first of those.
func flagsFirst(app *cli.App, args []string) []string {
	if len(args) < 2 || app.Command(args[1]) == nil {
		return args
	}
	var flags, others []string
	for rest := args[2:]; len(rest) > 0; rest = rest[1:] {
		switch arg := rest[0]; {
		case arg == "--":
			return slices.Concat(args[:2], flags, []string{"--"}, others, rest[1:])
		case len(arg) < 2 || arg[0] != '-':
			others = append(others, arg)
		case !takesValue(app.Command(args[1]), strings.TrimLeft(arg, "-")):
			flags = append(flags, arg)
		case len(rest) == 1:
			return slices.Concat(args[:2], flags, rest) // for the library to report the missing value
		default:
			flags, rest = append(flags, arg, rest[1]), rest[1:]
		}
	}
	if slices.Contains(flags, "--help") || slices.Contains(flags, "-h") {
		return []string{args[0], "help", args[1]}
	}
	return slices.Concat(args[:2], flags, []string{"--"}, others)
}

func takesValue(command *cli.Command, name string) bool {
	return slices.ContainsFunc(command.Flags, func(flag cli.Flag) bool {
		_, isSwitch := flag.(*cli.BoolFlag)
		return !isSwitch && slices.Contains(flag.Names(), name)
	})
}

func usageError(c *cli.Context, err error, _ bool) error {
	if unknown, ok := strings.CutPrefix(err.Error(), "flag provided but not defined: -"); ok {
		return fault.New("there is no option --%s", unknown).Fix("%s", fault.Choose("--"+unknown, optionsOf(c.Command)))
	}
	return fault.New("%v", err).Fix("see `%s --help`", c.Command.HelpName)
}

// wantArguments refuses fewer arguments than least, or more than most unless that is negative.
func wantArguments(c *cli.Context, least, most int) error {
	if c.NArg() >= least && (most < 0 || c.NArg() <= most) {
		return nil
	}
	return fault.New("wrong number of arguments").Fix("write `%s`", strings.TrimSpace(c.Command.HelpName+" "+c.Command.ArgsUsage))
}

// choice returns a flag's value, which must be one of the given words.
func choice(c *cli.Context, flag string, words ...string) (string, error) {
	value := strings.ToLower(c.String(flag))
	if !slices.Contains(words, value) {
		return "", fault.New("--%s cannot be %q", flag, c.String(flag)).Fix("%s", fault.Choose(value, words))
	}
	return value, nil
}
