package stage

import (
	"cmp"
	"fmt"

	"understory/formats/table"
	"understory/pipeline"
)

// Output collects what a task makes. The zero value is empty and ready.
// Messages are cached with the result: they name no path, line or stage.
type Output struct {
	tables map[string]*table.Table
	files  map[string][]byte
	notes  []pipeline.Note
	err    error
}

// Table adds a table. One whose name starts with a dot is never published.
func (o *Output) Table(name string, t *table.Table) *Output {
	if o.tables == nil {
		o.tables = map[string]*table.Table{}
	}
	o.tables[name] = t
	return o
}

// File adds a file, by its slash-separated path under the stage's folder.
func (o *Output) File(name string, content []byte) *Output {
	if o.files == nil {
		o.files = map[string][]byte{}
	}
	o.files[name] = content
	return o
}

// Pack adds a plain value as a table, for another task to Unpack. See table.Pack.
func Pack[T any](o *Output, name string, value T) *Output {
	t, err := table.Pack(value)
	if err != nil {
		o.err = cmp.Or(o.err, err)
		return o
	}
	return o.Table(name, t)
}

// Info says what was understood of the data; `check` prints it.
func (o *Output) Info(format string, args ...any) { o.note(pipeline.Info, "", format, args) }

// Warn gives a caveat in plain words, with what to do. Code is a stable word for scripts.
func (o *Output) Warn(code, format string, args ...any) { o.note(pipeline.Warning, code, format, args) }

// Fail reports a failed diagnostic, which stops a run under --strict.
func (o *Output) Fail(code, format string, args ...any) { o.note(pipeline.Failed, code, format, args) }

func (o *Output) note(level pipeline.Level, code, format string, args []any) {
	o.notes = append(o.notes, pipeline.Note{Level: level, Code: code, Message: fmt.Sprintf(format, args...)})
}
