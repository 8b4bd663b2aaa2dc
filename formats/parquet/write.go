package parquet

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"math"
	"unsafe"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/metadata"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"understory/formats/table"
)

// batchRows bounds the scratch space for one column.
const batchRows = 1 << 14

// pageBytes keeps a page and its copies in the processor's cache.
const pageBytes = 1 << 17

// Write stores t in one row group. It does not close w.
func Write(w io.Writer, t *table.Table) error { return write(w, t, metadata.NewKeyValueMetadata()) }

// WriteGeo is Write for GeoParquet: the last column holds well-known binary, as geo describes.
func WriteGeo(w io.Writer, t *table.Table, geo string) error {
	meta := metadata.NewKeyValueMetadata()
	if err := meta.Append(geoKey, geo); err != nil {
		return err
	}
	return write(w, t, meta)
}

// write adds our footer to whatever else the file's metadata should hold.
func write(w io.Writer, t *table.Table, meta metadata.KeyValueMetadata) error {
	if err := t.Validate(); err != nil {
		return err
	}
	if len(t.Columns) == 0 {
		return errors.New("a table needs at least one column")
	}
	encoded, err := json.Marshal(footerOf(t))
	if err != nil {
		return err
	}
	if err := meta.Append(footerKey, string(encoded)); err != nil {
		return err
	}
	sink := &trackingWriter{w: w}
	err = writeColumns(sink, t, meta)
	return cmp.Or(sink.err, err)
}

// trackingWriter remembers the first error, which the library may drop.
type trackingWriter struct {
	w   io.Writer
	err error
}

func (t *trackingWriter) Write(p []byte) (n int, err error) {
	if t.err == nil {
		n, t.err = t.w.Write(p)
	}
	return n, t.err
}

func writeColumns(w io.Writer, t *table.Table, meta metadata.KeyValueMetadata) (err error) {
	defer recoverAs(&err, "writing Parquet")
	fields := make(schema.FieldList, len(t.Columns))
	for i, c := range t.Columns {
		fields[i] = fieldOf(c)
	}
	if last := len(fields) - 1; meta.FindValue(geoKey) != nil {
		fields[last] = schema.NewByteArrayNode(t.Columns[last].Name, parquet.Repetitions.Optional, -1)
	}
	root := schema.MustGroup(schema.NewGroupNode("schema", parquet.Repetitions.Required, fields, -1))
	properties := parquet.NewWriterProperties(
		parquet.WithDictionaryDefault(false), parquet.WithStats(false), parquet.WithCompression(compress.Codecs.Snappy),
		parquet.WithDataPageSize(pageBytes))
	writer := file.NewParquetWriter(w, root, file.WithWriterProps(properties), file.WithWriteMetadata(meta))
	if t.Rows() > 0 {
		group := writer.AppendRowGroup()
		for _, c := range t.Columns {
			chunk, err := group.NextColumn()
			if err != nil {
				return err
			}
			if err := writeColumn(chunk, c); err != nil {
				return err
			}
		}
		if err := group.Close(); err != nil {
			return err
		}
	}
	return writer.FlushWithFooter()
}

func fieldOf(c *table.Column) schema.Node {
	optional := parquet.Repetitions.Optional
	switch c.Type {
	case table.Float:
		return schema.NewFloat64Node(c.Name, optional, -1)
	case table.Int:
		return schema.NewInt64Node(c.Name, optional, -1)
	case table.Bool:
		return schema.NewBooleanNode(c.Name, optional, -1)
	default:
		return schema.MustPrimitive(schema.NewPrimitiveNodeLogical(c.Name, optional, schema.StringLogicalType{}, parquet.Types.ByteArray, -1, -1))
	}
}

func writeColumn(chunk file.ColumnChunkWriter, c *table.Column) error {
	switch chunk := chunk.(type) {
	case *file.Float64ColumnChunkWriter:
		return writeValues(chunk, c.Len(), func(row int) (float64, bool) { return c.Floats[row], !math.IsNaN(c.Floats[row]) })
	case *file.Int64ColumnChunkWriter:
		return writeValues(chunk, c.Len(), func(row int) (int64, bool) { return c.Ints[row], true })
	case *file.BooleanColumnChunkWriter:
		return writeValues(chunk, c.Len(), func(row int) (bool, bool) { return c.Bools[row], true })
	case *file.ByteArrayColumnChunkWriter:
		if c.Type == table.Text {
			return writeValues(chunk, c.Len(), func(row int) (parquet.ByteArray, bool) {
				text := c.Texts[row] // not copied, since the library only reads it
				return unsafe.Slice(unsafe.StringData(text), len(text)), text != ""
			})
		}
		levels := make([]parquet.ByteArray, len(c.Levels))
		for i, level := range c.Levels {
			levels[i] = []byte(level)
		}
		return writeValues(chunk, c.Len(), func(row int) (parquet.ByteArray, bool) {
			level := levels[c.Codes[row]]
			return level, len(level) > 0
		})
	}
	return errors.New("unsupported column type")
}

type batchWriter[T any] interface {
	WriteBatch(values []T, definitions, repetitions []int16) (int64, error)
}

func writeValues[T any](w batchWriter[T], rows int, at func(row int) (value T, present bool)) error {
	values, defined := make([]T, min(rows, batchRows)), make([]int16, min(rows, batchRows))
	for first := 0; first < rows; first += batchRows {
		count, kept := min(batchRows, rows-first), 0
		for i := range count {
			defined[i] = 0
			if value, present := at(first + i); present {
				values[kept], defined[i] = value, 1
				kept++
			}
		}
		if _, err := w.WriteBatch(values[:kept], defined[:count], nil); err != nil {
			return err
		}
	}
	return nil
}
