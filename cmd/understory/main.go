// Command understory runs workflows of Bayesian spatial ecology.
package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/urfave/cli/v2"

	"understory/internal/fault"
)

func main() {
	ballast := tuneCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	code := execute(ctx, os.Args, os.Stdout, os.Stderr)
	runtime.KeepAlive(ballast)
	os.Exit(code)
}

// execute runs one command line, and returns its exit code.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	app := newApp(stdout, stderr)
	return exitCode(ctx, stderr, app.RunContext(ctx, flagsFirst(app, args)))
}

func commands() []*cli.Command {
	return []*cli.Command{
		initCommand(),
		runCommand(),
		planCommand(),
		checkCommand(),
		graphCommand(),
		showCommand(),
		exportCommand(),
		simulateCommand(),
		verifyCommand(),
		gcCommand(),
		schemaCommand(),
		completionCommand(),
		versionCommand(),
		taskCommand(),
	}
}

func newApp(stdout, stderr io.Writer) *cli.App {
	app := &cli.App{
		Name:  "understory",
		Usage: "Bayesian spatial ecology: dispersal, habitat, regeneration and population structure",
		Description: "Start with an example study:\n\n" +
			"  understory init study\n  understory run study/workflow.yaml\n\n" +
			"`understory help COMMAND` shows a command's options and examples.",
		Version:                   programVersion(),
		Commands:                  commands(),
		Writer:                    stdout,
		ErrWriter:                 stderr,
		DisableSliceFlagSeparator: true, // --set values hold commas
		ExitErrHandler:            func(*cli.Context, error) {},
		OnUsageError:              usageError,
		Action:                    noSuchCommand,
	}
	for _, command := range app.Commands {
		command.OnUsageError, command.HideHelpCommand = usageError, true
	}
	return app
}

func noSuchCommand(c *cli.Context) error {
	if !c.Args().Present() {
		return cli.ShowAppHelp(c)
	}
	var names []string
	for _, command := range c.App.VisibleCommands() {
		names = append(names, command.Name)
	}
	return fault.New("there is no command %q", c.Args().First()).Fix("%s", fault.Choose(c.Args().First(), names))
}
