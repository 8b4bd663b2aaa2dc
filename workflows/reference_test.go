package workflows

import (
	"fmt"
	"strings"
	"testing"

	"understory/internal/testkit"
	"understory/stages"
	"understory/workflows/internal/settings"
)

const referenceHead = `# Workflow reference

Every key of a [workflow file](workflows.md). ` + "`make golden`" + ` writes this page from the code, and a test keeps the two in step.
A key with no default is either not used unless given, or chosen from the data as its line says.
Each kind's own page explains its model and lists its tables; [results](results.md) has those that all kinds share.
`

func TestGoldenReference(t *testing.T) {
	var page strings.Builder
	page.WriteString(referenceHead)
	head := defaultHeader()
	writeKeys(t, &page, "\n## Top level\n\nBeside `stages` and `resources`:\n", &head)
	writeKeys(t, &page, "\n## resources\n\nAt the top level for all stages, or in a stage for that one. Changing them re-runs nothing.\n", &resources{})
	for _, kind := range stages.Kinds() {
		manual := map[bool]string{true: "input", false: kind.Name}[kind.Name == "ingest"]
		writeKeys(t, &page, fmt.Sprintf("\n## %s\n\n%s. See [%s](%[3]s.md).\n", kind.Name, strings.TrimSuffix(kind.Summary, "."), manual), kind.New())
		if kind.NewSimulation != nil {
			writeKeys(t, &page, fmt.Sprintf("\n### simulate %s\n\nEach is given as `--set KEY=VALUE`.\n", kind.Name), kind.NewSimulation())
		}
	}
	testkit.Generated(t, "../docs/reference.md", page.String())
}

func writeKeys[T any](t *testing.T, page *strings.Builder, heading string, defaults T) {
	page.WriteString(heading + "\n| Key | Takes | Default | Meaning |\n|---|---|---|---|\n")
	for _, key := range settings.Keys(defaults) {
		if key.Doc == "" {
			t.Errorf("the key %s has no doc tag:%s", key.Name, heading)
		}
		standard := ""
		if key.Needed {
			standard = "required"
		} else if key.Default != "" {
			standard = "`" + strings.NewReplacer(`"`, "", ",", ", ").Replace(key.Default) + "`"
		}
		fmt.Fprintf(page, "| `%s` | %s | %s | %s |\n", key.Name, key.Takes, standard, strings.ReplaceAll(key.Doc, "|", `\|`))
	}
}
