package parquet

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"understory/formats/table"
)

// An IPC file starts with the first of these, and a stream with the second.
const ipcMagic, ipcContinuation = "ARROW1", "\xff\xff\xff\xff"

// WriteIPC stores t as an Arrow IPC file, which is also Feather version 2.
func WriteIPC(w io.Writer, t *table.Table) (err error) {
	defer recoverAs(&err, "writing Arrow IPC")
	encoded, err := json.Marshal(footerOf(t))
	if err != nil {
		return err
	}
	fields, arrays := make([]arrow.Field, len(t.Columns)), make([]arrow.Array, len(t.Columns))
	for k, c := range t.Columns {
		arrays[k] = arrayOf(c)
		fields[k] = arrow.Field{Name: c.Name, Type: arrays[k].DataType(), Nullable: true}
	}
	meta := arrow.MetadataFrom(map[string]string{footerKey: string(encoded)})
	layout, sink := arrow.NewSchema(fields, &meta), &positionWriter{trackingWriter: trackingWriter{w: w}}
	writer, err := ipc.NewFileWriter(sink, ipc.WithSchema(layout))
	if err == nil {
		err = errors.Join(writer.Write(array.NewRecord(layout, arrays, int64(t.Rows()))), writer.Close())
	}
	return cmp.Or(sink.err, err)
}

// positionWriter answers the only question for which the library seeks: where it is.
type positionWriter struct {
	trackingWriter
	position int64
}

func (p *positionWriter) Write(b []byte) (int, error) {
	p.position += int64(len(b))
	return p.trackingWriter.Write(b)
}

func (p *positionWriter) Seek(int64, int) (int64, error) { return p.position, nil }

func arrayOf(c *table.Column) arrow.Array {
	present := make([]bool, c.Len())
	for row := range present {
		present[row] = !c.Missing(row)
	}
	switch c.Type {
	case table.Float:
		return build(array.NewFloat64Builder(memory.DefaultAllocator), c.Floats, present)
	case table.Int:
		return build(array.NewInt64Builder(memory.DefaultAllocator), c.Ints, present)
	case table.Bool:
		return build(array.NewBooleanBuilder(memory.DefaultAllocator), c.Bools, present)
	default:
		texts := make([]string, c.Len())
		for row := range texts {
			texts[row] = c.Text(row)
		}
		return build(array.NewStringBuilder(memory.DefaultAllocator), texts, present)
	}
}

func build[T any](b interface {
	AppendValues([]T, []bool)
	NewArray() arrow.Array
}, values []T, present []bool) arrow.Array {
	b.AppendValues(values, present)
	return b.NewArray()
}

type recordReader interface {
	Schema() *arrow.Schema
	Read() (arrow.Record, error)
}

func openIPC(data []byte, limit *budget) (recordReader, error) {
	if bytes.HasPrefix(data, []byte(ipcContinuation)) {
		checkStream(data)
		return ipc.NewReader(bytes.NewReader(data), ipc.WithAllocator(limit))
	}
	if !bytes.HasSuffix(data, []byte(ipcMagic)) {
		return nil, io.ErrUnexpectedEOF
	}
	end := len(data) - len(ipcMagic) - 4
	checkSchema(data[end-int(binary.LittleEndian.Uint32(data[end:])):end], footerSchema)
	return ipc.NewFileReader(bytes.NewReader(data), ipc.WithAllocator(limit))
}

func (f *Foreign) readIPC(data []byte, limit *budget) error {
	reader, err := openIPC(data, limit)
	if err != nil {
		return err
	}
	layout := reader.Schema()
	columns := make([]cells, layout.NumFields())
	for k, field := range layout.Fields() {
		if arrow.IsNested(field.Type.ID()) {
			f.Skipped = append(f.Skipped, field.Name)
			continue
		}
		if columns[k] = (cells{Column: table.Texts(field.Name, nil), limit: limit}); field.Type.ID() == arrow.FLOAT64 {
			columns[k].Type = table.Float
		}
		f.Add(columns[k].Column)
	}
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		limit.spend(record.NumRows(), cellBytes*int64(len(columns)))
		for k, c := range columns {
			for row := 0; c.Column != nil && row < int(record.NumRows()); row++ {
				c.addValue(record.Column(k), row)
			}
		}
	}
	if own, ok := layout.Metadata().GetValue(footerKey); ok {
		f.describe(&own)
	}
	f.Geo, _ = layout.Metadata().GetValue(geoKey)
	return nil
}

func (c cells) addValue(values arrow.Array, row int) {
	if values.IsNull(row) || values.DataType().ID() == arrow.NULL {
		c.addMissing()
		return
	}
	switch values := values.(type) {
	case *array.Dictionary:
		c.addValue(values.Dictionary(), values.GetValueIndex(row))
	case *array.Float64:
		if c.Type == table.Float {
			c.Floats = append(c.Floats, values.Value(row))
		} else {
			c.addText(values.ValueStr(row))
		}
	case *array.Float32:
		c.addText(spellFloat32(values.Value(row)))
	case *array.Boolean:
		c.addText(spellBool(values.Value(row)))
	case *array.Timestamp:
		c.addText(spellTime(values.Value(row).ToTime(values.DataType().(*arrow.TimestampType).Unit)))
	case *array.Decimal128:
		c.addText(spellDecimal(values.Value(row).BigInt(), values.DataType().(arrow.DecimalType).GetScale()))
	case *array.Decimal256:
		c.addText(spellDecimal(values.Value(row).BigInt(), values.DataType().(arrow.DecimalType).GetScale()))
	case interface{ Value(int) []byte }:
		c.addText(string(values.Value(row)))
	default:
		c.addText(strings.Clone(values.ValueStr(row)))
	}
}
