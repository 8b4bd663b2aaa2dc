package parquet

import (
	"bytes"
	"encoding/binary"

	"github.com/apache/arrow/go/v17/parquet"
)

// soundDeltas checks the counts by which the library's delta decoders reserve memory.
func soundDeltas(values []byte, rows int, encoding parquet.Encoding) bool {
	stored, e := bytes.NewBuffer(values), parquet.Encodings
	switch {
	case len(values) == 0:
		return true
	case encoding == e.DeltaByteArray: // the lengths of prefixes, then of suffixes
		prefixes := skipDeltas(stored, rows, 32)
		return prefixes && skipDeltas(stored, rows, 32)
	case encoding == e.DeltaLengthByteArray:
		return skipDeltas(stored, rows, 32)
	case encoding == e.DeltaBinaryPacked:
		return skipDeltas(stored, rows, 64)
	}
	return true
}

// skipDeltas passes over one run of DELTA_BINARY_PACKED integers.
func skipDeltas(stored *bytes.Buffer, rows int, widest byte) bool {
	const largestBlock = 1 << 16
	sound := true
	next := func() uint64 {
		v, err := binary.ReadUvarint(stored)
		sound = sound && err == nil
		return v
	}
	block, parts, count, _ := next(), next(), next(), next()
	if block > largestBlock || parts == 0 || parts > block || block%(32*parts) != 0 || count > uint64(rows) {
		return false
	}
	for left, part := int(count)-1, int(block/parts); sound && left > 0; {
		next() // the least delta
		widths := stored.Next(int(parts))
		sound = sound && len(widths) == int(parts)
		for ; len(widths) > 0 && left > 0; widths, left = widths[1:], left-part {
			sound = sound && widths[0] <= widest
			stored.Next(part * int(widths[0]) / 8)
		}
	}
	return sound
}
