// Package export writes result tables in the formats that other tools open.
package export

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"understory/formats/parquet"
	"understory/formats/plain"
	"understory/formats/table"
	"understory/internal/fault"
)

// Options select and convert what is written.
type Options struct {
	Columns []string
	Where   []string // each COLUMN=VALUE
	CRS     string
}

// Format is one way to write a table.
type Format struct {
	name       string
	extensions []string
	text       bool
	vector     bool
	write      func(w io.Writer, t *table.Table, o Options) (summary string, err error)
}

var formats = []Format{
	{"csv", []string{"csv"}, true, false, flat(plain.WriteCSV)},
	{"arrow", []string{"arrow", "feather", "ipc"}, false, false, flat(parquet.WriteIPC)},
	{"geotiff", []string{"tif", "tiff"}, false, false, writeGeoTIFF},
	{"geojson", []string{"geojson", "json"}, true, true, writeGeoJSON},
	{"geoparquet", []string{"geoparquet", "parquet"}, false, true, writeGeoParquet},
}

// Formats lists their names.
func Formats() (names []string) {
	for _, f := range formats {
		names = append(names, f.name)
	}
	return names
}

// Choose finds a format by its name or, without one, by path's extension. The path "-" is standard output.
func Choose(name, path string) (Format, error) {
	wanted := strings.ToLower(name)
	if name == "" && path == "-" {
		wanted = "csv"
	} else if name == "" {
		wanted = strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	}
	i := slices.IndexFunc(formats, func(f Format) bool { return f.name == wanted || slices.Contains(f.extensions, wanted) })
	switch {
	case i < 0 && name == "":
		return Format{}, fault.New("the name %q does not say which format to write", path).Fix("end it in .csv, .arrow, .tif, .geojson or .parquet, or give --format")
	case i < 0:
		return Format{}, fault.New("--format cannot be %q", name).Fix("%s", fault.Choose(wanted, Formats()))
	case path == "-" && !formats[i].text:
		return Format{}, fault.New("%s is not text, so it needs a file", formats[i].name).Fix("add a name such as out.%s", formats[i].extensions[0])
	}
	return formats[i], nil
}

// Write writes the selected part of t, and says in a phrase what that was.
func (f Format) Write(w io.Writer, t *table.Table, o Options) (summary string, err error) {
	if o.CRS != "" && !f.vector {
		return "", fault.New("--crs applies only to geojson and geoparquet").Fix("remove it; `gdalwarp -t_srs` converts a GeoTIFF")
	}
	if t, err = where(t, o.Where); err != nil {
		return "", err
	}
	return f.write(w, t, o)
}

func flat(write func(io.Writer, *table.Table) error) func(io.Writer, *table.Table, Options) (string, error) {
	return func(w io.Writer, t *table.Table, o Options) (string, error) {
		columns, err := choose(t, o.Columns)
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("%d rows, %d columns", t.Rows(), len(columns)), write(w, &table.Table{Columns: columns, CRS: t.CRS, Attributes: t.Attributes})
	}
}

func need(t *table.Table, name string) (*table.Column, error) {
	if c := t.Find(name); c != nil {
		return c, nil
	}
	return nil, fault.New("the table has no column %q", name).Fix("%s", fault.Choose(name, t.Names()))
}

// choose gives the named columns, or all. An entry that is no name may be a list with commas.
func choose(t *table.Table, entries []string) ([]*table.Column, error) {
	if len(entries) == 0 {
		return slices.Clone(t.Columns), nil
	}
	var columns []*table.Column
	for _, entry := range entries {
		names := []string{entry}
		if t.Find(entry) == nil {
			names = strings.Split(entry, ",")
		}
		for _, name := range names {
			c, err := need(t, strings.TrimSpace(name))
			if err != nil {
				return nil, err
			}
			if !slices.Contains(columns, c) {
				columns = append(columns, c)
			}
		}
	}
	return columns, nil
}

// where keeps the rows that meet a condition on each column named.
func where(t *table.Table, conditions []string) (*table.Table, error) {
	if len(conditions) == 0 {
		return t, nil
	}
	allowed := map[*table.Column][]string{}
	for _, condition := range conditions {
		name, value, ok := strings.Cut(condition, "=")
		if !ok {
			return nil, fault.New("--where cannot be %q", condition).Fix("write COLUMN=VALUE, as in variable=slope")
		}
		c, err := need(t, name)
		if err != nil {
			return nil, err
		}
		if v, err := strconv.ParseFloat(value, 64); err == nil && c.Numeric() {
			value = table.Floats("", []float64{v}).Text(0)
		}
		if present := levels(c); !slices.Contains(present, value) {
			return nil, fault.New("no row has %q in column %q", value, c.Name).Fix("%s", fault.Choose(value, present))
		}
		allowed[c] = append(allowed[c], value)
	}
	var rows []int
	for row := range t.Rows() {
		if !slices.ContainsFunc(t.Columns, func(c *table.Column) bool { return allowed[c] != nil && !slices.Contains(allowed[c], c.Text(row)) }) {
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return nil, fault.New("no row meets every --where at once").Fix("remove one of them")
	}
	return t.Take(rows), nil
}

// levels lists a column's distinct values in order of appearance.
func levels(c *table.Column) (values []string) {
	seen := map[string]bool{}
	for row := range c.Len() {
		if value := c.Text(row); !seen[value] {
			seen[value], values = true, append(values, value)
		}
	}
	return values
}
