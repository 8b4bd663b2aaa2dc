package ingest

import (
	"maps"
	"slices"
	"strings"

	"understory/formats/genetics"
	"understory/formats/gis"
	"understory/formats/sheet"
	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
	"understory/internal/genotype"
)

// reading is one file on its way from cells to records.
type reading struct {
	source
	*genetics.Sample
	as      string
	notes   *text.Notes
	names   map[*sheet.Column]string // given by the user, or by a role
	degrees bool
	noID    bool // the user wants none
	leftOut map[string]bool
}

func (s source) read(path, as string, notes *text.Notes) (*records, error) {
	r := &reading{source: s, as: as, notes: notes, names: map[*sheet.Column]string{}}
	for _, step := range []func() error{func() error { return r.open(path) }, r.name, r.findMarkers, r.ignore, r.filter} {
		if err := step(); err != nil {
			return nil, text.InFile(err, path)
		}
	}
	t := &records{
		Table: &table.Table{CRS: r.CRS}, files: []string{path}, lines: [][]int32{r.Lines}, degrees: r.degrees, numbered: r.Numbered && r.names[r.ID] == id, leftOut: r.leftOut,
		layout: layout{Headers: []int{r.Frame.Header}, Origins: map[string]origin{}},
	}
	taken := nameSet{id: r.noID}
	if err := r.addColumns(t, taken); err != nil {
		return nil, err
	}
	if err := r.addLoci(t, taken); err != nil {
		return nil, err
	}
	if len(t.Columns) == 0 {
		return nil, fault.New("no column is left to read").At(fault.Place{File: path}).Fix("check `ignore`")
	}
	return t, nil
}

func (r *reading) open(path string) error {
	options, _ := r.sheetOptions() // validated
	source, err := openRows(path, options, r.notes)
	if err != nil {
		return err
	}
	wanted := genetics.Options{Format: r.source.Format, Leading: -1}
	if r.LeadingColumns != nil {
		wanted.Leading = *r.LeadingColumns
	}
	if wanted.Format == "auto" || wanted.Format == "xlsx" {
		wanted.Format = ""
	}
	if wanted.Format != "" || r.as == asIndividuals && options.Header == 0 {
		if r.Sample, err = genetics.Read(source, wanted); err != nil {
			return err
		}
	}
	if r.Sample == nil {
		frame, err := source.Frame(slices.Concat(roles, gis.CoordinateNames(), slices.Collect(maps.Values(r.Columns))))
		if err != nil {
			return err
		}
		r.Sample = &genetics.Sample{Frame: frame, Format: source.Format}
	}
	*r.notes = slices.Insert(*r.notes, 0, text.Note{Text: "read as " + r.Sample.Format})
	return nil
}

// findMarkers looks for loci in a plain table, among the columns that have no other use.
func (r *reading) findMarkers() error {
	switch {
	case r.Markers != nil && r.source.Loci != nil:
		chosen, err := genetics.Select(r.Markers, r.source.Loci, "loci")
		r.dropMarkers(func(k int) bool { return err == nil && !chosen[k] })
		return err
	case r.Markers != nil || r.as != asIndividuals && r.source.Loci == nil && r.Haploid == nil:
		return nil
	}
	free := slices.DeleteFunc(slices.Clone(r.Frame.Columns), func(c *sheet.Column) bool { return r.names[c] != "" })
	return r.FindMarkers(free, genetics.Choice{Loci: r.source.Loci, Haploid: r.Haploid, Missing: sheet.NewMissing(r.Missing.Codes...)})
}

func (r *reading) dropMarkers(unwanted func(k int) bool) {
	gone := map[*sheet.Column]bool{}
	var kept []genetics.Marker
	for k, m := range r.Markers {
		if !unwanted(k) {
			kept = append(kept, m)
			continue
		}
		for _, c := range m.Columns {
			gone[c] = true
		}
	}
	r.Markers, r.Frame.Columns = kept, slices.DeleteFunc(slices.Clone(r.Frame.Columns), func(c *sheet.Column) bool { return gone[c] })
}

// plainColumns are those that hold no locus.
func (r *reading) plainColumns() []*sheet.Column {
	inLocus := map[*sheet.Column]bool{}
	for _, m := range r.Markers {
		for _, c := range m.Columns {
			inLocus[c] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(r.Frame.Columns), func(c *sheet.Column) bool { return inLocus[c] })
}

// ignore treats plain columns as markers for a moment, so that one list can name both.
func (r *reading) ignore() error {
	if r.Ignore == nil {
		return nil
	}
	loci := len(r.Markers)
	for _, c := range r.plainColumns() {
		r.Markers = append(r.Markers, genetics.Marker{Name: c.Name, Columns: []*sheet.Column{c}})
	}
	unwanted, err := genetics.Select(r.Markers, r.Ignore, "ignore")
	if err != nil {
		return err
	}
	r.dropMarkers(func(k int) bool { return unwanted[k] })
	r.Markers = r.Markers[:len(slices.DeleteFunc(unwanted[:loci], func(is bool) bool { return is }))]
	return nil
}

func (r *reading) addLoci(t *records, taken nameSet) error {
	loci, err := r.Sample.Loci(r.Missing.Codes, r.notes)
	if err != nil {
		return err
	}
	if err := genetics.Recode(loci, r.Recode, r.notes); err != nil {
		return err
	}
	for _, locus := range loci {
		if taken[strings.ToLower(locus.Name)] {
			return fault.New("two loci or columns are named %q", locus.Name).At(r.Place(-1, locus.Columns[0])).Fix("rename one of them")
		}
		t.Add(locusColumn(taken.claim(locus.Name), locus.Calls, locus.Codes))
		if c := locus.Columns[0]; c.Field > 0 {
			t.layout.Origins[locus.Name] = origin{Field: c.Field, Heading: c.Name}
		}
	}
	return nil
}

// locusColumn merges the calls that were spelled differently, and overwrites codes.
func locusColumn(name string, calls []genotype.Call, codes []uint16) *table.Column {
	texts := make([]string, len(calls))
	for k, call := range calls {
		texts[k] = call.String()
	}
	levels := slices.Compact(slices.Sorted(slices.Values(texts)))
	merged := make([]uint16, len(texts))
	for k, call := range texts {
		at, _ := slices.BinarySearch(levels, call)
		merged[k] = uint16(at)
	}
	for row, code := range codes {
		codes[row] = merged[code]
	}
	c := table.Categories(name, codes, levels)
	c.Role = table.Locus
	return c
}
