package parquet

// The library reserves whatever size a file claims, and running out of memory
// cannot be recovered from. So claims are checked here first. A failed check
// panics, as the library itself does on damage, for ReadForeign to report.

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"

	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/thrift/lib/go/thrift"
	flatbuffers "github.com/google/flatbuffers/go"

	"understory/formats/text"
)

// budget stops a small file from expanding without limit.
type budget struct {
	memory.GoAllocator
	whole, piece int64 // the limits on all values, and on one page or buffer
	spent        int64 // by values
	expanded     int64 // by pages
	passed       int64 // the limit that was passed, if any
}

func newBudget(fileSize int) *budget {
	const freePiece, pieceRatio = 32 << 20, 250
	whole := text.MaxExpanded(fileSize)
	return &budget{whole: whole, piece: min(whole, max(freePiece, pieceRatio*int64(fileSize)))}
}

func (b *budget) check(size, limit int64) {
	if size > limit {
		b.passed = limit
	}
	if size < 0 || size > limit {
		panic("a size is out of range")
	}
}

// spend counts values, at about the size that they would have as text.
func (b *budget) spend(count, size int64) {
	b.check(count, b.whole)
	b.spent += count * size
	b.check(b.spent, b.whole)
}

func (b *budget) Allocate(size int) []byte {
	b.check(int64(size), b.piece)
	return b.GoAllocator.Allocate(size)
}

func (b *budget) Reallocate(size int, old []byte) []byte {
	b.check(int64(size), b.piece)
	return b.GoAllocator.Reallocate(size, old)
}

// checkFooter skips through Parquet's metadata, which proves that its lists are as long as they say.
func checkFooter(data []byte) error {
	end := len(data) - 8
	if end < 0 || !bytes.HasSuffix(data, []byte("PAR1")) {
		return io.ErrUnexpectedEOF
	}
	encoded := &thrift.TMemoryBuffer{Buffer: bytes.NewBuffer(data[end-int(binary.LittleEndian.Uint32(data[end:])) : end])}
	return thrift.SkipDefaultDepth(context.Background(), thrift.NewTCompactProtocolConf(encoded, nil), thrift.STRUCT)
}

// Fields of Arrow's flatbuffers, by their position.
const (
	footerSchema               = 1
	messageHeader, messageBody = 2, 3
	schemaFields, schemaKeys   = 1, 2
	fieldChildren, fieldKeys   = 5, 6
)

func flatTable(buffer []byte, position flatbuffers.UOffsetT) flatbuffers.Table {
	return flatbuffers.Table{Bytes: buffer, Pos: position + flatbuffers.GetUOffsetT(buffer[position:])}
}

func flatSlot(field int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*field) }

// checkStream makes sure that each message lies within the file.
func checkStream(rest []byte) {
	for first := true; len(rest) > 0; first = false {
		rest = bytes.TrimPrefix(rest, []byte(ipcContinuation))
		size := int(binary.LittleEndian.Uint32(rest))
		if size == 0 {
			return
		}
		if size > len(rest)-4 {
			panic(io.ErrUnexpectedEOF)
		}
		message := flatTable(rest[4:4+size], 0)
		if first {
			checkSchema(message.Bytes, messageHeader)
		}
		body := message.GetInt64Slot(flatSlot(messageBody), 0)
		if rest = rest[4+size:]; body > int64(len(rest)) {
			panic(io.ErrUnexpectedEOF)
		}
		rest = rest[body:]
	}
}

// checkSchema makes sure that a schema has no more fields or keys than its bytes could hold.
func checkSchema(buffer []byte, field int) {
	const deepest = 64
	room := len(buffer)
	var walk func(t flatbuffers.Table, children, keys, depth int)
	walk = func(t flatbuffers.Table, children, keys, depth int) {
		for _, list := range []int{keys, children} {
			offset := flatbuffers.UOffsetT(t.Offset(flatSlot(list)))
			if offset == 0 {
				continue
			}
			if room -= t.VectorLen(offset); room < 0 || depth > deepest {
				panic("the schema is larger than the file")
			}
			for i := 0; list == children && i < t.VectorLen(offset); i++ {
				walk(flatTable(buffer, t.Vector(offset)+flatbuffers.UOffsetT(4*i)), fieldChildren, fieldKeys, depth+1)
			}
		}
	}
	root := flatTable(buffer, 0)
	walk(flatTable(buffer, root.Pos+flatbuffers.UOffsetT(root.Offset(flatSlot(field)))), schemaFields, schemaKeys, 0)
}
