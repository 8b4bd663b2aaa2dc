package table

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"maps"
	"math"
	"slices"
)

// Hash identifies logical content: equal values give equal hashes, whatever
// the file's compression, page layout or library version. Cache keys are built
// from these, so the encoding below is part of the on-disk format.
type Hash string

// Hash covers the column's name, type, unit, role and values.
func (c *Column) Hash() Hash {
	return digest(func(w *hashWriter) {
		w.text(c.Name, string(c.Type), c.Unit, string(c.Role))
		w.number(uint64(c.Len()))
		for _, v := range c.Floats {
			if math.IsNaN(v) {
				v = math.NaN() // every NaN is the same missing value
			}
			w.number(math.Float64bits(v))
		}
		for _, v := range c.Ints {
			w.number(uint64(v))
		}
		for row := range c.Bools {
			w.text(c.Text(row))
		}
		w.text(c.Texts...)
		w.categories(c.Codes, c.Levels)
	})
}

// HeadHash covers the table's CRS and attributes.
func (t *Table) HeadHash() Hash {
	return digest(func(w *hashWriter) {
		w.text(t.CRS)
		for _, key := range slices.Sorted(maps.Keys(t.Attributes)) {
			w.text(key, t.Attributes[key])
		}
	})
}

// Hash covers the whole table.
func (t *Table) Hash() Hash {
	parts := []Hash{t.HeadHash()}
	for _, c := range t.Columns {
		parts = append(parts, c.Hash())
	}
	return Combine(parts)
}

// Combine hashes an ordered list of hashes.
func Combine(parts []Hash) Hash {
	return digest(func(w *hashWriter) {
		for _, part := range parts {
			w.text(string(part))
		}
	})
}

// hashWriter gathers small writes, and drops errors, since writing to a hash cannot fail.
type hashWriter struct {
	sum     hash.Hash
	pending []byte
}

const hashBlock = 1024

func digest(write func(*hashWriter)) Hash {
	w := &hashWriter{sha256.New(), make([]byte, 0, 2*hashBlock)}
	write(w)
	w.flush()
	return Hash(hex.EncodeToString(w.sum.Sum(nil)))
}

func (w *hashWriter) flush() {
	_, _ = w.sum.Write(w.pending)
	w.pending = w.pending[:0]
}

func (w *hashWriter) number(v uint64) {
	if w.pending = binary.AppendUvarint(w.pending, v); len(w.pending) >= hashBlock {
		w.flush()
	}
}

func (w *hashWriter) text(values ...string) {
	for _, v := range values {
		w.number(uint64(len(v)))
		w.pending = append(w.pending, v...)
	}
}

// categories numbers levels by first appearance, so that their stored order,
// and any unused or repeated level, stays out of the hash.
func (w *hashWriter) categories(codes []uint16, levels []string) {
	ranks := make([]uint64, len(levels))
	byText := map[string]uint64{}
	for _, code := range codes {
		if ranks[code] == 0 {
			level := levels[code]
			if byText[level] == 0 {
				byText[level] = uint64(len(byText) + 1)
				w.number(0)
				w.text(level)
			}
			ranks[code] = byText[level]
		}
		w.number(ranks[code])
	}
}
