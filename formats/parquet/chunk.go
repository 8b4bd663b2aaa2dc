package parquet

import (
	"bytes"
	"context"
	"errors"

	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"
	"github.com/apache/thrift/lib/go/thrift"
)

// openChunk reads a flat column of a foreign file through the checks of chunkBytes and levelledPages.
func openChunk(reader *file.Reader, group, k int, data []byte, limit *budget) (file.ColumnChunkReader, error) {
	const slack = 100 // old writers left a page's header out of the chunk's size
	meta, err := reader.MetaData().RowGroup(group).ColumnChunk(k)
	if err != nil {
		return nil, err
	}
	start := meta.DataPageOffset()
	if at := meta.DictionaryPageOffset(); meta.HasDictionaryPage() && at > 0 {
		start = min(start, at)
	}
	stored := bytes.NewBuffer(data[start:min(int64(len(data)), start+meta.TotalCompressedSize()+slack)])
	pages, err := file.NewPageReader(chunkBytes{stored, limit}, meta.NumValues(), meta.Compression(), limit, nil)
	if err != nil {
		return nil, err
	}
	described := reader.MetaData().Schema.Column(k)
	optional := schema.NewColumn(described.SchemaNode().(*schema.PrimitiveNode), 1, 0)
	return file.NewColumnReader(optional, levelledPages{pages, described.MaxDefinitionLevel() == 0, int(reader.NumRows())}, limit, reader.BufferPool()), nil
}

// chunkBytes stands in for the library's buffer, which peeks past its end and so can loop for ever.
type chunkBytes struct {
	*bytes.Buffer
	limit *budget
}

// Peek is called at each page's header, whose claims it checks.
func (c chunkBytes) Peek(int) ([]byte, error) {
	const expandedSize, storedSize = 2, 3 // fields of the header
	rest := bytes.NewBuffer(c.Bytes())
	fields, err := integerFields(thrift.NewTCompactProtocolConf(&thrift.TMemoryBuffer{Buffer: rest}, nil))
	if err != nil || fields[storedSize] > rest.Len() {
		return nil, errors.New("a page is damaged, or longer than its column")
	}
	c.limit.expanded += int64(max(0, fields[expandedSize]))
	c.limit.check(c.limit.expanded, c.limit.whole)
	return c.Bytes(), nil
}

func (c chunkBytes) Discard(n int) (int, error) { return len(c.Next(n)), nil }

// integerFields reads a Thrift structure, and keeps its 32-bit fields by their number.
func integerFields(protocol *thrift.TCompactProtocol) (map[int16]int, error) {
	ctx, fields := context.Background(), map[int16]int{}
	_, err := protocol.ReadStructBegin(ctx)
	for err == nil {
		_, kind, id, fieldErr := protocol.ReadFieldBegin(ctx)
		switch {
		case fieldErr != nil || kind == thrift.STOP:
			return fields, errors.Join(fieldErr, protocol.ReadStructEnd(ctx))
		case kind == thrift.I32:
			var value int32
			value, err = protocol.ReadI32(ctx)
			fields[id] = int(value)
		default:
			err = thrift.SkipDefaultDepth(ctx, protocol, kind)
		}
	}
	return nil, err
}
