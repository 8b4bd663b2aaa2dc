package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"

	"understory/formats/table"
	"understory/formats/text"
	"understory/internal/fault"
)

// geoKey is the key, in a file's metadata, that makes it GeoParquet.
const geoKey = "geo"

// Foreign is a table from any program. Its columns are Float or Text, with dates in ISO 8601.
type Foreign struct {
	*table.Table
	Format  string   // for people
	Geo     string   // GeoParquet's metadata, or empty
	Skipped []string // columns of lists or other nested values
}

// ReadForeign reads Parquet, or Arrow IPC as a file or a stream. It gives nil for anything else.
func ReadForeign(data []byte) (*Foreign, error) { return readWithin(newBudget(len(data)), data) }

func readWithin(limit *budget, data []byte) (f *Foreign, err error) {
	f, read := &Foreign{Table: table.New(), Format: "Arrow IPC"}, (*Foreign).readIPC
	switch {
	case bytes.HasPrefix(data, []byte("PAR1")) && bytes.IndexByte(data, 0) >= 0:
		f.Format, read = "Parquet", (*Foreign).readParquet
	case !bytes.HasPrefix(data, []byte(ipcMagic+"\x00")) && !bytes.HasPrefix(data, []byte(ipcContinuation)):
		return nil, nil
	}
	func() {
		defer recoverAs(&err, "reading")
		err = read(f, data, limit)
	}()
	switch {
	case limit.passed > 0:
		return nil, text.TooExpanded(limit.passed)
	case err != nil:
		return nil, fault.New("the %s file is damaged, cut short, or of a kind that cannot be read (%v)", f.Format, err).Fix("copy or export it again, or save it as CSV")
	case len(f.Columns) == 0:
		return nil, fault.New("the %s file has no column of numbers, text or dates", f.Format).Fix("flatten its nested columns")
	}
	return f, nil
}

const cellBytes = 4

// describe restores what one of our own files records.
func (f *Foreign) describe(encoded *string) {
	own, err := parseFooter(encoded)
	if err != nil {
		return
	}
	f.CRS = own.CRS
	for i, c := range own.Columns {
		if i < len(f.Columns) && f.Columns[i].Name == c.Name {
			f.Columns[i].Unit = c.Unit
		}
	}
}

func (f *Foreign) readParquet(data []byte, limit *budget) error {
	if err := checkFooter(data); err != nil {
		return err
	}
	reader, err := file.NewParquetReader(bytes.NewReader(data), file.WithReadProps(parquet.NewReaderProperties(limit)))
	if err != nil {
		return err
	}
	meta := reader.MetaData()
	limit.spend(reader.NumRows(), cellBytes*int64(meta.Schema.NumColumns()))
	for k := range meta.Schema.NumColumns() {
		described := meta.Schema.Column(k)
		if len(described.ColumnPath()) > 1 || described.MaxRepetitionLevel() > 0 {
			f.Skipped = append(f.Skipped, described.ColumnPath()[0])
			continue
		}
		c := cells{Column: table.Texts(described.Name(), nil), limit: limit, rows: int(reader.NumRows())}
		if described.PhysicalType() == parquet.Types.Double {
			c.Type = table.Float
		}
		for group := range reader.NumRowGroups() {
			if err := c.readGroup(reader, group, k, data); err != nil {
				return err
			}
		}
		if c.Len() != c.rows {
			return fmt.Errorf("column %q holds %d of %d rows", c.Name, c.Len(), c.rows)
		}
		f.Add(c.Column)
	}
	f.describe(meta.KeyValueMetadata().FindValue(footerKey))
	if geo := meta.KeyValueMetadata().FindValue(geoKey); geo != nil {
		f.Geo = *geo
	}
	return nil
}

// cells grows a foreign column.
type cells struct {
	*table.Column
	limit *budget
	rows  int
}

func (c cells) addText(cell string) {
	c.limit.spend(1, int64(max(0, len(cell)-cellBytes)))
	c.Texts = append(c.Texts, cell)
}

func (c cells) addMissing() {
	if c.Type == table.Float {
		c.Floats = append(c.Floats, math.NaN())
	} else {
		c.Texts = append(c.Texts, "")
	}
}

func (c cells) readGroup(reader *file.Reader, group, k int, data []byte) error {
	chunk, err := openChunk(reader, group, k, data, c.limit)
	if err != nil {
		return err
	}
	logical := chunk.Descriptor().LogicalType()
	switch chunk := chunk.(type) {
	case *file.Float64ColumnChunkReader:
		return readForeign(c, chunk, func(v float64) { c.Floats = append(c.Floats, v) })
	case *file.Float32ColumnChunkReader:
		return readForeign(c, chunk, func(v float32) { c.addText(spellFloat32(v)) })
	case *file.BooleanColumnChunkReader:
		return readForeign(c, chunk, func(v bool) { c.addText(spellBool(v)) })
	case *file.Int32ColumnChunkReader:
		return readForeign(c, chunk, func(v int32) { c.addText(spellInteger(int64(v), 32, logical)) })
	case *file.Int64ColumnChunkReader:
		return readForeign(c, chunk, func(v int64) { c.addText(spellInteger(v, 64, logical)) })
	case *file.Int96ColumnChunkReader:
		return readForeign(c, chunk, func(v parquet.Int96) { c.addText(spellTime(v.ToTime())) })
	case *file.ByteArrayColumnChunkReader:
		return readForeign(c, chunk, func(v parquet.ByteArray) { c.addText(spellBytes(v, logical)) })
	case *file.FixedLenByteArrayColumnChunkReader:
		return readForeign(c, chunk, func(v parquet.FixedLenByteArray) { c.addText(spellBytes(v, logical)) })
	}
	return errors.New("unknown type of column")
}

type chunkReader[T any] interface {
	batchReader[T]
	Err() error
}

func readForeign[T any](c cells, r chunkReader[T], add func(T)) error {
	size := max(1, min(c.rows, batchRows))
	values, defined := make([]T, size), make([]int16, size)
	for c.Len() <= c.rows {
		count, present, err := r.ReadBatch(int64(size), values, defined, nil)
		if err != nil || count == 0 {
			return errors.Join(err, r.Err())
		}
		next := 0
		for _, level := range defined[:count] {
			if level == 0 {
				c.addMissing()
				continue
			}
			if next == present {
				return errShortPage
			}
			add(values[next])
			next++
		}
	}
	return nil // the caller reports the surplus
}
