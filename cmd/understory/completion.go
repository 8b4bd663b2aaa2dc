package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"understory/internal/fault"
)

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "Print a script that completes commands and options",
		ArgsUsage: "bash|zsh|fish",
		Description: `Examples:
  understory completion bash >> ~/.bashrc
  understory completion zsh >> ~/.zshrc
  understory completion fish > ~/.config/fish/completions/understory.fish`,
		Action: completion,
	}
}

func completion(c *cli.Context) error {
	if err := wantArguments(c, 1, 1); err != nil {
		return err
	}
	var script string
	switch shell := c.Args().First(); shell {
	case "bash":
		script = bashCompletion(c.App)
	case "zsh":
		script = "autoload -U +X compinit bashcompinit && compinit && bashcompinit\n" + bashCompletion(c.App)
	case "fish":
		script = fishCompletion(c.App)
	default:
		return fault.New("there is no completion for %q", shell).Fix("%s", fault.Choose(shell, []string{"bash", "zsh", "fish"}))
	}
	_, err := io.WriteString(c.App.Writer, script)
	return err
}

// bashCompletion offers a command, then its options after a dash, and otherwise leaves file names to the shell.
func bashCompletion(app *cli.App) string {
	var names []string
	var cases strings.Builder
	for _, command := range app.VisibleCommands() {
		names = append(names, command.Name)
		fmt.Fprintf(&cases, "      %s) offers=%q ;;\n", command.Name, strings.Join(optionsOf(command), " "))
	}
	return fmt.Sprintf(`_understory() {
  local typed=${COMP_WORDS[COMP_CWORD]} offers=
  if [ "$COMP_CWORD" = 1 ]; then
    offers=%q
  elif [[ $typed == -* ]]; then
    case ${COMP_WORDS[1]} in
%s    esac
  fi
  COMPREPLY=($(compgen -W "$offers" -- "$typed"))
}
complete -o default -F _understory understory
`, strings.Join(names, " "), cases.String())
}

func fishCompletion(app *cli.App) string {
	quote := strings.NewReplacer(`\`, `\\`, "'", `\'`).Replace
	var script strings.Builder
	for _, command := range app.VisibleCommands() {
		fmt.Fprintf(&script, "complete -c understory -f -n __fish_use_subcommand -a %s -d '%s'\n", command.Name, quote(command.Usage))
		for _, option := range optionsOf(command) {
			fmt.Fprintf(&script, "complete -c understory -n '__fish_seen_subcommand_from %s' -l %s\n", command.Name, option[2:])
		}
	}
	return script.String()
}

func optionsOf(command *cli.Command) (options []string) {
	for _, flag := range command.VisibleFlags() {
		options = append(options, "--"+flag.Names()[0])
	}
	return options
}
