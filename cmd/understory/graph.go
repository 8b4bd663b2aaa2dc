package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/urfave/cli/v2"

	"understory/pipeline"
	"understory/stages/stage"
)

func graphCommand() *cli.Command {
	return &cli.Command{
		Name:      "graph",
		Usage:     "Print the graph of stages, as DOT or Mermaid",
		ArgsUsage: "WORKFLOW [STAGE...]",
		Description: `Examples:
  understory graph workflow.yaml | dot -Tsvg > graph.svg
  understory graph workflow.yaml --format mermaid`,
		Flags:  []cli.Flag{setFlag(), &cli.StringFlag{Name: "format", Value: "dot", Usage: "`FORMAT`: dot or mermaid"}},
		Action: graph,
	}
}

// notation is how one language writes a graph.
type notation struct {
	head, node, edge, foot string
	escape                 func(string) string
}

var notations = map[string]notation{
	"dot": {
		"digraph workflow {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n", "  s%d [label=\"%s\\n%s\"];\n", "  s%d -> s%d;\n", "}\n",
		strings.NewReplacer(`"`, `\"`, "&", "&amp;").Replace,
	},
	"mermaid": {"flowchart LR\n", "  s%d[\"%s<br>%s\"]\n", "  s%d --> s%d\n", "", mermaidText},
}

func graph(c *cli.Context) error {
	format, err := choice(c, "format", "dot", "mermaid")
	if err != nil {
		return err
	}
	s, err := loadSelection(c)
	if err != nil {
		return err
	}
	shown := slices.DeleteFunc(s.workflow.Stages, func(candidate *stage.Stage) bool {
		return !slices.ContainsFunc(s.graph, func(task *pipeline.Task) bool { return task == candidate.Result })
	})
	return notations[format].write(c.App.Writer, shown)
}

func (n notation) write(w io.Writer, stages []*stage.Stage) error {
	var text strings.Builder
	for i, s := range stages {
		detail := s.Kind.Name
		if len(s.Tasks) > 1 {
			detail += fmt.Sprintf(", %d tasks", len(s.Tasks))
		}
		fmt.Fprintf(&text, n.node, i, n.escape(s.Name), detail)
		for _, upstream := range s.Upstream {
			fmt.Fprintf(&text, n.edge, slices.Index(stages, upstream), i)
		}
	}
	_, err := io.WriteString(w, n.head+text.String()+n.foot)
	return err
}

// mermaidText spells as entities all that Mermaid might read as markup.
func mermaidText(name string) string {
	var text strings.Builder
	for _, r := range name {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" _-.", r) {
			text.WriteRune(r)
		} else {
			fmt.Fprintf(&text, "#%d;", r)
		}
	}
	return text.String()
}
