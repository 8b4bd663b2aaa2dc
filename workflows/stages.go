package workflows

import (
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"understory/internal/fault"
	"understory/stages/stage"
	"understory/workflows/internal/settings"
)

// loader decodes the stages and puts them in order.
type loader struct {
	decoder settings.Decoder
	kinds   []stage.Kind

	names   []string
	byName  map[string]*stage.Stage
	refs    map[*stage.Stage][]*settings.Node
	bodies  map[*stage.Stage]*settings.Node
	done    map[*stage.Stage]bool
	ordered []*stage.Stage
}

func (l *loader) stages(all *settings.Node) ([]*stage.Stage, error) {
	l.byName, l.refs, l.done = map[string]*stage.Stage{}, map[*stage.Stage][]*settings.Node{}, map[*stage.Stage]bool{}
	l.bodies = map[*stage.Stage]*settings.Node{}
	folded := map[string]string{}
	for i, key := range all.Keys {
		if err := checkName(key, folded); err != nil {
			return nil, err
		}
		s, err := l.decode(key, all.Items[i])
		if err != nil {
			return nil, err
		}
		l.names, l.byName[s.Name] = append(l.names, s.Name), s
	}
	for _, name := range l.names {
		if err := l.visit(l.byName[name], nil); err != nil {
			return nil, err
		}
	}
	return l.ordered, nil
}

const maxNameBytes = 100

// checkName makes sure that a stage's name is that of one folder of its own, on any system.
func checkName(key *settings.Node, folded map[string]string) error {
	name, lower := key.Text, strings.ToLower(key.Text)
	if !filepath.IsLocal(name) || name[0] == '.' || len(name) > maxNameBytes || lower == "manifest.json" ||
		strings.ContainsAny(name, `/\`) || strings.ContainsFunc(name, unicode.IsControl) {
		return fault.New("%.120q cannot name a stage, since it also names the stage's results folder", name).At(key.Place).
			Fix("use at most %d characters, with no slash and no leading dot", maxNameBytes)
	}
	if other, taken := folded[lower]; taken {
		return fault.New("the stages %q and %q would share a results folder on macOS and Windows", other, name).At(key.Place).Fix("rename one")
	}
	folded[lower] = name
	return nil
}

func (l *loader) decode(key, body *settings.Node) (*stage.Stage, error) {
	kindName := body.Get("kind")
	if kindName == nil {
		return nil, fault.New("stage %q has no kind", key.Text).At(key.Place).Fix("indent `kind:` under it, with one of %s", fault.List(kindNames(l.kinds)))
	}
	kind, err := FindKind(l.kinds, kindName.Text)
	if err != nil {
		return nil, fault.As(err).At(kindName.Place)
	}
	s := &stage.Stage{Name: key.Text, Kind: kind, Settings: kind.New()}
	s.Where = func(path string) fault.Place { return body.Find(path, key.Place) }
	l.decoder.Refs = nil
	if err := l.decoder.Decode(body, s.Settings, "kind", resourcesKey); err != nil {
		return nil, err
	}
	l.bodies[s], l.refs[s] = body, l.decoder.Refs
	return s, nil
}

// FindKind returns the kind of the given name, in any letter case.
func FindKind(kinds []stage.Kind, name string) (stage.Kind, error) {
	if i := slices.IndexFunc(kinds, func(k stage.Kind) bool { return strings.EqualFold(k.Name, name) }); i >= 0 {
		return kinds[i], nil
	}
	return stage.Kind{}, fault.New("unknown kind %q", name).Fix("%s", fault.Choose(name, kindNames(kinds)))
}

func kindNames(kinds []stage.Kind) (names []string) {
	for _, kind := range kinds {
		names = append(names, kind.Name)
	}
	return names
}

// visit orders s after its upstream stages. Path holds the stages that wait for it.
func (l *loader) visit(s *stage.Stage, path []string) error {
	if l.done[s] {
		return nil
	}
	path = append(path, s.Name)
	for _, ref := range l.refs[s] {
		name := strings.TrimSpace(ref.Text)
		upstream := l.byName[name]
		if upstream == nil {
			return fault.New("there is no stage %q", name).At(ref.Place).Fix("%s", fault.Choose(name, l.names))
		}
		if start := slices.Index(path, name); start >= 0 {
			return fault.New("the stages form a cycle: %s → %s", strings.Join(path[start:], " → "), name).At(ref.Place).
				Fix("a stage cannot read its own results; name an earlier stage here")
		}
		if err := l.visit(upstream, path); err != nil {
			return err
		}
		if !slices.Contains(s.Upstream, upstream) {
			s.Upstream = append(s.Upstream, upstream)
		}
	}
	l.done[s], l.ordered = true, append(l.ordered, s)
	return nil
}
