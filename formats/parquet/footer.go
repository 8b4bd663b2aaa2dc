// Package parquet stores tables as Parquet files. It is the only package that
// imports the Arrow library, and it steers round that library's faults: flat
// columns without dictionaries or statistics, write errors tracked here, and
// panics turned into errors.
package parquet

import (
	"fmt"

	"understory/formats/table"
)

// SchemaVersion is the layout of the footer below, and of the tables it describes.
const SchemaVersion = 1

// footerKey is the key, in the file's metadata, of a footer as JSON.
const footerKey = "understory"

// footer holds what Parquet's own schema cannot.
type footer struct {
	SchemaVersion int               `json:"schema_version"`
	CRS           string            `json:"crs"`
	Attributes    map[string]string `json:"attributes,omitempty"`
	Columns       []footerColumn    `json:"columns"`
}

type footerColumn struct {
	Name string     `json:"name"`
	Type table.Type `json:"type"`
	Unit string     `json:"unit,omitempty"`
	Role table.Role `json:"role,omitempty"`
}

func footerOf(t *table.Table) footer {
	f := footer{SchemaVersion: SchemaVersion, CRS: t.CRS, Attributes: t.Attributes}
	for _, c := range t.Columns {
		f.Columns = append(f.Columns, footerColumn{c.Name, c.Type, c.Unit, c.Role})
	}
	return f
}

// recoverAs turns a library's panic into *err.
func recoverAs(err *error, doing string) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%s: %v", doing, cause)
	}
}
