package gis

import (
	"bytes"
	"encoding/binary"
	"math"

	"understory/internal/fault"
)

// TIFF's tags, and GeoTIFF's and GDAL's additions.
const (
	tagSubfile, tagWidth, tagHeight, tagBits, tagCompression, tagPhotometric = 254, 256, 257, 258, 259, 262
	tagStripOffsets, tagSamples, tagRowsPerStrip, tagStripBytes              = 273, 277, 278, 279
	tagPlanar, tagPredictor, tagExtraSamples, tagSampleFormat                = 284, 317, 338, 339
	tagTileWidth, tagTileHeight, tagTileOffsets, tagTileBytes                = 322, 323, 324, 325
	tagPixelScale, tagTiepoint, tagTransformation, tagGeoKeys                = 33550, 33922, 34264, 34735
	tagMetadata, tagNoData                                                   = 42112, 42113
)

// The types of a tag's values.
const typeByte, typeASCII, typeShort, typeLong, typeDouble, typeLong8 = 1, 2, 3, 4, 12, 16

var typeSize = map[int]int{typeByte: 1, typeASCII: 1, typeShort: 2, typeLong: 4, typeDouble: 8, typeLong8: 8}

// tiff is the tags of one image in a TIFF or BigTIFF file.
type tiff struct {
	data  []byte
	order binary.ByteOrder
	word  int // the bytes in an offset
	tags  map[int]tagValues
	next  uint64 // the offset of the next image's tags, or 0
}

type tagValues struct {
	kind int
	raw  []byte
}

// isTIFF recognises a TIFF or BigTIFF file.
func isTIFF(data []byte) bool {
	switch string(data[:min(len(data), 4)]) {
	case "II*\x00", "MM\x00*", "II+\x00", "MM\x00+":
		return true
	}
	return false
}

func damagedTIFF(what string) error {
	return fault.New("the GeoTIFF is damaged or cut short, at %s", what).Fix("copy or export it again")
}

func openTIFF(data []byte) (tiff, error) {
	t := tiff{data: data, order: binary.LittleEndian, word: 4}
	if len(data) < 16 {
		return t, damagedTIFF("its header")
	}
	if data[0] == 'M' {
		t.order = binary.BigEndian
	}
	if t.order.Uint16(data[2:]) == '+' {
		t.word = 8
	}
	return t.directory(t.unsigned(data[t.word : 2*t.word]))
}

// unsigned reads an integer that fills b.
func (t tiff) unsigned(b []byte) uint64 {
	switch len(b) {
	case 1:
		return uint64(b[0])
	case 2:
		return uint64(t.order.Uint16(b))
	case 4:
		return uint64(t.order.Uint32(b))
	}
	return t.order.Uint64(b)
}

// span gives count items of some size from an offset, if the file holds them.
func (t tiff) span(offset, count uint64, size int) ([]byte, bool) {
	length := uint64(len(t.data))
	if offset > length || count > (length-offset)/uint64(size) {
		return nil, false
	}
	return t.data[offset:][:count*uint64(size)], true
}

func (t tiff) directory(offset uint64) (tiff, error) {
	countSize, entrySize := 2+6*(t.word/8), 4+2*t.word
	count, ok := t.span(offset, 1, countSize)
	if !ok {
		return t, damagedTIFF("its list of tags")
	}
	entries, ok := t.span(offset+uint64(countSize), t.unsigned(count), entrySize)
	if !ok {
		return t, damagedTIFF("its list of tags")
	}
	t.tags, t.next = map[int]tagValues{}, 0
	if next, ok := t.span(offset+uint64(countSize+len(entries)), 1, t.word); ok {
		t.next = t.unsigned(next)
	}
	for ; len(entries) > 0; entries = entries[entrySize:] {
		kind, n, value := int(t.unsigned(entries[2:4])), t.unsigned(entries[4:4+t.word]), entries[4+t.word:entrySize]
		size := typeSize[kind]
		switch {
		case size == 0:
			continue
		case n <= uint64(t.word/size):
			value = value[:int(n)*size]
		default:
			if value, ok = t.span(t.unsigned(value), n, size); !ok {
				return t, damagedTIFF("the values of a tag")
			}
		}
		t.tags[int(t.unsigned(entries[:2]))] = tagValues{kind, value}
	}
	return t, nil
}

func (t tiff) count(tag int) int {
	if v, ok := t.tags[tag]; ok {
		return len(v.raw) / typeSize[v.kind]
	}
	return 0
}

// integer gives a tag's i-th value, or absent. Huge values are capped so that products cannot overflow.
func (t tiff) integer(tag, i, absent int) int {
	if i >= t.count(tag) {
		return absent
	}
	v := t.tags[tag]
	size := typeSize[v.kind]
	return int(min(t.unsigned(v.raw[i*size:][:size]), math.MaxInt32))
}

// double gives a tag's i-th value, or NaN.
func (t tiff) double(tag, i int) float64 {
	if v := t.tags[tag]; v.kind == typeDouble && i < t.count(tag) {
		return math.Float64frombits(t.order.Uint64(v.raw[8*i:]))
	}
	return math.NaN()
}

func (t tiff) text(tag int) string { return string(bytes.Trim(t.tags[tag].raw, "\x00 ")) }

// hasMask reports whether one of the next few images is a transparency mask.
func (t tiff) hasMask() bool {
	const maskBit, images = 4, 32
	for range images {
		var err error
		if t.next == 0 {
			break
		}
		if t, err = t.directory(t.next); err != nil {
			break
		}
		if t.integer(tagSubfile, 0, 0)&maskBit != 0 {
			return true
		}
	}
	return false
}
