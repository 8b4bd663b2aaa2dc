package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	second "github.com/xitongsys/parquet-go/reader"
	"github.com/xitongsys/parquet-go/source"

	"understory/formats/table"
)

// CrossCheck reads one of our files with Arrow and again with an independent
// library, and reports any cell on which they disagree. That library has
// misread other writers' files, so it never sees a user's.
func CrossCheck(content []byte) (err error) {
	t, err := Read(bytes.NewReader(content))
	if err != nil {
		return err
	}
	defer recoverAs(&err, "re-reading with parquet-go")
	reader, err := second.NewParquetColumnReader(memoryFile{bytes.NewReader(content), content}, 1)
	if err != nil {
		return err
	}
	if rows, columns := int(reader.GetNumRows()), len(reader.SchemaHandler.SchemaElements)-1; rows != t.Rows() || columns != len(t.Columns) {
		return fmt.Errorf("parquet-go finds %d rows of %d columns, Arrow %d of %d", rows, columns, t.Rows(), len(t.Columns))
	}
	for i, c := range t.Columns {
		if name := reader.SchemaHandler.Infos[i+1].ExName; name != c.Name {
			return fmt.Errorf("parquet-go finds column %q where Arrow finds %q", name, c.Name)
		}
	}
	if t.Rows() == 0 {
		return nil
	}
	return crossCheckValues(reader, t)
}

func crossCheckValues(reader *second.ParquetReader, t *table.Table) error {
	for i, chunk := range reader.Footer.RowGroups[0].Columns {
		c := t.Columns[i]
		// The library finds chunks by a Go-style name, under which "a" and "A" collide.
		reader.Footer.RowGroups[0].Columns = append(reader.Footer.RowGroups[0].Columns[:0:0], chunk)
		path := reader.SchemaHandler.ValueColumns[i]
		reader.SchemaHandler.MapIndex[path] = int32(i + 1)
		delete(reader.ColumnBuffers, path)
		values, _, _, err := reader.ReadColumnByIndex(int64(i), int64(t.Rows()))
		if err != nil {
			return err
		}
		if len(values) != t.Rows() {
			return fmt.Errorf("parquet-go finds %d of %d rows in column %q", len(values), t.Rows(), c.Name)
		}
		for row, value := range values {
			if !sameCell(c, row, value) {
				return fmt.Errorf("column %q, row %d: parquet-go reads %v, Arrow %q", c.Name, row+1, value, c.Text(row))
			}
		}
		delete(reader.ColumnBuffers, path)
	}
	return nil
}

func sameCell(c *table.Column, row int, value any) bool {
	switch value := value.(type) {
	case nil:
		return c.Missing(row)
	case float64:
		return c.Type == table.Float && math.Float64bits(value) == math.Float64bits(c.Floats[row])
	case int64:
		return c.Type == table.Int && value == c.Ints[row]
	case bool:
		return c.Type == table.Bool && value == c.Bools[row]
	case string:
		return value == c.Text(row)
	}
	return false
}

// memoryFile is a read-only source.ParquetFile.
type memoryFile struct {
	*bytes.Reader
	content []byte
}

func (f memoryFile) Open(string) (source.ParquetFile, error) {
	return memoryFile{bytes.NewReader(f.content), f.content}, nil
}

func (memoryFile) Create(string) (source.ParquetFile, error) { return nil, errors.ErrUnsupported }
func (memoryFile) Write([]byte) (int, error)                 { return 0, errors.ErrUnsupported }
func (memoryFile) Close() error                              { return nil }
