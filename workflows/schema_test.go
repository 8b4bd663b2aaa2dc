package workflows

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"understory/internal/testkit"
	"understory/stages"
)

func TestGoldenSchema(t *testing.T) {
	schema, err := Schema(stages.Kinds())
	if err != nil {
		t.Fatal(err)
	}
	testkit.Generated(t, "../docs/workflow.schema.json", string(schema))
}

// validator checks a workflow's text against the schema, with a library that shares no code with ours.
func validator(t *testing.T) func(workflow string) error {
	encoded, err := Schema(stages.Kinds())
	if err != nil {
		t.Fatal(err)
	}
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(encoded))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("workflow.json", document); err != nil {
		t.Fatal(err)
	}
	schema := compiler.MustCompile("workflow.json")
	return func(workflow string) error {
		var root yaml.Node
		var value any
		if err := yaml.Unmarshal([]byte(workflow), &root); err != nil {
			t.Fatal(err)
		}
		readAsAnEditor(&root)
		if err := root.Decode(&value); err != nil {
			t.Fatal(err)
		}
		return schema.Validate(value)
	}
}

// readAsAnEditor makes text of keys and dates, as JSON has them.
func readAsAnEditor(n *yaml.Node) {
	for i, child := range n.Content {
		if n.Kind == yaml.MappingNode && i%2 == 0 && child.Tag != "!!merge" || child.Tag == "!!timestamp" {
			child.Tag = "!!str"
		}
		readAsAnEditor(child)
	}
}

func TestTheSchemaAcceptsEveryWorkflowOfOurs(t *testing.T) {
	validate := validator(t)
	paths, _ := filepath.Glob("*/*.yaml")
	if len(paths) < len(stages.Kinds()) {
		t.Fatalf("found only %q", paths)
	}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err == nil {
			err = validate(string(content))
		}
		if err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestTheSchemaRefusesMistakes(t *testing.T) {
	validate := validator(t)
	const good = "seed: 1\nstages:\n  fit: {kind: regeneration, juveniles: young, method: ml, adult_window: [0, 0, 9, 9], draws: 50}\n"
	if err := validate(good); err != nil {
		t.Fatal(err)
	}
	for right, wrong := range map[string]string{
		"seed:": "sed:", "regeneration": "regenerate", "method:": "metod:", "ml": "mle",
		"juveniles: young, ": "", "9, 9]": "9]", "50": "-1",
	} {
		if validate(strings.Replace(good, right, wrong, 1)) == nil {
			t.Errorf("%q in place of %q was accepted", wrong, right)
		}
	}
}
