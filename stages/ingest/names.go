package ingest

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"understory/formats/gis"
	"understory/formats/sheet"
	"understory/internal/fault"
)

// name settles which columns are id, x, y and time, and applies the user's other names.
func (r *reading) name() error {
	given := map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(r.Columns)) {
		heading := r.Columns[name]
		if lower := strings.ToLower(name); slices.Contains(roles, lower) {
			name = lower
		}
		if name == "" || r.named(name) != nil {
			return fault.New("`columns` gives the name %q twice, or an empty one", name).Setting("columns").Fix("give each column its own name")
		}
		if given[name] = true; name == id && strings.EqualFold(heading, "none") {
			r.noID = true
			continue
		}
		c, err := r.compose(heading, name)
		if err != nil {
			return err
		}
		if r.names[c] != "" {
			copied := *c
			c = &copied
			r.Frame.Columns = append(r.Frame.Columns, c)
		}
		r.names[c] = name
		r.degrees = r.degrees || name == x && gis.NamesLongitude(c.Name)
	}
	for _, role := range []struct {
		name string
		find func() error
	}{{id, r.findID}, {x, r.findCoordinates}, {timeName, r.findTime}} {
		if !given[role.name] {
			if err := role.find(); err != nil {
				return err
			}
		}
	}
	return r.findOtherCoordinate()
}

// compose finds the column of a heading, or joins those of "A+B".
func (r *reading) compose(heading, name string) (*sheet.Column, error) {
	if c, err := r.column(heading); c != nil || err != nil {
		return c, err
	}
	var parts []*sheet.Column
	for part := range strings.SplitSeq(heading, "+") {
		c, err := r.need(strings.TrimSpace(part))
		if err != nil {
			return nil, err
		}
		parts = append(parts, c)
	}
	if name == timeName {
		return r.joinCells(parts, " "), nil
	}
	return r.joinCells(parts, "_"), nil
}

func (r *reading) joinCells(parts []*sheet.Column, separator string) *sheet.Column {
	joined, cells := &sheet.Column{Field: parts[0].Field}, make([]string, len(parts))
	for k, c := range parts {
		cells[k] = c.Name
	}
	joined.Name = strings.Join(cells, "+")
	for row := range r.Rows() {
		for k, c := range parts {
			cells[k] = c.At(row)
		}
		joined.Append(strings.Trim(strings.Join(cells, separator), separator))
	}
	r.Frame.Columns = append(r.Frame.Columns, joined)
	return joined
}

// column finds a heading, with or without its unit; or gives nil.
func (r *reading) column(heading string) (*sheet.Column, error) {
	if c, err := r.Find(heading); c != nil || err != nil {
		return c, err
	}
	for _, c := range r.Frame.Columns {
		if name, unit := gis.SplitUnit(c.Name); unit != "" && sheet.Key(name) == sheet.Key(heading) {
			return c, nil
		}
	}
	return nil, nil
}

// need is column for one that must be there, by its new name or its heading.
func (r *reading) need(name string) (*sheet.Column, error) {
	if c := r.named(name); c != nil {
		return c, nil
	}
	if c, err := r.column(name); c != nil || err != nil {
		return c, err
	}
	return r.Need(name)
}

func (r *reading) named(name string) *sheet.Column {
	for _, c := range r.Frame.Columns {
		if r.names[c] != "" && strings.EqualFold(r.names[c], name) {
			return c
		}
	}
	return nil
}

// nameSet keeps the names of a table apart in any letter case, since later stages ignore case.
type nameSet map[string]bool

func (s nameSet) claim(name string) string {
	free := name
	for n := 2; s[strings.ToLower(free)]; n++ {
		free = name + "_" + strconv.Itoa(n)
	}
	s[strings.ToLower(free)] = true
	return free
}
