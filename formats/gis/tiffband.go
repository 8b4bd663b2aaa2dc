package gis

import (
	"bytes"
	"compress/zlib"
	"io"
	"math"
	"slices"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/tiff/lzw"

	"understory/formats/text"
	"understory/internal/fault"
)

const (
	uncompressed, lzwCoded, deflated, oldDeflated, packBits, zstdCoded = 1, 5, 8, 32946, 32773, 50000
	unsignedSamples, signedSamples, floatSamples                       = 1, 2, 3
	horizontalPredictor, floatPredictor                                = 2, 3

	convertRemedy = "convert it with `gdal_translate -ot Float32 -co COMPRESS=DEFLATE in.tif out.tif`"
)

// blocks is how an image is cut into strips or tiles.
type blocks struct {
	tiff
	cols, rows         int // of the image
	width, height      int // of a block
	across, down       int
	offsets, lengths   int // tags
	size, format       int // of a sample
	stride, at, offset int // samples in a pixel; the band's place among them; its first block
}

func (t tiff) blocksOf(band int) (blocks, error) {
	b := blocks{tiff: t, cols: t.integer(tagWidth, 0, 0), rows: t.integer(tagHeight, 0, 0), offsets: tagStripOffsets, lengths: tagStripBytes}
	b.width, b.height = b.cols, min(b.rows, t.integer(tagRowsPerStrip, 0, b.rows))
	if t.count(tagTileWidth) > 0 {
		b.width, b.height, b.offsets, b.lengths = t.integer(tagTileWidth, 0, 0), t.integer(tagTileHeight, 0, 0), tagTileOffsets, tagTileBytes
	}
	bits := t.integer(tagBits, 0, 1)
	b.size, b.format, b.stride, b.at = bits/8, t.integer(tagSampleFormat, 0, unsignedSamples), t.integer(tagSamples, 0, 1), band
	if !slices.Contains([]int{8, 16, 32, 64}, bits) || b.format < unsignedSamples || b.format > floatSamples || b.format == floatSamples && bits < 32 {
		return b, fault.New("the GeoTIFF's %d-bit samples of format %d cannot be read", bits, b.format).Fix(convertRemedy)
	}
	if b.width < 1 || b.height < 1 {
		return b, damagedTIFF("the size of its blocks")
	}
	b.across, b.down = (b.cols+b.width-1)/b.width, (b.rows+b.height-1)/b.height
	if t.integer(tagPlanar, 0, 1) == 2 {
		b.stride, b.at, b.offset = 1, 0, band*b.across*b.down
	}
	if min(t.count(b.offsets), t.count(b.lengths)) < b.offset+b.across*b.down {
		return b, damagedTIFF("its list of blocks")
	}
	expanded := float64(b.across*b.width) * float64(b.down*b.height) * float64(b.stride*b.size)
	if limit := text.MaxExpanded(len(t.data)); expanded > float64(limit) {
		return b, text.TooExpanded(limit)
	}
	return b, nil
}

// values reads the band, with its first row first. A block that was never written holds empty.
func (b blocks) values(empty float64) ([]float64, error) {
	var values []float64
	rowBytes := b.width * b.stride * b.size
	for i := range b.across * b.down {
		left, top := i%b.across*b.width, i/b.across*b.height
		rows := min(b.height, b.rows-top)
		raw, err := b.block(b.offset+i, rows*rowBytes)
		if err != nil {
			return nil, err
		}
		values = append(values, make([]float64, (top+rows)*b.cols-len(values))...) // grows only as blocks prove sound
		for r := range rows {
			into := values[(top+r)*b.cols:][left:min(left+b.width, b.cols)]
			if raw != nil {
				b.decodeRow(into, raw[r*rowBytes:][:rowBytes])
				continue
			}
			for c := range into {
				into[c] = empty
			}
		}
	}
	return values, nil
}

// block returns a copy of a block's first bytes, decompressed; or nil if it is empty.
func (b blocks) block(i, want int) ([]byte, error) {
	packed, ok := b.span(uint64(b.integer(b.offsets, i, 0)), uint64(b.integer(b.lengths, i, 0)), 1)
	if !ok {
		return nil, damagedTIFF("a block of values")
	}
	if len(packed) == 0 {
		return nil, nil
	}
	var reader io.Reader = bytes.NewReader(packed)
	var err error
	switch method := b.integer(tagCompression, 0, uncompressed); method {
	case uncompressed:
	case lzwCoded:
		reader = lzw.NewReader(reader, lzw.MSB, 8)
	case deflated, oldDeflated:
		reader, err = zlib.NewReader(reader)
	case packBits:
		reader = bytes.NewReader(unpackBits(packed, want))
	case zstdCoded:
		var decoder *zstd.Decoder
		if decoder, err = zstd.NewReader(reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(1<<27)); err == nil {
			defer decoder.Close()
		}
		reader = decoder
	default:
		return nil, fault.New("the GeoTIFF's compression (method %d) cannot be read", method).Fix(convertRemedy)
	}
	var raw []byte
	if err == nil {
		raw, err = io.ReadAll(io.LimitReader(reader, int64(want)+1)) // one more, to reach any checksum
	}
	if len(raw) < want || err != nil && b.integer(tagCompression, 0, 0) != lzwCoded { // old LZW writers omit the end code
		return nil, damagedTIFF("a block of values")
	}
	return raw, nil
}

func unpackBits(packed []byte, want int) []byte {
	var raw []byte
	for len(packed) > 1 && len(raw) < want {
		n := int(int8(packed[0]))
		switch packed = packed[1:]; {
		case n >= 0:
			n = min(n+1, len(packed))
			raw, packed = append(raw, packed[:n]...), packed[n:]
		case n > math.MinInt8:
			raw, packed = append(raw, bytes.Repeat(packed[:1], 1-n)...), packed[1:]
		}
	}
	return raw
}

// decodeRow undoes the predictor. The horizontal one stores differences of whole
// samples; that for floats, differences of bytes, all the highest bytes first.
func (b blocks) decodeRow(into []float64, row []byte) {
	predictor := b.integer(tagPredictor, 0, 1)
	if predictor == floatPredictor {
		for i := b.stride; i < len(row); i++ {
			row[i] += row[i-b.stride]
		}
	}
	var bits uint64
	for c := range into {
		sample := c*b.stride + b.at
		switch predictor {
		case horizontalPredictor:
			bits += b.unsigned(row[sample*b.size:][:b.size])
		case floatPredictor:
			for k := range b.size {
				bits = bits<<8 | uint64(row[k*b.width*b.stride+sample])
			}
		default:
			bits = b.unsigned(row[sample*b.size:][:b.size])
		}
		into[c] = b.sample(bits)
	}
}

// sample interprets the low bits.
func (b blocks) sample(bits uint64) float64 {
	switch spare := 64 - 8*b.size; {
	case b.format == signedSamples:
		return float64(int64(bits<<spare) >> spare)
	case b.format == unsignedSamples:
		return float64(bits << spare >> spare)
	case b.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}
