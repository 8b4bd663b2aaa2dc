package pipeline

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"understory/formats/parquet"
	"understory/formats/table"
	"understory/internal/parallel"
	"understory/pipeline/store"
)

// Record says what a task made and from what. It is stored after its objects,
// so a task is finished exactly when its record exists.
type Record struct {
	Recipe  Recipe                  `json:"recipe"`
	Sources map[string]store.Object `json:"sources,omitempty"` // the tables behind Recipe.Inputs, to explain a later change
	Tables  map[string]Artefact     `json:"tables,omitempty"`
	Files   map[string]store.Object `json:"files,omitempty"`
	Notes   []Note                  `json:"notes,omitempty"`
}

// Artefact is a stored table. Its hashes let a key be worked out without opening it.
type Artefact struct {
	store.Object
	Rows    int          `json:"rows"`
	Head    table.Hash   `json:"head"`
	Columns []ColumnInfo `json:"columns"`
}

// ColumnInfo describes one column of an Artefact.
type ColumnInfo struct {
	Name string     `json:"name"`
	Type table.Type `json:"type"`
	Role table.Role `json:"role,omitempty"`
	Hash table.Hash `json:"hash"`
}

// Public lists the tables that a results folder shows.
func (r *Record) Public() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(r.Tables)), func(name string) bool { return strings.HasPrefix(name, ".") })
}

// Objects lists all that the task stored.
func (r *Record) Objects() []store.Object {
	objects := slices.Collect(maps.Values(r.Files))
	for _, artefact := range r.Tables {
		objects = append(objects, artefact.Object)
	}
	return objects
}

// Content is the logical hash of the whole table.
func (a Artefact) Content() table.Hash { return selection{a, Input{}.choose(a.Columns)}.hash() }

// LoadRecord reads a record without checking its objects.
func LoadRecord(s *store.Store, key store.Key) (*Record, error) {
	content, err := s.Load(store.Records, key)
	if err != nil {
		return nil, err
	}
	var record Record
	if err := json.Unmarshal(content, &record); err != nil {
		return nil, err
	}
	return &record, nil
}

// lookUp returns the record of key if it and all its objects are whole.
// Otherwise damage says what is wrong, or is nil for a plain miss.
func lookUp(s *store.Store, key store.Key) (record *Record, damage error) {
	record, err := LoadRecord(s, key)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	for _, object := range record.Objects() {
		if err := s.Check(object); err != nil {
			return nil, err
		}
	}
	return record, nil
}

// commit stores a task's output, the record last.
func commit(job *Job, output *Output) (*Record, error) {
	record := &Record{
		Recipe: job.recipe, Notes: output.Notes,
		Sources: map[string]store.Object{}, Tables: map[string]Artefact{}, Files: map[string]store.Object{},
	}
	for name, input := range job.inputs {
		record.Sources[name] = input.Object
	}
	var err error
	for name, t := range output.Tables {
		if record.Tables[name], err = putTable(job.store, name, t); err != nil {
			return nil, fmt.Errorf("storing table %q: %w", name, err)
		}
	}
	for name, content := range output.Files {
		if record.Files[name], err = putFile(job.store, name, content); err != nil {
			return nil, fmt.Errorf("storing %q: %w", name, err)
		}
	}
	encoded, err := json.Marshal(record)
	if err != nil {
		return nil, err
	}
	return record, job.store.Save(store.Records, job.key, encoded)
}

func putTable(s *store.Store, name string, t *table.Table) (Artefact, error) {
	if !filepath.IsLocal(name) {
		return Artefact{}, errEscapes
	}
	if err := t.Validate(); err != nil {
		return Artefact{}, err
	}
	artefact := Artefact{Rows: t.Rows(), Head: t.HeadHash()}
	var err error
	steps := []func(){
		func() { artefact.Object, err = s.Put(func(w io.Writer) error { return parquet.Write(w, t) }) },
		func() { artefact.Columns = describe(t) },
	}
	parallel.Columns(len(steps), t.Rows(), func(k int) { steps[k]() })
	return artefact, err
}

var errEscapes = errors.New("its name leads out of the stage's folder")

func putFile(s *store.Store, name string, content []byte) (store.Object, error) {
	if !filepath.IsLocal(name) {
		return store.Object{}, errEscapes
	}
	return s.Put(func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

func describe(t *table.Table) []ColumnInfo {
	columns := make([]ColumnInfo, len(t.Columns))
	for i, c := range t.Columns {
		columns[i] = ColumnInfo{c.Name, c.Type, c.Role, c.Hash()}
	}
	return columns
}
