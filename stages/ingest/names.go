package ingest

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"understory/formats/gis"
	"understory/formats/sheet"
	"understory/internal/fault"
)

var (
	// Headings, as sheet.Key spells them, that stand for id where no column has that name.
	idNames = map[string][]string{
		asIndividuals: {"sampleid", "individualid", "indid", "treeid", "individual", "indiv", "ind", "sample", "tag"},
		asSites:       {"siteid"},
	}
	dateNames = []string{"datetime", "timestamp", "origintime", "date"}
	clockTime = regexp.MustCompile(`^\d\d?:\d\d`)
)

// name settles which columns are id, x, y and time, and applies the user's other names.
func (r *reading) name() error {
	given := map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(r.source.Columns)) {
		heading := r.source.Columns[name]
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

// adopt gives a role to the first of some headings that has no other.
func (r *reading) adopt(role string, headings ...string) error {
	for _, heading := range headings {
		c, err := r.column(heading)
		if err != nil {
			return err
		}
		if c != nil && r.names[c] == "" && r.named(role) == nil {
			r.names[c] = role
		}
	}
	return nil
}

func (r *reading) findID() error {
	if r.ID != nil && r.names[r.ID] == "" {
		r.names[r.ID] = id
		return nil
	}
	if err := r.adopt(id, id); err != nil || r.named(id) != nil {
		return err
	}
	if err := r.adopt(id, idNames[r.as]...); err != nil || r.named(id) != nil {
		return err
	}
	if first := r.Frame.Columns[0]; first.Name == "" && r.as != asTable && !first.Empty() && !numbersRows(first) {
		r.names[first] = id // R's row names
	}
	return nil
}

// numbersRows recognises the index that R and pandas write before a table.
func numbersRows(c *sheet.Column) bool {
	start, err := strconv.Atoi(c.At(0))
	for row := range c.Len() {
		if err != nil || start > 1 || c.At(row) != strconv.Itoa(start+row) {
			return false
		}
	}
	return true
}

func (r *reading) findCoordinates() error {
	if r.named(y) != nil {
		return nil
	}
	if r.X == nil {
		for _, name := range []string{x, y} {
			if _, err := r.Find(name); err != nil {
				return err
			}
		}
		free := slices.DeleteFunc(r.plainColumns(), func(c *sheet.Column) bool { return r.names[c] != "" })
		r.X, r.Y, r.degrees = gis.FindCoordinates(free)
	}
	if r.X != nil {
		r.names[r.X], r.names[r.Y] = x, y
	}
	return nil
}

func (r *reading) findOtherCoordinate() error {
	for _, pair := range [][2]string{{x, y}, {y, x}} {
		c := r.named(pair[0])
		if c == nil {
			continue
		}
		if err := r.adopt(pair[1], pair[1]); err != nil {
			return err
		}
		if r.named(pair[1]) == nil {
			return fault.New("`columns` names %s but not %s", pair[0], pair[1]).Setting("columns").Fix("name both; the file has %s", fault.List(r.Names()))
		}
	}
	return nil
}

// findTime takes a column named time, with the date if it holds only the hour of the day.
func (r *reading) findTime() error {
	if r.as != asEvents {
		return nil
	}
	clock, _ := r.column(timeName) // adopt reports a repeated heading
	if date, _ := r.column("date"); date != nil && clock != nil && clockTime.MatchString(clock.At(0)) {
		r.names[r.joinCells([]*sheet.Column{date, clock}, " ")] = timeName
		r.Frame.Columns = slices.DeleteFunc(r.Frame.Columns, func(c *sheet.Column) bool { return c == date || c == clock })
		return nil
	}
	if err := r.adopt(timeName, timeName); err != nil {
		return err
	}
	for _, heading := range dateNames {
		if c, _ := r.column(heading); c != nil && sheet.IsDate(c.At(0)) {
			return r.adopt(timeName, heading)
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
