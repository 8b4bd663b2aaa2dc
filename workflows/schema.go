package workflows

import (
	"encoding/json"

	"understory/stages/stage"
	"understory/workflows/internal/settings"
)

// Schema returns a JSON Schema of workflow files that use the given kinds, for editors.
// It checks keys and the form of values; only Load checks how they fit together.
func Schema(kinds []stage.Kind) ([]byte, error) {
	head := defaultHeader()
	root := settings.SchemaOf(&head)
	root.Dialect, root.Title = "http://json-schema.org/draft-07/schema#", "Understory workflow"
	root.Definitions = map[string]*settings.Schema{"window": settings.WindowSchema(), resourcesKey: settings.SchemaOf(&resources{})}
	anyStage := kindIn(kindNames(kinds)...)
	for _, kind := range kinds {
		keys := settings.SchemaOf(kind.New())
		keys.Properties["kind"] = &settings.Schema{Description: kind.Summary}
		keys.Properties[resourcesKey] = settings.Defined(resourcesKey)
		root.Definitions[kind.Name] = keys
		anyStage.AllOf = append(anyStage.AllOf, &settings.Schema{If: kindIn(kind.Name), Then: settings.Defined(kind.Name)})
	}
	root.Required = []string{"stages"}
	root.Properties[resourcesKey] = settings.Defined(resourcesKey)
	root.Properties["stages"] = &settings.Schema{Description: "The stages, by name.", Type: []string{"object"}, Others: anyStage}
	encoded, err := json.MarshalIndent(root, "", "  ")
	return append(encoded, '\n'), err
}

func kindIn(names ...string) *settings.Schema {
	return &settings.Schema{Type: []string{"object"}, Required: []string{"kind"}, Properties: map[string]*settings.Schema{"kind": {Enum: names}}}
}
