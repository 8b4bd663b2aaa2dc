package workflows

import (
	"strings"

	"understory/internal/fault"
	"understory/stages/stage"
	"understory/workflows/internal/settings"
)

func parseAssignment(assignment, form string) (key string, value *settings.Node, err error) {
	key, text, ok := strings.Cut(assignment, "=")
	if !ok || key == "" {
		return "", nil, fault.New("cannot read --set %q", assignment).Fix("write --set %s", form)
	}
	value, err = settings.ParseValue("--set "+assignment, text)
	return key, value, err
}

// override applies "stage.key=value", or "seed=2" for a top-level key.
func override(root *settings.Node, assignment string) error {
	key, value, err := parseAssignment(assignment, "stage.key=value")
	if err != nil {
		return err
	}
	if !strings.Contains(key, ".") {
		root.Set([]string{key}, value)
		return nil
	}
	var names []string
	var found string // the longest, since a stage's name may hold a dot
	if stages := root.Get("stages"); stages != nil {
		for _, name := range stages.Keys {
			if names = append(names, name.Text); strings.HasPrefix(key, name.Text+".") && len(name.Text) > len(found) {
				found = name.Text
			}
		}
	}
	if found == "" {
		name, _, _ := strings.Cut(key, ".")
		return fault.New("there is no stage %q", name).At(value.Place).Fix("%s", fault.Choose(name, names))
	}
	root.Set(append([]string{"stages", found}, strings.Split(key[len(found)+1:], ".")...), value)
	return nil
}

// Simulation returns a kind's simulation with each "key=value" of set applied.
func Simulation(kind stage.Kind, set ...string) (stage.Simulation, error) {
	if kind.NewSimulation == nil {
		return nil, fault.New("the kind %q has nothing to simulate", kind.Name).Fix("`understory help simulate` lists those that have")
	}
	root := &settings.Node{Shape: settings.Mapping}
	for _, assignment := range set {
		key, value, err := parseAssignment(assignment, "key=value")
		if err != nil {
			return nil, err
		}
		root.Set(strings.Split(key, "."), value)
	}
	simulation := kind.NewSimulation()
	return simulation, (&settings.Decoder{CRS: "local"}).Decode(root, simulation)
}
