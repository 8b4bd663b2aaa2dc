package parquet

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"
)

var errShortPage = errors.New("a page does not hold the values that it says")

// levelledPages presents a flat column as if it were optional.
//
// The library's reader never returns from a page that runs out of levels or, in
// a required column, of values. So every page is given definition levels that are
// proved complete, and a lack of values then shows in the counts that it returns.
type levelledPages struct {
	file.PageReader
	required bool
	rows     int // in the whole file
}

// Page panics on damage, since the interface has no other way out.
func (p levelledPages) Page() file.Page {
	page := p.PageReader.Page()
	if page == nil {
		return nil
	}
	var levels []byte
	values, count := page.Data(), page.NumValues()
	switch page := page.(type) {
	case *file.DataPageV2:
		levels, values = values[page.RepetitionLevelByteLen():][:page.DefinitionLevelByteLen()], values[page.RepetitionLevelByteLen():][page.DefinitionLevelByteLen():]
	case *file.DataPageV1:
		if p.required {
			break
		}
		if page.DefinitionLevelEncoding() != parquet.Encodings.RLE {
			panic("the levels are in an obsolete encoding")
		}
		end := 4 + int(binary.LittleEndian.Uint32(values))
		levels, values = values[4:end], values[end:]
	default:
		return page
	}
	if int(count) > p.rows {
		panic(errShortPage)
	}
	if p.required {
		levels = append(binary.AppendUvarint(nil, uint64(count)<<1), 1)
	}
	if !coversRows(levels, int(count)) || !soundDeltas(values, int(count), parquet.Encoding(page.Encoding())) {
		panic(errShortPage)
	}
	data := slices.Concat(binary.LittleEndian.AppendUint32(nil, uint32(len(levels))), levels, values)
	return file.NewDataPageV1(memory.NewBufferBytes(data), count, parquet.Encoding(page.Encoding()), parquet.Encodings.RLE, parquet.Encodings.RLE, int32(len(data)))
}

// coversRows walks one-bit levels in Parquet's hybrid of runs and packed bytes.
func coversRows(levels []byte, rows int) bool {
	for rows > 0 {
		header, size := binary.Uvarint(levels)
		if size <= 0 || header < 2 || header >= 1<<29 || size == len(levels) {
			return false
		}
		count, length := int(header>>1), 1
		if header&1 == 1 {
			count, length = 8*count, min(count, (rows+7)/8)
		} else if levels[size] > 1 {
			return false
		}
		if size+length > len(levels) {
			return false
		}
		levels, rows = levels[size+length:], rows-count
	}
	return true
}
