package parquet

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"

	"understory/formats/table"
)

// errForeign marks a Parquet file that another program wrote.
var errForeign = errors.New("not a table written by understory")

// Source is an open file, or a bytes.Reader.
type Source interface {
	io.ReaderAt
	io.Seeker
}

// Read loads a table stored by Write.
func Read(r Source) (*table.Table, error) { return ReadColumns(r, nil) }

// ReadColumns loads the columns at the given positions, or all if that is nil.
func ReadColumns(r Source, positions []int) (t *table.Table, err error) {
	defer recoverAs(&err, "reading Parquet")
	reader, err := file.NewParquetReader(r)
	if err != nil {
		return nil, err
	}
	f, err := parseFooter(reader.MetaData().KeyValueMetadata().FindValue(footerKey))
	if err != nil {
		return nil, err
	}
	if positions == nil {
		for i := range f.Columns {
			positions = append(positions, i)
		}
	}
	t = &table.Table{CRS: f.CRS, Attributes: f.Attributes}
	for _, position := range positions {
		b := newBuilder(f.Columns[position], int(reader.NumRows()))
		for group := range reader.NumRowGroups() {
			chunk, err := reader.RowGroup(group).Column(position)
			if err != nil {
				return nil, err
			}
			if err := b.read(chunk); err != nil {
				return nil, err
			}
		}
		if b.Len() != int(reader.NumRows()) {
			return nil, fmt.Errorf("column %q holds %d of %d rows", b.Name, b.Len(), reader.NumRows())
		}
		t.Add(b.Column)
	}
	return t, nil
}

func parseFooter(encoded *string) (f footer, err error) {
	if encoded == nil {
		return f, errForeign
	}
	if err := json.Unmarshal([]byte(*encoded), &f); err != nil {
		return f, fmt.Errorf("damaged metadata: %w", err)
	}
	if f.SchemaVersion > SchemaVersion {
		return f, fmt.Errorf("schema version %d is newer than this program's %d: upgrade understory", f.SchemaVersion, SchemaVersion)
	}
	return f, nil
}

// builder grows a column. Levels are numbered by first appearance.
type builder struct {
	*table.Column
	rows  int
	codes map[string]uint16
}

// maxReserved keeps a damaged row count from reserving all memory.
const maxReserved = 1 << 24

func newBuilder(c footerColumn, rows int) *builder {
	b := &builder{Column: &table.Column{Name: c.Name, Type: c.Type, Unit: c.Unit, Role: c.Role}, rows: min(rows, maxReserved)}
	switch c.Type {
	case table.Float:
		b.Floats = make([]float64, 0, b.rows)
	case table.Category:
		b.Codes, b.codes = make([]uint16, 0, b.rows), map[string]uint16{}
	case table.Int, table.Bool, table.Text:
	}
	return b
}

func (b *builder) addFloat(v float64) { b.Floats = append(b.Floats, v) }
func (b *builder) addInt(v int64)     { b.Ints = append(b.Ints, v) }
func (b *builder) addBool(v bool)     { b.Bools = append(b.Bools, v) }

func (b *builder) addText(v parquet.ByteArray) {
	if b.Type != table.Category {
		b.Texts = append(b.Texts, string(v))
		return
	}
	code, known := b.codes[string(v)]
	if !known {
		code = uint16(len(b.Levels))
		b.codes[string(v)] = code
		b.Levels = append(b.Levels, string(v))
	}
	b.Codes = append(b.Codes, code)
}

func (b *builder) read(chunk file.ColumnChunkReader) error {
	size := max(1, min(b.rows, batchRows))
	var err error
	switch chunk := chunk.(type) {
	case *file.Float64ColumnChunkReader:
		err = readValues(chunk, size, math.NaN(), b.addFloat)
	case *file.Int64ColumnChunkReader:
		err = readValues(chunk, size, 0, b.addInt)
	case *file.BooleanColumnChunkReader:
		err = readValues(chunk, size, false, b.addBool)
	case *file.ByteArrayColumnChunkReader:
		err = readValues(chunk, size, nil, b.addText)
	}
	return errors.Join(err, chunk.Err())
}

type batchReader[T any] interface {
	ReadBatch(size int64, values []T, definitions, repetitions []int16) (int64, int, error)
}

func readValues[T any](r batchReader[T], size int, missing T, add func(T)) error {
	values, defined := make([]T, size), make([]int16, size)
	for {
		count, _, err := r.ReadBatch(int64(size), values, defined, nil)
		if err != nil || count == 0 {
			return err
		}
		next := 0
		for _, level := range defined[:count] {
			if level == 0 {
				add(missing)
				continue
			}
			add(values[next])
			next++
		}
	}
}
